"""Reference directions on the unit simplex, built from pymoo's Das-Dennis lattices."""

import functools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.util.reference_direction import das_dennis, scale_reference_directions

from .. import checks

PAPER_LAYERS = {
    3: [(12, 1.0)],
    5: [(6, 1.0)],
    8: [(3, 1.0), (2, 0.5)],
    10: [(3, 1.0), (2, 0.5)],
    15: [(2, 1.0), (2, 0.8), (1, 0.5)],
}


def reference_directions(n_obj: int, n_points: int = 100) -> NDArray:
    """Exactly `n_points` well-spread directions, the same every time.

    Where a lattice of about that size has interior points, it is thinned. Otherwise the largest
    lattice that fits is filled up from an inner layer.

    >>> reference_directions(2, 3).tolist()
    [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    n_obj = checks.whole("n_obj", n_obj, 2, checks.MOST_OBJECTIVES)
    return _spread(n_obj, checks.whole("n_points", n_points, 1, checks.MOST_INDIVIDUALS)).copy()


def layered_directions(n_obj: int, layers: Sequence[tuple[int, float]] | None = None) -> NDArray:
    """Lattices given as (divisions, contraction); by default the papers' for 3, 5, 8, 10 or 15 objectives."""
    n_obj = checks.whole("n_obj", n_obj, 2, checks.MOST_OBJECTIVES)
    if layers is None:
        if n_obj not in PAPER_LAYERS:
            raise ValueError(
                f"the papers have layers for {list(PAPER_LAYERS)} objectives, not {n_obj}: "
                "pass layers=[(divisions, contraction), ...] or use reference_directions"
            )
        layers = PAPER_LAYERS[n_obj]
    if np.ndim(layers) != 2 or np.shape(layers)[1] != 2:
        raise ValueError(f"layers must be a list of (divisions, contraction), not {layers!r}")
    layers = [(checks.whole("divisions", h, 1), checks.positive("contraction", t, 1)) for h, t in layers]
    checks.whole("the layers' size", sum(_size(n_obj, h) for h, _ in layers), 1, checks.MOST_INDIVIDUALS)
    return np.vstack([scale_reference_directions(das_dennis(h, n_obj), t) for h, t in layers])


def checked_directions(ref_dirs: ArrayLike | None) -> NDArray | None:
    """The user's directions, scaled to sum to 1."""
    if ref_dirs is None:
        return None
    directions = checks.matrix("ref_dirs", ref_dirs)
    for row in np.flatnonzero((directions < -1e-12).any(axis=1)):
        raise ValueError(f"ref_dirs row {row} has a negative entry: directions must be non-negative")
    directions = np.maximum(directions, 0.0)
    for row in np.flatnonzero(~directions.any(axis=1)):
        raise ValueError(f"ref_dirs row {row} is all zero: each direction needs a positive entry")
    return directions / directions.sum(axis=1, keepdims=True)


def directions_for(ref_dirs: NDArray | None, n_obj: int, n_points: int) -> NDArray:
    """The given directions if they suit the problem, or `n_points` of ours."""
    if ref_dirs is None:
        return reference_directions(n_obj, n_points)
    if ref_dirs.shape[1] != n_obj:
        raise ValueError(f"ref_dirs has {ref_dirs.shape[1]} columns, but the problem has {n_obj} objectives")
    return ref_dirs


def _size(n_obj: int, divisions: int) -> int:
    return math.comb(divisions + n_obj - 1, divisions)


def _divisions_for(n_obj: int, n_points: int) -> int:
    return next(h for h in range(1, n_points + 1) if _size(n_obj, h) >= n_points)


@functools.lru_cache(maxsize=32)
def _spread(n_obj: int, n_points: int) -> NDArray:
    divisions = _divisions_for(n_obj, n_points)
    if _size(n_obj, divisions) == n_points:
        return das_dennis(divisions, n_obj)
    if n_points < n_obj:
        return _fill(np.full((1, n_obj), 1 / n_obj), np.eye(n_obj), n_points)
    if divisions >= n_obj:
        lattice = das_dennis(divisions, n_obj)
        return _fill(np.eye(n_obj), lattice[lattice.max(axis=1) < 1], n_points)
    outer = das_dennis(divisions - 1, n_obj)
    # Contracted just short of a half, no inner point falls on an outer one.
    inner = scale_reference_directions(_lattice(n_obj, _divisions_for(n_obj, n_points - len(outer))), 0.499)
    return _fill(outer, inner, n_points)


def _lattice(n_obj: int, divisions: int) -> NDArray:
    """The lattice, or a sample of it where it is too large to search quickly."""
    if _size(n_obj, divisions) <= checks.MOST_INDIVIDUALS:
        return das_dennis(divisions, n_obj)
    counts = np.random.default_rng(0).multinomial(divisions, [1 / n_obj] * n_obj, 3 * checks.MOST_INDIVIDUALS)
    return np.unique(counts, axis=0) / divisions


def _fill(chosen: NDArray, candidates: NDArray, n_points: int) -> NDArray:
    """Add the candidate with the least Riesz energy, one at a time."""
    points, energy = list(chosen), np.zeros(len(candidates))
    norms = (candidates * candidates).sum(axis=1)
    for i in range(n_points):
        if i == len(points):
            points.append(candidates[energy.round(6).argmin()])  # rounding: ties break alike everywhere
        energy += np.maximum(norms - 2 * (candidates @ points[i]) + points[i] @ points[i], 1e-30) ** -2.0
    return np.array(points)
