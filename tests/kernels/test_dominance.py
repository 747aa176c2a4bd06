from unittest import mock

import moocore
import numpy as np
import pytest
from hypothesis import given

from pymoo_manyobj.kernels import dominance
from tests.helpers import dominates, point_sets
from tests.kernels.plain import plain_fronts


@pytest.mark.parametrize("least_rows_as_bits", [2, 6, 100])
@given(point_sets())
def test_fronts(least_rows_as_bits, F):
    with mock.patch.object(dominance, "_suits_bits", lambda n, n_obj: n >= least_rows_as_bits):
        fronts, front = dominance.front_numbers(F), dominance.non_dominated(F)
    assert np.array_equal(fronts, plain_fronts(F))
    assert sorted(F[front].tolist()) == np.unique(F[fronts == 0], axis=0).tolist()


@pytest.mark.parametrize("n", [511, 512, 513])
@pytest.mark.parametrize("n_values", [3, 1000])
def test_sets_of_many_words_agree_with_moocore(n, n_values):
    F = np.random.default_rng(n).integers(n_values, size=(n, 6)).astype(float)
    F[:, 0] = np.minimum(F[:, 0], 1) - F[:, 1:].sum(axis=1)  # which makes for a large first front
    F[:40] += n_values
    F[-70:] = F[30:100]
    assert dominance._suits_bits(*F.shape)
    fronts = moocore.pareto_rank(F)
    assert np.array_equal(dominance.front_numbers(F), fronts)
    _, firsts = np.unique(F, axis=0, return_index=True)
    assert dominance.non_dominated(F).tolist() == sorted(firsts[fronts[firsts] == 0])


def test_zeros_of_either_sign_are_equal():
    F = np.array([[0.0, 1], [-0.0, 1], [1, 0]])
    with mock.patch.object(dominance, "_suits_bits", lambda n, n_obj: n >= 2):
        assert dominance.non_dominated(F).tolist() == [0, 2]
        assert dominance.front_numbers(F).tolist() == [0, 0, 0]


@given(point_sets())
def test_rows_compare_by_dominance(F):
    expected = [dominates(a, b) - dominates(b, a) for a, b in zip(F, F[::-1], strict=True)]
    assert dominance.compare_rows(F, F[::-1]).tolist() == expected
