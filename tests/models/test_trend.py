import numpy as np

from pymoo_manyobj.models.trend import Trend

LENGTHS = np.array([0.1, 0.5])


def test_a_slope_is_carried_on_far_beyond_the_points():
    inputs = np.random.default_rng(1).uniform([0.2, 0], [0.4, 1], (60, 2))
    trend = Trend(inputs, 0.1 + 0.8 * inputs[:, :1], LENGTHS, ridge=0.01)
    np.testing.assert_allclose(trend(np.array([[0.9, 0.5]])), [[0.82]], atol=0.1)


def test_it_follows_bends_and_knows_its_error():
    rng = np.random.default_rng(1)
    inputs, others = rng.random((2, 100, 2))
    outputs = np.c_[np.sin(9 * inputs[:, 0]), rng.normal(size=100)]
    trend = Trend(inputs, outputs, LENGTHS, ridge=0.01)
    assert np.abs(trend(others)[:, 0] - np.sin(9 * others[:, 0])).mean() < 0.05
    assert trend.errors[0] < 0.05
    assert trend.errors[1] > 0.7  # a point that is left out of pure noise cannot be foreseen
