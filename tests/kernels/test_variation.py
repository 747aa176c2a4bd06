import numpy as np
import pytest
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from scipy.stats import chisquare, ks_2samp

from pymoo_manyobj.kernels import variation

N = 20_000
XL, XU = np.array([0.0, -5]), np.array([1.0, 5])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def assert_same_distribution(ours, theirs):
    assert all(ks_2samp(a, b).pvalue > 0.001 for a, b in zip(ours.T, theirs.T, strict=True))


def test_sbx_has_pymoos_distribution(rng):
    A, B = np.tile([0.02, 4.0], (N, 1)), np.tile([0.5, -1.0], (N, 1))
    half = np.full((N, 1), 0.5)
    theirs = cross_sbx(np.array([A, B]), XL, XU, np.full((N, 1), 2.0), half, half, random_state=rng)
    ours = variation.sbx(rng, A, B, XL, XU, 2)
    assert_same_distribution(ours[0::2], theirs[0])
    assert_same_distribution(ours[1::2], theirs[1])


def test_polynomial_mutation_has_pymoos_distribution(rng):
    X = np.tile([0.05, 3.0], (N, 1))
    theirs = mut_pm(X, XL, XU, np.full(N, 5.0), np.full(N, 0.5), False, random_state=rng)
    assert_same_distribution(variation.polynomial_mutation(rng, X, XL, XU, 5), theirs)
    changed = variation.polynomial_mutation(rng, X, XL, XU, 5, share=0.15) != X
    assert changed.mean() == pytest.approx(0.15 / 2, rel=0.1)


def test_shrinking_mutation_moves_one_variable_within_its_reach(rng):
    X = np.tile([0.1, 0.0], (N, 1))
    moved = variation.shrinking_mutation(rng, X, XL, XU, 0.2)
    assert (moved != X).sum(axis=1).max() == 1
    assert (moved != X).any(axis=1).mean() == pytest.approx(0.2, rel=0.05)
    np.testing.assert_allclose([moved.min(axis=0), moved.max(axis=0)], [[0, -2], [0.3, 2]], atol=0.01)


def test_distinct_integers_are_uniform_over_arrangements(rng):
    picks, counts = np.unique(variation.distinct_integers(rng, 4, (3, N)), axis=1, return_counts=True)
    assert all(len(set(column)) == 3 for column in picks.T)
    assert len(counts) == 24
    assert chisquare(counts).pvalue > 0.001
    assert set(variation.distinct_integers(rng, 2, (3, 50)).ravel()) == {0, 1}


def test_tournaments_favour_worth(rng):
    shares = np.bincount(variation.tournament(rng, np.array([1.0, np.inf, 0]), N)) / N
    np.testing.assert_allclose(shares, [3 / 9, 5 / 9, 1 / 9], atol=0.01)


def test_binomial_crossover_always_takes_one_variable(rng):
    zeros, ones = np.zeros((N, 10)), np.ones((N, 10))
    assert (variation.binomial_crossover(rng, zeros, ones, 0).sum(axis=1) == 1).all()
    assert variation.binomial_crossover(rng, zeros, ones, 0.5).mean() == pytest.approx(0.55, abs=0.01)


@pytest.mark.parametrize(("rate", "share"), [(0, 0.1), (0.5, 0.55), (1, 1)])
def test_differential_children_mix_the_target_with_a_step_from_the_base(rng, rate, share):
    X = np.repeat([[0.0], [1], [8], [2]], 10, axis=1)
    rows = np.repeat([[0], [1], [2], [3]], N, axis=1)
    children = variation.differential_children(rng, X, rows[0], rows[1:], 0.5, rate)
    assert set(np.unique(children)) <= {0, 4}
    assert children.any(axis=1).all()
    np.testing.assert_allclose((children == 4).mean(axis=0), share, atol=0.015)


def test_points_outside_the_box_are_varied_from_its_bound(rng):
    outside = np.tile([-0.5, 9.0], (200, 1))
    children = variation.sbx(rng, outside, np.tile([0.5, 0.0], (200, 1)), XL, XU, 15)
    assert ((children >= XL) & (children <= XU)).all()
    mutated = variation.polynomial_mutation(rng, outside, XL, XU)
    assert ((mutated == outside) | ((mutated >= XL) & (mutated <= XU))).all()
