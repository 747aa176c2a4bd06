import inspect

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from tests.helpers import Simulator, solve

pytestmark = pytest.mark.filterwarnings("error")


def times_evaluated(problem, X):
    return [(problem.batches[0] == x).all(axis=1).sum() for x in X]


@pytest.mark.parametrize("n", [1, 7, 20, 53])
def test_an_array_of_any_length_starts_the_run(make, n):
    X = np.random.default_rng(0).random((n, 6))
    problem, before = Simulator(), X.copy()
    res = solve(problem, make(sampling=X), copy_algorithm=False)
    assert times_evaluated(problem, X) == [1] * n
    assert np.array_equal(X, before)
    assert len(res.pop) == 20
    assert res.algorithm.evaluator.n_eval == max(n, 20) + 7 * 20


@pytest.mark.parametrize("n", [1, 7, 20, 53])
def test_an_evaluated_population_is_used_and_not_evaluated_again(make, n):
    X = np.random.default_rng(0).random((n, 6))
    X[:-1, 2:], X[-1, 2:] = 1, 0.5
    X[-1, :2] = X[0, :2]
    pop = Evaluator().eval(Simulator(), Population.new(X=X))
    problem = Simulator()
    res = solve(problem, make(sampling=pop), 1)
    assert res.algorithm.evaluator.n_eval == sum(map(len, problem.batches)) == max(20 - n, 0)
    assert (X[-1] == res.X).all(axis=1).any()


def test_ask_never_returns_evaluated_points(make):
    earlier = solve(Simulator(), make()).pop
    algorithm = make(sampling=earlier).setup(Simulator(), termination=("n_gen", 8), seed=1)
    while algorithm.has_next():
        algorithm.tell(infills=Evaluator().eval(algorithm.problem, algorithm.ask()))
    n_repeated = 20 - len(np.unique(earlier.get("X"), axis=0))  # new points take their places
    assert algorithm.evaluator.n_eval == 7 * 20 + n_repeated
    assert np.array_equal(algorithm.result().X, solve(Simulator(), make(sampling=earlier)).X)


def test_a_stock_sampling_is_used(make):
    problem = Simulator()
    solve(problem, make(sampling=LHS()), 2)
    assert np.array_equal(np.sort((20 * problem.batches[0][:, 0]).astype(int)), np.arange(20))


@pytest.mark.parametrize(
    ("sampling", "cause"),
    [
        (np.zeros((4, 5)), "6 columns"),
        (np.full((4, 6), np.nan), "NaN"),
        (np.full((4, 6), 2.0), "row 0 has variable 0"),
        (np.zeros((0, 6)), "empty"),
        (LHS, "parentheses"),
        (5, "sampling"),
    ],
)
def test_bad_sampling_is_refused(make, sampling, cause):
    problem = Simulator()
    with pytest.raises((TypeError, ValueError), match=cause):
        solve(problem, make(sampling=sampling))
    assert not problem.batches


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ({"xl": None}, "no xl: give"),
        ({"xu": np.array([1, 1, np.nan, 1, 1, 1])}, "variable 2 .* finite"),
        ({"xl": -np.inf}, "variable 0 .* finite"),
        ({"xl": np.array([0, 2, 0, 0, 0, 0])}, "variable 1 has crossed"),
        ({"xu": np.ones(4)}, "one bound per variable"),
    ],
)
def test_bad_bounds_are_refused(kind, bounds, cause):
    problem = Simulator(**bounds)
    with pytest.raises(ValueError, match=cause):
        solve(problem, kind())
    assert not problem.batches


def test_a_single_objective_is_refused_by_the_published_methods(kind):
    if kind.__name__ in ("AdaptiveMOEA", "SurrogateMOEA"):
        res = solve(get_problem("sphere"), kind())
        assert res.X.shape == (10,)
        assert res.F.shape == (1,)
        return
    with pytest.raises(ValueError, match="n_obj"):
        solve(Problem(n_var=2, xl=0, xu=1), kind())


def test_misspelt_keywords_are_named(kind):
    with pytest.raises(TypeError, match=r"'popsize'. Did you mean 'pop_size'"):
        kind(popsize=10)
    with pytest.raises(TypeError, match=r"'verbos'. Did you mean 'verbose'"):
        solve(Simulator(), kind(), verbos=True)
    with pytest.raises(TypeError, match=rf"{kind.__name__}\(pop_size="):
        solve(Simulator(), kind(), pop_size=10)
    assert solve(Simulator(), kind(), 1, pf=None).F is not None


@pytest.mark.parametrize(
    "option",
    [{"termination": each} for each in (("n_gen", 0), ("n_gens", 5), ("n_eval", "100"), 300)]
    + [{"seed": -1}, {"seed": 1.5}, {"callback": 3}, {"archive": True}, {"evaluator": Evaluator}],
)
def test_bad_arguments_of_minimize_cost_no_evaluation(kind, option):
    problem = Simulator()
    with pytest.raises((TypeError, ValueError), match=next(iter(option))):
        minimize(problem, kind(), **option)
    assert not problem.batches


@pytest.mark.parametrize("value", [-1, float("nan"), "many", RoundingRepair])
def test_impossible_values_are_named(kind, value):
    names = [name for name in inspect.signature(kind).parameters if name != "options"]
    for name in [*names, "horizon", "repair"]:
        with pytest.raises((TypeError, ValueError), match=name):
            kind(**{name: value})
