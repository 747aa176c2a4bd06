"""CEGA's clusters and their representatives."""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled
from .distances import mutual_squared_distances


def average_linkage(X: NDArray, n_clusters: int) -> NDArray:
    """Labels, from 0, of exactly `n_clusters` clusters, even among duplicates.

    The two clusters with the least mean distance between their points merge, again and again. SciPy's
    `linkage` finds the same ones, but took half of CEGA's time.
    """
    n = len(X)
    if n_clusters >= n:
        return np.arange(n)
    distances = mutual_squared_distances(X)
    np.sqrt(distances, out=distances)
    distances.ravel()[:: n + 1] = np.inf  # the diagonal: no cluster merges with itself
    nearest = distances.argmin(axis=1).astype(np.uint64)
    left = np.arange(n, dtype=np.uint64)  # unsigned indices spare the loops a test for negative ones
    labels = np.arange(n)
    _merge(distances, int(n_clusters), left, nearest, np.empty(n), np.ones(n), labels)
    return labels


@compiled
def _merge(
    distances: NDArray,
    n_clusters: int,
    left: NDArray,
    nearest: NDArray,
    gaps: NDArray,
    sizes: NDArray,
    labels: NDArray,
) -> None:
    """A cluster goes by its first row. `left` lists them, and each is `gaps` away from its `nearest`.

    A merger brings no cluster nearer to another. So an outdated gap is too small at worst, and needs
    mending only once it seems to be the least (Müllner 2011).
    """
    n = n_left = len(left)
    for row in range(n):
        gaps[row] = distances[row, nearest[row]]
    while n_left > n_clusters:
        a, least = left[0], np.inf
        for place in range(n_left):
            if gaps[left[place]] < least:
                a, least = left[place], gaps[left[place]]
        b = nearest[a]
        if sizes[b] == 0.0 or distances[a, b] > least:  # outdated
            least = np.inf
            for place in range(n_left):
                if distances[a, left[place]] < least:
                    b, least = left[place], distances[a, left[place]]
            nearest[a], gaps[a] = b, least
            continue

        if b < a:
            a, b = b, a
        size_a, size_b = sizes[a], sizes[b]
        n_kept = 0
        for place in range(n_left):
            other = left[place]
            mean = (size_a * distances[a, other] + size_b * distances[b, other]) / (size_a + size_b)
            distances[a, other] = distances[other, a] = mean
            if other != b:
                left[n_kept] = other
                n_kept += 1
        n_left = n_kept
        sizes[a], sizes[b] = size_a + size_b, 0.0
        labels[b] = a

    # So far a row's label is the earlier row whose cluster it joined.
    n_labels = 0
    for row in range(n):
        if sizes[row] > 0.0:
            labels[row] = n_labels
            n_labels += 1
        else:
            labels[row] = labels[labels[row]]


def representatives(F: NDArray, labels: NDArray) -> NDArray:
    """For each cluster, the row that is nearest to that cluster's own ideal point."""
    by_label = labels.argsort(kind="stable")
    starts = labels[by_label].searchsorted(np.arange(labels.max() + 1))
    ideal_points = np.minimum.reduceat(F[by_label], starts)
    excess = F - ideal_points[labels]
    by_label_then_distance = np.lexsort(((excess * excess).sum(axis=1), labels))
    return by_label_then_distance[starts]
