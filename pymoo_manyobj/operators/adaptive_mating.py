"""AdaptiveMOEA's mating."""

import numpy as np
from numpy.typing import NDArray

from ..core.run import Run
from ..core.solutions import Solutions
from ..kernels import variation
from ..kernels.distances import nearest, squared_distances
from ..kernels.dominance import compare_rows
from ..kernels.scaling import to_unit_box
from .portfolio import PortfolioMating
from .sbx_mating import sbx_children, winners

N_NEIGHBOURS = 10
N_LENGTHS = 10


class AdaptiveMating(PortfolioMating):
    """Four kinds of children of tournament winners, each kind's share following its rate of survival.

    - sbx: SBX, with polynomial mutation of some children. It spreads good values of single variables.
    - local: a DE step between neighbours in objective space. It follows coupled variables.
    - sparse: DE/rand/1/bin on few variables.
    - jump: a long step in one variable, mostly one in which the parents have stopped differing. It
      leaves local optima. It seldom succeeds but then matters most, so its least share is larger. Some
      jumps repeat a length that has lately paid, which learns how far apart the optima are. A few
      redraw any one variable instead, which finds separate pieces of a front that were lost early.
    """

    kinds = ("sbx", "local", "sparse", "jump")
    least_shares = (0.08, 0.08, 0.08, 0.26)
    _redrawn_share = 0.06
    _recalled_share = 0.3

    def _children_of(self, run: Run, parents: Solutions, counts: NDArray) -> NDArray:
        parents = parents.where(~parents.failed)
        makers = self._sbx, self._local, self._sparse, self._jump
        return np.concatenate(
            [make(run, parents, n) for make, n in zip(makers, counts.tolist(), strict=True)]
        )

    def _sbx(self, run: Run, parents: Solutions, n: int) -> NDArray:
        return variation.polynomial_mutation(
            run.rng, sbx_children(run, parents.X, n, 20), run.xl, run.xu, share=0.3
        )

    def _local(self, run: Run, parents: Solutions, n: int) -> NDArray:
        X, F, rows = parents.X, to_unit_box(parents.F), winners(run, len(parents), (n,))
        near = nearest(squared_distances(F[rows], F), N_NEIGHBOURS + 1)
        plus, minus = X[near[np.arange(n), variation.distinct_integers(run.rng, near.shape[1], (2, n))]]
        return variation.binomial_crossover(run.rng, X[rows], X[rows] + 0.5 * (plus - minus), 0.9)

    def _sparse(self, run: Run, parents: Solutions, n: int) -> NDArray:
        base, plus, minus = parents.X[variation.distinct_integers(run.rng, len(parents), (3, n))]
        targets = parents.X[winners(run, len(parents), (n,))]
        return variation.binomial_crossover(run.rng, targets, base + 0.5 * (plus - minus), 0.2)

    def _jump(self, run: Run, parents: Solutions, n: int) -> NDArray:
        origins, width = winners(run, len(parents), (n,)), run.xu - run.xl
        X, rows = parents.X[origins], np.arange(n)
        wheel = np.cumsum(width / (parents.X.std(axis=0) + 0.05 * width + (width == 0)))
        spin, side, size, way = run.rng.random((4, n))
        redrawn, lengths = way < self._redrawn_share, 0.5 * 16.0**-size  # 3 to 50 % of the range
        if len(self._good_lengths):
            recalled = self._good_lengths[(size * len(self._good_lengths)).astype(int)]
            lengths = np.where(way > 1 - self._recalled_share, recalled, lengths)
        j = np.where(redrawn, (spin * len(width)).astype(int), np.searchsorted(wheel, spin * wheel[-1]))
        stepped = X[rows, j] + np.sign(side - 0.5) * width[j] * lengths
        X[rows, j] = np.where(redrawn, run.xl[j] + size * width[j], stepped)
        for i in np.flatnonzero(~redrawn).tolist():
            self._pending[X[i].tobytes()] = parents.F[origins[i]], lengths[i]
        return X

    def _reset(self, run: Run, n_obj: int) -> None:
        super()._reset(run, n_obj)
        self._good_lengths = np.empty(0)
        self._pending: dict[bytes, tuple[NDArray, float]] = {}

    def _begin_generation(self, run: Run, parents: Solutions) -> None:
        """Remembers the lengths of the last generation's jumps that dominate their origin."""
        super()._begin_generation(run, parents)
        good, last_jump_tag = [], self._first_tag - 1
        for i in np.flatnonzero(parents.tag == last_jump_tag).tolist():
            if jump := self._pending.get(parents.X[i].tobytes()):
                origin, length = jump
                child = parents.F[[i]]
                if compare_rows(child, origin[None])[0] == 1 and not np.isnan(child).any():
                    good.append(length)
        self._good_lengths, self._pending = np.append(self._good_lengths, good)[-N_LENGTHS:], {}
