"""The rules that make CEGA, MDFA, MOEADT and NSGA3EDA what they are."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage

from pymoo_manyobj import CEGA, MDFA, MOEADT, NSGA3EDA, TransformedTchebycheff, rankings
from pymoo_manyobj.kernels.scalarising import multi_directional_fitness
from tests.helpers import Simulator, solve


def started(algorithm, problem=None):
    algorithm.setup(problem or Simulator(), termination=("n_gen", 101), seed=1).next()
    return algorithm


def rivals_of_the_next_generation(algorithm):
    """X and scaled F of the parents and children, once the algorithm has chosen among them."""
    parents = algorithm.members
    algorithm.next()
    X = np.vstack([parents.X, algorithm.off.get("X")])
    F = np.vstack([parents.F, algorithm.off.get("F")])
    return X, algorithm.survival._range.scale(F)


def test_cega_keeps_the_best_of_each_cluster_and_fills_up_by_global_detriment():
    widths = np.array([1.0, 1000, 1, 1, 1, 1])
    cega = started(CEGA(40), Simulator(xu=widths))
    X, F = rivals_of_the_next_generation(cega)
    labels = fcluster(linkage(X / widths, "average"), 20, "maxclust")
    clusters = [np.flatnonzero(labels == label) for label in set(labels)]
    kept = [rows[rankings.distance_to_best_known(F[rows]).argmin()] for rows in clusters]
    best_first = np.argsort(rankings.global_detriment(F), kind="stable")
    kept += [row for row in best_first if row not in kept][:20]
    assert np.array_equal(cega.members.X, X[[row for row in best_first if row in kept]])


def test_mdfa_keeps_the_fittest_for_weights_that_are_drawn_once():
    mdfa = started(MDFA(40))
    weights = mdfa.survival._weights.copy()
    assert weights.shape == (100, 3)
    np.testing.assert_allclose([weights.min(), weights.max()], [0.25, 1], atol=0.01)
    X, F = rivals_of_the_next_generation(mdfa)
    best_first = np.argsort(multi_directional_fitness(F, weights), kind="stable")
    assert np.array_equal(mdfa.members.X, X[best_first[:40]])


@pytest.mark.parametrize("kind", [CEGA, MDFA])
def test_parents_win_binary_tournaments_and_children_are_crossed_and_mutated(kind):
    algorithm = started(kind(400))
    parents, children = algorithm.members.X, algorithm.ask().get("X")
    _, source, _ = np.nonzero(children[:, None] == parents)  # the parent of each inherited value
    assert np.mean(source < 200) == pytest.approx(3 / 4, abs=0.06)
    assert len(source) / children.size == pytest.approx(1 / 2 * 5 / 6, abs=0.03)


def test_moead_mates_mostly_within_the_nearest_directions():
    moead = started(MOEADT())
    distances = np.linalg.norm(moead.ref_dirs[:, None] - moead.ref_dirs, axis=2)
    radii = np.sort(distances, axis=1)[:, 19] + 1e-9
    assert (np.take_along_axis(distances, moead.neighbors, axis=1) <= radii[:, None]).all()
    parents = np.array([moead._parents(3) for _ in range(20)])
    is_neighbour = (parents[..., None] == moead.neighbors).any(axis=-1)
    assert is_neighbour.mean() == pytest.approx(0.9 + 0.1 * 20 / 100, abs=0.02)


def test_moead_children_take_half_of_their_variables_from_a_differential_step():
    moead = started(MOEADT(pop_size=400, n_neighbors=3, prob_neighbor_mating=1))
    X, children = moead.members.X, moead.ask().get("X")
    a, b, c = X[moead.neighbors.T]
    orders = [(a, b, c), (a, c, b), (b, a, c), (b, c, a), (c, a, b), (c, b, a)]
    donated = np.any([children == np.clip(p + 0.5 * (q - r), 0, 1) for p, q, r in orders], axis=0)
    unmutated, crossed = 5 / 6, 1 / 6 + 5 / 6 * 0.5
    assert donated.mean() == pytest.approx(unmutated * crossed, abs=0.04)
    assert (children == X).mean() == pytest.approx(unmutated * (1 - crossed), abs=0.04)


def test_moead_gives_each_subproblem_to_the_best_of_its_holder_and_its_neighbours_children():
    moead = started(MOEADT(normalize=False, n_neighbors=5))
    parents = moead.members.F
    moead.next()
    children = moead.off.get("F")
    ideal = np.vstack([parents, children]).min(axis=0)
    for j, direction in enumerate(moead.ref_dirs):
        rivals = np.vstack([parents[j], children[(moead.neighbors == j).any(axis=1)]])
        values = TransformedTchebycheff().do(rivals, direction, ideal_point=ideal)
        assert np.array_equal(moead.members.F[j], rivals[values.argmin()])


def test_the_edas_mutation_narrows_as_the_run_goes_on():
    eda, X = started(NSGA3EDA()), np.zeros((2000, 6))
    for n_gen, sharpness in [(1, 20), (101, 1000)]:
        eda.n_gen = n_gen
        assert eda.mating._mutated(eda.context, X).std() == pytest.approx(1 / sharpness, rel=0.03)


def test_nsga3_eda_keeps_a_point_near_each_of_its_directions():
    directions = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1], [1, 1, 0]])
    F = solve(Simulator(), NSGA3EDA(directions, pop_size=20), 60).F
    cosines = F @ directions.T / np.outer(np.linalg.norm(F, axis=1), np.linalg.norm(directions, axis=1))
    assert np.bincount(cosines.argmax(axis=1), minlength=5).min() >= 3
