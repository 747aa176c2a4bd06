"""The geometry of the test problems' Pareto fronts.

In this file m is the number of objectives, and U holds objectives scaled so that the front fills the
unit cube. A pickled `Inverted` problem holds the `Front` of a simplex or a sphere, and with it the names of
the private functions that these are made of, so those names must stay.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pymoo.gradient.toolbox as anp
from numpy.typing import NDArray

SAMPLE_SIZE = 5000  # points of a surface: 50 for each member of a usual population
CURVE_SIZE = 1000  # points of a front that is a curve
SAMPLE_SEED = 0  # every call gives the same sample, so scores can be compared
GRID_SIZE = 200_001  # finds the ends of a disconnected front's pieces to within 5e-6


@dataclass(frozen=True)
class Front:
    """A front in the box from `ideal` to `nadir`. Its functions work on that box scaled to the unit cube."""

    ideal: NDArray
    nadir: NDArray
    sample: Callable[[], NDArray]
    radius: Callable[[NDArray], NDArray] | None = None  # 1 on the front, and linear along each ray
    distance: Callable[[NDArray], NDArray] | None = None  # to the nearest point of the front
    landmarks: Callable[[], NDArray] | None = None  # the corners, then the knee
    complete: bool = True  # false if it lacks non-dominated points that a score must count

    def to_unit(self, F: NDArray) -> NDArray:
        return (F - self.ideal) / (self.nadir - self.ideal)

    def from_unit(self, U: NDArray) -> NDArray:
        return self.ideal + U * (self.nadir - self.ideal)

    def transformed(self, factors: NDArray, offsets: NDArray) -> "Front":
        """The front of the objectives F·`factors` + `offsets`."""
        return replace(self, ideal=self.ideal * factors + offsets, nadir=self.nadir * factors + offsets)

    def inverted(self) -> "Front":
        """The front upside down in its box. Not every ray meets that one, so it has no radius."""
        return Front(
            self.ideal,
            self.nadir,
            sample=partial(_mirrored, self.sample),
            distance=partial(_mirrored_distance, self.distance) if self.distance else None,
            landmarks=partial(_mirrored, self.landmarks) if self.landmarks else None,
        )


def simplex(nadir: NDArray) -> Front:
    """The points whose scaled objectives sum to 1."""
    m = len(nadir)
    return Front(
        ideal=np.zeros(m),
        nadir=nadir,
        sample=partial(_on_simplex, m),
        radius=_sum,
        distance=_to_simplex,
        landmarks=partial(_landmarks, m, 1 / m),
    )


def sphere(nadir: NDArray) -> Front:
    """The points whose scaled objectives have length 1."""
    m = len(nadir)
    return Front(
        ideal=np.zeros(m),
        nadir=nadir,
        sample=partial(_on_sphere, m),
        radius=_norm,
        distance=_to_sphere,
        landmarks=partial(_landmarks, m, m**-0.5),
    )


def sampled(points: NDArray) -> Front:
    """A front that is known only by `points`, which include the extremes of each objective."""
    ideal, nadir = points.min(axis=0), points.max(axis=0)
    U = (points - ideal) / (nadir - ideal)
    return Front(ideal, nadir, sample=U.copy)


def sphere_patch(m: int, least_angle: float) -> Front:
    """MaF2: the part of the unit sphere where no angle is nearer than `least_angle` to 0 or to π/2."""
    low, high = least_angle, np.pi / 2 - least_angle
    grid = np.linspace(low, high, CURVE_SIZE)
    shares = np.random.default_rng(SAMPLE_SEED).random((SAMPLE_SIZE, m - 1))
    evenly = np.empty_like(shares)
    for k in range(m - 1):
        # The sphere's area at an angle shrinks by its cosine once for each angle that follows.
        area_below = np.cumsum(np.cos(grid) ** (m - 2 - k))
        evenly[:, k] = np.interp(shares[:, k] * area_below[-1], area_below, grid)

    # An objective is a product of cosines and at most one sine, so it is extreme at the angles' ends.
    is_in_sine = np.eye(m, m - 1, dtype=bool)
    at_greatest, at_least = np.where(is_in_sine, high, low), np.where(is_in_sine, low, high)
    angles = np.vstack([at_greatest, at_least, evenly])
    return sampled(products(np.cos(angles), np.sin(angles)))


def arc(m: int) -> Front:
    """DTLZ5 and 6: a quarter circle. As in the dissertation, distance and landmarks are the unit sphere's.

    The arc lies on that sphere, and no other point of the problem does.
    """
    # Only the first angle varies. Each of the others is π/4, and so contributes a factor of √½.
    n_factors = np.array([m - 2, *range(m - 2, 0, -1), 0])
    nadir = 0.5 ** (n_factors / 2)
    angle = np.linspace(0, np.pi / 2, CURVE_SIZE)[:, None]
    U = np.hstack([np.cos(angle).repeat(m - 1, axis=1), np.sin(angle)])
    landmarks = _landmarks(m, m**-0.5) / nadir
    return Front(
        ideal=np.zeros(m),
        nadir=nadir,
        sample=U.copy,
        distance=partial(_to_unscaled_sphere, nadir),
        landmarks=landmarks.copy,
        complete=m < 4,
    )


def patches(m: int) -> Front:
    """DTLZ7: each of the first m − 1 objectives lies in one of two intervals."""

    def saving(f: NDArray) -> NDArray:
        """What one of the first objectives takes off the last."""
        return f * (1 + np.sin(3 * np.pi * f))

    grid = np.linspace(0, 1, GRID_SIZE)
    optimal = grid[_record_lows(-saving(grid))]
    random_shares = np.random.default_rng(SAMPLE_SEED).random((SAMPLE_SIZE, m - 1))
    shares = np.vstack([np.zeros(m - 1), np.ones(m - 1), random_shares])
    first = optimal[(shares * (len(optimal) - 1)).astype(int)]
    last = 2 * m - saving(first).sum(axis=1)
    return sampled(np.column_stack([first, last]))


def wfg_front(number: int, m: int) -> Front:
    """The front of WFG1 to 9, whose objective k reaches from 0 to 2k."""
    nadir = 2.0 * np.arange(1, m + 1)
    if number == 1:
        return _convex(nadir, _mixed_shape)
    if number == 2:
        return _convex(nadir, _disconnected_shape)
    if number == 3:
        return _line(nadir)
    return sphere(nadir)


def products(stay: Any, leave: Any) -> Any:
    """The pattern of all DTLZ and WFG shapes: a running product of `stay`, closed by one `leave`.

    For three objectives the columns are stay₁·stay₂, stay₁·leave₂ and leave₁.

    >>> products(np.array([[2, 3]]), np.array([[5, 7]])).tolist()
    [[6, 14, 5]]
    """
    if not isinstance(stay, np.ndarray):
        return _differentiable_products(stay, leave)
    terms = np.ones((len(stay), stay.shape[1] + 1), dtype=stay.dtype)
    np.cumprod(stay, axis=1, out=terms[:, 1:])
    terms[:, :-1] *= leave
    return terms[:, ::-1]


def _differentiable_products(stay: Any, leave: Any) -> Any:
    """`products` for autograd's arrays, which have no `cumprod` and cannot be changed in place."""
    running = [np.ones(len(stay))]
    for k in range(stay.shape[1]):
        running.append(running[-1] * stay[:, k])
    closing = anp.concatenate([leave, np.ones((len(stay), 1))], axis=1)
    terms = anp.stack(running, axis=1) * closing
    return terms[:, ::-1]


def _line(nadir: NDArray) -> Front:
    """WFG3. From three objectives on, there are more non-dominated points beside this line."""
    m = len(nadir)
    positions = np.full((CURVE_SIZE, m - 1), 0.5)
    positions[:, 0] = np.linspace(0, 1, CURVE_SIZE)
    line = sampled(products(positions, 1 - positions) * nadir)
    return replace(line, complete=m < 3)


def _convex(nadir: NDArray, last_shape: Callable[[NDArray], NDArray]) -> Front:
    """WFG1 and 2: convex but for the last objective, which is `last_shape` of the first position."""
    m = len(nadir)
    positions = _even_positions(m)

    # The first position is mapped onto those of its values at which no smaller one is better.
    grid = np.linspace(0, 1, GRID_SIZE)
    optimal = grid[_record_lows(last_shape(grid))]
    positions[:, 0] = optimal[(positions[:, 0] * (len(optimal) - 1)).round().astype(int)]

    angles = positions * np.pi / 2
    U = products(1 - np.cos(angles), 1 - np.sin(angles))
    U[:, -1] = np.maximum(last_shape(positions[:, 0]), 0.0)  # rounding can take it just below 0
    return Front(np.zeros(m), nadir, sample=U.copy)


def _mixed_shape(position: NDArray) -> NDArray:
    return 1 - position + np.sin(10 * np.pi * position) / (10 * np.pi)


def _disconnected_shape(position: NDArray) -> NDArray:
    return 1 - position * np.cos(5 * np.pi * position) ** 2


def _even_positions(m: int) -> NDArray:
    """The angles of points spread evenly over the sphere, as shares of a right angle.

    Positions drawn uniformly would crowd at one corner of the front when there are many objectives.
    """
    # Column k is the length of a point without its last k coordinates.
    lengths = np.sqrt(np.cumsum(_on_sphere(m) ** 2, axis=1))[:, ::-1]
    shorter, longer = lengths[:, 1:], lengths[:, :-1]
    sines = np.divide(shorter, longer, out=np.zeros_like(shorter), where=longer > 0)
    return np.arcsin(np.minimum(sines, 1)) * 2 / np.pi


def _record_lows(values: NDArray) -> NDArray:
    """The indices of the values that no earlier one is below."""
    return np.flatnonzero(values <= np.minimum.accumulate(values))


def _on_simplex(m: int) -> NDArray:
    """The corners, and a uniform sample."""
    inside = np.random.default_rng(SAMPLE_SEED).dirichlet(np.ones(m), SAMPLE_SIZE)
    return np.vstack([np.eye(m), inside])


def _on_sphere(m: int) -> NDArray:
    """The corners, and a uniform sample."""
    directions = np.abs(np.random.default_rng(SAMPLE_SEED).normal(size=(SAMPLE_SIZE, m)))
    points = np.vstack([np.eye(m), directions])
    return points / _norm(points)[:, None]


def _landmarks(m: int, knee: float) -> NDArray:
    return np.vstack([np.eye(m), np.full(m, knee)])


def _sum(U: NDArray) -> NDArray:
    return U.sum(axis=1)


def _norm(U: NDArray) -> NDArray:
    """Each row's length, written so that autograd can follow it whichever backend is active."""
    return (U * U).sum(axis=1) ** 0.5


def _to_simplex(U: NDArray) -> NDArray:
    """The nearest point of the simplex is max(U − shift, 0), with the shift that makes it sum to 1."""
    descending = np.sort(U, axis=1)[:, ::-1]
    n_positive = np.arange(1, U.shape[1] + 1)
    shift_if_so_many_stay_positive = (descending.cumsum(axis=1) - 1) / n_positive
    shift = shift_if_so_many_stay_positive.max(axis=1, keepdims=True)
    return _norm(np.minimum(U, shift))  # U minus that nearest point


def _to_sphere(U: NDArray) -> NDArray:
    """The front is only the part of the sphere with no negative coordinate.

    Its nearest point lies along a row's positive part. A row with no positive part is nearest to the
    corner of its greatest coordinate.
    """
    greatest = U.max(axis=1)
    along_positive_part = np.hypot(_norm(np.maximum(U, 0)) - 1, _norm(np.minimum(U, 0)))
    squared_to_corner = _norm(U) ** 2 + 1 - 2 * greatest
    to_corner = np.sqrt(np.maximum(squared_to_corner, 0))
    return np.where(greatest > 0, along_positive_part, to_corner)


def _to_unscaled_sphere(nadir: NDArray, U: NDArray) -> NDArray:
    return _to_sphere(U * nadir)


def _mirrored(points: Callable[[], NDArray]) -> NDArray:
    return 1 - points()


def _mirrored_distance(distance: Callable[[NDArray], NDArray], U: NDArray) -> NDArray:
    return distance(1 - U)
