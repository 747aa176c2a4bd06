"""How a design's outputs scatter, from a few values around it. They may be simulated, or come from a model.

Two *arms* for each scattered name give a parabola in it, and thousands of draws on those parabolas give each
limit's tail. One more value at the middle of a tail, its *critical point*, corrects for what the parabolas
miss there, such as names that act together.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernels.compiled import deferred

ARM = np.sqrt(3.0)  # standard deviations. There, the parabolas' mean is Gauss and Hermite's rule
N_DRAWS = 4096
MOST_SCORE = 2.33  # of a share that so many draws can count. For a rarer failure, they are spread wider
AIM = 0.7  # of the failures that are allowed: a search that aimed at all of them would miss half the time
NEAR = 2.0  # a limit needs its critical point if so many times its margin would break it
MOST_SCENARIOS = 4  # in which a design's scatter is looked at
LEAST_SIZE = 0.2  # of a limit: the margin of a measurement near 0 does not shrink to nothing
LEAST_RATIO = 0.1  # of the typical margin, which is added to each so that 0 has a logarithm
RIDGE = 0.02  # of the trend of the margins, along a variable in which the assessed designs hardly differ
SMOOTHING = 1e-4  # of the map of margins, which lets two designs lie very close


@dataclass(frozen=True)
class Assessment:
    mean_shifts: NDArray  # of each objective that is a mean, from its nominal value
    margins: NDArray  # that a search adds to each limit's nominal gap
    is_sound: bool  # whether it meets the reliability that was asked
    reliability: float
    blame: NDArray  # the share of failing parts that each scattered name accounts for


class Spread:
    """The draws of a problem's scatter, in standard deviations."""

    def __init__(self, specification: Any) -> None:
        self.specification = specification
        conditions, special = specification.conditions, deferred("scipy.special")
        n_names, n_limits = len(conditions.scatter), len(specification.limits)
        rarest = max((special.ndtri(each.share) for each in specification.requirements), default=0.0)
        self.widening = max(rarest / MOST_SCORE, 1.0)
        shares = deferred("scipy.stats.qmc").Sobol(n_names + n_limits, seed=0).random(N_DRAWS)
        scores = self.widening * special.ndtri(shares)
        self.draws = conditions.deviations(scores[:, :n_names])
        self.errors = scores[:, n_names:]  # of each limit's model
        self.ends = conditions.deviations(np.outer([-ARM, ARM], np.ones(n_names)))
        self.arms = np.vstack([np.diag(end) for end in self.ends])

    def level(self, share: float) -> float:
        """The share of the draws that stands for this share of the parts."""
        special = deferred("scipy.special")
        return float(special.ndtr(special.ndtri(share) / self.widening))

    def share(self, level: float) -> float:
        """The other way round. No number of draws shows that all parts pass."""
        special = deferred("scipy.special")
        return float(special.ndtr(special.ndtri(min(level, 1 - 0.5 / N_DRAWS)) * self.widening))

    def scenarios_for(self, gaps: NDArray) -> NDArray:
        """Of few scenarios all, and else those that govern the tightest limits. `gaps` has a row for each."""
        if len(gaps) <= MOST_SCENARIOS:
            return np.arange(len(gaps))
        governing = gaps.argmax(axis=0)[np.argsort(-gaps.max(axis=0), kind="stable")].tolist()
        return np.array(list(dict.fromkeys(governing or [0]))[:MOST_SCENARIOS])

    def arms_of(self, design: NDArray, scenarios: NDArray) -> NDArray:
        """The trials that a `Response` needs."""
        deviations = np.tile(self.arms, (len(scenarios), 1))
        return self.specification.conditions.scattered(
            design, np.repeat(scenarios, len(self.arms)), deviations
        )


class Response:
    """One design's parabolas. Values hold F and the limits' gaps side by side.

    `nominal` has a row for each of all scenarios, and `at_arms` one for each trial of `Spread.arms_of`.
    """

    def __init__(
        self, spread: Spread, design: NDArray, scenarios: NDArray, nominal: NDArray, at_arms: NDArray
    ) -> None:
        self._spread, self._design, self._scenarios = spread, design, scenarios
        self._goals = spread.specification.goals
        n_obj, (below, above) = len(self._goals), spread.ends[:, :, None]
        self._nominal_F, self._worst = nominal[scenarios, :n_obj], nominal[:, n_obj:].max(axis=0)
        values = np.concatenate(
            [nominal[scenarios, None], at_arms.reshape(len(scenarios), len(spread.arms), -1)], axis=1
        )
        with np.errstate(over="ignore"):
            values[..., :n_obj] = spread.specification.measured(
                values[..., :n_obj]
            )  # a mean is of real units
        self._centres = values[:, 0]
        falls, rises = np.split(values[:, 1:] - values[:, :1], 2, axis=1)
        self._bends = (rises / above - falls / below) / (above - below)
        self._slopes = rises / above - self._bends * above

    def checks(self) -> tuple[NDArray, NDArray]:
        """The limits that are near, and the trial at the critical point of each."""
        limits, scenarios, deviations = self._critical
        return limits, self._spread.specification.conditions.scattered(
            self._design, self._scenarios[scenarios], deviations
        )

    def misfits(self, at_checks: NDArray) -> NDArray:
        """By how much the parabolas fall short of the values at the `checks`, for each limit."""
        limits, scenarios, deviations = self._critical
        rows, misfits = np.arange(len(limits)), np.zeros(len(self._worst))
        misfits[limits] = (
            at_checks[rows, len(self._goals) + limits] - self.gaps_at(deviations)[scenarios, rows, limits]
        )
        return misfits

    def gaps_at(self, deviations: NDArray) -> NDArray:
        """For each of its scenarios, each row of `deviations` and each limit."""
        own = slice(len(self._goals), None)
        return (
            self._centres[:, None, own]
            + deviations @ self._slopes[..., own]
            + deviations**2 @ self._bends[..., own]
        )

    def assessed(self, misfits: NDArray, doubts: NDArray) -> Assessment:
        """`doubts` are the standard errors of the gaps in their tails, which count like more scatter."""
        spread = self._spread
        gaps = self._drawn + misfits + spread.errors * doubts
        margins, is_sound = np.full(len(self._worst), -np.inf), True
        for limits, share in spread.specification.requirements:
            own = gaps[:, limits]
            is_sound &= bool(np.mean((own <= 0).all(axis=1)) >= spread.level(share))
            tails = _joint_tails(own, spread.level(1 - AIM * (1 - share)))
            margins[limits] = np.maximum(margins[limits], tails - self._worst[limits])
        variances = np.square(self._slopes[..., len(self._goals) :]).max(axis=0)
        blame = variances / np.maximum(variances.sum(axis=0), np.finfo(float).tiny) @ (gaps > 0).mean(axis=0)
        reliability = spread.share(float(np.mean((gaps <= 0).all(axis=1))))
        return Assessment(self._mean_shifts(), np.maximum(margins, 0.0), is_sound, reliability, blame)

    @functools.cached_property
    def _drawn(self) -> NDArray:
        """The gaps of each drawn part in its worst scenario."""
        gaps = self.gaps_at(self._spread.draws).max(axis=0)
        return gaps + np.maximum(self._worst - self._centres[:, len(self._goals) :].max(axis=0), 0.0)

    @functools.cached_property
    def _critical(self) -> tuple[NDArray, NDArray, NDArray]:
        spread, gaps = self._spread, self._drawn
        shares = np.zeros(gaps.shape[1])
        for limits, share in spread.specification.requirements:
            shares[limits] = np.maximum(shares[limits], share)
        near, deviations = [], []
        reach = self._worst + NEAR * (gaps.max(axis=0) - self._worst)
        for limit in np.flatnonzero((reach > 0) & (np.ptp(gaps, axis=0) > 0)):
            n_tail = max(int(2 * (1 - spread.level(shares[limit])) * N_DRAWS), 1)
            tail = np.argpartition(gaps[:, limit], -n_tail)[-n_tail:]
            if self._worst[limit] + NEAR * (gaps[tail, limit].mean() - self._worst[limit]) > 0:
                near.append(limit)
                deviations.append(_middle_of(spread.draws[tail]))
        limits, points = np.array(near, int), np.reshape(deviations, (len(near), spread.draws.shape[1]))
        return limits, self.gaps_at(points)[:, np.arange(len(limits)), limits].argmax(axis=0), points

    def _mean_shifts(self) -> NDArray:
        n_obj, specification = len(self._goals), self._spread.specification
        means = self._centres[:, :n_obj] + self._bends[..., :n_obj].sum(axis=1)
        shifts = np.nan_to_num((specification.costs(means) - self._nominal_F).mean(axis=0))
        return np.where(specification.reduction.is_mean, shifts, 0.0)


def _middle_of(tail: NDArray) -> NDArray:
    """A parabola may fail on both sides, and then the mean of the tail lies in neither."""
    middle = tail.mean(axis=0)
    distances = np.linalg.norm(tail - middle, axis=1)
    side = tail[tail @ np.linalg.svd(tail, full_matrices=False)[2][0] > 0] if distances.min() > 1 else tail
    one_side = side.mean(axis=0) if len(side) else middle
    return one_side if np.linalg.norm(one_side) > 2 * np.linalg.norm(middle) else middle


def _joint_tails(gaps: NDArray, level: float) -> NDArray:
    """Each limit's quantile, raised so that all are below 0 just if that share of the draws passes."""
    rank = min(int(level * len(gaps)), len(gaps) - 1)
    tails, deviations = np.partition(gaps, rank, axis=0)[rank], gaps.std(axis=0)
    varies = deviations > 0
    if varies.sum() < 2:
        return tails
    joint = np.partition((gaps[:, varies] / deviations[varies]).max(axis=1), rank)[rank]
    return tails + (joint - (tails[varies] / deviations[varies]).max()) * deviations


class MarginMap:
    """Margins and mean shifts for any design, from those of assessed designs.

    A margin grows with the size of its measurement, which is 1 + `growths` × the gap, so it is their ratio
    that is interpolated. Its logarithm keeps the huge margins of poor designs from spoiling the rest.
    """

    def __init__(
        self, places: NDArray, gaps: NDArray, assessments: list[Assessment], growths: NDArray
    ) -> None:
        self._growths = growths
        ratios = np.array([each.margins for each in assessments]) / self._sizes(gaps)
        self._floors = (
            LEAST_RATIO * np.median(ratios, axis=0) + 1e-6 * ratios.max(axis=0) + np.finfo(float).tiny
        )
        values = np.hstack([[each.mean_shifts for each in assessments], np.log(ratios + self._floors)])
        self._centre, self._extremes = places.mean(axis=0), (values.min(axis=0), values.max(axis=0))
        offsets = places - self._centre
        self._trend = np.linalg.solve(
            offsets.T @ offsets + RIDGE * np.eye(len(self._centre)), offsets.T @ values
        )
        interpolator = deferred("scipy.interpolate").RBFInterpolator
        self._values = interpolator(
            places, values - offsets @ self._trend, kernel="linear", smoothing=SMOOTHING
        )

    def applied(self, places: NDArray, F: NDArray, gaps: NDArray) -> tuple[NDArray, NDArray]:
        """Nominal objectives and gaps with their shifts and margins. They may have an axis of samples."""
        values = np.clip(self._values(places) + (places - self._centre) @ self._trend, *self._extremes)
        values = values.reshape(len(places), *[1] * (F.ndim - 2), -1)
        shifts, logarithms = np.split(values, [F.shape[-1]], axis=-1)
        return F + shifts, gaps + np.maximum(np.exp(logarithms) - self._floors, 0.0) * self._sizes(gaps)

    def _sizes(self, gaps: NDArray) -> NDArray:
        return np.maximum(1 + self._growths * gaps, LEAST_SIZE)
