"""While nothing is feasible: the designs that would be, if one limit gave way."""

import numpy as np
from numpy.typing import NDArray

OTHERS_WEIGHT = 100.0  # of the other limits' violation, in the order for a limit that may give way


def champions(G: NDArray, cv: NDArray) -> dict[int, int]:
    """For each inequality that some row breaks alone, the row that breaks it least.

    >>> champions(np.array([[2.0, -1], [1, 0], [1, 1], [0, 3]]), np.array([2.0, 1, 2, 3]))
    {0: 1, 1: 3}
    """
    is_broken = (G > 0) & (cv < np.inf)[:, None]
    is_all_of_it = np.isclose(G, cv[:, None], rtol=1e-9, atol=0.0)
    gaps = np.where(is_broken & is_all_of_it & (is_broken.sum(axis=1, keepdims=True) == 1), G, np.inf)
    return {k: int(gaps[:, k].argmin()) for k in np.flatnonzero((gaps < np.inf).any(axis=0)).tolist()}


def along_the_conflict(G: NDArray, cv: NDArray) -> NDArray:
    """All rows, best first. Every other place goes by the violation, and the rest to each limit in turn."""
    own = np.where((cv < np.inf)[:, None], np.maximum(G, 0.0), 0.0)
    broken = np.flatnonzero(own.any(axis=0))
    if len(broken) < 2:
        return np.argsort(cv, kind="stable")
    scores = OTHERS_WEIGHT * np.maximum(cv[:, None] - own[:, broken], 0.0) + own[:, broken]
    places = len(broken) * scores.argsort(axis=0, kind="stable").argsort(axis=0).min(axis=1)
    return np.lexsort((cv, np.minimum(places, cv.argsort(kind="stable").argsort()), cv == np.inf))
