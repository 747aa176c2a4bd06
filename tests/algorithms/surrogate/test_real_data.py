"""Holes, penalties, noise, failures, wide ranges and equalities. Each is also tried without its cure."""

import numpy as np
import pytest

from pymoo_manyobj.algorithms.surrogate.settings import Settings
from tests.algorithms.surrogate.problems import off_centre, spend, suggested
from tests.helpers import HURRIED, Simulator
from tests.models.helpers import cube

pytestmark = pytest.mark.filterwarnings("ignore:.*failed:RuntimeWarning")


def misses(U):
    """The front lies where the first variable is 0.1 to 0.2."""
    return np.square(U[:, None] - [[0.1, 0.2, 0.5], [0.2, 0.8, 0.4], [0.15, 0.5, 0.9]]).sum(axis=2)


def test_rows_that_lack_one_output_help_where_failures_would_repel():
    X = cube(40, 3)
    holes, failures = misses(X), misses(X)
    holes[X[:, 0] < 0.4, 2] = failures[X[:, 0] < 0.4] = np.nan
    assert np.median(suggested(8, X, F=holes)[0][:, 0]) < 0.25
    assert np.median(suggested(8, X, F=failures)[0][:, 0]) > 0.3


def test_it_keeps_away_from_failures():
    def share_in_the_hole(**settings):
        X = cube(60, 3)
        F = np.where(X[:, [1]] > 0.4, np.nan, misses(X))
        return (suggested(10, X, F=F, settings=Settings(**settings))[0][:, 1] > 0.5).mean()

    assert share_in_the_hole() <= 0.1
    assert share_in_the_hole(models_failures=False) >= 0.3


def test_crashes_at_random_do_not_stop_the_search():
    X = cube(80, 3)
    F = np.where(cube(80, 1, seed=1) < 0.5, np.nan, misses(X))
    assert np.median(np.abs(suggested(10, X, F=F)[0][:, 0] - 0.15)) < 0.08


def test_each_wide_variable_gets_the_scale_that_the_data_favours():
    U = cube(30, 3)
    X = np.c_[1e-4 * 1e4 ** U[:, 0], 1e-4 + U[:, 1:] * (1 - 1e-4)]

    def error_in_decades(**settings):
        new, algorithm = suggested(8, X, xl=1e-4, F=misses(U), settings=Settings(**settings))
        return np.median(np.abs(np.log10(new[:, 0]) + 3.4)), algorithm._features.logarithmic.tolist()

    error, logarithmic = error_in_decades()
    assert logarithmic == [0]
    assert error < 0.25 < error_in_decades(least_log_ratio=np.inf)[0]


def test_the_first_design_tries_a_wide_variable_on_both_scales():
    problem = Simulator(xl=1e-6)
    spend(problem, 30, n_offsprings=30)
    assert 0.1 < (problem.seen < 1e-3).mean() < 0.4


@pytest.mark.parametrize("columns", [slice(None), slice(1)])
def test_a_penalty_that_the_whole_first_design_has_is_not_returned(columns):
    def penalise(x, out):
        if len(problem.batches) < 3:
            out["F"][:, columns] = 1e10

    problem = Simulator(penalise)
    assert spend(problem, 40, settings=HURRIED).F.max() < 10


def test_nothing_but_penalties_gives_no_result():
    problem = Simulator(lambda x, out: out["F"].fill(1e10))
    assert spend(problem, 30, settings=HURRIED).F is None


def test_a_plateau_is_searched_evenly():
    problem = Simulator(lambda x, out: out["F"].fill(9999))
    spend(problem, 32, settings=HURRIED)
    assert sorted(np.floor(32 * problem.seen[:, 0])) == list(range(32))


def test_a_plane_that_holds_all_earlier_rows_holds_the_suggestions():
    parts = 100 * np.random.default_rng(1).dirichlet([2] * 3, 20)
    X = np.c_[parts, np.full(20, 50.0)]  # the last variable has merely been kept constant
    new, _ = suggested(8, X, xu=100, F=misses(parts / 100), H=parts.sum(axis=1, keepdims=True) - 100)
    assert new[:, :3].sum(axis=1) == pytest.approx(100, abs=1e-4)
    assert np.ptp(new[:, 3]) > 1


def test_a_noisy_result_is_not_the_lucky_draws():
    def flattery(seed, **settings):
        rng = np.random.default_rng(seed)
        problem = off_centre(
            lambda x, out: out.update(F=out["F"] + rng.normal(0, [0, 0.2, 0.2], (len(x), 3)))
        )
        res = spend(problem, 70, settings=Settings(n_gradient_steps=0, **settings))
        errors = problem.inner.evaluate(res.X) - res.F
        assert not errors[:, 0].any()  # an objective without noise keeps its own values
        return np.sqrt(np.square(errors[:, 1:]).mean())

    checked = np.mean([flattery(seed) for seed in range(3)])
    unchecked = np.mean([flattery(seed, checks_noise=False) for seed in range(3)])
    assert checked < 0.75 * unchecked


def test_a_rugged_problem_is_not_taken_for_a_noisy_one():
    problem = Simulator(lambda x, out: out.update(F=out["F"] + 0.2 * np.sin(200 * x[:, 2:5])))
    res = spend(problem, 60, settings=Settings(n_gradient_steps=0))
    assert np.array_equal(res.F, problem.evaluate(res.X))
