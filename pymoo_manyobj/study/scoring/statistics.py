"""Who beats whom on one instance: rank-sum tests between all pairs, with Holm's correction."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import mannwhitneyu, rankdata

from ...kernels.quantiles import quantile

ALPHA = 0.05
WIN, TIE, LOSS = 1, 0, -1


@dataclass(frozen=True)
class Duel:
    p: float  # after Holm's correction
    effect: float  # Vargha and Delaney's A: the chance that a run of the first beats one of the second

    @property
    def outcome(self) -> int:
        """`WIN`, `TIE` or `LOSS`, for the first."""
        if self.p >= ALPHA or self.effect == 0.5:
            return TIE
        return WIN if self.effect > 0.5 else LOSS


class Contest:
    """One score of each algorithm's runs on one instance.

    `found_nothing` marks the runs without a feasible point, where their score does not put them last.
    """

    infeasible: frozenset[str] = frozenset()  # the algorithms whose median run found nothing feasible

    def __init__(
        self,
        samples: dict[str, NDArray],
        higher_is_better: bool = False,
        found_nothing: dict[str, NDArray] | None = None,
    ) -> None:
        self.samples = samples
        self.medians = {name: quantile(values, 0.5) for name, values in samples.items()}
        self.spreads = {name: _interquartile_range(values) for name, values in samples.items()}

        sign = -1 if higher_is_better else 1
        costs = {name: sign * values for name, values in samples.items()}  # lower is better
        median_costs = {name: sign * median for name, median in self.medians.items()}
        for name, is_empty in (found_nothing or {}).items():
            costs[name] = np.where(is_empty, np.inf, costs[name])
            # With an even number of runs, one of the two in the middle may still have a score.
            if math.isinf(quantile(costs[name], 0.5)) and self.medians[name] == 0:
                median_costs[name] = math.inf
        self.infeasible = frozenset(name for name, cost in median_costs.items() if math.isinf(cost))
        self.ranks = dict(zip(samples, rankdata(list(median_costs.values())).tolist(), strict=True))
        self.best = min(self.ranks, key=lambda name: self.ranks[name])

        self.duels = _duels(costs)
        least_ps = [_least_p(len(a), len(b)) for a, b in combinations(costs.values(), 2)]
        self.can_be_significant = bool(least_ps) and min(least_ps) * len(least_ps) < ALPHA


def holm(p_values: ArrayLike) -> NDArray:
    """Holm's step-down correction.

    >>> holm([0.04, 0.01, 0.03]).round(2).tolist()
    [0.06, 0.03, 0.06]
    """
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)
    n_remaining = np.arange(len(p), 0, -1)  # hypotheses, when each has its turn
    ascending = np.maximum.accumulate(p[order] * n_remaining)
    corrected = np.empty_like(p)
    corrected[order] = np.minimum(ascending, 1)
    return corrected


def seeds_needed(n_algorithms: int) -> int:
    """The fewest with which any difference can be significant."""
    n_pairs = math.comb(n_algorithms, 2)
    n_seeds = 1
    while _least_p(n_seeds, n_seeds) * n_pairs >= ALPHA:
        n_seeds += 1
    return n_seeds


def _duels(costs: dict[str, NDArray]) -> dict[tuple[str, str], Duel]:
    """Each pair, in both orders."""
    pairs = list(combinations(costs, 2))
    p_values, effects = [], []
    for a, b in pairs:
        p, effect = _rank_sum(costs[a], costs[b])
        # With ties SciPy approximates, and may go below the least p that so few runs allow.
        p_values.append(max(p, _least_p(len(costs[a]), len(costs[b]))))
        effects.append(effect)
    duels = {}
    for (a, b), p, effect in zip(pairs, holm(p_values).tolist(), effects, strict=True):
        duels[a, b] = Duel(p, effect)
        duels[b, a] = Duel(p, 1 - effect)
    return duels


def _least_p(n_a: int, n_b: int) -> float:
    """Of all the ways to order the runs, two put all of one side ahead."""
    return 2 / math.comb(n_a + n_b, n_a)


def _interquartile_range(values: NDArray) -> float:
    high = quantile(values, 0.75)
    return high if math.isinf(high) else high - quantile(values, 0.25)


def _rank_sum(a: NDArray, b: NDArray) -> tuple[float, float]:
    """The p-value and the effect size of `a`, where lower values are better."""
    if len({*a, *b}) == 1:
        return 1.0, 0.5
    test = mannwhitneyu(b, a)
    return float(test.pvalue), float(test.statistic) / (len(a) * len(b))
