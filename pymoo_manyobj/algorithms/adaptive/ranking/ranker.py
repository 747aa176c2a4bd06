"""Ranking points by their objectives, over the whole front or where the user's focus lies."""

import math

import numpy as np
from numpy.typing import NDArray

from ....engine.run import Run
from ....kernels.scaling import SmoothedRange, rescale, spans
from ....problem import focus as foci
from ....problem.focus import Focus
from ..settings import Settings
from .spread import blend, spread_best


class Ranker:
    """Keeps the range of the front, in units of which the objectives are compared."""

    def __init__(self, n_obj: int, settings: Settings, converges_first: bool = True) -> None:
        self._settings = settings
        self._converges_first = converges_first
        self.range = SmoothedRange(n_obj, settings.nadir_rate)
        self._inner_range = SmoothedRange(n_obj, settings.nadir_rate)  # of the points that meet the limits
        self._pace = 1.0  # the share of a generation that passes between calls
        self._early_blend = 0.0
        self._sought = 0.0  # generations in which too few points met the limits

    def best(self, run: Run, F: NDArray, n: int) -> NDArray:
        """`n` rows, best first."""
        focus = Focus.of(run.algorithm)
        self._pace = run.generation_share
        self._early_blend = _early_blend(run, F.shape[1], self._settings) if self._converges_first else 0.0
        self.range.widen(F)
        if focus.knee:
            for_ranges, if_asked = self._settings.corners_shares
            return self._around_knee(F, n, if_asked if focus.corners else for_ranges)
        if focus.corners:
            return self._at_corners(F, n)
        return self._toward_limits(F, n, focus) if focus else self._anywhere(F, n)

    def units(self, F: NDArray, focus: Focus) -> NDArray:
        """In which the distance from the limits is measured. `F` stands in for a range that is not known."""
        low = np.minimum(self.range.low, F.min(axis=0))
        high = np.where(self.range.high > low, self.range.high, F.max(axis=0))
        return focus.units(low, spans(np.array([low, high])))

    def _anywhere(self, F: NDArray, n: int) -> NDArray:
        U = self.range.scale(F)
        if self._early_blend:
            U = blend(U, self._early_blend) / (1 + foci.FAR_BEYOND * self._early_blend)
        return self._spread(F, U, n)

    def _overview(self, F: NDArray, n: int) -> NDArray:
        """Of the whole front, beside a focus. The early blend would make so few points lose its edges."""
        return self._spread(F, self.range.scale(F), n)

    def _spread(self, F: NDArray, U: NDArray, n: int) -> NDArray:
        rows, front = spread_best(U, n, self._settings)
        self.range.follow(F[front], self._pace)
        return rows

    def _toward_limits(self, F: NDArray, n: int, focus: Focus) -> NDArray:
        inside = np.flatnonzero(focus.is_met_by(F))
        if len(inside) >= n:
            return inside[self._inside_limits(F[inside], n, focus)]
        self._sought += self._pace
        # The other places keep the whole front in view: a population that narrows at once is slow to spread.
        first_share, last_share = self._settings.nearest_shares
        share = min(first_share + (self._sought / self._settings.narrowing_time) ** 2, last_share)
        nearest = self._nearest(F, max(math.ceil(share * n), len(inside)), focus)
        if len(nearest) == n:
            return nearest
        others = np.setdiff1d(np.arange(len(F)), nearest)
        return interleaved(nearest, others[self._overview(F[others], n - len(nearest))])

    def _nearest(self, F: NDArray, n: int, focus: Focus) -> NDArray:
        """Points that are about equally near are spread, or the free objectives would never improve."""
        distances = focus.shortfall(F, self.units(F, focus))
        order = np.argsort(distances, kind="stable")
        tied = np.flatnonzero(distances <= distances.min() + foci.NEARLY_AS_NEAR)
        spread, _ = spread_best(self.range.scale(F[tied]), min(len(tied), n), self._settings)
        is_inside = distances[tied[spread]] == 0
        sure = order[: max(np.count_nonzero(distances == 0), 1)]
        return without_repeats(tied[spread[is_inside]], sure, tied[spread], order)[:n]

    def _inside_limits(self, F: NDArray, n: int, focus: Focus) -> NDArray:
        inner = self._inner_range
        low = inner.low = self.range.low
        high = np.where(inner.high > low, inner.high, F.max(axis=0))
        binds = focus.binding(low, high)
        if binds.any():
            U = rescale(F, low, np.where(binds, np.asarray(focus.limits), high))
            rows, front = spread_best(
                U, n, self._settings, np.where(binds, self._settings.limit_pole, self._settings.pole)
            )
        else:
            rows = front = self._anywhere(F, n)
        inner.follow(F[front], self._pace)
        return rows

    def _at_corners(self, F: NDArray, n: int) -> NDArray:
        overview = self._overview(F, math.ceil(self._settings.overview_share * n))
        by_nearness = foci.by_nearness_to_corners(self.range.scale(F))
        return without_repeats(interleaved(by_nearness[: n - len(overview)], overview), by_nearness)[:n]

    def _around_knee(self, F: NDArray, n: int, corners_share: float) -> NDArray:
        overview = self._overview(F, math.ceil(self._settings.overview_share * n))
        U = self.range.scale(F)
        corners = foci.by_nearness_to_corners(U)[: math.ceil(corners_share * n)]
        by_cost = np.argsort(foci.knee_costs(U), kind="stable")
        by_norm = np.argsort(
            np.linalg.norm(np.minimum(U, foci.FAR_BEYOND), self._settings.knee_norm, axis=1), kind="stable"
        )
        core = without_repeats(interleaved(by_cost, by_norm))[: math.ceil(self._settings.knee_share * n)]
        around = np.setdiff1d(foci.near_knee(U), core)
        n_around = n - len(core) - len(corners) - len(overview)
        if 0 < n_around < len(around):
            spread, _ = spread_best(U[around], n_around, self._settings, favour_corners=False)
            around = around[spread]
        return without_repeats(interleaved(core, corners, overview), around, by_cost)[:n]


def _early_blend(run: Run, n_obj: int, settings: Settings) -> float:
    """With many objectives, a young population first converges, by a blend that fades.

    Otherwise, where objectives are redundant, far-off points that nothing dominates set the range for good.
    """
    if run.algorithm is None or n_obj <= settings.few_objectives:
        return 0.0
    age = run.generations_done / settings.early_generations
    if age < 1:
        age = max(age, run.progress / settings.early_share)
    for_each, most = settings.early_blends
    return min(for_each * (n_obj - settings.few_objectives), most) * max(1 - age, 0.0)


def interleaved(*groups: NDArray) -> NDArray:
    """Each row at its relative place in its own group, so that every group has rows near the top."""
    standing = np.concatenate([np.arange(len(rows)) / max(len(rows), 1) for rows in groups])
    return np.concatenate(groups)[np.argsort(standing, kind="stable")]


def without_repeats(*groups: NDArray) -> NDArray:
    """One group after the other, each row at its first place."""
    return np.array(list(dict.fromkeys(np.concatenate(groups).tolist())), dtype=np.int64)
