"""Variables that a problem declares with `vars=`, and takes as a dict."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..kernels.variation import clip
from .codes import Variables
from .declarations import Declaration, option_index
from .scales import Listed, Scale

LEAST_SHARE = 0.01  # of a logarithmic variable's lower bound
OFF_GRID = 1e-9  # a code this far from a legal one belongs to a value between two steps


class MixedVariables(Variables):
    """Each has a scale, or options, or is a bit. One that does not apply has a fixed code, its `filler`."""

    known: Any = None  # the `KnownConstraints` of a `DesignProblem`
    as_dict = True

    def __init__(self, declared: Declaration) -> None:
        super().__init__(declared)
        self.options = declared.options
        self.defaults = declared.defaults
        self.scales: dict[int, Scale] = declared.scales
        self.conditions = declared.conditions
        self._listed = {j: Listed(options) for j, options in self.options.items() if _are_numbers(options)}
        self._logarithmic = [j for j, scale in self.scales.items() if scale.log]
        self.continuous = self.real.copy()
        self.continuous[[j for j in self._logarithmic if self.scales[j].n_values < math.inf]] = False
        self.fillers = self.from_unit_cube(np.where(self.choice | self.binary, 0.0, 0.5)[None])[0]
        for j in self._logarithmic:
            self.fillers[j] = self.scales[j].on_grid(self.fillers[[j]])[0]

    @property
    def conditional(self) -> list[Any]:
        return [self.names[j] for j in self.conditions]

    @property
    def without_numbers(self) -> list[Any]:
        return [self.names[j] for j in self.options.keys() - self._listed.keys()]

    @property
    def named_options(self) -> dict[Any, list[Any]]:
        """Of the variables whose options are no numbers."""
        return {self.names[j]: options for j, options in self.options.items() if j not in self._listed}

    @property
    def discrete(self) -> bool:
        return not self.continuous.all()

    @property
    def is_box(self) -> bool:
        return super().is_box and not (self._logarithmic or self.conditions or self.known)

    @property
    def size(self) -> float:
        """Conditions and known constraints leave fewer."""
        return math.prod(self._n_values(j) for j in range(len(self.names)))

    def numbered(self, numbers: NDArray) -> NDArray:
        codes = np.empty((len(numbers), len(self.names)))
        for j in range(len(self.names)):
            numbers, digit = np.divmod(numbers, int(self._n_values(j)))
            is_log = j in self._logarithmic
            codes[:, j] = (
                self.scales[j].codes(self.scales[j].numbered(digit * 1.0)) if is_log else self.xl[j] + digit
            )
        return codes

    def _n_values(self, j: int) -> float:
        return self.scales[j].n_values if j in self.scales else int(self.xu[j]) + 1

    # Conditions

    def applies(self, codes: NDArray) -> NDArray:
        """For each design, which variables it has."""
        applies = np.ones(codes.shape, dtype=bool)
        for j, condition in self.conditions.items():  # parents come first
            for parent, allowed in condition.items():
                applies[:, j] &= applies[:, parent] & (codes[:, [parent]] == allowed).any(axis=1)
        return applies

    def with_their_parents(self, columns: Iterable[int]) -> list[int]:
        found = set(columns)
        for j in reversed(self.conditions):
            if j in found:
                found.update(self.conditions[j])
        return sorted(found)

    def _filled(self, codes: NDArray) -> NDArray:
        return np.where(self.applies(codes), codes, self.fillers) if self.conditions else codes

    # Legal designs

    def snap(self, rng: np.random.Generator | None, codes: NDArray) -> NDArray:
        """Without `rng`, the nearest legal designs."""
        codes = self.on_grid(codes, rng)
        return codes if self.known is None else self.known.repaired(codes, rng)

    def on_grid(self, codes: NDArray, rng: np.random.Generator | None = None) -> NDArray:
        """Legal but for the known constraints. With `rng`, values are rounded at random."""
        codes = clip(codes, self.xl, self.xu)
        chance = np.full(codes.shape, 0.5) if rng is None or not self.discrete else rng.random(codes.shape)
        below = np.floor(codes)
        codes = np.where(self.real, codes, below + (chance < codes - below))
        for j in self._logarithmic:
            codes[:, j] = self.scales[j].on_grid(codes[:, j], chance[:, j])
        return self._filled(codes)

    def excess(self, codes: NDArray) -> NDArray:
        """A value between two steps counts too, and so does a known constraint that is broken."""
        excess = super().excess(codes)
        return excess if self.known is None else excess + self.known.violation(codes, is_written=True)

    def culprit(self, codes: NDArray) -> str:
        if self._beyond(codes[None]).any():
            return super().culprit(codes)
        return self.known.first_broken_by(self.decode(codes[None])[0]).text

    def _beyond(self, codes: NDArray) -> NDArray:
        inside = clip(codes, self.xl, self.xu)
        is_off_grid = np.abs(self.on_grid(inside) - self._filled(inside)) > OFF_GRID
        return super()._beyond(codes) + is_off_grid / np.maximum(self.xu - self.xl, 1.0)

    def fault_of(self, design: Mapping[Any, Any]) -> str | None:
        """What makes one design illegal, in words; None if nothing does. It may have idle values."""
        for j, name in enumerate(self.names):
            if name in design and not self.admits(j, design[name]):
                return f"{name} = {design[name]!r} is not among its values"
        broken = self.known and self.known.first_broken_by(design)
        return f"{broken.text} does not hold" if broken else None

    def admits(self, j: int, value: Any) -> bool:
        if j in self.scales:
            return isinstance(value, numbers.Real) and self.scales[j].admits(value)
        return value in (0, 1) if self.binary[j] else self._index(j, value) is not None

    def applying(self, design: Mapping[Any, Any], where: str = "the design") -> dict[Any, Any]:
        """Without the values of variables that do not apply. Raises if it lacks one that does."""
        if not isinstance(design, Mapping) or not design.keys() <= set(self.names):
            raise ValueError(f"{where} must be a dict with the keys {self.names}, not {design!r}")
        idle = self.idle_in(design)
        try:
            return {name: design[name] for name in self.names if name not in idle}
        except KeyError:
            raise ValueError(f"{where} must be a dict with the keys {self.names}, not {design!r}") from None

    def idle_in(self, design: Mapping[Any, Any]) -> set[Any]:
        """The names of the variables that do not apply."""
        idle: set[Any] = set()
        for j, condition in self.conditions.items():
            for parent, allowed in condition.items():
                name = self.names[parent]
                if name in idle or name not in design or self._code(parent, design[name]) not in allowed:
                    idle.add(self.names[j])
        return idle

    # Values and codes

    def encode(self, X: Any, name: str = "X") -> NDArray:
        points = [X] if isinstance(X, Mapping) else X
        if not isinstance(points, Sequence | np.ndarray):
            raise TypeError(f"{name} must be a list of dicts, one for each point, not {X!r}")
        rows = [self._numbers_or_places(point, f"{name} row {row}") for row, point in enumerate(points)]
        codes = checks.matrix(name, rows, len(self.names))
        for j, scale in self.scales.items():
            codes[:, j] = scale.codes(codes[:, j])
        if not np.isfinite(codes).all():
            row, j = np.argwhere(~np.isfinite(codes))[0]
            raise ValueError(
                f"{name} row {row} has {self.names[j]!r} = {rows[row][j]}, which has no logarithm"
            )
        return self._filled(codes)

    def completed(self, design: Mapping[Any, Any]) -> tuple[dict[Any, Any], list[Any]]:
        design = self.defaults | dict(design)
        idle = self.idle_in(design)
        applying = {name: j for j, name in enumerate(self.names) if name not in idle}
        lacking = [
            name
            for name, j in applying.items()
            if name not in design or not math.isfinite(self._code(j, design[name]))
        ]
        return {name: design[name] for name in applying if name in design}, lacking

    def code_of(self, name: Any, value: Any) -> float:
        """NaN if it has none."""
        return self._code(self.names.index(name), value)

    def has_values_between(self, name: Any) -> bool:
        """Whether numbers between its legal values have codes."""
        return self._has_values_between(self.names.index(name))

    def codes_of_numbers(self, j: int, numbers: NDArray) -> NDArray:
        """For such a variable. A part may be made so far off that it has no logarithm."""
        if j not in self.scales:
            return self._listed[j].codes(numbers)
        scale = self.scales[j]
        return scale.codes(np.maximum(numbers, LEAST_SHARE * scale.low) if scale.log else numbers)

    def _has_values_between(self, j: int) -> bool:
        return j in self.scales or (not self.choice[j] and j in self._listed and self._listed[j].is_sorted)

    def number_of(self, name: Any, value: Any) -> float:
        """A variable's value as `columns` gives it: an option that is no number counts by its place."""
        j = self.names.index(name)
        if j in self.options and j not in self._listed:
            return self._code(j, value)
        return float(value) if isinstance(value, numbers.Real | np.bool_) else math.nan

    def decode(self, codes: NDArray, with_idle: bool = False) -> NDArray:
        columns = [self._values(j, column) for j, column in enumerate(codes.T)]
        points = np.empty(len(codes), dtype=object)
        points[:] = [dict(zip(self.names, values, strict=True)) for values in zip(*columns, strict=True)]
        if self.conditions and not with_idle:
            for row, j in np.argwhere(~self.applies(codes)).tolist():
                del points[row][self.names[j]]
        return points

    def numbers(self, codes: NDArray) -> NDArray:
        return np.column_stack([self._numbers(j, column) for j, column in enumerate(codes.T)])

    def columns(self, codes: NDArray, wanted: Iterable[int] | None = None) -> dict[Any, NDArray]:
        """The numbers by name, with NaN where a variable does not apply."""
        applies = self.applies(codes) if self.conditions else None
        columns = {}
        for j in range(len(self.names)) if wanted is None else wanted:
            numbers = self._numbers(j, codes[:, j])
            columns[self.names[j]] = numbers if applies is None else np.where(applies[:, j], numbers, np.nan)
        return columns

    def _numbers(self, j: int, codes: NDArray) -> NDArray:
        scale = self.scales.get(j) or self._listed.get(j)
        return codes if scale is None else scale.numbers(codes)

    def _values(self, j: int, codes: NDArray) -> list[Any]:
        if j in self.scales:
            return self.scales[j].values(codes)
        if self.binary[j]:
            return codes.astype(bool).tolist()
        options = self.options[j]
        if self.choice[j] or j not in self._listed:
            return [options[index] for index in codes.astype(int).tolist()]
        pairs = zip(codes.tolist(), self._numbers(j, codes).tolist(), strict=True)
        return [options[int(code)] if code in range(len(options)) else number for code, number in pairs]

    def _numbers_or_places(self, point: Any, where: str) -> list[Any]:
        design = self.applying(point, where)
        row: list[Any] = [design.get(name) for name in self.names]
        for j, name in enumerate(self.names):
            if name not in design:
                row[j] = self.scales[j].high if j in self.scales else 0
            elif j in self.options:
                row[j] = self._code(j, design[name])
                if math.isnan(row[j]):
                    raise ValueError(
                        f"{where} has {name!r} = {design[name]!r}, which is none of {self.options[j]}"
                    )
        return row

    def _code(self, j: int, value: Any) -> float:
        """NaN if it has none."""
        if j in self.options and (index := self._index(j, value)) is not None:
            return index
        if not isinstance(value, numbers.Real | np.bool_):
            return math.nan
        if j not in self.options:
            return (
                float(self.scales[j].codes(np.array([float(value)]))[0]) if j in self.scales else float(value)
            )
        is_between = self._has_values_between(j)
        return float(self._listed[j].codes(np.array([float(value)]))[0]) if is_between else math.nan

    def _index(self, j: int, value: Any) -> int | None:
        for index, option in enumerate(self.options[j]):  # as most values are the options themselves
            if option is value:
                return index
        return option_index(self.options[j], value)


def _are_numbers(options: list[Any]) -> bool:
    return all(isinstance(option, numbers.Real) and math.isfinite(option) for option in options)
