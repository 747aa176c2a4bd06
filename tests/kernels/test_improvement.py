import moocore
import numpy as np
import pytest
from hypothesis import given

from pymoo_manyobj.kernels.hypervolume import rays
from pymoo_manyobj.kernels.improvement import improvement_with_gradient, improvements, raise_levels
from tests.helpers import point_sets


def covered_by(sides, n_rays=20_000):
    slopes = np.ascontiguousarray(1 / rays(sides.shape[1], n_rays, 0).T)
    levels = np.zeros(slopes.shape[1])
    raise_levels(levels, sides, slopes)
    return levels, slopes


def test_an_example_on_paper():
    levels, slopes = covered_by(np.array([[1.0, 0.5]]))
    taller, inside, deep_inside = improvements(levels, np.array([[0.5, 1], [0.9, 0.4], [0.5, 0.2]]), slopes)
    assert taller == pytest.approx(0.25, abs=1e-3)
    assert deep_inside < inside < 0


@given(point_sets())
def test_it_estimates_the_exact_hypervolume_added(points):
    sides = (points + 1) / (points.max() + 1)
    levels, slopes = covered_by(sides[1:])
    before = moocore.hypervolume(-sides[1:], ref=0) if len(sides) > 1 else 0
    added = moocore.hypervolume(-sides, ref=0) - before
    assert max(improvements(levels, sides[:1], slopes)[0], 0) == pytest.approx(added, abs=0.01)


@pytest.mark.parametrize("box", [[0.8, 0.7, 0.75], [0.1, 0.2, 0.15], [-0.2, 0.5, 0.5]])
def test_the_gradient_matches_differences(box):
    levels, slopes = covered_by(np.random.default_rng(0).random((9, 3)), 500)
    value, gradient = improvement_with_gradient(levels, np.array(box), slopes)
    same, *moved = improvements(levels, box + 1e-8 * np.vstack([np.zeros(3), np.eye(3)]), slopes)
    assert value == pytest.approx(same)
    np.testing.assert_allclose(gradient, (np.array(moved) - same) / 1e-8, atol=1e-5)
