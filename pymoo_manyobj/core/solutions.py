"""Evaluated points as arrays, and their conversion to and from pymoo's `Population`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from ..kernels.dominance import non_dominated
from ..kernels.failures import FailureScreen

TAG = "mating_tag"


@dataclass(eq=False)
class Solutions:
    """One row per point. Never changed in place, so copies of an algorithm share them."""

    X: NDArray
    F: NDArray
    GH: NDArray  # inequality constraints, then equality constraints
    cv: NDArray  # constraint violation: 0 if feasible, inf if the evaluation failed
    born: NDArray  # generation
    tag: NDArray  # a mating's mark on its children, 0 for none
    extras: NDArray  # None, or a dict of the problem's other outputs

    def __len__(self) -> int:
        return len(self.cv)

    def __deepcopy__(self, memo: dict) -> "Solutions":
        return self

    def __add__(self, other: "Solutions") -> "Solutions":
        return Solutions.joined([self, other])

    @classmethod
    def joined(cls, parts: list["Solutions"]) -> "Solutions":
        return cls(*map(np.concatenate, zip(*[vars(part).values() for part in parts], strict=True)))

    def take(self, rows: NDArray) -> "Solutions":
        return Solutions(*[column.take(rows, axis=0) for column in vars(self).values()])

    def where(self, mask: NDArray) -> "Solutions":
        return self if mask.all() else self.take(np.flatnonzero(mask))

    def rows_with(self, F: NDArray) -> NDArray:
        """The rows whose objectives are among those of `F`."""
        wanted = {f.tobytes() for f in F}
        return np.flatnonzero([f.tobytes() in wanted for f in self.F])

    @property
    def failed(self) -> NDArray:
        return self.cv == np.inf

    def least_violating(self) -> "Solutions":
        return self.take(np.array([self.cv.argmin()]))

    def optimum(self) -> "Solutions":
        """The feasible, non-dominated, distinct rows, or else the one that violates least."""
        if self.cv.min() > 0:
            return self.least_violating()
        feasible = self.where(self.cv == 0)
        front = feasible.take(non_dominated(feasible.F))
        # A noisy simulator gives one X several F. Adding 0.0 turns −0.0 into 0.0.
        row_of = {x.tobytes(): row for row, x in enumerate(front.X + 0.0)}
        return front.take(np.sort(list(row_of.values())))

    def to_population(self, n_ieq: int, x_type: Any = float) -> Population:
        X, F, GH = self.X.astype(x_type), self.F.copy(), self.GH.copy()
        pop = Population.empty(len(self))
        for i, individual in enumerate(pop):
            for key, value in (self.extras[i] or {}).items():
                individual.set(key, value)
            individual.X, individual.F = X[i], F[i]
            individual.G, individual.H, individual.CV = GH[i, :n_ieq], GH[i, n_ieq:], np.array([self.cv[i]])
            individual.data.update(n_gen=int(self.born[i]), n_iter=int(self.born[i]))
            individual.evaluated.update("F", "G", "H")
        return pop

    @classmethod
    def seen_in(cls, pop: Population) -> "Solutions":
        """What an operator needs of a stock algorithm's population."""
        X, F, CV, feasible = pop.get("X", "F", "CV", "FEAS")
        F = np.ascontiguousarray(F, dtype=float)
        cv = np.where(feasible, 0.0, CV).reshape(len(pop))
        cv[FailureScreen(F.shape[1]).failed(F) | np.isnan(cv)] = np.inf
        tag = np.array([individual.data.get(TAG, 0) for individual in pop])
        X = X if X.dtype == object else X.astype(float)
        return cls(X, F, np.empty((len(pop), 0)), cv, np.zeros_like(tag), tag, np.empty(len(pop), object))


def violation(GH: NDArray, n_ieq: int) -> NDArray:
    """pymoo's constraint violation, with its tolerance for equalities; inf where a value is NaN."""
    if GH.shape[1] == 0:
        return np.zeros(len(GH))
    excess = np.hstack([GH[:, :n_ieq], np.abs(GH[:, n_ieq:]) - Individual.default_config()["cv_eq"]["eps"]])
    with np.errstate(over="ignore"):
        cv = np.maximum(excess, 0.0).sum(axis=1)
    return np.where(np.isnan(cv), np.inf, cv)
