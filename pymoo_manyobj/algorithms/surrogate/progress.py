"""What `verbose=True` prints for SurrogateMOEA."""

import datetime
import time
from typing import Any

import numpy as np
from pymoo.util.display.column import Column
from pymoo.util.display.output import Output

from ...engine.budget import progress
from ...kernels.dominance import non_dominated
from ...kernels.hypervolume import REFERENCE, estimate_volume
from ...models.targets import unusable
from ...space.solutions import Solutions

N_RAYS = 4096


class ProgressOutput(Output):
    """Evaluations, failures, feasible designs, the size and the hypervolume of the front, and the time left.

    The hypervolume counts in the box that the objectives span in the first row that shows it. That box
    stays, so that rows can be compared, and the value passes 1 once the front has grown beyond it.
    """

    def __init__(self) -> None:
        super().__init__()
        self.failed = Column("failed", width=8)
        self.feasible = Column("feasible", width=8)
        self.front = Column("front", width=7)
        self.hypervolume = Column("hypervolume", width=11)
        self.time_left = Column("time left", width=17)
        self.columns += [self.failed, self.feasible, self.front, self.hypervolume, self.time_left]
        self._box: Any = None

    def update(self, algorithm: Any) -> None:
        super().update(algorithm)
        evaluated = algorithm._evaluated()
        feasible = evaluated.F[evaluated.cv == 0]
        front = feasible[non_dominated(feasible)]
        self.failed.set(algorithm._n_failed)
        self.feasible.set(algorithm._n_feasible)
        self.front.set(len(front))
        self.hypervolume.set(self._hypervolume(front, evaluated) if len(front) else None)
        self.time_left.set(_time_left(algorithm))

    def _hypervolume(self, front: np.ndarray, evaluated: Solutions) -> str | None:
        if self._box is None:
            F = evaluated.F[~unusable(evaluated)]
            spans = np.ptp(F, axis=0)
            if not spans.any():
                return None
            self._box = F.min(axis=0), REFERENCE * np.where(spans > 0, spans, 1.0)
        low, spans = self._box
        sides = 1 - (front - low) / spans
        sides = sides[(sides > 0).all(axis=1)]
        return f"{estimate_volume(sides, N_RAYS) if len(sides) else 0:.4g}"


def _time_left(algorithm: Any) -> str | None:
    """If the rest of the budget goes at the pace of the run so far."""
    spent = 1.0 if algorithm.termination.has_terminated() else progress(algorithm)
    if spent == 0:
        return None
    seconds = (time.time() - algorithm.start_time) * (1 - spent) / spent
    return str(datetime.timedelta(seconds=round(seconds)))
