"""The models of objectives and constraints, and what they are given to learn."""

import numpy as np
import pytest

from pymoo_manyobj import dtlz
from pymoo_manyobj.algorithms.surrogate.acquisition import log_feasibility
from pymoo_manyobj.algorithms.surrogate.norm import Norm
from pymoo_manyobj.algorithms.surrogate.reference_box import ideal_and_nadir
from pymoo_manyobj.algorithms.surrogate.settings import Settings
from pymoo_manyobj.algorithms.surrogate.surrogate import Surrogate
from pymoo_manyobj.algorithms.surrogate.training_data import worth_keeping
from pymoo_manyobj.models.learner import Learner
from pymoo_manyobj.models.targets import unusable
from pymoo_manyobj.problem.specification import variables_of
from pymoo_manyobj.space.solutions import Solutions
from tests.algorithms.surrogate.problems import suggested
from tests.helpers import on_sphere
from tests.models.helpers import cube


def forecast(others, X, has_floors=True, **outputs):
    _, algorithm = suggested(1, X, **outputs)
    model = algorithm._model_of(algorithm._evaluated(), algorithm._learner)
    surrogate = Surrogate(model, algorithm._learner, algorithm.settings)
    return surrogate.forecast(others, surrogate.draw_shifts(np.random.default_rng(0)), has_floors)


def test_the_norm_makes_the_distance_from_the_front_more_exact():
    sphere, X, others = dtlz(2, 4, n_distance=4), cube(70, 7), cube(300, 7, seed=1)

    def error(**settings):
        F = forecast(others, X, F=sphere.evaluate(X), settings=Settings(**settings)).F.mean(axis=1)
        return np.abs(np.linalg.norm(F, axis=1) - np.linalg.norm(sphere.evaluate(others), axis=1)).mean()

    assert error() < 0.7 * error(models_norm=False)


def test_no_prediction_goes_below_a_floor_unless_asked():
    X, others = cube(40, 2), cube(500, 2, seed=1)
    F, settings = np.c_[np.maximum(X.sum(axis=1) - 0.8, 0) + 5, X.sum(axis=1)], Settings(models_norm=False)
    assert forecast(others, X, F=F, settings=settings).F[..., 0].min() == 5
    assert forecast(others, X, has_floors=False, F=F, settings=settings).F[..., 0].min() < 5


@pytest.mark.parametrize("reported", [lambda g: g, lambda g: np.maximum(g, 0), lambda g: 1.0 * (g > 0)])
def test_the_probability_of_feasibility_however_a_constraint_is_reported(reported):
    X, others = cube(80, 3), cube(500, 3, seed=1)
    predicted = forecast(others, X, F=X[:, :2], G=reported(X[:, :1] - 0.6))
    probabilities = np.exp(log_feasibility(predicted, tolerance=1.0))
    assert np.abs(probabilities - (others[:, 0] < 0.6)).mean() < 0.08


def test_hyperparameters_are_kept_until_the_evaluations_have_grown():
    learner, U = Learner(variables_of(dtlz(2))), cube(40, 3)

    def hyper_at(n):
        learner.n_evaluated = n
        return learner.model("y", U[:n], np.sin(4 * U[:n, 0])).hyper

    first = hyper_at(30)
    assert hyper_at(31) is hyper_at(35) is first
    assert hyper_at(36) is not first


@pytest.mark.parametrize(
    ("last_rows", "are_penalties"),
    [
        ([[1e6, -1], [1e6, -2]], True),  # one value, repeated
        ([[1e6, 7], [1e6 + 1, 8]], True),  # far off and dominated
        ([[1e6, -1], [1e6 + 1, -2]], False),  # costly, but best in something
        ([[50, 7], [90, 8]], False),  # merely poor
    ],
)
def test_penalties_are_told_from_real_values(last_rows, are_penalties):
    F, zeros = np.vstack([cube(8, 2), last_rows]), np.zeros(10)
    solutions = Solutions(F, F, np.empty((10, 0)), zeros, zeros, zeros, zeros)
    assert unusable(solutions).tolist() == [False] * 8 + [are_penalties] * 2


def test_a_point_that_wins_by_a_hair_or_by_noise_does_not_set_the_nadir():
    F = np.vstack([np.eye(3), [-1e-4, 0, 9]])
    assert ideal_and_nadir(F)[1].tolist() == [1, 1, 1]
    F[-1, 0] = -0.1
    assert ideal_and_nadir(F)[1].tolist() == [1, 1, 9]
    assert ideal_and_nadir(F, resolution=0.15)[1].tolist() == [1, 1, 1]


def test_memory_keeps_the_latest_the_nearest_and_the_far():
    line = np.linspace(0, 1, 101)[:, None]
    born = np.where((line[:, 0] > 0.295) & (line[:, 0] < 0.325), 2, 1)
    assert {0, 1, 2, 30, 31, 32, 100} < set(worth_keeping(line, born, line[:1], 9))


def test_far_off_points_that_win_by_a_hair_do_not_tilt_the_norm():
    front = 0.001 + on_sphere(40, 3)
    far_off = [[0, 0, 9.0], [0, 1e-4, 7], [0.5, 0, 8], [0, 12, 0], [6, 0, 1e-5]]
    norm = Norm.levelling(np.vstack([front, far_off]))
    assert norm.of(front) == pytest.approx(1, abs=0.01)
