"""Designs by name, in real units and natural signs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.dominance import non_dominated
from ...problem.goals import Target
from ...problem.verdicts import Verdicts
from ...tables import Column
from ...tables.frames import column_of
from ...tables.wording import listed

MOST_ENTRIES = 4  # of an output that is an array, in its cell
LEAST_RATIO = 100  # two decades
SQUEEZED = 0.1  # half of the values lie in this share of a linear axis, as over two even decades


class Role(Enum):
    OBJECTIVE = auto()
    VARIABLE = auto()
    MEASUREMENT = auto()  # any other output, such as a constraint
    SLACK = auto()  # by how much a stated constraint is met
    CONDITION = auto()  # the scenario that governs something, or the reliability
    VERDICT = auto()  # whether a table's row is feasible, as we have judged it
    LABEL = auto()  # a name, a counter or a remark
    UNKNOWN = auto()  # numbers in a table that may be variables or measurements


@dataclass(frozen=True, eq=False)
class Quantity:
    """A column of the designs, and what is known of it."""

    name: str  # empty if the source gives none
    role: Role
    place: int  # among the source's columns
    cells: NDArray  # floats or, if not all are numbers, objects with None for a gap
    numbers: NDArray  # NaN where a cell is no number
    unit: str = ""
    maximized: bool = False
    log: bool = False  # the problem states it on a logarithmic scale
    bounds: tuple[float, float] | None = None  # as the problem states them, if they differ
    options: tuple[str, ...] = ()  # the texts that a variable can take; if ordered, `numbers` are places
    stated_name: str = ""  # of a `DesignProblem`'s objective, which a focus uses however it is renamed
    is_choice: bool = False  # its options have no order, even if they are numbers
    target: Target | None = None  # of an objective that should have a value, and is shown as it was measured
    distances: NDArray | None = None  # from that target, which under scenarios need not follow from `numbers`

    @classmethod
    def of(cls, column: Column, role: Role, place: int, **known: Any) -> "Quantity":
        numbers = np.full(len(column.cells), np.nan) if column.doubt else column.numbers
        if all(cell is None or type(cell) is float for cell in column.cells):
            cells: NDArray = numbers
        else:
            cells = np.fromiter(column.cells, dtype=object, count=len(column.cells))
        return cls(column.name, role, place, cells, numbers, column.unit, **known)

    @classmethod
    def of_output(cls, name: str, values: Any, place: int) -> "Quantity":
        """An array for each design, such as a waveform, is only hinted at."""
        if getattr(values, "ndim", 1) > 1 or values.dtype == object:
            values = [_single(value) for value in values]
        return cls.of(column_of(name, values), Role.MEASUREMENT, place)

    @property
    def is_numeric(self) -> bool:
        """Whether it has numbers, and few other cells."""
        n_numbers = np.count_nonzero(~np.isnan(self.numbers))
        n_filled = n_numbers if self.cells.dtype != object else sum(cell is not None for cell in self.cells)
        return bool(2 * n_numbers > n_filled)

    @property
    def is_logarithmic(self) -> bool:
        """Whether it is best seen on a logarithmic scale."""
        # A search that closes in on a bound of 0 also spans decades, so stated bounds overrule the data.
        return self.log or (self.bounds is None and spans_decades(self.numbers))

    def heights(self, low: float, high: float) -> NDArray:
        """Where each number lies, from 0 at `low` to 1 at `high`."""
        scale = np.log if self.log else np.asarray
        return (scale(self.numbers) - scale(low)) / (scale(high) - scale(low))

    def minimised(self) -> NDArray:
        """An objective as pymoo has it."""
        if self.distances is not None:
            return self.distances
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.log10(self.numbers) if self.log else self.numbers
        return -values if self.maximized else values

    def take(self, rows: NDArray) -> "Quantity":
        distances = None if self.distances is None else self.distances[rows]
        return replace(self, cells=self.cells[rows], numbers=self.numbers[rows], distances=distances)


def _single(value: Any) -> Any:
    if not isinstance(value, np.ndarray | list | tuple):
        return value
    entries = value.ravel() if isinstance(value, np.ndarray) else value
    if len(entries) == 1 and np.isscalar(entries[0]):
        return entries[0]
    shown = [f"{each:g}" if isinstance(each, float) else str(each) for each in entries[:MOST_ENTRIES]]
    return f"[{', '.join(shown)}{', …' if len(entries) > MOST_ENTRIES else ''}]"


@dataclass(frozen=True, eq=False)
class Designs:
    origin: str  # what messages call them
    objectives: Sequence[Quantity]
    others: Sequence[Quantity]
    rows: NDArray  # each design's place in its source
    feasible: NDArray
    constraints: Mapping[str, NDArray] = field(default_factory=dict)  # inequalities, met at 0 or less
    notes: Sequence[str] = ()  # what a reader should be warned of
    guess: str = ""  # how the objectives were chosen, if nobody named them
    negated: bool = False  # the objectives are as a problem returned them, so a maximised one is negated
    sign_is_assumed: bool = True  # nothing but the kind of source tells whether they are
    in_order: bool = False  # they are all of a run's evaluations, in their order
    rules: Sequence[str] = ()  # the text of each constraint of a `DesignProblem`
    n_unknown_rules: int = 0  # its constraints that are functions, of which a journal has only the verdict
    account: str = ""  # of the source's rows, in one line
    n_failed: int = 0
    errors: Mapping[str, int] = field(
        default_factory=dict
    )  # how often each last line came, the commonest first
    verdicts: Verdicts | None = None  # of a `DesignProblem`'s designs, before any was left out
    simulations: "Designs | None" = None  # under scenarios or scatter, the rows that the designs consist of
    baseline: "Designs | None" = None  # the one design that is built today
    blame: NDArray | None = (
        None  # for each design, the share of failing parts that each scattered name causes
    )

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def stated(self) -> bool:
        """Whether their problem says which objectives are maximised, and takes a focus by name."""
        return bool(self.objectives[0].stated_name)

    @property
    def F(self) -> NDArray:
        return np.column_stack([objective.minimised() for objective in self.objectives])

    @property
    def is_usable(self) -> NDArray:
        """Which designs are feasible and have every objective."""
        return self.feasible & np.isfinite(self.F).all(axis=1)

    def with_role(self, *roles: Role) -> list[Quantity]:
        return [quantity for quantity in self.others if quantity.role in roles]

    def take(self, rows: NDArray) -> "Designs":
        return replace(
            self,
            objectives=[objective.take(rows) for objective in self.objectives],
            others=[other.take(rows) for other in self.others],
            rows=self.rows[rows],
            feasible=self.feasible[rows],
            constraints={name: values[rows] for name, values in self.constraints.items()},
            in_order=False,
            blame=None if self.blame is None else self.blame[rows],
        )

    def front(self) -> "Designs":
        """The feasible designs that no other beats."""
        rows = np.flatnonzero(self.is_usable)
        return self.take(rows[non_dominated(self.F[rows])])

    def nearest(self) -> "Designs":
        """The designs that no other beats in how far they break each limit."""
        rows = np.flatnonzero(np.isfinite(self.F).all(axis=1))
        broken = np.maximum(np.nan_to_num([np.zeros(len(self)), *self.constraints.values()]).T, 0.0)
        return self.take(rows[non_dominated(broken[rows])])

    def complete(self) -> "Designs":
        """Those with a finite value of every objective."""
        is_complete = np.isfinite(self.F).all(axis=1)
        if is_complete.all():
            return self
        left_out = listed(self.rows[~is_complete].tolist())
        note = f"left out for a missing or infinite objective: row {left_out} (from 0)"
        return self.take(np.flatnonzero(is_complete)).noting(note)

    def noting(self, note: str) -> "Designs":
        return replace(self, notes=[*self.notes, note])

    def named(self, names: Sequence[str] | None = None) -> "Designs":
        """With these names for the objectives. By default, those without one get f1, f2 and so on."""
        names = names or [objective.name or f"f{k + 1}" for k, objective in enumerate(self.objectives)]
        names = [f"{name} ({k + 1})" if name in names[:k] else name for k, name in enumerate(names)]
        renamed = [replace(each, name=name) for each, name in zip(self.objectives, names, strict=True)]
        return replace(self, objectives=renamed)


def spans_decades(values: NDArray) -> bool:
    """Whether they are positive, span two decades, and lie far more evenly on a logarithmic scale.

    A few values that are all but 0, as most fronts have, do not make it so.

    >>> spans_decades(np.array([0.01, 0.2, 3, 40])), spans_decades(np.array([1e-9, 0.3, 0.6, 1]))
    (True, False)
    """
    values = np.sort(values[np.isfinite(values)])
    if len(values) == 0 or values[0] <= 0 or values[-1] / LEAST_RATIO < values[0]:
        return False
    is_squeezed = np.median(values) - values[0] < SQUEEZED * (values[-1] - values[0])
    gain = 1 if is_squeezed else 2
    return gain * _unevenness(np.log(values)) < _unevenness(values)


def _unevenness(ordered: NDArray) -> float:
    heights = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    return float(np.abs(heights - np.linspace(0, 1, len(ordered))).mean())
