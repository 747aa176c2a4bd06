"""How a run's hypervolume grew with its evaluations."""

import itertools
from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import NDArray

from ...kernels.dominance import non_dominated
from ...kernels.hypervolume import REFERENCE, estimate_volume
from ..designs import Designs

LEVELLED_OFF = 0.01  # the last quarter's share of the hypervolume
N_STEPS = 40  # a multiple of 4, so that the last quarter begins at one of them
MOST_EXACT_OBJECTIVES = 4  # with more, the exact volume of a large front takes too long
N_RAYS = 4096  # every step uses the same rays, so the differences between steps are more exact than each


@dataclass(frozen=True)
class Progress:
    """A run's hypervolume against its evaluations.

    Attributes
    ----------
    evaluations, hypervolume
        The curve. Each objective is scaled to its range on the final front, the reference point lies a tenth
        beyond that, and the volume is a share of the box up to that point.
    last_quarter
        The share of the final hypervolume that the last quarter of the evaluations added.
    """

    evaluations: NDArray
    hypervolume: NDArray
    last_quarter: float


def progress_of(designs: Designs) -> Progress:
    usable = np.flatnonzero(designs.is_usable)
    return progress_in(designs.F[usable], usable + 1, len(designs), N_STEPS)


def progress_in(F: NDArray, times: NDArray, n_evaluations: int, n_steps: int) -> Progress:
    """`F` holds feasible designs, and `times` the number of evaluations after which each was known."""
    steps = np.ceil(np.arange(n_steps + 1) * n_evaluations / n_steps).astype(int)
    evaluations = np.unique(steps)
    if len(F) == 0:
        return Progress(evaluations, np.zeros(len(evaluations)), np.nan)
    front = F[non_dominated(F)]
    sides = (REFERENCE - (F - front.min(axis=0)) / _ranges(front, F)) / REFERENCE
    counts = (sides > 0).all(axis=1)

    volumes = [0.0]
    best = sides[:0]
    for start, end in itertools.pairwise(evaluations):
        best = np.vstack([best, sides[counts & (start < times) & (times <= end)]])
        best = best[non_dominated(-best)]
        volumes.append(max(_volume(best), volumes[-1]))
    before = np.interp(steps[3 * n_steps // 4], evaluations, volumes)
    return Progress(evaluations, np.array(volumes), float(1 - before / volumes[-1]))


def _ranges(on_front: NDArray, F: NDArray) -> NDArray:
    """Where the front has no extent, as with a single objective, the typical design stands in for its end."""
    ranges = np.ptp(on_front, axis=0)
    typical = np.median(F, axis=0) - on_front.min(axis=0)
    return np.where(ranges > 0, ranges, np.where(typical > 0, typical, 1))


def _volume(sides: NDArray) -> float:
    if len(sides) == 0:
        return 0.0
    if sides.shape[1] == 1:
        return float(sides.max())
    if sides.shape[1] <= MOST_EXACT_OBJECTIVES:
        return float(moocore.hypervolume(-sides, ref=np.zeros(sides.shape[1])))
    return estimate_volume(sides, N_RAYS)
