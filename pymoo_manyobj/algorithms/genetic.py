"""The one loop of the algorithms in which the best of parents and children survive."""

from dataclasses import replace
from typing import Any

from numpy.typing import NDArray
from pymoo.core.infill import InfillCriterion
from pymoo.core.survival import Survival

from ..core.run import RunScoped
from ..core.solutions import Solutions
from ..operators.mating import as_array_mating, own_copy
from ..operators.survival import as_array_survival
from .base import ArrayAlgorithm


class Genetic(ArrayAlgorithm):
    """A `mating` and a `survival`, ours or pymoo's. The members are kept best first."""

    def __init__(self, pop_size: int, mating: InfillCriterion, survival: Survival, **options: Any) -> None:
        super().__init__(pop_size, **options)
        self.mating = own_copy("mating", mating, InfillCriterion)
        self.survival = own_copy("survival", survival, Survival)

    def _prepare(self) -> None:
        for operator in (self.mating, self.survival):
            if isinstance(operator, RunScoped):
                operator.enter(self.context, self.problem.n_obj)

    def _start(self, first: Solutions) -> None:
        self._survive(first)

    def _propose(self) -> NDArray:
        X, self._tags = as_array_mating(self.mating).breed(self.context, self.members, self.pop_size)
        return X

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        self._survive(self.members + replace(children, tag=self._tags[slots]))

    def _survive(self, rivals: Solutions) -> None:
        self.members = rivals.take(
            as_array_survival(self.survival).select(self.context, rivals, self.pop_size)
        )
