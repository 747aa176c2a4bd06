import numpy as np
import pytest

from pymoo_manyobj.kernels.covariance import correlation, correlation_terms
from pymoo_manyobj.kernels.distances import squared_distances


def test_an_example_on_paper():
    # At s = 16 the smooth part is 2⁻⁸, and with t = 2 the rough one is 9 / 81.
    assert correlation(np.array([[0.0, 16.0]]), 3.0)[0] == pytest.approx([4, 1 / 256 + 1 / 3])


def test_derivatives_match_differences():
    squared, step = np.geomspace(0.01, 100, 9)[None], 1e-6
    values, by_log_roughness, by_squared = correlation_terms(squared, 0.3)
    assert np.array_equal(values, correlation(squared, 0.3))
    np.testing.assert_allclose((correlation(squared + step, 0.3) - values) / step, by_squared, rtol=1e-4)
    rougher = correlation(squared, 0.3 * np.exp(step))
    np.testing.assert_allclose((rougher - values) / step, by_log_roughness, rtol=1e-4)


@pytest.mark.parametrize("n_features", [1, 3, 40])
def test_correlations_are_positive_definite(n_features):
    points = np.random.default_rng(0).normal(size=(60, n_features))
    assert np.linalg.eigvalsh(correlation(squared_distances(points, points), 5.0)).min() > 0
