"""Survivals that give every point a fitness: CEGA's, MDFA's, and one for any ranking."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks, rankings
from ..core.run import Run
from ..core.solutions import Solutions
from ..kernels.clustering import average_linkage, representatives
from ..kernels.gain import detriment
from ..kernels.scalarising import multi_directional_fitness
from .survival import RangeSurvival


class ClusteringSurvival(RangeSurvival):
    """CEGA's rule: one point from each cluster in decision space, then the lowest Global Detriment.

    `n_clusters` defaults to half of the survivors. Variables are scaled to their ranges, on which the
    paper is silent. Points that are no numbers are clustered by their objectives.
    """

    def __init__(self, n_clusters: int | None = None) -> None:
        super().__init__()
        self.n_clusters = None if n_clusters is None else checks.whole("n_clusters", n_clusters, 1)

    def _choose(self, run: Run, feasible: Solutions, n: int) -> NDArray:
        F = self._range.update(feasible.F)
        X = run.variables.coordinates(feasible.X)
        if X is None:
            X = F
        kept = np.zeros(len(F), dtype=bool)
        kept[representatives(F, average_linkage(X, min(self.n_clusters or max(n // 2, 1), n)))] = True
        by_fitness = np.argsort(detriment(F), kind="stable")
        kept[by_fitness[~kept[by_fitness]][: n - kept.sum()]] = True
        return by_fitness[kept[by_fitness]]


class MultiDirectionalSurvival(RangeSurvival):
    """MDFA's rule: the points with the lowest weighted sum for some weight vector come first.

    The `n_weights` vectors are drawn once per run, each entry uniformly from `weight_range`.
    """

    def __init__(self, n_weights: int = 100, *, weight_range: tuple[float, float] = (0.25, 1.0)) -> None:
        super().__init__()
        self.n_weights = checks.whole("n_weights", n_weights, 1, checks.MOST_INDIVIDUALS)
        self.weight_range = checks.interval("weight_range", weight_range)
        checks.positive("the top of weight_range", self.weight_range[1])

    def _reset(self, run: Run, n_obj: int) -> None:
        super()._reset(run, n_obj)
        self._weights = run.rng.uniform(*self.weight_range, (self.n_weights, n_obj))

    def _choose(self, run: Run, feasible: Solutions, n: int) -> NDArray:
        fitness = multi_directional_fitness(self._range.update(feasible.F), self._weights)
        return np.argsort(fitness, kind="stable")[:n]


class RankingSurvival(RangeSurvival):
    """Keep the best by a function of `pymoo_manyobj.rankings`, on scaled objectives; ties break at random.

    `method` is that function or its name, and `options` go to it: `RankingSurvival("cdas", s=0.3)`.
    A function of your own works too, if lower is better.
    """

    def __init__(self, method: Any, **options: Any) -> None:
        super().__init__()
        if not callable(method):
            name = str(method).lower().replace("-", "_").replace(" ", "_")
            if name not in rankings.__all__:
                hint = checks.suggestion(name, rankings.__all__)
                raise ValueError(
                    f"no ranking method {method!r}.{hint} Choose from {', '.join(rankings.__all__)}"
                )
            method = getattr(rankings, name)
            method([[1.0, 2.0]], **options)  # bad options fail now, before any evaluation
        self.method, self.options = method, options

    def _choose(self, run: Run, feasible: Solutions, n: int) -> NDArray:
        F = self._range.update(feasible.F)
        values = np.asarray(
            self.method(F + 1e-6 if self.method is rankings.gradual_dominance else F, **self.options)
        )
        values = -values if self.method is rankings.distance_ranking else values
        return np.lexsort((run.rng.random(len(F)), values))[:n]
