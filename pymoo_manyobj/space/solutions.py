"""Evaluated points as arrays, and their conversion to and from pymoo's `Population`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual, calc_cv, default_config
from pymoo.core.population import Population

from ..kernels.dominance import non_dominated
from ..kernels.failures import FailureScreen
from .point_keys import point_keys

GRADIENTS = ("dF", "dG", "dH", "ddF", "ddG", "ddH")
TAG = "mating_tag"  # where an `Individual` carries its tag


@dataclass(eq=False)
class Solutions:
    """One row per point. Never changed in place, so copies of an algorithm share them."""

    X: NDArray  # codes: see variables.py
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
        return Solutions(*map(np.concatenate, zip(self._fields, other._fields, strict=True)))

    @classmethod
    def joined(cls, parts: list["Solutions"]) -> "Solutions":
        return cls(*map(np.concatenate, zip(*[part._fields for part in parts], strict=True)))

    @property
    def _fields(self) -> tuple[NDArray, ...]:
        return self.X, self.F, self.GH, self.cv, self.born, self.tag, self.extras

    def take(self, rows: NDArray) -> "Solutions":
        return Solutions(*[field.take(rows, 0) for field in self._fields])

    def marked(self, born: NDArray, tag: NDArray) -> "Solutions":
        return Solutions(self.X, self.F, self.GH, self.cv, born, tag, self.extras)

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
        return front.distinct()  # a noisy simulator gives one X several F

    def distinct(self) -> "Solutions":
        """The last row of each X."""
        row_of = {key: row for row, key in enumerate(point_keys(self.X).tolist())}
        return self.take(np.sort(list(row_of.values())))

    def to_population(self, n_ieq: int, X: NDArray | None = None) -> Population:
        """`X` holds the points as the problem takes them, where that differs from their codes."""
        X = self.X.copy() if X is None else X
        F, GH = self.F.copy(), self.GH.copy()
        pop = Population.empty(len(self))
        for i, individual in enumerate(pop):
            for key, value in (self.extras[i] or {}).items():
                if key in GRADIENTS:
                    individual.set(key, value)
                else:  # `set` would take a name such as "x" or "feasible" for one of pymoo's own
                    individual.data[key] = value
            individual.X = X[i]
            individual.F = F[i]
            individual.G = GH[i, :n_ieq]
            individual.H = GH[i, n_ieq:]
            individual.CV = np.array([self.cv[i]])
            individual.data.update(n_gen=int(self.born[i]), n_iter=int(self.born[i]))
            individual.evaluated.update(("F", "G", "H"), self.extras[i] or ())
        return pop

    @classmethod
    def seen_in(cls, pop: Population) -> "Solutions":
        """What an operator needs of a stock algorithm's population. X stays as it is, not encoded."""
        X, F, CV, feasible = pop.get("X", "F", "CV", "FEAS")
        F = np.ascontiguousarray(F, dtype=float)
        cv = np.where(feasible, 0.0, CV).reshape(len(pop))
        failed = FailureScreen(F.shape[1]).failed(F) | np.isnan(cv)
        cv[failed] = np.inf
        return cls(
            X=X,
            F=F,
            GH=np.empty((len(pop), 0)),
            cv=cv,
            born=np.zeros(len(pop), dtype=np.int64),
            tag=tags_of(pop),
            extras=np.empty(len(pop), dtype=object),
        )


def tags_of(pop: Any) -> NDArray:
    return np.array([individual.data.get(TAG, 0) for individual in pop], dtype=np.int64)


def equality_tolerance() -> float:
    """How far from 0 an equality may be by pymoo's rule."""
    return Individual.default_config()["cv_eq"]["eps"]


def violation(GH: NDArray, n_ieq: int, own: NDArray | None = None) -> NDArray:
    """pymoo's constraint violation, with its tolerance for equalities; inf where a value is NaN.

    `own` is the user's own measure of violation, which counts where it is not NaN.
    """
    if own is not None:
        cv, own = violation(GH, n_ieq), np.reshape(own, len(GH))
        return np.where(np.isnan(own) | (cv == np.inf), cv, np.maximum(own, 0.0))
    if GH.shape[1] == 0:
        return np.zeros(len(GH))
    G, H = GH[:, :n_ieq], GH[:, n_ieq:]
    rule = Individual.default_config()
    with np.errstate(over="ignore"):
        if rule == default_config():
            excess = np.hstack([G, np.abs(H) - equality_tolerance()])
            cv = np.maximum(excess, 0.0).sum(axis=1)
        else:  # the user's own tolerances, scales or powers, which pymoo applies row by row
            cv = calc_cv(G, H, rule)
            cv[cv <= rule.get("cv_eps", 0.0)] = 0.0
    return np.where(np.isnan(cv), np.inf, cv)
