"""Reference directions on the unit simplex, built from pymoo's Das-Dennis lattices."""

import functools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.util.reference_direction import das_dennis, scale_reference_directions

from .. import checks

ROUNDING = 1e-12  # an entry this little below 0 is taken for 0
INNER_CONTRACTION = 0.499  # just short of a half, so that no inner point falls on an outer one
SAMPLED_LATTICE = 3 * checks.MOST_INDIVIDUALS  # draws, so that enough distinct points remain
ENERGY_DIGITS = 6  # energies that differ only by rounding tie, so all machines pick the same point
LEAST_SQUARED_DISTANCE = 1e-30  # keeps a chosen point's own energy finite

PAPER_LAYERS = {  # (divisions, contraction) by the number of objectives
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

    Parameters
    ----------
    n_obj
        The number of objectives.
    n_points
        The number of directions.

    Returns
    -------
    numpy.ndarray
        One direction in each row. Its entries are not negative and sum to 1.

    Examples
    --------
    >>> reference_directions(2, 3).tolist()
    [[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]]
    """
    n_obj = checks.whole("n_obj", n_obj, 2, checks.MOST_OBJECTIVES)
    return _spread(n_obj, checks.whole("n_points", n_points, 1, checks.MOST_INDIVIDUALS)).copy()


def layered_directions(n_obj: int, layers: Sequence[tuple[int, float]] | None = None) -> NDArray:
    """Directions on layers of Das and Dennis's lattice, as the papers on MOEA/D and NSGA-III have them.

    Parameters
    ----------
    n_obj
        The number of objectives.
    layers
        For each layer, its number of divisions and the factor by which it is contracted towards the centre.
        For 3, 5, 8, 10 or 15 objectives the default is that of Sánchez López and Batista.

    Returns
    -------
    numpy.ndarray
        One direction in each row. Its entries are not negative and sum to 1.
    """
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
    layers = [
        (checks.whole("divisions", divisions, 1), checks.positive("contraction", contraction, 1))
        for divisions, contraction in layers
    ]
    size = sum(_size(n_obj, divisions) for divisions, _ in layers)
    checks.whole("the layers' size", size, 1, checks.MOST_INDIVIDUALS)
    lattices = [
        scale_reference_directions(das_dennis(divisions, n_obj), contraction)
        for divisions, contraction in layers
    ]
    return np.vstack(lattices)


def checked_directions(ref_dirs: ArrayLike | None) -> NDArray | None:
    """The user's directions, scaled to sum to 1."""
    if ref_dirs is None:
        return None
    directions = checks.matrix("ref_dirs", ref_dirs)
    negative = (directions < -ROUNDING).any(axis=1)
    if negative.any():
        raise ValueError(
            f"ref_dirs row {negative.argmax()} has a negative entry: directions must be non-negative"
        )
    directions = np.maximum(directions, 0.0)
    empty = ~directions.any(axis=1)
    if empty.any():
        raise ValueError(f"ref_dirs row {empty.argmax()} is all zero: each direction needs a positive entry")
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
    """The fewest divisions that give at least `n_points`."""
    divisions = 1
    while _size(n_obj, divisions) < n_points:
        divisions += 1
    return divisions


@functools.lru_cache(maxsize=32)
def _spread(n_obj: int, n_points: int) -> NDArray:
    divisions = _divisions_for(n_obj, n_points)
    if _size(n_obj, divisions) == n_points:
        return das_dennis(divisions, n_obj)
    corners = np.eye(n_obj)
    if n_points < n_obj:
        centre = np.full((1, n_obj), 1 / n_obj)
        return _fill(centre, corners, n_points)
    if divisions >= n_obj:  # the lattice has interior points
        lattice = das_dennis(divisions, n_obj)
        return _fill(corners, lattice[lattice.max(axis=1) < 1], n_points)
    outer = das_dennis(divisions - 1, n_obj)
    inner = _lattice(n_obj, _divisions_for(n_obj, n_points - len(outer)))
    return _fill(outer, scale_reference_directions(inner, INNER_CONTRACTION), n_points)


def _lattice(n_obj: int, divisions: int) -> NDArray:
    """The lattice, or a sample of it where it is too large to search quickly."""
    if _size(n_obj, divisions) <= checks.MOST_INDIVIDUALS:
        return das_dennis(divisions, n_obj)
    counts = np.random.default_rng(0).multinomial(divisions, [1 / n_obj] * n_obj, SAMPLED_LATTICE)
    return np.unique(counts, axis=0) / divisions


def _fill(chosen: NDArray, candidates: NDArray, n_points: int) -> NDArray:
    """Add the candidate with the least Riesz energy, Σ 1/distance⁴ to those chosen, one at a time."""
    points = list(chosen)
    energy = np.zeros(len(candidates))
    squared_lengths = (candidates * candidates).sum(axis=1)
    for i in range(n_points):
        if i == len(points):
            points.append(candidates[energy.round(ENERGY_DIGITS).argmin()])
        point = points[i]
        squared_distances = squared_lengths - 2 * (candidates @ point) + point @ point
        energy += np.maximum(squared_distances, LEAST_SQUARED_DISTANCE) ** -2.0
    return np.array(points)
