import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from pymoo_manyobj.study.scoring.statistics import Friedman, RankSumComparison, quantile
from tests.study.small import small

SAMPLES = {"a": np.arange(6.0), "b": np.arange(6.0) + 0.5, "c": np.arange(6.0) + 10}


def test_worked_example():
    contest = RankSumComparison(SAMPLES)
    assert (contest.best, contest.ranks, contest.spreads["a"]) == ("a", {"a": 1, "b": 2, "c": 3}, 2.5)
    assert contest.duels["a", "c"].p_holm == pytest.approx(3 * 2 / 924)
    assert contest.duels["a", "b"].p == pytest.approx(mannwhitneyu(SAMPLES["a"], SAMPLES["b"]).pvalue)
    assert contest.duels["a", "b"].effect == pytest.approx(21 / 36)
    assert [contest.duels[pair].outcome for pair in [("a", "b"), ("a", "c"), ("c", "b")]] == [0, 1, -1]
    assert RankSumComparison(SAMPLES, higher_is_better=True).duels["c", "a"].outcome == 1


def test_a_baseline_is_tested_against_each_other_algorithm_only():
    contest = RankSumComparison(SAMPLES, baseline="c")
    assert set(contest.duels) == {("a", "c"), ("c", "a"), ("b", "c"), ("c", "b")}
    assert contest.duels["a", "c"].p_holm == pytest.approx(2 * 2 / 924)


def test_a_mean_that_leaves_out_infeasible_runs_ranks_behind():
    contest = RankSumComparison(
        {"lucky": np.array([1, 3, np.inf]), "steady": np.array([4.0, 5, 6])}, average="mean"
    )
    assert (contest.averages, contest.spreads["steady"]) == ({"lucky": 2, "steady": 5}, 1)
    assert contest.best == "steady"


def test_friedman_on_the_example_of_demsar():
    """Table 6 of Demšar (2006), Statistical comparisons of classifiers over multiple data sets."""
    friedman = Friedman(
        {
            "C4.5": [4, 1, 4, 4, 4, 1, 3, 2.5, 4, 2.5, 4, 3, 4, 3],
            "m": [3, 2, 1, 1, 2, 2.5, 2, 2.5, 3, 2.5, 2.5, 2, 1, 1],
            "cf": [2, 3, 2, 3, 3, 4, 4, 4, 2, 2.5, 1, 4, 2, 4],
            "m+cf": [1, 4, 3, 2, 1, 2.5, 1, 1, 1, 2.5, 2.5, 1, 3, 2],
        }
    )
    assert list(friedman.mean_ranks.values()) == pytest.approx([3.143, 2, 2.893, 1.964], abs=0.001)
    # The paper's statistic has no correction for its three ties of two and one of four.
    ties = 1 - (3 * (2**3 - 2) + (4**3 - 4)) / (14 * (4**3 - 4))
    assert friedman.statistic * ties == pytest.approx(9.28, abs=0.01)
    assert friedman.critical_difference() == pytest.approx(1.25, abs=0.01)
    post_hoc = friedman.against("C4.5")
    assert [z for z, _ in post_hoc.values()] == pytest.approx([2.342, 0.512, 2.416], abs=0.002)
    assert [p < 0.05 for _, p in post_hoc.values()] == [True, False, True]
    assert Friedman(dict.fromkeys("abc", (2, 2))).p == 1


def test_ties_and_infinite_scores():
    contest = RankSumComparison({"a": np.full(5, np.inf), "b": np.full(5, np.inf)})
    assert (contest.ranks, contest.duels["a", "b"].outcome) == ({"a": 1.5, "b": 1.5}, 0)
    assert [quantile([1, 3, np.inf, np.inf], share) for share in (0, 0.25, 0.5, 1)] == [
        1,
        2.5,
        np.inf,
        np.inf,
    ]


def test_too_few_seeds_are_said_and_win_nothing():
    contest = RankSumComparison({"a": np.zeros(3), "b": np.ones(3)})
    assert (contest.can_be_significant, contest.duels["a", "b"].outcome) == (False, 0)
    nine = {str(name): np.zeros(1) for name in range(9)}
    needed = [
        RankSumComparison(nine, **options).seeds_needed()
        for options in ({}, {"baseline": "0"}, {"correction": "none"})
    ]
    assert needed == [7, 6, 4]
    assert "too few seeds for any test to be significant: use at least 4" in small(seeds=3).verdict


def test_few_runs_with_ties_get_the_exact_p():
    def p(a, b):
        return RankSumComparison({"a": np.array(a), "b": np.array(b)}).duels["a", "b"].p

    assert p([1, 1, 2, 3, 4], [5, 6, 7, 8, np.inf]) == pytest.approx(2 / 252)
    # Of the 20 ways to choose three runs, three have both 1s and a 2, and as many are as far the other way.
    assert p([1, 1, 2], [2, 2, 3]) == pytest.approx(6 / 20)
