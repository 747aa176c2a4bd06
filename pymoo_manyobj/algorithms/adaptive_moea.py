"""AdaptiveMOEA."""

from collections import deque
from typing import TYPE_CHECKING

from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.mating import Mating
from pymoo.core.mutation import Mutation
from pymoo.core.survival import Survival

from .. import checks
from ..core.solutions import Solutions
from ..kernels.hypervolume import best_subset
from ..kernels.scaling import rescale
from ..operators.adaptive_mating import AdaptiveMating
from ..operators.adaptive_survival import AdaptiveSurvival
from ..operators.sbx_mating import SBXMating
from .genetic import Genetic, warn_if_replaced
from .options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack

RECENT_GENERATIONS, RECENT_POINTS = 40, 4000


class AdaptiveMOEA(Genetic):
    """The recommended algorithm: no directions and no settings, for any front, units and constraints.

    It runs `AdaptiveMating` and `AdaptiveSurvival`. Its result is the `pop_size` points with about the
    largest hypervolume among the population and the last 40 generations' children (fewer generations
    for populations above 100). During a run, `opt` is the population's front.

    Parameters
    ----------
    final_selection
        False returns the last population's front instead.
    crossover, mutation, mating, survival
        Operators in place of its own.
    """

    def __init__(
        self,
        pop_size: int = 100,
        *,
        final_selection: bool = True,
        crossover: Crossover | None = None,
        mutation: Mutation | None = None,
        mating: Mating | None = None,
        survival: Survival | None = None,
        **options: "Unpack[Options]",
    ) -> None:
        warn_if_replaced(mating, crossover=crossover, mutation=mutation)
        if mating is None and (crossover is not None or mutation is not None):
            mating = SBXMating(20.0, 20.0, crossover, mutation)
        super().__init__(pop_size, mating or AdaptiveMating(), survival or AdaptiveSurvival(), **options)
        self.final_selection = checks.flag("final_selection", final_selection)
        self._recent: deque[Solutions] = deque(
            maxlen=min(RECENT_GENERATIONS, RECENT_POINTS // self.pop_size + 1)
        )

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        super()._absorb(children, slots)
        if self.final_selection:
            self._recent.append(children.where(children.cv == 0))

    def _result(self) -> Solutions:
        front = self.members.optimum()
        pool = Solutions.joined([front, *self._recent]).optimum()
        # The survivors set the nadir: the pool also holds points that win by a hair and lose by far.
        scaled = rescale(pool.F, pool.F.min(axis=0), front.F.max(axis=0))
        survivors = pool.rows_with(front.F)
        return pool.take(best_subset(scaled, self.pop_size, seed=0, favoured=survivors))
