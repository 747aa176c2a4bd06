"""The part of the front that the user cares about: limits, the knee or the corners."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..kernels.distances import squared_distances
from ..kernels.hypervolume import REFERENCE
from .specification import specification_of

KNEE, CORNERS = "knee", "corners"
CURE = 'give the worst value that you would accept of each objective, or "knee", "corners" or a list of both'

# The next three are in units of the front's ranges.
NEARLY_AS_NEAR = 0.002  # points this little farther from unmet limits than the nearest count as tied with it
FOCUS_RADIUS = 0.2  # wide enough to show the trade-offs around the knee or a corner
FAR_BEYOND = 2.0  # a cap on scaled values, which spares a point that opens up a collapsed range

LIMIT_REACH = 2.0  # a limit farther out than this many ranges of the points inside does not shape them

CLEARANCE = 0.1  # of their range: designs that a limit holds back come nearer to it than this
LEAST_WITNESSES = 10  # designs, to say that none comes near a limit

TIE_BREAK = 0.01  # the weight of all objectives beside the one that decides
CORNER_GREED = 0.1  # the weight of the objective that a corner gives up

Landmark = Literal["knee", "corners"]
FocusSetting = (
    Mapping[str, float | None] | Sequence[float | None] | NDArray | Landmark | Sequence[Landmark] | None
)


@dataclass(frozen=True, eq=False)
class Focus:
    """What a search is to look for. The default is the whole front."""

    limits: NDArray | None = None  # the worst acceptable F, with inf for a free objective
    knee: bool = False
    corners: bool = False

    @classmethod
    def of(cls, algorithm: Any) -> "Focus":
        """What the `focus` of any algorithm, or of None, asks for now."""
        setting = getattr(algorithm, "focus", None)
        if setting is None:
            return WHOLE_FRONT
        if isinstance(setting, str):
            setting = [setting]
        if _are_names(setting):
            return cls(knee=KNEE in setting, corners=CORNERS in setting)
        return cls(limits=_limits_of(setting, algorithm.problem))

    def __bool__(self) -> bool:
        return self.limits is not None or self.has_landmark

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Focus) or (self.knee, self.corners) != (other.knee, other.corners):
            return False
        return self.limits is other.limits or np.array_equal(self.limits, other.limits)  # type: ignore[arg-type]

    @property
    def has_landmark(self) -> bool:
        return self.knee or self.corners

    def near_landmarks(self, U: NDArray, most: int) -> NDArray:
        """Up to `most` rows of scaled objectives around its landmarks: the knee, the corners, the others."""
        if not self.corners:
            return near_knee(U)[:most]
        if not self.knee:
            return near_corners(U)[:most]
        around_knee, around_corners = near_knee(U), near_corners(U)
        corners = corner_costs(U).argmin(axis=0)
        places = np.concatenate([np.arange(len(around_knee)), np.arange(len(around_corners))])
        in_turns = np.concatenate([around_knee, around_corners])[np.argsort(places, kind="stable")]
        rows = np.concatenate([around_knee[:1], corners, in_turns])
        _, firsts = np.unique(rows, return_index=True)
        return rows[np.sort(firsts)][:most]

    def is_met_by(self, F: NDArray) -> NDArray:
        """Which rows meet the limits. Without limits, all do."""
        if self.limits is None:
            return np.ones(len(F), dtype=bool)
        return np.all(self.limits >= F, axis=1)

    def binding(self, low: NDArray, high: NDArray) -> NDArray:
        """Which limits lie near enough to points that span `low` to `high` to bound their volume."""
        if self.limits is None:
            return np.zeros(len(low), dtype=bool)
        return self.limits < low + LIMIT_REACH * (high - low)

    def narrows(self, F: NDArray) -> bool:
        """Whether it narrows a search that has these points. Limits far beyond them all do not."""
        return bool(self) and (self.has_landmark or bool(self.binding(F.min(axis=0), F.max(axis=0)).any()))

    def restricts_nothing(self, F: NDArray) -> bool:
        """Whether a search that has these points stays well clear of every limit."""
        if self.limits is None or len(F) < LEAST_WITNESSES:
            return False
        return bool((self.limits > F.max(axis=0) + CLEARANCE * np.ptp(F, axis=0)).all())

    def nadir_at_limits(self, ideal: NDArray) -> NDArray:
        """The nadir that puts the hypervolume's reference point on the limits."""
        if self.limits is None:
            return np.full(len(ideal), np.inf)
        return ideal + (self.limits - ideal) / REFERENCE

    def units(self, ideal: NDArray, spans: NDArray) -> NDArray:
        """The room that each limit leaves above the ideal, or the objective's span where it leaves none.

        Unlike the spans, the room does not shrink in the objectives that a search has neglected so far.
        """
        if self.limits is None:
            return spans
        return np.where(self.limits > ideal, self.limits - ideal, spans)

    def shortfall(self, F: NDArray, units: NDArray) -> NDArray:
        """Each row's distance from meeting the limits."""
        if self.limits is None:
            return np.zeros(len(F))
        return np.linalg.norm(np.maximum(F - self.limits, 0.0) / units, axis=1)

    def meeting_or_nearest(self, F: NDArray, units: NDArray) -> NDArray:
        """The rows that meet the limits, or else those that come nearest, the very nearest first."""
        meeting = np.flatnonzero(self.is_met_by(F))
        if len(meeting):
            return meeting
        distances = self.shortfall(F, units)
        nearest_first = np.argsort(distances, kind="stable")
        return nearest_first[distances[nearest_first] <= distances.min() + NEARLY_AS_NEAR]

    def unmet_warning(self, nearest: NDArray, problem: Any) -> str | None:
        """In which objectives the `nearest` point misses the limits; None if it meets them."""
        if self.limits is None or (nearest <= self.limits).all():
            return None
        specification = specification_of(problem)
        values, limits = specification.measured([nearest, self.limits])
        misses = [
            f"{specification.objective_called(k)} is {values[k]:.6g} against a limit of {limits[k]:.6g}"
            for k in np.flatnonzero(nearest > self.limits).tolist()
        ]
        counting = "" if specification.is_named else "counting from 0, "
        return (
            "no point that was found meets the focus, so the result holds those that come nearest. "
            f"In the nearest, {counting}{', and '.join(misses)}."
        )


WHOLE_FRONT = Focus()


class FocusAttribute:
    """An algorithm's `focus`, which is checked whenever it is set, also in the middle of a run."""

    def __get__(self, algorithm: Any, owner: type | None = None) -> Any:
        return None if algorithm is None else vars(algorithm).get("focus")

    def __set__(self, algorithm: Any, value: FocusSetting) -> None:
        vars(algorithm)["focus"] = checked_focus(value, algorithm.problem)
        algorithm._has_warned_of_focus = False
        algorithm._forget_result()


def warn_of_focus(algorithm: Any, nearest: NDArray, recent: NDArray) -> None:
    """Once for each focus. `nearest` is the first row of the result, and `recent` are the latest designs."""
    focus, problem = Focus.of(algorithm), algorithm.problem
    message = focus.unmet_warning(nearest, problem)
    if not specification_of(problem).is_named and focus.restricts_nothing(recent):
        message = (
            f"focus={focus.limits} restricts nothing: no design comes near it. A focus holds upper "
            "limits on F, so negate the limit of an objective that the problem negates"
        )
    if message and not algorithm._has_warned_of_focus:
        algorithm._has_warned_of_focus = True
        warnings.warn(message, stacklevel=2)


def checked_focus(value: Any, problem: Any) -> Any:
    """As it will be kept. `problem` is None while it is not known."""
    if value is None:
        return None
    if isinstance(value, str):
        return _checked_landmark(value)
    if _are_names(value):
        return [_checked_landmark(name) for name in value]
    if isinstance(value, Mapping):
        setting: Any = dict(
            zip(value, _checked_limits(list(value.values()), list(value)).tolist(), strict=True)
        )
    else:
        setting = _checked_limits(value)
    if problem is not None:
        _limits_of(setting, problem)
    return setting


def _are_names(value: Any) -> bool:
    """Whether it is a list of words. Numbers that were read from a file as text are limits."""
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(isinstance(each, str) and each.isalpha() and each.lower() != "inf" for each in value)


def _checked_landmark(name: str) -> str:
    if name not in (KNEE, CORNERS):
        raise ValueError(f"focus={name!r} is not known: {CURE}.{checks.suggestion(name, [KNEE, CORNERS])}")
    return name


def _checked_limits(value: Any, names: list[Any] | None = None) -> NDArray:
    no_list = TypeError(f"focus={value!r} is no list of numbers: {CURE}")
    if isinstance(value, set):
        raise no_list
    try:
        limits = np.array([np.inf if limit is None else limit for limit in value], dtype=float)
    except (TypeError, ValueError):
        raise no_list from None
    if limits.ndim != 1:
        raise no_list
    for k, limit in enumerate(limits):
        if np.isnan(limit) or limit == -np.inf:
            key = k if names is None else names[k]
            raise ValueError(f"focus[{key!r}] is {limit}: write None or inf to leave an objective free")
    return limits


def _limits_of(setting: Any, problem: Any) -> NDArray:
    """In terms of F. A `DesignProblem` has limits in real units, which mean "at least" for a maximum."""
    if problem is None:
        return np.array(setting, dtype=float)
    specification = specification_of(problem)
    names = specification.output_names["F"]
    if isinstance(setting, Mapping):
        for name in setting.keys() - set(names):
            raise ValueError(
                f"focus names {name!r}, and the objectives are {names}.{checks.suggestion(str(name), names)}"
            )
        setting = [setting.get(name, np.inf) for name in names]
    limits = np.array(setting, dtype=float)
    if len(limits) != problem.n_obj:
        raise ValueError(
            f"focus has {len(limits)} limits, but the problem has {problem.n_obj} objectives: "
            "give one for each, with None for those that are free"
        )
    costs = np.where(limits == np.inf, np.inf, specification.costs(limits))
    for k in np.flatnonzero(np.isnan(costs)):
        raise ValueError(f"the focus on {names[k]} must be above 0, since it has log=True")
    return costs


def knee_costs(U: NDArray) -> NDArray:
    """For objectives scaled to the front's ranges: least at the knee, whose worst objective is least."""
    return U.max(axis=1) + TIE_BREAK * U.mean(axis=1)


def near_knee(U: NDArray) -> NDArray:
    """The rows of scaled objectives that lie around the knee, the knee first."""
    best_first = np.argsort(knee_costs(U), kind="stable")
    distances = np.linalg.norm(U[best_first] - U[best_first[0]], axis=1)
    return best_first[distances <= FOCUS_RADIUS]


def sacrifice_costs(U: NDArray) -> NDArray:
    """Column k is least in the row that gives up scaled objective k for all the others."""
    return (1 + CORNER_GREED) * U.sum(axis=1, keepdims=True) - U


def corner_costs(U: NDArray) -> NDArray:
    """Two columns for each scaled objective, least at a corner: where it is given up, and where it is best.

    The first kind finds the corners of a regular front, and the second those of an inverted one.
    """
    capped = np.minimum(U, FAR_BEYOND)
    best_in_one = U + TIE_BREAK * capped.sum(axis=1, keepdims=True)
    squares = capped**2
    others = np.sqrt(np.maximum(squares.sum(axis=1, keepdims=True) - squares, 0.0))
    # Objective k counts only at the very corner. Any weight before that would keep its range from opening.
    given_up = np.maximum(others, TIE_BREAK * capped)
    return np.hstack([given_up, best_in_one])


def near_corners(U: NDArray) -> NDArray:
    """The rows of scaled objectives that lie around a corner, the corners first."""
    rows = by_nearness_to_corners(U)
    distances = squared_distances(U[rows], U[corner_costs(U).argmin(axis=0)])
    return rows[distances.min(axis=1) <= FOCUS_RADIUS**2]


def by_nearness_to_corners(U: NDArray) -> NDArray:
    """All rows: each corner's best, then each corner's second best, and so on."""
    places = corner_costs(U).argsort(axis=0, kind="stable").argsort(axis=0)
    return np.argsort(places.min(axis=1), kind="stable")
