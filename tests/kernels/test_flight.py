import numpy as np

from pymoo_manyobj.kernels.flight import constricted_weights, fly


def test_flight_matches_its_formula():
    rng = np.random.default_rng(0)
    X, velocity, bests, leaders = rng.uniform(0, 4, (4, 50, 3))
    weights = rng.uniform(-1, 2, (3, 50))
    w, a, b = weights[:, :, None]
    v = np.clip(w * velocity + a * (bests - X) + b * (leaders - X), -2, 2)
    new_X, new_velocity = fly(X, velocity, bests, leaders, weights, 0.5, np.zeros(3), np.full(3, 4.0))
    np.testing.assert_allclose(new_X, np.clip(X + v, 0, 4))
    np.testing.assert_allclose(new_velocity, np.where((X + v < 0) | (X + v > 4), -v, v))


def test_constriction_is_negative_above_four():
    draws = np.array([[0.5, 0.5], [1, 1], [0.5, 0.75], [0.5, 0.75]])  # φ = 4 and φ = 4.5
    weights = constricted_weights(draws, 0.1, (1.5, 2.5), (1.5, 2.5))
    np.testing.assert_allclose(weights.T, [[0.1, 1, 2], -0.5 * np.array([0.1, 1.125, 2.25])])
