import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from pymoo_manyobj import MOEADT, NSGA3EDA, EDAMating, HybridMating, layered_directions, reference_directions
from tests.helpers import Simulator, solve


@pytest.mark.parametrize("n_obj", [2, 3, 4, 5, 7, 10, 13, 20, 50])
@pytest.mark.parametrize("n_points", [2, 30, 100, 333])
def test_exactly_that_many_distinct_directions(n_obj, n_points):
    directions = reference_directions(n_obj, n_points)
    assert directions.shape == (n_points, n_obj)
    assert directions.min() >= 0
    np.testing.assert_allclose(directions.sum(axis=1), 1)
    random = np.random.default_rng(0).dirichlet(np.ones(n_obj), n_points)
    assert pdist(directions).min() > 1.5 * pdist(random).min() or n_points == 2
    if n_points >= n_obj:
        assert (directions.max(axis=0) == 1).all()


def test_no_large_hole_and_no_shared_state():
    probes = np.random.default_rng(0).dirichlet(np.ones(3), 5000)
    reference_directions(3)[:] = 0
    assert cdist(probes, reference_directions(3)).min(axis=1).max() < 0.12


def test_the_papers_layers():
    assert [len(layered_directions(m)) for m in (3, 5, 8, 10, 15)] == [91, 210, 156, 275, 255]
    assert layered_directions(2, [(1, 0.5)]).tolist() == [[0.25, 0.75], [0.75, 0.25]]
    with pytest.raises(ValueError, match="layers="):
        layered_directions(4)


@pytest.mark.parametrize(
    "build",
    [MOEADT, NSGA3EDA, lambda d: NSGA3EDA(mating=EDAMating(d)), lambda d: NSGA3EDA(mating=HybridMating(d))],
)
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ([1, -1, 1], "row 1 has a negative"),
        ([0, 0, 0], "row 1 is all zero"),
        ([1, np.nan, 0], "NaN"),
        (None, "4 col"),
    ],
)
def test_bad_directions_are_refused_before_any_evaluation(build, row, cause):
    problem = Simulator()
    with pytest.raises(ValueError, match=cause):
        solve(problem, build(np.eye(4) if row is None else [[1, 0, 0], row]))
    assert not problem.batches
