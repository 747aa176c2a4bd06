"""One constraint of a design problem: a comparison, or a function of the dict."""

import contextlib
from collections.abc import Callable, KeysView, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..tables.frames import is_missing
from .expressions import HOLDS, Side, comparisons
from .mixed import MixedVariables

Designs = Callable[[], Sequence[Mapping[str, Any]]]  # the rows as dicts, which only a function needs

ROUNDING = 1e-13  # of the size of the two sides: 0.1 + 0.2 <= 0.3 holds
NARROW_MISS = 1e-9  # of that size: the gap of a strict comparison whose sides are equal
N_PROBES = 64  # designs on which a function shows which names it reads


class Constraint:
    """Its *gap* is at most 0 where it is met, or 0 for an equality, and NaN where a value is missing."""

    text: str
    names: tuple[str, ...]
    source: str  # what the user wrote, of which a chained comparison makes several
    growth = 0.0  # the size of what is compared is about `unit` × (1 + `growth` × the gap in units)
    is_equality = False
    unit = 1.0  # in which a gap counts towards the violation

    def gaps(self, columns: Mapping[str, Any], designs: Designs) -> tuple[NDArray, NDArray]:
        """The gap of each design, and the size of what is compared."""
        raise NotImplementedError


class Comparison(Constraint):
    """It does not apply to a design from which one of its sides is absent."""

    def __init__(self, left: Side, sign: str, right: Side) -> None:
        self.text = f"{left.text} {sign} {right.text}"
        self.names = tuple(dict.fromkeys(left.names + right.names))
        self.is_equality = sign == "=="
        self.sign = sign
        self._lesser, self._greater = (right, left) if sign.startswith(">") else (left, right)
        with np.errstate(all="ignore"):
            limits = [abs(side.term({})[0]) for side in (left, right) if not side.names]
        # So that a limit of 0.002 W weighs as much as one of 60 degrees.
        self.unit = next((float(limit) for limit in limits if 0 < limit < np.inf), 1.0)
        for side, direction in ((self._greater, 1.0), (self._lesser, -1.0)):
            if not side.names and self.unit in limits:
                self.growth = direction * float(np.sign(side.term({})[0]))

    def gaps(self, columns: Mapping[str, Any], designs: Designs) -> tuple[NDArray, NDArray]:
        with np.errstate(all="ignore"):
            lesser, lesser_is_absent = self._lesser.term(columns)
            greater, greater_is_absent = self._greater.term(columns)
            gaps = np.subtract(lesser, greater)
            sizes = np.maximum(np.abs(lesser), np.abs(greater))
            is_tie = (np.abs(gaps) <= ROUNDING * sizes) & (sizes < np.inf)
        if self.sign == "!=":
            gaps = np.where(np.isnan(gaps), np.nan, is_tie * self.unit)
        elif self.sign in "<>":
            gaps = np.where(is_tie, NARROW_MISS * np.maximum(sizes, self.unit), gaps)
        else:
            gaps = np.where(is_tie, 0.0, gaps)
        is_absent = lesser_is_absent | greater_is_absent
        return gaps if is_absent is False else np.where(is_absent, 0.0, gaps), sizes

    def limit_met_by(self, columns: Mapping[str, Any], gap: float) -> float:
        """What its constant, or else its right side, would have to be for one design with this gap."""
        is_upper = not self._greater.names or (bool(self._lesser.names) and self.sign.startswith("<"))
        limit = (self._greater if is_upper else self._lesser).term(columns)[0]
        return float(np.ravel(limit)[0] + (gap if is_upper else -gap))


class Statement(Constraint):
    """It is only true or false, as a comparison with an option is."""

    def __init__(self, truth: Side) -> None:
        self.text, self.names, self._truth = truth.text, truth.names, truth

    def gaps(self, columns: Mapping[str, Any], designs: Designs) -> tuple[NDArray, NDArray]:
        with np.errstate(all="ignore"):
            truth, is_absent = self._truth.term(columns)
        gaps = np.where(is_absent, 0.0, 1.0 - truth)
        return gaps, np.zeros(gaps.shape)


class Function(Constraint):
    """It returns True, or a number that is at most 0, where it is met."""

    def __init__(self, function: Callable[[dict[str, Any]], Any], variables: MixedVariables) -> None:
        self.text = getattr(function, "__name__", type(function).__name__)
        self._function = function
        self._variables = set(variables.names)
        self.names = self._names_read(variables)

    def gaps(self, columns: Mapping[str, Any], designs: Designs) -> tuple[NDArray, NDArray]:
        gaps = np.array([self._gap(design) for design in designs()], dtype=float)
        return gaps, np.zeros(len(gaps))

    def _gap(self, design: Mapping[str, Any]) -> float:
        if any(is_missing(design.get(name)) for name in self.names if name not in self._variables):
            return np.nan  # a comparison with NaN says False, and knows nothing
        try:
            answer = self._function(dict(design))
        except KeyError as error:  # a variable that does not apply, or a measurement that is missing
            return 0.0 if error.args and error.args[0] in self._variables else np.nan
        except ArithmeticError:
            return np.nan
        if isinstance(answer, np.ndarray) and answer.size:  # it must hold for each element
            answer = answer.all() if answer.dtype == bool else answer.max()
        if isinstance(answer, bool | np.bool_):
            return 0.0 if answer else 1.0
        if not isinstance(answer, int | float | np.number):
            raise TypeError(f"the constraint {self.text} must return True, False or a number, not {answer!r}")
        return float(answer)

    def _names_read(self, variables: MixedVariables) -> tuple[str, ...]:
        """Tried on designs without measurements, it shows whether it needs any."""
        rng = np.random.default_rng(0)
        read: dict[str, None] = {}
        for design in variables.decode(variables.on_grid(variables.sample(rng, N_PROBES))):
            with contextlib.suppress(Exception):  # it gets 1 for a measurement, which it may not like
                self._function(_Noting(design, read, self._variables))
        return tuple(read) or tuple(variables.names)


class _Noting(dict):
    """A design that notes which names are looked up."""

    def __init__(self, design: Mapping[str, Any], read: dict[str, None], variables: set[str]) -> None:
        super().__init__(design)
        self._read = read
        self._variables = variables

    def __getitem__(self, name: str) -> Any:
        self._read[name] = None
        return super().__getitem__(name) if name in self._variables else 1.0

    def get(self, name: str, default: Any = None) -> Any:
        self._read[name] = None
        return super().get(name, default) if name in self._variables else 1.0

    def __contains__(self, name: Any) -> bool:
        self._read[name] = None
        return super().__contains__(name) or name not in self._variables

    def keys(self) -> Any:
        return KeysView(self)

    def values(self) -> Any:
        self._read.update(dict.fromkeys(self))
        return super().values()

    def items(self) -> Any:
        self._read.update(dict.fromkeys(self))
        return super().items()


def constraints_of(given: Sequence[Any], variables: MixedVariables) -> list[Constraint]:
    """A chained comparison gives one for each link."""
    found: list[Constraint] = []
    for each in given:
        if callable(each):
            found.append(Function(each, variables))
            found[-1].source = found[-1].text
            continue
        if not isinstance(each, str):
            raise TypeError(f'a constraint must be a text such as "x + y <= 1", or a function, not {each!r}')
        for left, sign, right in comparisons(
            each, variables.names, variables.conditional, variables.named_options
        ):
            found.append(Statement(left) if sign == HOLDS else Comparison(left, sign, right))
            found[-1].source = each
    return found
