"""One run of CMA-ES on some variables of one parent, a few children at a time."""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from ....engine.run import Run
from ....kernels.scaling import in_spans
from ....kernels.strategy import EvolutionStrategy
from ....operators.sbx_mating import winners
from ....space.solutions import Solutions
from ..settings import Settings

LEAST_UPDATES = 4  # a first step that is too short needs these to grow
GAIN_RATE = 0.15  # how fast the mean gain follows the latest

# Besides samples, each update evaluates the distribution's centre, and a parent's values as a rival.
SAMPLE, CENTRE, RIVAL = range(3)


class Episode:
    """The other variables stay those of the anchor, so that the costs of its children can be compared."""

    is_at_cusp = False
    _mark = (0.0, 0.0)  # the reach of its steps, and the spread of their costs, at an earlier update

    def __init__(
        self, run: Run, parents: Solutions, anchor: int, columns: NDArray, number: int, settings: Settings
    ) -> None:
        self._settings = settings
        self.columns = columns
        self.is_over = False
        self.has_paid = False
        self.gain = 0.0  # in cost, for each evaluation
        self._number = number  # tells its children from those of an earlier episode that arrive late
        self._low, self._width = run.xl[columns], (run.xu - run.xl)[columns]
        self._anchor = parents.X[anchor]
        self._first_F = parents.F[anchor]
        unit = self._to_unit(parents.X)
        deviations = np.maximum(settings.first_deviation * unit.std(axis=0), settings.least_deviation)
        self._strategy = EvolutionStrategy(unit[anchor], deviations)
        self._n_updates = 0
        self._checks_due: list[int] = []
        self._told: list[Solutions] = []
        self._purposes: list[int] = []
        # Each update's median cv and F.
        self._middles: deque[tuple[float, NDArray]] = deque(maxlen=settings.descent_patience)

    @property
    def centre(self) -> NDArray:
        return self._low + self._width * self._strategy.mean

    @property
    def point(self) -> NDArray:
        point = self._anchor.copy()
        point[self.columns] = self.centre
        return point

    def make(self, run: Run, parents: Solutions, n: int) -> tuple[NDArray, NDArray]:
        values = self._low + self._width * self._strategy.sample(run.rng, n)
        notes = np.full((n, 2), (self._number, SAMPLE))
        for row in range(min(n, len(self._checks_due))):
            purpose = notes[row, 1] = self._checks_due.pop()
            if purpose == CENTRE:
                values[row] = self.centre
            else:
                values[row] = parents.X[winners(run, len(parents), (1,))[0], self.columns]
        codes = self._anchor[None].repeat(n, axis=0)
        codes[:, self.columns] = values
        return codes, notes

    def learn(self, children: Solutions, notes: NDArray, units: NDArray, tolerance: float) -> None:
        """`units` are those of the objectives. Violation up to `tolerance` counts as none."""
        is_own = notes[:, 0] == self._number
        self._told.append(children.where(is_own))
        self._purposes += notes[is_own, 1].tolist()
        if len(self._purposes) < self._settings.n_samples:
            return
        told = self._told[0] if len(self._told) == 1 else Solutions.joined(self._told)
        purposes = np.array(self._purposes)
        self._told, self._purposes, self._checks_due = [], [], [CENTRE, RIVAL]
        if 2 * np.count_nonzero(told.failed) >= np.count_nonzero(purposes == SAMPLE):
            self.is_over = True
        else:
            self._update(told, purposes, units, np.maximum(told.cv - tolerance, 0.0))

    def _update(self, told: Solutions, purposes: NDArray, units: NDArray, cv: NDArray) -> None:
        costs = self._costs(np.where(told.failed[:, None], self._first_F, told.F), units)
        order = np.lexsort((costs, cv))
        samples = order[purposes[order] == SAMPLE]
        best, runner_up = order[:2]
        middle = samples[(len(samples) - 1) // 2]
        spread = costs[middle] - costs[samples[0]]
        self._strategy.update(self._to_unit(told.X[samples]))
        self._n_updates += 1
        wins_clearly = cv[best] < cv[runner_up] or costs[runner_up] - costs[best] > spread
        if purposes[best] == RIVAL and wins_clearly:
            self._strategy.move_to(self._to_unit(told.X[best]), self._shrink(costs[middle] - costs[best]))
            self._middles.clear()
            self._first_F = told.F[best]
            return
        self._middles.append((cv[middle], told.F[middle]))
        self._judge(units, costs[best], len(told))
        self._look_for_cusp(spread)
        # Among many variables, samples differ by far less than there is left to gain.
        is_flat = (
            spread * math.sqrt(len(self.columns)) < self._settings.settled_cost
            and cv[middle] == cv[samples[0]]
        )
        if (is_flat and self._n_updates >= LEAST_UPDATES) or self._strategy.has_collapsed:
            self.is_over = True

    def _look_for_cusp(self, spread: float) -> None:
        """On smooth ground, steps a tenth as long differ a hundredth as much. At a cusp they differ alike."""
        reach, (marked_reach, marked_spread) = self._strategy.reach, self._mark
        if reach < marked_reach / 10:
            is_alike = spread > self._settings.cusp_spread * marked_spread
            self.is_at_cusp = is_alike and reach < self._settings.cusp_reach
        if not marked_reach / 10 <= reach <= marked_reach:
            self._mark = reach, spread

    def _shrink(self, lag: float) -> float:
        """Samples that `lag` far behind were drawn too widely. Their cost grows as the step squared."""
        shrink = 1 / math.sqrt(1 + max(lag, 0.0) / self._settings.usual_lag)
        return max(shrink, self._settings.least_shrink)

    def _judge(self, units: NDArray, best_cost: float, n_evaluations: int) -> None:
        """Earlier points are costed anew, since the scale of the objectives moves with the population."""
        (oldest_cv, oldest_F), (cv, F) = self._middles[0], self._middles[-1]
        last_F = self._middles[-2][1] if len(self._middles) > 1 else F
        oldest, last, latest = self._costs(np.array([oldest_F, last_F, F]), units).tolist()
        self.has_paid = best_cost < -self._settings.settled_cost
        self.gain += GAIN_RATE * ((last - latest) / n_evaluations - self.gain)
        if (
            len(self._middles) == self._middles.maxlen
            and cv >= oldest_cv
            and oldest - latest < self._settings.settled_cost
        ):
            self.is_over = True

    def _costs(self, F: NDArray, units: NDArray) -> NDArray:
        """The mean change of the objectives since the start."""
        return in_spans(F - self._first_F, units).sum(axis=1) / len(units)

    def _to_unit(self, codes: NDArray) -> NDArray:
        return (codes[..., self.columns] - self._low) / self._width
