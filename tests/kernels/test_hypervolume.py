import moocore
import numpy as np
import pytest

from pymoo_manyobj.kernels import hypervolume
from tests.helpers import on_sphere


@pytest.mark.parametrize("m", [2, 3, 7, 50])
def test_coverage_matches_its_formula(m):
    sides, exits = np.random.default_rng(0).uniform(0.7, 1, (9, m)), hypervolume.rays(m, 200, seed=0)
    shares = np.array([[min(s / e) ** m for s in sides] for e in exits])
    np.testing.assert_allclose(hypervolume.coverage(sides, exits), shares, rtol=1e-4)
    relative = hypervolume.coverage(sides, exits, relative=True)
    np.testing.assert_allclose(relative, shares / shares.max(axis=1, keepdims=True), rtol=1e-4)


@pytest.mark.parametrize("m", [3, 8])
@pytest.mark.parametrize("inverted", [False, True])
def test_the_estimate_is_near_the_exact_volume(m, inverted):
    sides = (0.1 + on_sphere(30, m)) / 1.1 if inverted else 1 - on_sphere(30, m) / 1.1
    exact = moocore.hypervolume(-sides, ref=np.zeros(m))
    assert hypervolume.estimate_volume(sides) == pytest.approx(exact, rel=0.005)


def test_the_estimate_beyond_moocores_limit():
    a, b = 1 - on_sphere(2, 50) / 1.1
    assert hypervolume.estimate_volume(a[None]) == pytest.approx(a.prod(), rel=1e-4)
    exact = a.prod() + b.prod() - np.minimum(a, b).prod()
    assert hypervolume.estimate_volume(np.array([a, b])) == pytest.approx(exact, rel=0.05)


def test_the_estimate_for_boxes_that_fill_almost_none_of_their_frame():
    sides = (0.1 + np.eye(40)) / 1.1
    exact = (0.1 / 1.1) ** 40 * (1 + 40 * 10)
    assert hypervolume.estimate_volume(sides) / exact == pytest.approx(1, rel=0.02)
