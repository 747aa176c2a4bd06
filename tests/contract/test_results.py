import json
import subprocess
import sys
import warnings

import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import pymoo_manyobj
from tests.helpers import ALGORITHMS, Simulator, mutually_non_dominated, solve

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("n_obj", [2, 5, 50])
def test_runs_without_arguments(kind, n_obj):
    if kind is pymoo_manyobj.SurrogateMOEA:
        n_obj = min(n_obj, 20)  # its stated limit
    problem = get_problem("dtlz2", n_var=n_obj + 4, n_obj=n_obj)
    res = solve(problem, kind(), 4)
    assert len(res.pop) == min(100, res.algorithm.evaluator.n_eval)
    assert 1 <= len(res.F) <= 100
    np.testing.assert_allclose(res.F, problem.evaluate(res.X), rtol=1e-12)
    assert mutually_non_dominated(res.F)
    assert len(np.unique(res.F, axis=0)) == len(np.unique(res.X, axis=0)) == len(res.F)
    assert np.array_equal(res.opt.get("F"), res.F)
    assert res.G.shape == (len(res.F), 0)
    assert res.CV.shape == (len(res.F), 1)


@pytest.mark.parametrize("pop_size", [2, 3, 7])
def test_tiny_populations_and_one_variable(make, pop_size):
    problem = get_problem("dtlz2", n_var=1, n_obj=2)
    assert len(solve(problem, make(pop_size=pop_size)).pop) == pop_size


def test_extra_outputs_come_back(make):
    class Costly(ElementwiseProblem):
        def _evaluate(self, x, out, *args, **kwargs):
            out.update(F=[x[0], 1 - x[0] + x[1]], cost=x.sum(), stress=2 * x, label=f"run {x[0]}")

    res = solve(Costly(n_var=2, n_obj=2, xl=0, xu=1), make())
    for pop in (res.opt, res.pop):
        X = pop.get("X")
        np.testing.assert_allclose(pop.get("cost"), X.sum(axis=1))
        np.testing.assert_allclose(pop.get("stress"), 2 * X)
        assert pop.get("label").tolist() == [f"run {x}" for x in X[:, 0]]


def test_a_seed_fixes_the_result_and_nothing_else(make):
    np.random.seed(0)
    state, filters = np.random.get_state()[1].copy(), list(warnings.filters)
    first, again, other = (solve(Simulator(), make(), seed=seed).X for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert np.array_equal(np.random.get_state()[1], state)
    assert np.random.get_state()[2] == 624
    assert warnings.filters == filters


FRESH_PROCESS = """
import json, sys, warnings
from tests.helpers import Simulator, solve
import pymoo_manyobj
kinds = [getattr(pymoo_manyobj, name) for name in sys.argv[1:]]
filters = list(warnings.filters)
print(json.dumps([solve(Simulator(), kind(pop_size=20)).X.tolist() for kind in kinds]))
assert warnings.filters == filters
"""


def test_a_seed_gives_the_same_result_in_another_process():
    names = [kind.__name__ for kind in ALGORITHMS]
    printed = subprocess.check_output([sys.executable, "-c", FRESH_PROCESS, *names])
    assert json.loads(printed) == [solve(Simulator(), kind(pop_size=20)).X.tolist() for kind in ALGORITHMS]


def test_importing_loads_neither_matplotlib_nor_dask():
    names = ", ".join(kind.__name__ for kind in ALGORITHMS)
    code = (
        f"import sys; from pymoo_manyobj import {names}; print({{'matplotlib', 'dask'}} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
    assert not hasattr(pymoo_manyobj, "no_such_name")


def test_inequality_and_equality_constraints(make):
    def constrain(x, out):
        out.update(G=0.8 - x[:, 0], H=np.round(4 * x[:, 1]) - 1)

    res = solve(Simulator(constrain, n_ieq_constr=1, n_eq_constr=1), make(), 40)
    assert (res.X[:, 0] >= 0.8).all()
    np.testing.assert_allclose(res.G[:, 0], 0.8 - res.X[:, 0])
    assert not res.H.any()
    assert not res.CV.any()
    assert mutually_non_dominated(res.F)


def test_violation_leads_to_a_small_feasible_region(make):
    def constrain(x, out):
        out["G"] = np.linalg.norm(x[:, :4] - 0.3, axis=1) - 0.1

    problem = Simulator(constrain, n_ieq_constr=1)
    res = solve(problem, make(pop_size=40), 60)
    assert np.linalg.norm(problem.batches[0][:, :4] - 0.3, axis=1).min() > 0.1
    assert (res.G <= 0).all()


def test_nothing_feasible(make):
    def constrain(x, out):
        out["G"] = 1 + x[:, 0]

    res = solve(Simulator(constrain, n_ieq_constr=1), make())
    assert res.F is res.X is res.opt is None
    problem = Simulator(constrain, n_ieq_constr=1)
    res = solve(problem, make(), return_least_infeasible=True)
    assert res.F.shape == (1, 3)
    assert res.CV[0, 0] == 1 + problem.seen[:, 0].min()


def test_a_feasible_point_once_found_is_never_lost(make):
    def constrain(x, out):
        out["G"] = np.abs(x - 0.9).sum(axis=1)

    start = np.vstack([np.full(6, 0.9), np.random.default_rng(0).random((19, 6)) / 2])
    res = minimize(
        Simulator(constrain, n_ieq_constr=1), make(sampling=start, horizon=1000), ("n_gen", 60), seed=1
    )
    assert np.array_equal(res.X, start[:1])


def test_editing_a_result_leaves_the_algorithm_alone(make):
    algorithm = make().setup(Simulator(), termination=("n_gen", 8), seed=1)
    while algorithm.has_next():
        algorithm.next()
        for individual in algorithm.off:
            individual.X[:] = individual.F[:] = 0
    assert np.array_equal(algorithm.result().X, solve(Simulator(), make()).X)
