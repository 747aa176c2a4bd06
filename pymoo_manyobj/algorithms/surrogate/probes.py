"""Trying the ends of ranges that no evaluation has come near.

A model cannot suspect what happens only there, such as a threshold, so no acquisition would ever look.
"""

import numpy as np
from numpy.typing import NDArray

from ...engine.run import Run
from ...models.features import Features
from .training_data import TrainingData

NEAR = 0.01  # of a range


def probe(run: Run, features: Features, data: TrainingData) -> NDArray:
    """A design of the front with one variable at such an end, or no design.

    With several, it might be best in one objective and awful in the rest, which would spoil the box.
    """
    tried = features.shares(data.evaluated.X)
    gaps = np.array([tried.min(axis=0), 1 - tried.max(axis=0)])
    is_open = run.variables.continuous & (run.xu > run.xl) & (gaps > NEAR)
    ends, columns = np.nonzero(is_open)
    if len(ends) == 0:
        return data.best.X[:0]
    # A variable that has been driven to its other end is the likeliest to hide something.
    chosen = gaps[1 - ends, columns].argmin()
    shares = features.shares(data.best.X[run.rng.integers(len(data.best), size=1)])
    shares[0, columns[chosen]] = ends[chosen]
    return run.legal(features.codes(shares))
