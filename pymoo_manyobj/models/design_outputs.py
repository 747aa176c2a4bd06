"""What gets a model in a `DesignProblem`: each measurement, once, whatever it serves as."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ..problem.goals import Goal, Minimize, Target
from ..problem.named import NamedSpecification
from ..space.codes import Variables
from ..space.constraints import Comparison, Constraint
from ..space.solutions import Solutions
from ..trials.measurements import measurements_in, number_columns
from .outputs import Derived
from .targets import bounded, with_slack

# A positive measurement that spans this is learnt by its logarithm, unless it has a goal.
LEAST_LOG_RATIO = 30.0
MOST_OTHERS = 50  # measurements that get a model though the problem does not need them
FARTHEST = 1e30  # typical gaps: where a formula has no finite value, it counts as broken by this


class DesignOutputs:
    """Predicted measurements go through the problem's own formulas, and so do its known constraints.

    `columns` holds what the models learn at the `taught` points, by name, with NaN where it is missing.
    A constraint that is a function, or that is about flags or counts, gets a model of its own instead. With
    `has_all`, so does each measurement that the problem does not need.
    """

    def __init__(
        self,
        specification: NamedSpecification,
        variables: Variables,
        taught: Solutions,
        has_all: bool = False,
    ) -> None:
        self._space, self._objectives = specification.inputs, specification.objectives
        self._objective_formulas = specification.formulas
        values = _measurements(specification, taught)
        self.columns: dict[str, NDArray] = {}
        # Each constraint as the name of its own column, or as a formula with the typical size of its gap.
        self._constraints: list[str | tuple[Constraint, float]] = []
        self.has_equalities = False
        self.typical = np.ones(len(specification.limits))  # what one unit of each is in G
        for k, (limit, gaps) in enumerate(zip(specification.limits, taught.GH.T, strict=True)):
            gaps = np.where(gaps == np.inf, np.nan, bounded(gaps))
            if _is_smooth(limit, _sources(limit.names, specification), values):
                self.typical[k] = _typical(gaps)
                self._constraints.append((limit, limit.unit * self.typical[k]))
                self.has_equalities |= limit.is_equality
            else:
                self._constraints.append(f"constraint {k}")
                self.columns[f"constraint {k}"] = with_slack(np.abs(gaps) if limit.is_equality else gaps)
        for constraint in specification.known:
            if isinstance(constraint, Comparison):  # a repair sees to the others
                _, sizes = constraint.gaps(self._space.columns(taught.X), list)
                self._constraints.append((constraint, _typical(sizes)))

        compared = [name for each in self._constraints if isinstance(each, tuple) for name in each[0].names]
        names = _sources([*self._objectives, *compared], specification)
        self._variables = [j for j, name in enumerate(self._space.names) if name in names]
        self.scales: dict[str, tuple[str, Goal]] = {}  # of each measurement, with the name of its column
        values |= _other_measurements(taught, [*values, *specification.formulas]) if has_all else {}
        for name in [
            name for name in values if name in names or (has_all and np.isfinite(values[name]).any())
        ]:
            goal = self._scale_of(name, values[name])
            column = f"{goal!r} {name}"  # so that a fit is not kept when the scale changes
            self.scales[name] = column, goal
            self.columns[column] = goal.scaled(values[name])

    def _scale_of(self, name: str, values: NDArray) -> Goal:
        goal = self._objectives.get(name)
        if goal is None or isinstance(goal, Target):
            return Minimize(log=_spans_decades(values))
        return goal

    @staticmethod
    def measured(specification: NamedSpecification, evaluated: Solutions) -> NDArray:
        """A column for each measurement that is needed."""
        columns = list(_measurements(specification, evaluated).values())
        return np.reshape(columns, (len(columns), len(evaluated))).T

    def in_real_units(self, codes: NDArray, samples: dict[str, NDArray]) -> dict[str, NDArray]:
        """The measurements and the objectives' formulas by name, and the variables that those use."""
        values = {name: each[:, None] for name, each in self._space.columns(codes, self._variables).items()}
        with np.errstate(all="ignore"):
            values |= {name: goal.measured(samples[column]) for name, (column, goal) in self.scales.items()}
            values |= {name: side.term(values)[0] for name, side in self._objective_formulas.items()}
        return values

    def derived(self, codes: NDArray, samples: dict[str, NDArray], n_samples: int) -> Derived:
        """From `samples` of the columns, with a row for each point of `codes`. G begins with the limits."""
        values = self.in_real_units(codes, samples)
        F = []
        for name, goal in self._objectives.items():
            column, scale = self.scales.get(name, ("", None))
            is_learnt = scale is goal
            F.append(
                samples[column] if is_learnt else np.fmin(goal.cost(values[name]), FARTHEST).clip(-FARTHEST)
            )
        G: list[NDArray] = []
        H: list[NDArray] = []
        for each in self._constraints:
            if isinstance(each, str):
                G.append(samples[each])
                continue
            constraint, unit = each
            gaps, _ = constraint.gaps(values, list)
            (H if constraint.is_equality else G).append(np.fmin(gaps / unit, FARTHEST).clip(-FARTHEST))
        return Derived.of(F, G, H, (len(codes), n_samples))


def _measurements(specification: NamedSpecification, evaluated: Solutions) -> dict[str, NDArray]:
    """Those that the problem needs, with NaN for what is no finite number."""
    columns = number_columns([measurements_in(extras) for extras in evaluated.extras], specification.needed)
    return {name: np.where(np.isfinite(column), column, np.nan) for name, column in columns.items()}


def _other_measurements(evaluated: Solutions, known: list[str]) -> dict[str, NDArray]:
    rows = [measurements_in(extras) for extras in evaluated.extras]
    names = dict.fromkeys(
        name for row in rows for name in row if name not in known and type(row[name]) is not bool
    )
    columns = number_columns(rows, names)
    finite = {
        name: np.where(np.isfinite(each), each, np.nan)
        for name, each in columns.items()
        if np.isfinite(each).any()
    }
    return dict(list(finite.items())[:MOST_OTHERS])


def _sources(names: Iterable[str], specification: NamedSpecification) -> set[str]:
    """With the names in its formula in the place of an objective that has one."""
    formulas = specification.formulas
    return {source for name in names for source in (formulas[name].names if name in formulas else [name])}


def _is_smooth(constraint: Constraint, names: set[str], values: dict[str, NDArray]) -> bool:
    """Whether it compares measurements that all have values other than whole numbers."""
    if not isinstance(constraint, Comparison) or constraint.sign == "!=":
        return False
    return all((values[name] % 1 > 0).any() for name in names if name in values)


def _spans_decades(values: NDArray) -> bool:
    return bool(0 < LEAST_LOG_RATIO * np.fmin.reduce(values) <= np.fmax.reduce(values))


def _typical(values: NDArray) -> float:
    sizes = np.abs(values[np.isfinite(values)])
    return float(sizes.mean()) if sizes.any() else 1.0
