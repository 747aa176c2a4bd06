"""The points that are evaluated while there is nothing to learn from."""

import numpy as np
from numpy.typing import NDArray

from ...engine.run import Run
from ...kernels.compiled import deferred
from ...models.features import Features


class FirstDesign:
    """A Sobol sequence. Half of its points take the wide variables on a logarithmic scale."""

    def __init__(self, run: Run, features: Features) -> None:
        self._features = features
        self._sequence = deferred("scipy.stats.qmc").Sobol(len(run.xl), seed=int(run.rng.integers(2**63)))
        self._undrawn = np.empty((0, len(run.xl)))

    def more(self, run: Run, n: int) -> NDArray:
        while len(self._undrawn) < n:  # SciPy wants the sequence drawn up to a power of two
            as_many_again = self._sequence.random(max(self._sequence.num_generated, 1))
            self._undrawn = np.vstack([self._undrawn, as_many_again])
        shares, self._undrawn = np.split(self._undrawn, [n])
        codes = run.variables.from_unit_cube(shares)
        wide = self._features.wide
        if len(wide):
            cells = np.flatnonzero(run.rng.random(n) < 0.5)[:, None], wide
            codes[cells] = self._features.codes(shares, logarithmic=wide)[cells]
        return codes
