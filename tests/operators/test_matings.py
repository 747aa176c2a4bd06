import numpy as np
import pytest
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.population import Population
from pymoo.core.problem import Problem

from pymoo_manyobj import NSGA3EDA, EDAMating, HybridMating, reference_directions
from tests.helpers import Simulator, solve

PROBLEM = Problem(n_var=1, n_obj=2, xl=0, xu=100)


def children(mating, x, F):
    pop = Population.new(X=np.array(x, dtype=float)[:, None], F=np.array(F, dtype=float))
    return mating.do(PROBLEM, pop, 4000, random_state=np.random.default_rng(0)).get("X")[:, 0]


def test_eda_samples_the_four_nearest_to_each_direction():
    F = [[1, 0], [1, 0.1], [1, 0.2], [1, 0.3], [0, 1], [0.1, 1], [0.2, 1], [0.3, 1], [1, 1]]
    x = children(EDAMating(np.eye(2), sharpness=(1e9, 1e9)), [18, 19, 21, 22, 70, 70, 70, 70, 45], F)
    assert (np.abs(x - 70) < 1e-3).mean() == 0.5
    assert x[x < 45].mean() == pytest.approx(20, abs=0.1)
    assert x[x < 45].std() == pytest.approx(np.std([18, 19, 21, 22]), rel=0.05)


def test_eda_samples_only_near_the_given_direction():
    x = children(EDAMating([[1, 0]], n_neighbors=1, sharpness=(1e9, 1e9)), [20, 70], [[1, 0], [0, 1]])
    np.testing.assert_allclose(x, 20)


def test_eda_mutates_low_values_more_often():
    x = children(EDAMating(np.eye(2)), [30] * 4, [[0, 1], [1, 0]] * 2)
    assert (x != 30).mean() == pytest.approx(0.7, abs=0.02)
    assert x[x != 30].std() == pytest.approx(100 / 20, rel=0.05)


class Sabotaged(HybridMating):
    def _sample(self, run, parents, n):
        return np.tile(run.xu, (n, 1)) - 1e-3 * run.rng.random((n, len(run.xu)))


@pytest.mark.parametrize("host", [NSGA3EDA, NSGA3])
def test_a_kind_that_fails_falls_to_the_least_share(host):
    sound, broken = (
        solve(Simulator(), host(reference_directions(3, 45), mating=mating), 25).algorithm.mating.shares
        for mating in (HybridMating(), Sabotaged())
    )
    assert 0.1 <= broken["eda"] < 0.12 < 0.2 < sound["eda"]
    assert sum(broken.values()) == pytest.approx(1)


def test_the_hybrid_makes_each_kind_in_its_share():
    algorithm = solve(Simulator(), NSGA3EDA(mating=Sabotaged()), 1).algorithm
    X = algorithm.mating._children_of(algorithm.context, algorithm.members, np.array([10, 200, 400]))
    eda, de, sbx = np.split(X, [10, 210])
    assert (eda > 0.99).all()
    inherited = [np.isin(each, algorithm.members.X).mean() for each in (de, sbx)]
    unmutated = 5 / 6
    np.testing.assert_allclose(inherited, [unmutated * 5 / 6 * 0.8, unmutated * 0.5], atol=0.04)
