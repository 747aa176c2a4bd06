"""pymoo's kinds of variables, with logarithmic ranges, steps, ordered lists and conditions."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core import variable as stock

from .. import checks
from .scales import scale_between


class _LikeStock(type):
    """pymoo's `MixedVariableGA` looks its operators up in a dict by a variable's exact class."""

    @property
    def stock(cls) -> type:
        return next((base for base in cls.__mro__ if base.__module__ == stock.__name__), object)

    def __hash__(cls) -> int:
        return hash(cls.stock)

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls.stock


class _Conditional(metaclass=_LikeStock):
    when: dict[str, list[Any]] | None

    def _set_condition(self, when: Any) -> None:
        if when is not None and not (isinstance(when, Mapping) and when):
            raise TypeError(f'when must be a dict such as {{"cooling": ["water"]}}, not {when!r}')
        self.when = when and {parent: _listed(values) for parent, values in when.items()}


class _Ranged(_Conditional):
    bounds: Any

    def _set_scale(self, log: Any, step: Any) -> None:
        is_pair = np.shape(self.bounds) == (2,) and all(
            isinstance(each, numbers.Real) for each in self.bounds
        )
        if not (is_pair and all(map(math.isfinite, self.bounds)) and self.bounds[0] <= self.bounds[1]):
            raise ValueError(f"bounds must be two finite numbers (low, high), not {self.bounds!r}")
        self.bounds = self.strict = tuple(self.bounds)
        self.log = checks.flag("log", log)
        self.step = step
        if self.log and self.bounds[0] <= 0:
            raise ValueError(f"log=True needs bounds above 0, not {self.bounds}")
        if step is not None and 0 < self.bounds[1] - self.bounds[0] < checks.positive("step", step):
            raise ValueError(f"step={step} is longer than the range {self.bounds}")

    def _sample(self, n: int, random_state: Any = None) -> NDArray:
        low, high = self.bounds
        scale = scale_between(low, high, self.log, self.step, is_whole=isinstance(self, Integer))
        codes = scale.on_grid(random_state.uniform(*scale.code_bounds, size=n), random_state.random(n))
        return np.array(scale.values(codes))


class Real(_Ranged, stock.Real):
    """A real number between bounds.

    Parameters
    ----------
    value
        What it was in earlier results that do not have it, because it was no variable then.
    bounds
        The least and the greatest value.
    log
        True searches every decade of the range alike, which suits a size that spans several.
    step
        It takes only the lower bound plus whole multiples of this.
    when
        It applies only while other variables have certain values, as in `{"cooling": ["water"]}`.
        Otherwise it is absent from the design.
    """

    def __init__(
        self,
        value: float | None = None,
        bounds: Any = None,
        *,
        log: bool = False,
        step: float | None = None,
        when: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(value=value, bounds=bounds)
        self._set_scale(log, step)
        self._set_condition(when)


class Integer(_Ranged, stock.Integer):
    """A whole number between bounds, both included.

    Parameters
    ----------
    value, bounds, log, step, when
        As for `Real`. A step is a whole number.
    """

    def __init__(
        self,
        value: int | None = None,
        bounds: Any = None,
        *,
        log: bool = False,
        step: int | None = None,
        when: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(value=value, bounds=bounds)
        self._set_scale(log, None if step is None else checks.whole("step", step, 1))
        self._set_condition(when)


class Choice(_Conditional, stock.Choice):
    """One of several options that have no order.

    Parameters
    ----------
    options
        A list of any different values.
    value, when
        As for `Real`.
    """

    def __init__(
        self, value: Any = None, options: Any = None, *, when: Mapping[str, Any] | None = None
    ) -> None:
        if not isinstance(options, Sequence | np.ndarray) or isinstance(options, str) or len(options) == 0:
            raise ValueError(f"write {type(self).__name__}(options=[...]) with at least one, not {options!r}")
        super().__init__(value=value, options=_listed(options))
        self._set_condition(when)
        texts = [repr(option) for option in self.options]
        if len(set(texts)) < len(texts):
            raise ValueError(f"the option {max(texts, key=texts.count)} is listed twice")

    def _sample(self, n: int, random_state: Any = None) -> NDArray:
        options = np.fromiter(self.options, dtype=object, count=len(self.options))
        return options[random_state.integers(len(options), size=n)]


class Ordinal(Choice):
    """One of several options whose order matters, such as a series of resistors or small, medium, large.

    It is searched like one integer, however many options it has.

    Parameters
    ----------
    options
        A list of different values, in their order.
    value, when
        As for `Real`.
    """


class Binary(_Conditional, stock.Binary):
    """True or False.

    Parameters
    ----------
    value, when
        As for `Real`.
    """

    def __init__(self, value: bool | None = None, *, when: Mapping[str, Any] | None = None) -> None:
        super().__init__(value=value)
        self._set_condition(when)


def _listed(values: Any) -> list[Any]:
    if isinstance(values, np.ndarray):
        return values.tolist()
    return list(values) if isinstance(values, list | tuple | set | range) else [values]


TYPES = {"real": Real, "integer": Integer, "ordinal": Ordinal, "choice": Choice, "binary": Binary}  # in TOML
