"""Distances, clusters, weighted sums and niches against plain loops."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import cdist

from pymoo_manyobj.kernels import clustering, distances, scalarising
from pymoo_manyobj.kernels.niching import fill_niches
from tests.helpers import point_sets


@given(point_sets(), st.integers(1, 20))
def test_nearest_neighbours(F, count):
    squared = distances.squared_distances(F, F[::-1])
    assert np.array_equal(squared, cdist(F, F[::-1], "sqeuclidean"))
    assert np.array_equal(distances.nearest(squared, count), np.argsort(squared, kind="stable")[:, :count])


def test_distance_to_rays():
    squared = distances.squared_distances_to_rays(np.array([[3.0, 1]]), np.array([[1.0, 0], [0.5, 0.5]]))
    np.testing.assert_allclose(squared, [[1, 2]])


@pytest.mark.parametrize(("n_var", "n_distinct", "n_clusters"), [(1, 60, 2), (4, 60, 17), (30, 25, 20)])
def test_clusters_are_scipys(n_var, n_distinct, n_clusters):
    X = np.resize(np.random.default_rng(0).random((n_distinct, n_var)), (60, n_var))
    ours = clustering.average_linkage(X, n_clusters)
    theirs = fcluster(linkage(X, "average"), n_clusters, "maxclust")
    assert np.array_equal(ours == ours[:, None], theirs == theirs[:, None])


@given(point_sets(), st.integers(1, 14))
def test_each_cluster_keeps_the_point_nearest_to_its_own_ideal(F, n):
    labels = clustering.average_linkage(F[::-1], n)
    assert set(labels) == set(range(min(n, len(F))))
    for label, row in enumerate(clustering.representatives(F, labels)):
        rows = np.flatnonzero(labels == label)
        assert row == min(rows, key=lambda i: ((F[i] - F[rows].min(axis=0)) ** 2).sum())


@given(point_sets())
def test_multi_directional_fitness(F):
    weights = np.random.default_rng(0).integers(1, 5, (6, F.shape[1])) / 4
    won = {}
    for w in weights:
        winner = min(range(len(F)), key=lambda i: F[i] @ w)
        won[winner] = min(won.get(winner, np.inf), F[winner] @ w)
    expected = [won.get(i, max(f @ w for w in weights) + max(won.values())) for i, f in enumerate(F)]
    assert scalarising.multi_directional_fitness(F, weights).tolist() == expected


def test_replacement_goes_by_violation_then_value():
    holder = scalarising.replace_neighbours(
        np.array([5.0, 5, 0, 1]),
        np.array([0.0, 0, 2, 0]),
        np.array([[4.0, 3, 9], [3, 4, 1], [0, 0, 0]]),
        np.array([0.0, 0, 1]),
        np.array([[0, 1, 2], [0, 1, 3], [0, 1, 3]]),
    )
    assert holder.tolist() == [5, 4, 4, 3]


def test_niching_fills_the_emptiest_niches_nearest_first():
    niche, distance = np.array([0, 0, 0, 1, 1, 2]), np.array([3.0, 1, 2, 2, 1, 0])
    rng, counts = np.random.default_rng(0), np.array([0, 1, 2])
    picks = {tuple(sorted(fill_niches(rng, counts, niche, distance, 3).tolist())) for _ in range(50)}
    assert picks == {(0, 1, 3), (0, 1, 4), (1, 2, 3), (1, 2, 4)}


@pytest.mark.parametrize("n", [1, 256, 257, 600])
def test_mirrored_distances_are_the_computed_ones(n):
    X = np.random.default_rng(n).random((n, 3))
    assert np.array_equal(distances.mutual_squared_distances(X), distances.squared_distances(X, X))
