import numpy as np


def cube(n, n_features, seed=0):
    return np.random.default_rng(seed).random((n, n_features))


def differences(function, point, step=1e-5):
    """Central differences, with the derivatives by each coordinate along the last axis."""
    steps = step * np.eye(len(point))
    return np.transpose([function(point + each) - function(point - each) for each in steps]) / (2 * step)
