"""What gets a model in a `DesignProblem`: each measurement, once, whatever it serves as."""

import numpy as np
from numpy.typing import NDArray

from ..problem.goals import Goal, Minimize
from ..problem.named import NamedSpecification
from ..space.codes import Variables
from ..space.constraints import Comparison, Constraint
from ..space.solutions import Solutions
from ..trials.measurements import measurements_in, number_columns
from .outputs import Derived
from .targets import bounded, with_slack

# A positive measurement that spans this is learnt by its logarithm, unless it has a goal.
LEAST_LOG_RATIO = 30.0
FARTHEST = 1e30  # typical gaps: where a formula has no finite value, it counts as broken by this


class DesignOutputs:
    """Predicted measurements go through the problem's own formulas, and so do its known constraints.

    `columns` holds what the models learn at the `taught` points, by name, with NaN where it is missing.
    A constraint that is a function, or that is about flags or counts, gets a model of its own instead.
    """

    def __init__(self, specification: NamedSpecification, variables: Variables, taught: Solutions) -> None:
        self._space, self._objectives = specification.variables, specification.objectives
        values = _measurements(specification, taught)
        self.columns: dict[str, NDArray] = {}
        self._formulas: list[tuple[Constraint, float]] = []  # each with the typical size of its gap
        self.has_equalities = False
        for k, (constraint, gaps) in enumerate(zip(specification.limits, taught.GH.T, strict=True)):
            gaps = np.where(gaps == np.inf, np.nan, bounded(gaps))
            if _is_smooth(constraint, values):
                self._formulas.append((constraint, constraint.unit * _typical(gaps)))
                self.has_equalities |= constraint.is_equality
            else:
                self.columns[f"constraint {k}"] = with_slack(np.abs(gaps) if constraint.is_equality else gaps)
        self._modelled_constraints = list(self.columns)
        for constraint in specification.known:
            if isinstance(constraint, Comparison):  # a repair sees to the others
                _, sizes = constraint.gaps(self._space.columns(taught.X), list)
                self._formulas.append((constraint, _typical(sizes)))

        names = {*self._objectives, *(name for formula, _ in self._formulas for name in formula.names)}
        self._variables = [j for j, name in enumerate(self._space.names) if name in names]
        self._scales: dict[str, tuple[str, Goal]] = {}  # of each measurement, with the name of its column
        for name in [name for name in values if name in names]:
            goal = self._objectives.get(name) or Minimize(log=_spans_decades(values[name]))
            column = f"{goal!r} {name}"  # so that a fit is not kept when the scale changes
            self._scales[name] = column, goal
            self.columns[column] = goal.cost(values[name])

    @staticmethod
    def measured(specification: NamedSpecification, evaluated: Solutions) -> NDArray:
        """A column for each measurement that is needed."""
        columns = list(_measurements(specification, evaluated).values())
        return np.reshape(columns, (len(columns), len(evaluated))).T

    def derived(self, codes: NDArray, samples: dict[str, NDArray], n_samples: int) -> Derived:
        """From `samples` of the columns, each with a row for each point of `codes`."""
        values = {name: each[:, None] for name, each in self._space.columns(codes, self._variables).items()}
        with np.errstate(over="ignore"):
            values |= {name: goal.measured(samples[column]) for name, (column, goal) in self._scales.items()}
        F = [
            samples[self._scales[name][0]] if name in self._scales else goal.cost(values[name])
            for name, goal in self._objectives.items()
        ]
        G = [samples[name] for name in self._modelled_constraints]
        H: list[NDArray] = []
        for formula, unit in self._formulas:
            gaps, _ = formula.gaps(values, list)
            (H if formula.is_equality else G).append(np.fmin(gaps / unit, FARTHEST).clip(-FARTHEST))
        return Derived.of(F, G, H, (len(codes), n_samples))


def _measurements(specification: NamedSpecification, evaluated: Solutions) -> dict[str, NDArray]:
    """Those that the problem needs, with NaN for what is no finite number."""
    columns = number_columns([measurements_in(extras) for extras in evaluated.extras], specification.needed)
    return {name: np.where(np.isfinite(column), column, np.nan) for name, column in columns.items()}


def _is_smooth(constraint: Constraint, values: dict[str, NDArray]) -> bool:
    """Whether it compares measurements that all have values other than whole numbers."""
    if not isinstance(constraint, Comparison) or constraint.sign == "!=":
        return False
    return all((values[name] % 1 > 0).any() for name in constraint.names if name in values)


def _spans_decades(values: NDArray) -> bool:
    return bool(0 < LEAST_LOG_RATIO * np.nanmin(values) <= np.nanmax(values))


def _typical(values: NDArray) -> float:
    sizes = np.abs(values[np.isfinite(values)])
    return float(sizes.mean()) if sizes.any() else 1.0
