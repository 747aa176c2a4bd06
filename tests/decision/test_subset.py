from itertools import combinations

import moocore
import numpy as np
import pytest

from pymoo_manyobj import select_by_hypervolume, select_evenly
from tests.helpers import on_sphere


def volume(F):
    return moocore.hypervolume(F, ref=1.1)


def test_it_comes_close_to_the_best_subset_in_any_units():
    F = np.vstack([np.eye(3), on_sphere(11, 3)])
    rows = select_by_hypervolume(F, 5)
    assert volume(F[rows]) > 0.99 * max(volume(F[list(each)]) for each in combinations(range(14), 5))
    assert np.array_equal(select_by_hypervolume(F * [1e-6, 1, 1e6] - 3, 5), rows)


def test_a_set_larger_than_one_portion():
    F = on_sphere(9000, 4)
    rows = select_by_hypervolume(F, 30)
    assert len(set(rows)) == 30
    assert rows.max() > 8200
    assert volume(F[rows]) > 1.2 * volume(F[:30])


def test_few_points_constant_objectives_and_a_tight_nadir():
    assert select_by_hypervolume([[1, 2, 7], [1, 2, 7], [2, 1, 7], [3, 3, 7]], 3).tolist() == [0, 2]
    line = np.linspace([0, 1], [1, 0], 11)
    assert select_by_hypervolume(line, 3, nadir=[0.3, 1]).max() <= 3
    assert len(set(select_by_hypervolume(line, 6, nadir=[0.3, 1]))) == 6
    with pytest.raises(ValueError, match="n must"):
        select_by_hypervolume(line, 0)


def test_even_selection_ignores_clumps_and_units():
    along = np.concatenate([np.linspace(0, 1, 201), np.random.default_rng(1).uniform(0, 0.1, 2000)])
    F = np.c_[along, 1e4 * (1 - along)]
    assert np.abs(np.sort(along[select_evenly(F, 5)]) - [0.1, 0.3, 0.5, 0.7, 0.9]).max() < 0.07


def test_even_selection_returns_all_of_too_few_distinct_rows():
    assert select_evenly([[0, 1], [1, 0], [0, 1], [2, 2]], 3).tolist() == [0, 1]
