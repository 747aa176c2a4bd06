import pickle

import numpy as np
import pytest
from pymoo.problems import get_problem

from pymoo_manyobj import FrontDistance, Inverted, Scaled, Shifted, dtlz, wfg
from tests.helpers import Simulator
from tests.problems.test_suites import uniform


def test_shifting_moves_the_optimum_and_keeps_the_front():
    problem = Shifted(dtlz(3, 4))
    centre, distance = np.full((1, problem.n_var), 0.5), FrontDistance(problem)
    assert distance(problem.evaluate(centre)) > 100
    assert distance(problem.evaluate(centre + problem.shift)) < 1e-9
    assert not problem.shift[:3].any()
    assert not np.array_equal(Shifted(dtlz(3, 4), seed=1).shift, problem.shift)


def test_other_problems_stay_inside_their_box_and_keep_their_outputs():
    inner = Simulator(lambda x, out: out.update(G=x[:, :1], cost=x[:, 1]), n_ieq_constr=1, xl=-2.0, xu=6.0)
    problem = Shifted(inner)
    X = np.vstack([inner.xl, inner.xu, 2 + 8 * problem.shift])
    out = problem.evaluate(X, return_as_dictionary=True)
    np.testing.assert_allclose(inner.seen, np.tile([[-2], [6], [2]], 6))
    np.testing.assert_allclose([out["G"][:, 0], out["cost"]], [[-2, 6, 2]] * 2)
    assert problem.pareto_front() is None


def test_inverting_dtlz1_gives_pymoos():
    problem = Inverted(dtlz(1, 5))
    X = uniform(problem, 9)
    np.testing.assert_allclose(problem.evaluate(X), get_problem("dtlz1^-1", n_var=9, n_obj=5).evaluate(X))
    np.testing.assert_allclose(problem.pareto_front().sum(axis=1), 2)


def test_wrappers_compose():
    problem = pickle.loads(pickle.dumps(Shifted(Scaled(Inverted(dtlz(2, 3)), [1, 10, 100], offsets=-5))))
    X = uniform(problem, 9)
    assert FrontDistance(problem)(problem.evaluate(X)) > 0.1
    X[:, 2:] = 0.5 + problem.shift[2:]
    assert FrontDistance(problem)(problem.evaluate(X)) < 1e-12
    assert problem.nadir_point().tolist() == [-4, 5, 95]


def test_bad_arguments():
    with pytest.raises(ValueError, match="cannot invert WFG1"):
        Inverted(wfg(1))
    with pytest.raises(ValueError, match="factors must have 3 columns"):
        Scaled(dtlz(2), [1, 2])
    with pytest.raises(ValueError, match="above 0"):
        Scaled(dtlz(2), -1)


def test_the_functions_that_a_pickled_inverted_problem_names_stay():
    for number, names in {1: "_on_simplex _sum _to_simplex", 2: "_on_sphere _norm _to_sphere"}.items():
        pickled = pickle.dumps(Inverted(dtlz(number)))
        for name in ["pymoo_manyobj.problems.fronts", "_landmarks", *names.split()]:
            assert name.encode() in pickled
