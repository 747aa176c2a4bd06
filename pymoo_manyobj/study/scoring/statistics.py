"""Who beats whom on one instance: rank-sum tests between all pairs, with Holm's correction."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import mannwhitneyu, rankdata

from ...kernels.quantiles import quantile

ALPHA = 0.05


@dataclass(frozen=True)
class Duel:
    p: float  # after Holm's correction
    effect: float  # Vargha and Delaney's A: the chance that a run of the first beats one of the second

    @property
    def outcome(self) -> int:
        """1 for a win of the first, −1 for a loss, 0 for a tie."""
        return int(np.sign(self.effect - 0.5)) if self.p < ALPHA else 0


class Contest:
    """One score of each algorithm's runs on one instance."""

    def __init__(self, samples: dict[str, NDArray], higher_is_better: bool = False) -> None:
        self.samples = samples
        self.medians = {name: quantile(values, 0.5) for name, values in samples.items()}
        self.spreads = {name: _interquartile_range(values) for name, values in samples.items()}
        sign = -1 if higher_is_better else 1
        order = rankdata([sign * median for median in self.medians.values()])
        self.ranks = dict(zip(samples, order.tolist(), strict=True))
        self.best = min(self.ranks, key=self.ranks.__getitem__)
        pairs = list(combinations(samples, 2))
        floors = [2 / math.comb(len(samples[a]) + len(samples[b]), len(samples[a])) for a, b in pairs]
        self.can_be_significant = min(floors, default=1) * len(pairs or [0]) < ALPHA
        tests = [_rank_sum(sign * samples[a], sign * samples[b]) for a, b in pairs]
        # With ties SciPy approximates, and may go below the least p that so few runs allow.
        corrected = holm([max(p, floor) for (p, _), floor in zip(tests, floors, strict=True)])
        self.duels: dict[tuple[str, str], Duel] = {}
        for (a, b), (_, effect), p in zip(pairs, tests, corrected, strict=True):
            self.duels[a, b], self.duels[b, a] = Duel(float(p), effect), Duel(float(p), 1 - effect)


def holm(p_values: ArrayLike) -> NDArray:
    """Holm's step-down correction.

    >>> holm([0.04, 0.01, 0.03]).round(2).tolist()
    [0.06, 0.03, 0.06]
    """
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)
    corrected = np.empty_like(p)
    corrected[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return corrected


def seeds_needed(n_algorithms: int) -> int:
    """The fewest with which any difference can be significant."""
    return next(n for n in range(1, 100) if 2 / math.comb(2 * n, n) * math.comb(n_algorithms, 2) < ALPHA)


def _interquartile_range(values: NDArray) -> float:
    high = quantile(values, 0.75)
    return high if math.isinf(high) else high - quantile(values, 0.25)


def _rank_sum(a: NDArray, b: NDArray) -> tuple[float, float]:
    """Lower values are better."""
    if len({*a, *b}) == 1:
        return 1.0, 0.5
    test = mannwhitneyu(b, a)
    return float(test.pvalue), float(test.statistic) / (len(a) * len(b))
