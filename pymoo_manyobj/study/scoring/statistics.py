"""Who beats whom: rank-sum tests on one instance, and Friedman's test across instances."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from ...kernels.quantiles import quantile

ALPHA = 0.05
WIN, TIE, LOSS = 1, 0, -1
MOST_RUNS_FOR_EXACT = 8  # as in SciPy, where there are no ties
N_ORDERS = math.comb(2 * MOST_RUNS_FOR_EXACT, MOST_RUNS_FOR_EXACT)  # of more than these, a sample is tried


@dataclass(frozen=True)
class PairwiseTest:
    """A two-sided rank-sum test, as the first of two algorithms sees it."""

    p: float
    p_holm: float
    effect: float  # Vargha and Delaney's A: the chance that a run of the first beats one of the second
    outcome: int  # `WIN`, `TIE` or `LOSS`


class RankSumComparison:
    """One score of each algorithm's runs on one instance. A run with nothing feasible has the worst infinity.

    With a baseline each other algorithm is tested against it, and without one all pairs are.
    """

    def __init__(
        self,
        samples: dict[str, NDArray],
        higher_is_better: bool = False,
        baseline: str | None = None,
        average: str = "median",
        correction: str = "holm",
    ) -> None:
        self.samples = samples
        sign = -1 if higher_is_better else 1
        costs = {name: sign * values for name, values in samples.items()}  # lower is better

        summarise = _median_summary if average == "median" else _mean_summary
        summaries = {name: summarise(values) for name, values in costs.items()}
        self.averages = {name: sign * summary.average for name, summary in summaries.items()}
        self.spreads = {name: summary.spread for name, summary in summaries.items()}
        order = [(summary.share_left_out, summary.average) for summary in summaries.values()]
        places = [sorted(order).index(each) for each in order]
        self.ranks = dict(zip(samples, stats.rankdata(places).tolist(), strict=True))
        self.best = min(self.ranks, key=lambda name: self.ranks[name])

        pairs = [pair for pair in combinations(costs, 2) if baseline is None or baseline in pair]
        self.duels = _duels(costs, pairs, is_corrected=correction == "holm")
        self._n_tests = len(pairs) if correction == "holm" else 1  # by which the least p is multiplied
        least_p = min((_least_p(len(costs[a]), len(costs[b])) for a, b in pairs), default=math.inf)
        self.can_be_significant = bool(pairs) and least_p * self._n_tests < ALPHA

    def seeds_needed(self) -> int:
        """The fewest with which any difference can be significant."""
        n_seeds = 1
        while _least_p(n_seeds, n_seeds) * self._n_tests >= ALPHA:
            n_seeds += 1
        return n_seeds


class Friedman:
    """Whether algorithms differ across instances, in the steps of Demšar (2006).

    `ranks` has each algorithm's rank on each instance. There must be three algorithms and two instances.
    """

    def __init__(self, ranks: dict[str, list[float]]) -> None:
        table = np.array(list(ranks.values()))
        self.n_algorithms, self.n_instances = table.shape
        self.mean_ranks = dict(zip(ranks, table.mean(axis=1).tolist(), strict=True))
        self.statistic, self.p = 0.0, 1.0
        if np.ptp(table) > 0:  # SciPy divides by zero where all are tied
            self.statistic, self.p = map(float, stats.friedmanchisquare(*table))
        self._standard_error = math.sqrt(self.n_algorithms * (self.n_algorithms + 1) / (6 * self.n_instances))

    def against(self, control: str) -> dict[str, tuple[float, float]]:
        """The post-hoc test: each other algorithm's z, above 0 if it is ahead, and its p after Holm."""
        others = [name for name in self.mean_ranks if name != control]
        leads = np.array([self.mean_ranks[control] - self.mean_ranks[name] for name in others])
        z = leads / self._standard_error
        p = holm(2 * stats.norm.sf(np.abs(z)))
        return {name: (float(z[i]), float(p[i])) for i, name in enumerate(others)}

    def critical_difference(self) -> float:
        """Nemenyi's: how far apart two mean ranks must be, where all pairs are compared."""
        widest_range = stats.studentized_range.ppf(1 - ALPHA, self.n_algorithms, np.inf)
        return float(widest_range / math.sqrt(2) * self._standard_error)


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


@dataclass(frozen=True)
class _Summary:
    average: float
    spread: float
    share_left_out: float = 0.0  # of the runs; it ranks before the average, or leaving out would pay


def _median_summary(costs: NDArray) -> _Summary:
    high = quantile(costs, 0.75)
    spread = high if math.isinf(high) else high - quantile(costs, 0.25)
    return _Summary(quantile(costs, 0.5), spread)


def _mean_summary(costs: NDArray) -> _Summary:
    """One infinite cost would decide a mean, so it is that of the others."""
    finite = costs[np.isfinite(costs)]
    if len(finite) == 0:
        return _Summary(math.inf, math.inf, 1.0)
    deviation = finite.std(ddof=1) if len(finite) > 1 else 0.0
    return _Summary(float(finite.mean()), float(deviation), 1 - len(finite) / len(costs))


def _duels(
    costs: dict[str, NDArray], pairs: list[tuple[str, str]], is_corrected: bool
) -> dict[tuple[str, str], PairwiseTest]:
    """Each pair, in both orders."""
    tests = [_rank_sum(costs[a], costs[b]) for a, b in pairs]
    corrected = holm([p for p, _ in tests]).tolist()
    duels = {}
    for (a, b), (p, effect), p_holm in zip(pairs, tests, corrected, strict=True):
        is_significant = (p_holm if is_corrected else p) < ALPHA
        outcome = int(np.sign(effect - 0.5)) if is_significant else TIE
        duels[a, b] = PairwiseTest(p, p_holm, effect, outcome)
        duels[b, a] = PairwiseTest(p, p_holm, 1 - effect, -outcome)
    return duels


def _rank_sum(a: NDArray, b: NDArray) -> tuple[float, float]:
    """The p-value and the effect size of `a`, where lower values are better."""
    n_distinct = len({*a, *b})
    if n_distinct == 1:
        return 1.0, 0.5
    test = stats.mannwhitneyu(b, a)
    p = test.pvalue
    if n_distinct < len(a) + len(b) and 1 < min(len(a), len(b)) <= MOST_RUNS_FOR_EXACT:
        ranks = np.split(stats.rankdata([*a, *b]), [len(a)])  # with ties, `mannwhitneyu` only approximates
        p = stats.permutation_test(
            ranks, lambda own, _, axis: own.sum(axis), vectorized=True, n_resamples=N_ORDERS, random_state=0
        ).pvalue
    # An approximation may go below the least p that so few runs allow.
    return max(float(p), _least_p(len(a), len(b))), float(test.statistic) / (len(a) * len(b))


def _least_p(n_a: int, n_b: int) -> float:
    """Of all the ways to order the runs, two put all of one side ahead."""
    return 2 / math.comb(n_a + n_b, n_a)


Contest, Duel = RankSumComparison, PairwiseTest  # as the pickles of 0.3.0 name them
