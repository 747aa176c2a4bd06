import numba
import numpy as np
import pytest

from pymoo_manyobj.kernels.extremes import larger, smaller


@numba.njit
def extremes(a, b):
    return smaller(a, b), larger(a, b)


@pytest.mark.parametrize(
    ("a", "b"), [(1.5, -2.0), (-np.inf, np.inf), (np.nan, 1.0), (1.0, np.nan), (-3, 2), (2, 2.5)]
)
def test_compiled_they_agree_with_min_and_max(a, b):
    np.testing.assert_equal(extremes(a, b), (min(a, b), max(a, b)))
    np.testing.assert_equal((smaller(a, b), larger(a, b)), (min(a, b), max(a, b)))
