"""The box in objective space within which hypervolume is counted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...kernels.dominance import non_dominated
from ...kernels.hypervolume import REFERENCE
from ...kernels.scaling import ROUNDING, rescale
from ...problem.focus import Focus, by_nearness_to_corners, knee_costs

BLEND = 0.02  # a point that wins one objective by this share of what it loses does not set the nadir
N_BLENDS = 2  # the first one changes the scales on which the second works
NOISE_BAND = 4.0  # standard deviations within which the least values of an objective may be the same
WIDEST_BAND = 0.1  # of all values' range, since a poor model takes everything for noise
MOST_BLUR = 0.2  # of the front's range
LEAST_SPAN = 0.05  # of the way from an objective's least value to its median
OPENING = 30.0  # times a span. More would leave too few rays to tell points apart in it
WIDE_REFERENCE = 1.5  # takes the place of `REFERENCE` in a widened box
UNMET_MARGIN = 0.02  # of the front's ranges: the room around the point that comes nearest to unmet limits
LEAST_DEPTH = 0.25  # of the way from the limits to the ideal point, which a box within them spans
PER_CORNER = 2  # points that a result keeps of each corner


@dataclass
class ReferenceBox:
    """A `reference` point, and the distance from it to the ideal point in each objective."""

    reference: NDArray
    span: NDArray

    @property
    def ideal(self) -> NDArray:
        return self.reference - self.span

    @classmethod
    def around(cls, front: NDArray, evaluated: NDArray, noise: NDArray | float = 0.0) -> "ReferenceBox":
        """A little larger than the `front`. All `evaluated` objectives give it a size if it has none."""
        resolution = np.minimum(NOISE_BAND * noise, WIDEST_BAND * np.ptp(evaluated, axis=0))
        ideal, nadir = ideal_and_nadir(front, resolution)
        span = REFERENCE * _span(ideal, nadir, evaluated)
        return cls(ideal + span, span)

    def widened(self, evaluated: NDArray, share: float) -> "ReferenceBox":
        """With room for pieces of the front that are unknown, up to a `share` of the way to the worst."""
        # Infeasible points show what may exist, so they count too.
        nadir = np.maximum(self.ideal + self.span / REFERENCE, ideal_and_nadir(evaluated)[1])
        nadir += share * np.maximum(evaluated.max(axis=0) - nadir, 0.0)
        span = WIDE_REFERENCE * (nadir - self.ideal)
        return ReferenceBox(self.ideal + span, span)

    def slivers(self, evaluated: NDArray, most_share: float) -> NDArray:
        """The objectives in which it spans far less of the `evaluated` range than it does in another.

        Inside a sliver every step looks like a large loss, so a search would never widen it again.
        """
        shares = self.span / np.maximum(evaluated.max(axis=0) - self.ideal, self.span)
        return shares < most_share * shares.max()

    def opened(self, objectives: NDArray) -> "ReferenceBox":
        """With hardly a limit on these."""
        span = np.where(objectives, OPENING * self.span, self.span)
        return ReferenceBox(self.ideal + span, span)

    def sides(self, F: NDArray) -> NDArray:
        """The edges of the box between each point and the reference point."""
        return (self.reference - F) / self.span


def ideal_and_nadir(F: NDArray, resolution: NDArray | float = 0.0) -> tuple[NDArray, NDArray]:
    """The least values, and the greatest ones among the points that are a real trade-off.

    Values within `resolution` of the least count as equal, since noise may be all that parts them.
    """
    front = F[non_dominated(F)]
    ideal, nadir = front.min(axis=0), front.max(axis=0)
    blurred = np.maximum(front, ideal + np.minimum(resolution, MOST_BLUR * (nadir - ideal)))
    for _ in range(N_BLENDS):
        scaled = rescale(blurred, ideal, nadir)
        rows = non_dominated(scaled + BLEND * scaled.mean(axis=1, keepdims=True))
        if len(rows) > 1:
            nadir = front[rows].max(axis=0)
    return ideal, nadir


def _span(ideal: NDArray, nadir: NDArray, evaluated: NDArray) -> NDArray:
    usual = np.median(evaluated, axis=0) - evaluated.min(axis=0)
    span = np.maximum(nadir - ideal, LEAST_SPAN * usual)
    noise = ROUNDING * np.abs(ideal)
    span = np.where(span > noise, span, np.ptp(evaluated, axis=0))
    return np.where(span > noise, span, np.abs(ideal) + 1.0)  # any span will do for a constant


def within_limits(box: ReferenceBox, front: NDArray, focus: Focus) -> ReferenceBox:
    """`box` cut to the limits, which give way as far as they must to hold a point of the `front`."""
    limits = focus.limits
    if limits is None:
        return box
    preferred = front[focus.meeting_or_nearest(front, box.span)]
    if (preferred[0] > limits).any():
        limits = np.maximum(limits, preferred[0] + UNMET_MARGIN * box.span)
    beyond_preferred = preferred.min(axis=0) + UNMET_MARGIN * box.span
    reference = np.minimum(limits, np.maximum(box.reference, beyond_preferred))
    least_span = np.maximum(LEAST_DEPTH * (reference - box.ideal), UNMET_MARGIN * box.span)
    return ReferenceBox(reference, np.maximum(reference - preferred.min(axis=0), least_span))


def around_knee(box: ReferenceBox, front: NDArray, radius: float) -> ReferenceBox:
    """A box that reaches `radius` times the ranges to either side of the `front`'s knee."""
    worst = knee_costs((front - box.ideal) / box.span).min()
    return ReferenceBox(box.ideal + (worst + radius) * box.span, 2 * radius * box.span)


def preferred_rows(front: NDArray, focus: Focus, most: int) -> NDArray:
    """The rows of non-dominated objectives that a focus is about. Only limits may give more than `most`."""
    if not focus.has_landmark:
        return focus.meeting_or_nearest(front, ReferenceBox.around(front, front).span)
    U = rescale(front, *ideal_and_nadir(front))
    if focus.knee:
        return focus.near_landmarks(U, most)
    n_corners = 2 * front.shape[1]  # one of each kind for each objective
    return by_nearness_to_corners(U)[: min(PER_CORNER * n_corners, most)]
