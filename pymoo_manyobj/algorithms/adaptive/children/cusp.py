"""The end of a descent at a cusp, where every further digit of a variable pays."""

import numpy as np
from numpy.typing import NDArray

from ....engine.run import Run
from ....kernels.scaling import in_spans
from ....space.solutions import Solutions
from ..settings import Settings
from .episode import GAIN_RATE

GROWTH, SHRINKAGE = 3.0, 0.7  # of a variable's step, for each probe: it settles where a quarter succeed
MOST_CHANGE = 10.0  # of a step, in one update
LEAST_STEP = np.finfo(float).eps / 4  # of a variable's range


class CoordinateEpisode:
    """Probes one variable at a time, each with a step of its own, and joins the best probes of all.

    It has the interface of `Episode`. Steps in all variables at once are ranked by whichever variable
    happens to come nearest to its cusp, so they find digits several times more slowly.
    """

    is_at_cusp = False  # there is nothing to hand over to

    def __init__(
        self, run: Run, start: NDArray, F: NDArray | None, columns: NDArray, number: int, settings: Settings
    ) -> None:
        """`F` has the objectives of the `start`, if that has been evaluated."""
        self._settings = settings
        self.columns = columns
        self.is_over = self.has_paid = False
        self.gain = settings.clear_gain  # in cost, for each evaluation
        self.point = start.copy()
        self._number = number  # tells its children from those of an earlier episode that arrive late
        self._widths = run.xu - run.xl
        self._steps = np.zeros(len(start))
        self._steps[columns] = settings.cusp_reach * self._widths[columns]
        self._F = F  # of the point, once that is evaluated
        self._last_F: NDArray | None = None  # of the point before
        self._is_asked = F is not None
        self._told: list[Solutions] = []

    @property
    def centre(self) -> NDArray:
        return self.point[self.columns]

    def make(self, run: Run, parents: Solutions, n: int) -> tuple[NDArray, NDArray]:
        unsettled = np.flatnonzero(self._steps > LEAST_STEP * self._widths)
        probed = np.resize(run.rng.permutation(unsettled if len(unsettled) else self.columns), n)
        codes = self.point[None].repeat(n, axis=0)
        codes[np.arange(n), probed] += self._steps[probed] * run.rng.uniform(-1, 1, n)
        if not self._is_asked:
            codes[0], self._is_asked = self.point, True
        return codes, np.full((n, 2), self._number)  # as wide as the notes of an `Episode`

    def learn(self, children: Solutions, notes: NDArray, units: NDArray, tolerance: float) -> None:
        """`units` are those of the objectives. Violation up to `tolerance` counts as none."""
        self._told.append(children.where(notes[:, 0] == self._number))
        told = Solutions.joined(self._told)
        if len(told) < self._settings.n_samples:
            return
        self._told = []
        n_changed = np.count_nonzero(self.point != told.X, axis=1)
        is_allowed = ~told.failed & (told.cv <= tolerance)
        if self._F is None and not self._accepts(told.where(is_allowed & (n_changed == 0)), units, len(told)):
            self.is_over = True
            return
        probes = told.where(n_changed == 1)
        costs = np.where(is_allowed[n_changed == 1], self._costs(probes.F, units), np.inf)
        self._update(probes, costs)

    def _accepts(self, evaluated: Solutions, units: NDArray, n_evaluations: int) -> bool:
        """Whether joining the probes has made a better point. It has not where variables are coupled."""
        if len(evaluated) == 0:
            return False
        self._F = evaluated.F[0]
        if self._last_F is None:
            return True
        gain = float(self._costs(self._last_F[None], units)[0])
        self.gain += GAIN_RATE * (gain / n_evaluations - self.gain)
        self.has_paid |= gain > self._settings.settled_cost
        return gain >= 0

    def _update(self, probes: Solutions, costs: NDArray) -> None:
        probed = (self.point != probes.X).argmax(axis=1)
        changes = np.bincount(probed, np.log(np.where(costs < 0, GROWTH, SHRINKAGE)), len(self.point))
        self._steps *= np.clip(np.exp(changes), 1 / MOST_CHANGE, MOST_CHANGE)
        self.is_over = len(probes) == 0 or bool((self._steps <= LEAST_STEP * self._widths).all())
        better = [row for row in np.argsort(-costs) if costs[row] < 0]  # the best last, so that it stands
        for row in better:
            self.point[probed[row]] = probes.X[row, probed[row]]
        if len(set(probed[better])) > 1:
            self._last_F, self._F, self._is_asked = self._F, None, False
        elif better:  # the point is that probe, which a run does not evaluate again
            self._F = probes.F[better[-1]]

    def _costs(self, F: NDArray, units: NDArray) -> NDArray:
        """The mean change of the objectives from those of the point."""
        return in_spans(F - self._F, units).mean(axis=1)
