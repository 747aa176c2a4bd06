"""Choosing points that cover a front evenly."""

import warnings

import numpy as np
from numpy.typing import NDArray

from .compiled import deferred
from .distances import spread_out

SAMPLE_FACTOR = 10  # points of the even sample for each one that is chosen
MOST_CELLS = 2**24  # chosen points × points of the sample, 8 bytes each
N_ROUNDS = 30


def even_subset(U: NDArray, n: int) -> NDArray:
    """Ascending indices of `n` rows such that every part of the set has one near it.

    A search leaves its points in clumps. Farthest-point selection thins them to an even sample, but lies
    on the rim if taken alone. So k-means splits that sample into `n` parts, and each gives its middle.

    >>> even_subset(np.array([[0.0, 8], [1, 7], [2, 6], [6, 2], [7, 1], [8, 0]]), 2).tolist()
    [1, 4]
    """
    if len(U) <= n:
        return np.arange(len(U))
    size = min(len(U), SAMPLE_FACTOR * n, max(MOST_CELLS // n, n))
    sample = U[spread_out(U, size, start=U[:, :1].argmin(axis=0))]
    return np.sort(_nearest_distinct(U, _k_means(sample, centres=sample[:n])))


def _k_means(points: NDArray, centres: NDArray) -> NDArray:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")  # its centre stays where it is
        return deferred("scipy.cluster.vq").kmeans2(points, centres, iter=N_ROUNDS, minit="matrix")[0]


def _nearest_distinct(U: NDArray, centres: NDArray) -> NDArray:
    chosen: list[int] = []
    for centre in centres:
        distances = np.square(U - centre).sum(axis=1)
        distances[chosen] = np.inf
        chosen.append(int(distances.argmin()))
    return np.array(chosen)
