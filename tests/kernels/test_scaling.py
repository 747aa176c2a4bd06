import numpy as np
import pytest
from hypothesis import given

from pymoo_manyobj.kernels.failures import FailureScreen
from pymoo_manyobj.kernels.scaling import RunningRange, SmoothedRange, front_nadir
from tests.helpers import point_sets
from tests.kernels.plain import plain_fronts


@given(point_sets())
def test_the_range_is_that_of_the_non_dominated_rows(F):
    low, high = F.min(axis=0), F[plain_fronts(F) == 0].max(axis=0)
    assert np.array_equal(front_nadir(F), high)
    span = np.where(high > low, high, F.max(axis=0)) - low
    np.testing.assert_allclose(RunningRange(F.shape[1]).update(F), (F - low) / np.where(span > 0, span, 1))


def test_the_range_never_shrinks_and_ignores_a_dominated_penalty():
    seen = RunningRange(2)
    seen.update(np.full((3, 2), 1e6))
    seen.update(np.array([[0.0, 4], [2, 0], [1e6, 1e6]]))
    assert seen.update(np.array([[1.0, 1]])).tolist() == [[0.5, 0.25]]


def test_the_smoothed_nadir_follows_slowly():
    smoothed = SmoothedRange(2, rate=0.5)
    for front in (np.array([[0.0, 16], [1, 0]]), np.array([[0.0, 4], [9, 0]])):
        smoothed.widen(front)
        smoothed.follow(front)
    np.testing.assert_allclose(smoothed.high, [3, 8])


def test_the_smoothed_nadir_rounds_alike_in_units_a_power_of_two_apart():
    units = 2.0 ** np.array([-80, 0, 80])
    smoothed = SmoothedRange(3, rate=0.1)
    for values in np.random.default_rng(0).random((50, 4, 1)):
        smoothed.widen(values * units)
        smoothed.follow(values * units)
        assert np.ptp(smoothed.high / units) == 0


@pytest.mark.parametrize(
    ("column", "failed"),
    [
        ([1, 2, 1e30, 1e10], [0, 0, 1, 1]),
        ([-1e5, 1, 1e10], [0, 0, 0]),
        ([1e25, 3e25, 0], [0, 0, 0]),
        ([1e30, 1e30], [1, 1]),
        ([0, 0, 5e9], [0, 0, 0]),
        ([1e-90, 1e-40, 1], [0, 0, 0]),
        ([np.nan, -np.inf, 1], [1, 1, 0]),
    ],
)
def test_penalties_are_told_from_large_values(column, failed):
    assert FailureScreen(2).failed(np.c_[column, np.ones(len(column))]).tolist() == failed


def test_a_batch_of_nothing_but_penalties_is_judged_by_earlier_ones():
    screen = FailureScreen(2)
    screen.failed(np.ones((2, 2)))
    assert screen.failed(np.full((2, 2), 1e10)).all()
