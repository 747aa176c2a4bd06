"""Matings that make several kinds of children, each kind's share following its recent success."""

import numpy as np
from numpy.typing import NDArray
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.repair import Repair

from ..core.run import Run
from ..core.solutions import Solutions
from .mating import ArrayMating, Brood


class PortfolioMating(ArrayMating):
    """Probability matching (Goldberg 1990): a child succeeds if it is among the next generation's parents."""

    kinds: tuple[str, ...]
    least_shares: tuple[float, ...]
    memory = 0.8

    def __init__(
        self, *, repair: Repair | None = None, eliminate_duplicates: DuplicateElimination | bool | None = None
    ) -> None:
        super().__init__(repair=repair, eliminate_duplicates=eliminate_duplicates)
        self._made = self._survived = np.ones(len(self.kinds))

    @property
    def shares(self) -> dict[str, float]:
        """Each kind's present share of the children."""
        return dict(zip(self.kinds, self._shares().tolist(), strict=True))

    def _children_of(self, run: Run, parents: Solutions, counts: NDArray) -> NDArray:
        """`counts[k]` children of each kind k, in that order."""
        raise NotImplementedError

    def _reset(self, run: Run, n_obj: int) -> None:
        self._made = self._survived = np.ones(len(self.kinds))
        self._first_tag = 0

    def _begin_generation(self, run: Run, parents: Solutions) -> None:
        super()._begin_generation(run, parents)
        kind = parents.tag - self._first_tag
        survivors = np.bincount(kind[(kind >= 0) & (kind < len(self.kinds))], minlength=len(self.kinds))
        if self._first_tag:
            self._made, self._survived = self.memory * self._made, self.memory * (self._survived + survivors)
        self._first_tag += len(self.kinds)

    def _mate(self, run: Run, parents: Solutions, n: int) -> Brood:
        counts = run.rng.multinomial(n, self._shares())
        self._made = self._made + counts
        tags = self._first_tag + np.arange(len(self.kinds)).repeat(counts)
        return self._children_of(run, parents, counts), tags

    def _shares(self) -> NDArray:
        rates = (self._survived + 1e-3) / (self._made + 1e-3)
        return np.array(self.least_shares) + (1 - sum(self.least_shares)) * rates / rates.sum()
