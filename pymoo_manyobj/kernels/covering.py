"""Greedy choice of the columns of a table whose row maxima have the largest sum.

In hypervolume selection a row is a ray and a column is a point. A ray's level is its largest entry among
the picks, and a point's gain is by how much it would raise the levels. Gains are updated as levels move.
"""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled
from .extremes import larger, smaller

NO_SLOT = -1


def greedy_cover(cover: NDArray, n: int, n_passes: int, negligible: float = 0.0) -> NDArray:
    """`n` columns that cover most, picked greedily. In later passes, a pick may make way for a better one.

    `cover` is in single precision, and has no negative entry. It returns fewer columns if all further picks
    together would add less than the `negligible` share.
    """
    selection = _Selection(cover, n)
    covered = 0.0
    for slot in range(n):
        best = selection.gains.argmax()
        gain = max(selection.gains[best], 0.0)
        if gain * (n - slot) < negligible * covered:  # no later pick gains more than this one
            selection.picks = selection.picks[:slot]
            break
        selection.fill(slot, best)
        covered += gain
    for _ in range(n_passes - 1):
        for slot in range(len(selection.picks)):
            selection.reconsider(slot)
    return selection.picks


class _Selection:
    """The picks so far, with the levels and gains that follow from them. A pick's own gain is −inf."""

    def __init__(self, cover: NDArray, n: int) -> None:
        n_rays, n_points = cover.shape
        self.cover = cover
        self.picks = np.empty(n, np.int64)
        self.levels = np.zeros(n_rays, np.float32)
        self.holders = np.full(n_rays, NO_SLOT)  # the slot whose pick has set each ray's level
        self.gains = np.zeros(n_points)
        _add_layers(cover, np.arange(n_rays), self.levels, np.full_like(self.levels, np.inf), 1.0, self.gains)

    def fill(self, slot: int, point: int | np.integer) -> None:
        column = self.cover[:, point].copy()
        rays = np.flatnonzero(column > self.levels)
        _add_layers(self.cover, rays, self.levels[rays], column[rays], -1.0, self.gains)
        self.levels[rays] = column[rays]
        self.holders[rays] = slot
        self.picks[slot] = point
        self.gains[point] = -np.inf

    def reconsider(self, slot: int) -> None:
        """Give `slot` to the point that would gain most if it were empty."""
        former = self.picks[slot]
        rays = np.flatnonzero(self.holders == slot)
        others = self.cover.take(rays, axis=0).take(self.picks, axis=1)
        others[:, slot] = 0.0
        lowered = others.max(axis=1)

        gains = self.gains.copy()
        gains[former] = 0.0
        _add_layers(self.cover, rays, lowered, self.levels[rays], 1.0, gains)
        best = gains.argmax()
        if best != former:
            self.gains = gains
            self.levels[rays] = lowered
            self.holders[rays] = others.argmax(axis=1)
            self.fill(slot, best)


@compiled
def _add_layers(
    cover: NDArray, rays: NDArray, lows: NDArray, highs: NDArray, sign: float, gains: NDArray
) -> None:
    """Add to each point's gain `sign` times the parts of its entries between each ray's two levels.

    Two rays are read in each sweep, so that the waits for memory overlap.
    """
    n_rays = len(rays)
    for first in range(0, n_rays, 2):
        second = smaller(first + 1, n_rays - 1)
        ray_a, low_a, high_a = rays[first], lows[first], highs[first]
        ray_b, low_b, high_b = rays[second], lows[second], highs[second]
        if second == first:  # the odd ray out gets an empty layer for company
            high_b = low_b
        for i in range(len(gains)):
            layer_a = larger(smaller(cover[ray_a, i], high_a), low_a) - low_a
            layer_b = larger(smaller(cover[ray_b, i], high_b), low_b) - low_b
            gains[i] += sign * (layer_a + layer_b)
