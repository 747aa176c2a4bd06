"""The size of the population, and what can be passed in for experiments."""

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_manyobj import AdaptiveMating, AdaptiveMOEA, AdaptiveSurvival
from pymoo_manyobj.algorithms.adaptive.children.crossing import Crossed
from pymoo_manyobj.algorithms.adaptive.children.kind import VariationOperator
from tests.algorithms.adaptive.spheres import Sphere
from tests.helpers import solve


def batch_sizes(algorithm, termination):
    problem = Sphere()
    res = minimize(problem, algorithm, termination, seed=1)
    return [len(batch) for batch in problem.batches], len(res.F)


def test_a_short_run_starts_small_grows_and_returns_a_full_result():
    sizes, n_returned = batch_sizes(AdaptiveMOEA(), ("n_eval", 2000))
    assert sizes[0] == 20
    assert sizes[:-1] == sorted(sizes[:-1])
    assert 30 < max(sizes) <= 40
    assert sum(sizes) == 2000
    assert n_returned == 100


def test_a_size_that_the_user_has_chosen_or_counts_on_stays():
    assigned = AdaptiveMOEA()
    assigned.pop_size = assigned.n_offsprings = 50
    assert batch_sizes(assigned, ("n_eval", 100))[0] == [50, 50]
    assert batch_sizes(AdaptiveMOEA(100), ("n_eval", 200))[0] == [100, 100]
    assert batch_sizes(AdaptiveMOEA(n_offsprings=50), ("n_eval", 200))[0] == [100, 50, 50]
    assert batch_sizes(AdaptiveMOEA(), ("n_gen", 2))[0] == [100, 100]


def test_a_kind_that_is_passed_in_earns_its_share():
    class Informed(VariationOperator):
        name = "informed"

        def make(self, run, parents, n):
            return np.c_[run.rng.random((n, 3)), np.full((n, 8), 0.3)], None

    res = solve(Sphere(), AdaptiveMOEA(40, mating=AdaptiveMating(kinds=[Crossed, Informed])), 4)
    shares = res.algorithm.mating.shares
    assert shares.keys() == {"sbx", "informed"}
    assert shares["informed"] > shares["sbx"]


@pytest.mark.parametrize("build", [AdaptiveMOEA, AdaptiveMating, AdaptiveSurvival])
def test_settings_of_another_type_are_refused(build):
    with pytest.raises(TypeError, match="settings"):
        build(settings={"pole": 1.2})


@pytest.mark.parametrize("kinds", [[], ["sbx"], [Crossed, "jump"]])
def test_kinds_that_cannot_make_children_are_refused(kinds):
    with pytest.raises(ValueError, match="kinds"):
        AdaptiveMating(kinds=kinds)
