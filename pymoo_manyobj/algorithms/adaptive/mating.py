"""AdaptiveMOEA's mating."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair

from ... import checks
from ...engine.run import Run
from ...operators.mating import Offspring, own_copy
from ...operators.portfolio import PortfolioMating
from ...space.solutions import Solutions
from .children.crossing import Crossed, Local
from .children.descent import Descent, Graft
from .children.guided import Guided
from .children.jump import Echo, Jump
from .children.kind import Findings, VariationOperator
from .children.own import OwnCrossed, OwnLocal, OwnMutated
from .children.projection import Projection
from .settings import DEFAULTS, Settings

KindFactory = Callable[[Settings], VariationOperator]
KINDS: tuple[KindFactory, ...] = (Crossed, Local, Guided, Jump, Echo, Descent, Graft)

MOST_NOTES = 20_000  # children that are never evaluated leave theirs behind


class AdaptiveMating(PortfolioMating):
    """Several kinds of children, each kind's share following its rate of survival: see `shares`.

    - `sbx` crosses two parents, and spreads good values of single variables.
    - `local` takes a step of differential evolution between parents, and follows coupled variables.
    - `guided` descends on a model of the latest evaluations, in all variables at once.
    - `jump` changes one variable by a long step, and leaves local optima. It also shows which variables
      lead toward the front. `echo` hands its finds to other parents.
    - `descent` runs CMA-ES toward the front, for narrow valleys and for hundreds of variables.
      `descent_graft` hands what it finds to other parents.

    Bits flip, integers take whole steps and choices are redrawn. Children are then moved to where the model
    says that the constraints hold, which costs no evaluation.

    Parameters
    ----------
    repair, eliminate_duplicates
        As for any pymoo mating. By default it takes those of the algorithm.
    kinds, settings
        For experiments on the algorithm itself: the classes that make children, and the tuned numbers.
        What they hold may change from release to release.
    """

    kinds: tuple[str, ...] = ("sbx", "local", "jump")
    least_shares = (0.0, 0.0, 0.0)  # until a run has begun
    settings = DEFAULTS
    factories: Sequence[KindFactory] = KINDS
    _makers: tuple[VariationOperator, ...] = ()

    def __init__(
        self,
        *,
        repair: Repair | None = None,
        eliminate_duplicates: DuplicateElimination | bool | None = None,
        kinds: Sequence[KindFactory] | None = None,
        settings: Settings | None = None,
    ) -> None:
        super().__init__(repair=repair, eliminate_duplicates=eliminate_duplicates)
        self.settings = checks.optional("settings", settings, Settings) or DEFAULTS
        if kinds is not None:
            if not {Crossed, Local} & set(kinds) or not all(map(callable, kinds)):
                raise ValueError(f"kinds must be classes, with Crossed or Local among them, not {kinds!r}")
            self.factories = tuple(kinds)

    def learn(self, run: Run, children: Solutions) -> None:
        """Hand each kind its evaluated children, with the notes that it made on them."""
        if self._rng is not run.rng:  # they are not of this mating's making
            return
        if self._projection is not None:
            self._projection.learn(run, children)
        notes = [self._notes.pop(tag, None) for tag in children.tag.tolist()]
        noted = np.flatnonzero([note is not None for note in notes])
        kinds = children.tag[noted] % len(self.kinds)
        for kind in set(kinds.tolist()):
            rows = noted[kinds == kind]
            self._makers[kind].learn(
                run, children.take(rows), np.array([notes[row] for row in rows.tolist()])
            )
        for maker in self._makers:
            maker.see(children)

    def _reset(self, run: Run, n_obj: int) -> None:
        self._makers = tuple(factory(self.settings) for factory in self._factories())
        self.kinds = tuple(maker.name for maker in self._makers)
        self._notes: dict[int, NDArray] = {}
        self._owed = np.zeros(len(self.kinds))  # children that a kind's share has earned it, and not yet made
        self._findings: Findings | None = None
        self._projection: Projection | None = None
        self._begin_run(run)
        super()._reset(run, n_obj)

    def _factories(self) -> Sequence[KindFactory]:
        return self.factories

    def _begin_run(self, run: Run) -> None:
        self._findings = Findings(run, self.settings)
        for maker in self._makers:
            maker.begin(run, self._findings)
        if run.problem.has_constraints() and run.variables.real.any() and self.settings.projected_share:
            self._projection = Projection(run, self.settings)

    def _begin_generation(self, run: Run, parents: Solutions) -> None:
        super()._begin_generation(run, parents)
        sound = parents.where(~parents.failed)
        self._is_making_up = False
        if len(sound) and self._findings is not None:
            self._findings.rates = dict(zip(self.kinds, self._survival_rates().tolist(), strict=True))
            for maker in self._makers:
                maker.look_at(run, sound)
        if len(self._notes) > MOST_NOTES:
            self._notes = dict(itertools.islice(self._notes.items(), MOST_NOTES // 2, None))

    def _mate(self, run: Run, parents: Solutions, n: int) -> Offspring:
        parents = parents.where(~parents.failed)
        counts = self._deal(run, n)
        tags = self._new_tags(counts)
        batches = []
        start = 0
        for maker, count in zip(self._makers, counts.tolist(), strict=True):
            if count == 0:
                continue
            codes, notes = maker.make(run, parents, count)
            batches.append(codes)
            if notes is not None:
                self._notes.update(zip(tags[start : start + count].tolist(), notes, strict=True))
            start += count
        codes = np.concatenate(batches)
        if self._projection is not None:
            codes = self._projection.moved(run, parents, codes)
        return codes, tags

    def _deal(self, run: Run, n: int) -> NDArray:
        """Share `n` children among the kinds. One with a small share waits until it is owed a batch."""
        shares = self._shares()
        if self._is_making_up:
            shares[[maker.is_costly for maker in self._makers]] = 0.0
            return run.rng.multinomial(n, shares / shares.sum())
        self._is_making_up = True  # any further call in this generation replaces duplicates
        owed = np.where(shares > 0, self._owed, 0.0)
        owed += shares * (n - owed.sum())  # what a resting kind was owed goes to the others
        least = np.array([maker.least_batch(run) for maker in self._makers]) * n
        is_served = owed >= least
        if not (is_served & (owed > 0)).any():
            is_served = owed == owed.max()
        served = np.where(is_served, np.maximum(owed, 0.0), 0.0)
        counts = run.rng.multinomial(n, served / served.sum())
        self._owed = owed - counts
        return counts

    def _shares(self) -> NDArray:
        if not self._makers:
            return super()._shares()
        claims = np.array([maker.claim for maker in self._makers])
        least = np.array([maker.least_share for maker in self._makers])
        rates = np.where(least > 0, self._survival_rates() ** self.settings.success_power, 0.0)
        competed = least + (1 - least.sum()) * rates / rates.sum()
        return claims + (1 - claims.sum()) * competed


class OwnOperatorsMating(AdaptiveMating):
    """The user's crossover and mutation, together and apart, in the shares that pay."""

    def __init__(
        self, crossover: Crossover | None, mutation: Mutation | None, settings: Settings | None = None
    ) -> None:
        super().__init__(settings=settings)
        self.crossover = own_copy("crossover", crossover, Crossover)
        self.mutation = own_copy("mutation", mutation, Mutation)

    @property
    def is_users_own(self) -> bool:
        return self.crossover is not None and self.mutation is not None

    def _factories(self) -> Sequence[KindFactory]:
        kinds = [OwnCrossed, OwnMutated] if self.crossover is None else [OwnCrossed, OwnLocal, OwnMutated]
        return [partial(kind, crossover=self.crossover, mutation=self.mutation) for kind in kinds]

    def _begin_run(self, run: Run) -> None:
        """Points need not be numbers, and the operators may keep something that a projection would break."""
