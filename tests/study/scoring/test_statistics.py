import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from pymoo_manyobj.study.scoring.statistics import Contest, quantile, seeds_needed
from tests.study.small import small

SAMPLES = {"a": np.arange(6.0), "b": np.arange(6.0) + 0.5, "c": np.arange(6.0) + 10}


def test_worked_example():
    contest = Contest(SAMPLES)
    assert (contest.best, contest.ranks, contest.spreads["a"]) == ("a", {"a": 1, "b": 2, "c": 3}, 2.5)
    assert contest.duels["a", "c"].p == pytest.approx(3 * 2 / 924)
    assert contest.duels["a", "b"].p == pytest.approx(mannwhitneyu(SAMPLES["a"], SAMPLES["b"]).pvalue)
    assert contest.duels["a", "b"].effect == pytest.approx(21 / 36)
    assert [contest.duels[pair].outcome for pair in [("a", "b"), ("a", "c"), ("c", "b")]] == [0, 1, -1]
    assert Contest(SAMPLES, higher_is_better=True).duels["c", "a"].outcome == 1


def test_ties_and_infinite_scores():
    contest = Contest({"a": np.full(5, np.inf), "b": np.full(5, np.inf)})
    assert (contest.ranks, contest.duels["a", "b"].outcome) == ({"a": 1.5, "b": 1.5}, 0)
    assert [quantile([1, 3, np.inf, np.inf], share) for share in (0, 0.25, 0.5, 1)] == [
        1,
        2.5,
        np.inf,
        np.inf,
    ]


def test_too_few_seeds_are_said_and_win_nothing():
    contest = Contest({"a": np.zeros(3), "b": np.ones(3)})
    assert (contest.can_be_significant, contest.duels["a", "b"].outcome) == (False, 0)
    assert [seeds_needed(n) for n in (2, 3, 9)] == [4, 5, 7]
    assert "too few seeds for any test to be significant: use at least 4" in small(seeds=3).verdict
