import numpy as np
import pytest

from pymoo_manyobj.kernels.strategy import EvolutionStrategy


@pytest.mark.parametrize(
    ("n", "rotated", "stretch", "n_updates"), [(8, True, 300, 220), (110, False, 20, 1200)]
)
def test_it_learns_the_shape_of_a_narrow_valley(n, rotated, stretch, n_updates):
    rng = np.random.default_rng(1)
    axes = np.linalg.qr(rng.normal(size=(n, n)))[0] if rotated else np.eye(n)
    strategy = EvolutionStrategy(np.ones(n), np.full(n, 0.1))
    for _ in range(n_updates):
        X = strategy.sample(rng, int(rng.integers(10, 30)))
        strategy.update(X[np.argsort(np.square(X @ axes * np.geomspace(1, stretch, n)).sum(axis=1))])
    assert np.abs(strategy.mean).max() < 1e-3


def test_a_point_from_far_away_moves_it_by_no_more_than_a_sample_would():
    rng = np.random.default_rng(1)
    strategy = EvolutionStrategy(np.zeros(4), np.full(4, 0.01))
    strategy.update(np.vstack([np.full(4, 1e6), strategy.sample(rng, 11)]))
    assert np.abs(strategy.mean).max() < 0.03
