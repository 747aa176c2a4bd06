"""The dissertation's two indicators. IGD, IGD+ and hypervolume are in pymoo and moocore."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.indicator import Indicator
from pymoo.core.problem import Problem

from . import checks
from .kernels.distances import squared_distances
from .problems.suites import front_of


class ClosedFormIndicator(Indicator):
    """Lower is better, so an empty set, or the None of a run with nothing feasible, scores inf."""

    needs: str  # the field of the `Front` that the indicator is computed from

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.front: Any = front_of(problem)
        if self.front is None or getattr(self.front, self.needs) is None:
            raise ValueError(
                f"{type(self).__name__} needs a front in closed form, which {type(problem).__name__} lacks: "
                "use it on DTLZ1-6, WFG4-9 or MaF1, 4, 5, 12, 14 and 15, and pymoo's GD or IGD elsewhere"
            )

    def do(self, F: ArrayLike | None, *args: Any, **kwargs: Any) -> float:
        """The indicator's value. Calling the indicator itself does the same.

        Parameters
        ----------
        F
            Objectives with one row for each point, or a single point. None or no rows score infinity.
        """
        if F is None or np.size(F) == 0:
            return np.inf
        F = checks.matrix("F", np.atleast_2d(F), len(self.front.ideal))
        return float(self._do(F))


class FrontDistance(ClosedFormIndicator):
    """The mean distance from a set of points to the true front. It measures convergence and not spread.

    The distance is exact, not that to a sample, and each objective is scaled by its range on the front
    (the dissertation's eq. 6.14). For DTLZ5, DTLZ6 and MaF6 it is the unscaled distance to the unit sphere,
    which they touch only along their curve.

    Parameters
    ----------
    problem
        DTLZ1 to 6 or WFG4 to 9 (ours or pymoo's own), or MaF1, 4, 5, 6, 12, 14 or 15. It may be wrapped in
        `Shifted`, `Scaled` or `Inverted`.

    Examples
    --------
    >>> from pymoo_manyobj import dtlz
    >>> FrontDistance(dtlz(2))([[0, 0, 1], [0, 2, 0]])
    0.5
    """

    needs = "distance"

    def _do(self, F: NDArray) -> float:
        return self.front.distance(self.front.to_unit(F)).mean()


class CornerKneeIGD(ClosedFormIndicator):
    """How closely a set of points reaches the true front's corners and its knee.

    The value is √(Σ d²) / |Z|, where Z holds the corners and the knee, and d is the unscaled distance from
    each of them to the nearest point of the set (the dissertation's eq. 6.15). For DTLZ5 and 6, Z is that of
    the unit sphere, as in the dissertation.

    Parameters
    ----------
    problem
        DTLZ1 to 6 or WFG4 to 9 (ours or pymoo's own), or MaF1, 4, 5, 12, 14 or 15. It may be wrapped in
        `Shifted`, `Scaled` or `Inverted`.
    """

    needs = "landmarks"

    def _do(self, F: NDArray) -> float:
        landmarks = self.front.from_unit(self.front.landmarks())
        squared_to_nearest = squared_distances(landmarks, F).min(axis=1)
        return np.sqrt(squared_to_nearest.sum()) / len(landmarks)
