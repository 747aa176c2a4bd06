"""Scripts written for NSGA2: batch sizes, duplicates, wrappers, and callbacks that reach into the run."""

import copy

import numpy as np
import pytest
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.duplicate import ElementwiseDuplicateElimination
from pymoo.core.individual import Individual, default_config
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.selection.rnd import RandomSelection
from pymoo.optimize import minimize

from pymoo_manyobj import MOPSOGD, NSGA3EDA, SurrogateMOEA
from tests.helpers import Simulator, affordable, solve

ON_THE_FRONT = np.array([0.4, 0.55, 0.5, 0.5, 0.5, 0.5])


class SameTile(ElementwiseDuplicateElimination):
    def is_equal(self, a, b):
        return np.array_equal(a.X[:2] // 0.125, b.X[:2] // 0.125)


def constrained():
    return Simulator(lambda x, out: out.update(G=0.6 - x[:, 0]), n_ieq_constr=1)


def distance(X):
    return np.abs(X[:, 2:] - 0.5).sum(axis=1)


@pytest.mark.parametrize("n", [1, 7, 45])
def test_n_offsprings_sets_the_size_of_later_batches(make, n):
    problem = Simulator()
    res = solve(problem, make(n_offsprings=n), 6)
    assert [len(batch) for batch in problem.batches] == [20] + [n] * 5
    assert len(res.pop) == 20


def test_one_child_at_a_time_converges_as_whole_generations_do(make):
    def reached(n_offsprings, n_gen):
        seeds = affordable(make, range(1, 7))
        runs = [solve(Simulator(), make(n_offsprings=n_offsprings), n_gen, seed) for seed in seeds]
        return np.mean([distance(res.X).mean() for res in runs])

    assert reached(1, 201) < reached(20, 11) + 0.2


def test_the_users_own_idea_of_a_duplicate(make):
    res = solve(Simulator(), make(pop_size=8, eliminate_duplicates=SameTile()), 6)
    assert len(np.unique(res.X[:, :2] // 0.125, axis=0)) == len(res.X)


def test_real_points_are_not_repeated_on_request(make):
    problem = Simulator()
    solve(problem, make(eliminate_duplicates=True), 20)
    assert len(np.unique(problem.seen, axis=0)) == 400


def test_constraints_as_an_objective(make):
    res = solve(ConstraintsAsObjective(constrained()), make())
    assert np.allclose(res.F[:, 0], np.maximum(0.6 - res.X[:, 0], 0))


@pytest.mark.parametrize(
    "change", [{"cv_eps": 0.5}, {"cv_ieq": {"eps": 0.5, "scale": 2.0, "pow": 2, "func": np.max}}]
)
def test_the_users_own_tolerance_for_constraints(make, change, monkeypatch):
    monkeypatch.setattr(Individual, "default_config", lambda: default_config() | change)
    never_quite_met = Simulator(lambda x, out: out.update(G=1.1 - x[:, 0]), n_ieq_constr=1)
    res = solve(never_quite_met, make(), 3)
    assert len(res.X) > 1
    assert (res.G <= 0.5).all()


def test_a_stock_selection_is_told_where_it_goes(make):
    with pytest.raises(TypeError, match=r"'selection'. Leave it out, or use .*mating=Mating\(selection"):
        make(selection=RandomSelection())


@pytest.mark.parametrize("without_crossover", [MOPSOGD, NSGA3EDA, SurrogateMOEA])
def test_a_crossover_that_has_no_place_is_sent_to_an_algorithm_that_takes_it(without_crossover):
    with pytest.raises(TypeError, match=r"'crossover'. AdaptiveMOEA takes one"):
        without_crossover(crossover=OrderCrossover())


def test_a_wrapper_of_the_algorithm_that_would_do_nothing_is_named(make):
    with pytest.raises(TypeError, match="AdaptiveEpsilonConstraintHandling"):
        solve(constrained(), AdaptiveEpsilonConstraintHandling(make()))


def test_a_problem_may_move_its_points(make):
    def to_tenths(x, out):
        out["X"] = x.round(1)
        out["F"] = problem.inner.evaluate(out["X"])

    problem = Simulator(to_tenths)
    res = solve(problem, make())
    assert np.array_equal(res.X, res.X.round(1))
    assert np.allclose(res.F, problem.inner.evaluate(res.X))


def test_a_point_that_a_callback_plants_reaches_the_result(make):
    def plant(algorithm):
        if algorithm.n_gen == 2:
            algorithm.pop[3].set("X", ON_THE_FRONT).set("F", np.full(3, -1.0))

    res = solve(Simulator(), make(), 4, callback=plant)
    assert np.array_equal(res.X, [ON_THE_FRONT])


def test_a_run_goes_on_from_its_history(make):
    res = solve(Simulator(), make(), 6, save_history=True)
    again = minimize(Simulator(), copy.deepcopy(res.history[2]))
    assert np.array_equal(again.X, res.X)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_given_optimum_outlives_the_first_generations(make, seed):
    given = np.c_[[[0, 0], [0, 1], [1, 0]], np.full((3, 4), 0.5)]
    assert distance(solve(Simulator(), make(sampling=given), 3, seed).X).min() == 0
