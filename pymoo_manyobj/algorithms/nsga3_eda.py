"""NSGA-III with an estimation-of-distribution operator."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike
from pymoo.core.mating import Mating
from pymoo.core.survival import Survival

from ..core.directions import checked_directions, directions_for
from ..operators.eda_mating import EDAMating
from ..operators.niching_survival import NichingSurvival
from .genetic import Genetic
from .options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


class NSGA3EDA(Genetic):
    """NSGA-III's survival with `EDAMating`.

    It stalls on local fronts, as in DTLZ1, where `mating=HybridMating()` does not. The result is the
    whole first front, not only the points nearest to the directions.

    Parameters
    ----------
    ref_dirs, pop_size
        Either sets the other; by default 100 well-spread directions.
    mating, survival
        Operators in place of the paper's, such as an `EDAMating` with other settings.
    """

    def __init__(
        self,
        ref_dirs: ArrayLike | None = None,
        pop_size: int | None = None,
        *,
        mating: Mating | None = None,
        survival: Survival | None = None,
        **options: "Unpack[Options]",
    ) -> None:
        self.ref_dirs = checked_directions(ref_dirs)
        if pop_size is None:
            pop_size = 100 if self.ref_dirs is None else len(self.ref_dirs)
        super().__init__(pop_size, mating or EDAMating(), survival or NichingSurvival(), **options)

    def _prepare(self) -> None:
        self.ref_dirs = directions_for(self.ref_dirs, self.problem.n_obj, self.pop_size)
        super()._prepare()
