"""NSGA-III with an estimation-of-distribution operator."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike
from pymoo.core.mating import Mating
from pymoo.core.survival import Survival

from ...engine.run import DEFAULT_POP_SIZE
from ...operators.eda_mating import EDAMating
from ...operators.niching_survival import NichingSurvival
from ...problem.directions import checked_directions, directions_for
from ..genetic import Genetic
from ..options import Options

if TYPE_CHECKING:
    from typing_extensions import Unpack


class NSGA3EDA(Genetic):
    """NSGA-III's survival with `EDAMating`, from a report on NSGA-III with an EDA operator ("NSGAEDA").

    It stalls on local fronts, as in DTLZ1, where `mating=HybridMating()` does not. The result is the
    whole first front, not only the points nearest to the directions.

    Parameters
    ----------
    ref_dirs
        Reference directions, one in each row; by default `pop_size` well-spread ones.
    pop_size
        The number of individuals; by default one for each of `ref_dirs`, or else 100.
    mating, survival
        Operators in place of the report's, such as an `EDAMating` with other settings.
    **options
        The keywords that every algorithm takes, such as `sampling` and `repair`: see `ArrayAlgorithm`.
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
            pop_size = DEFAULT_POP_SIZE if self.ref_dirs is None else len(self.ref_dirs)
        super().__init__(pop_size, mating or EDAMating(), survival or NichingSurvival(), **options)

    def _prepare(self) -> None:
        self.ref_dirs = directions_for(self.ref_dirs, self.problem.n_obj, self.pop_size)
        super()._prepare()
