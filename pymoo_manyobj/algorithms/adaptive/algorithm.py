"""AdaptiveMOEA."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover
from pymoo.core.mating import Mating
from pymoo.core.mutation import Mutation
from pymoo.core.survival import Survival

from ... import checks
from ...engine.budget import evaluation_limit
from ...engine.plan import Plan
from ...engine.proposals import REPEAT
from ...problem.focus import Focus, FocusAttribute, FocusSetting
from ...space.solutions import Solutions
from ..genetic import Genetic, warn_if_replaced
from ..options import Options
from .final_selection import EVEN, RecentChildren, chosen, in_focus
from .margins import BorrowedMargins
from .mating import AdaptiveMating, OwnOperatorsMating
from .noise import NoiseFilter
from .settings import DEFAULTS, Settings
from .survival import AdaptiveSurvival, with_targets

if TYPE_CHECKING:
    from typing_extensions import Unpack

USUAL_SIZE = 100


class AdaptiveMOEA(Genetic):
    """The recommended algorithm: it needs no settings, for any front, units, variables and constraints.

    It runs `AdaptiveMating` and `AdaptiveSurvival`. On real variables it evaluates five points a second
    time, to notice noise. If there is noise, `res.F` and `res.G` hold estimates, not single draws.

    Parameters
    ----------
    pop_size
        The number of individuals, and the most points that it returns. By default it returns up to 100, and
        has as many individuals, but starts with fewer on a budget of under 10,000 evaluations.
    focus
        Where to search. Give the worst value that you would accept of some objectives, as a dict by name, or
        as a list with None for the free ones. Or give "knee" for the best compromise, "corners" for the
        extremes, or a list of both.
        The attribute of this name may be changed between generations, or before a run is extended.
    final_selection
        How the result is chosen among the population and the recent children. True takes the points with
        about the largest hypervolume, and "even" evenly spaced ones. False returns the last population's
        front, which is also what `opt` holds during a run.
    crossover, mutation
        pymoo operators in place of its own kinds of children. With both and a `sampling`, points may be
        permutations, strings or any objects.
    mating, survival
        Whole pymoo operators in place of its own.
    settings
        The tuned numbers, for experiments on the algorithm itself. They may change from release to release.
        A `mating` or `survival` that you pass keeps its own.
    **options
        The keywords that every algorithm takes, such as `sampling` and `repair`: see `ArrayAlgorithm`.
    """

    focus = FocusAttribute()
    _takes_one_objective = True

    def __init__(
        self,
        pop_size: int | None = None,
        *,
        focus: FocusSetting = None,
        final_selection: bool | Literal["even"] = True,
        crossover: Crossover | None = None,
        mutation: Mutation | None = None,
        mating: Mating | None = None,
        survival: Survival | None = None,
        settings: Settings | None = None,
        **options: "Unpack[Options]",
    ) -> None:
        warn_if_replaced(mating, crossover=crossover, mutation=mutation)
        if mating is None and (crossover is not None or mutation is not None):
            mating = OwnOperatorsMating(crossover, mutation, settings)
        mating = mating or AdaptiveMating(settings=settings)
        survival = survival or AdaptiveSurvival(settings=settings)
        super().__init__(USUAL_SIZE if pop_size is None else pop_size, mating, survival, **options)
        self.settings = checks.optional("settings", settings, Settings) or DEFAULTS
        is_left_open = pop_size is None and options.get("n_offsprings") is None
        self._own_size = USUAL_SIZE if is_left_open else None  # the size that it has last chosen
        self.focus = focus
        self.final_selection = _checked_selection(final_selection)

    def _prepare(self) -> None:
        self._recent = RecentChildren(self._result_size, self.final_selection)
        self._noise = NoiseFilter(self.settings)
        self.focus = self.focus  # its length can be checked only now
        self._check_focus_is_followed()
        super()._prepare()

    def _new_plan(self) -> Plan:
        has_scatter = self.context.specification.has_scatter
        return BorrowedMargins(self.context, self.settings) if has_scatter else super()._new_plan()

    def _first_size(self) -> int:
        if not self.is_initialized:
            self._resize(least=self.settings.least_size)
        return self.pop_size

    def _survive(self, rivals: Solutions) -> None:
        self._resize(least=self.pop_size)
        super()._survive(rivals)

    def _resize(self, least: int) -> None:
        """Few individuals converge sooner, and many cover the front. So a short run starts small."""
        if not self.pop_size == self.n_offsprings == self._own_size:  # the user has chosen
            return
        n_scenarios = (
            self.context.conditions.n_scenarios if "context" in vars(self) and self.context.conditions else 1
        )
        budget = evaluation_limit(self.termination)
        first, last = (min(share * budget / n_scenarios, USUAL_SIZE) for share in self.settings.size_shares)
        size = first + min(self.evaluator.n_eval / budget, 1.0) * (last - first)
        self.pop_size = self.n_offsprings = self._own_size = max(int(size), least)

    @property
    def _result_size(self) -> int:
        return USUAL_SIZE if self.pop_size == self._own_size else self.pop_size

    def _propose(self) -> NDArray:
        self._check_focus_is_followed()
        run = self.context
        codes = super()._propose()
        if not run.may_repeat:
            return codes
        repeated = self._noise.repeats(run, self.members, len(codes))
        if len(repeated):
            slots = run.rng.choice(len(codes), len(repeated), replace=False)
            codes[slots] = self.members.X[repeated]
            self._tags[slots] = REPEAT
        return codes

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        run = self.context
        children = self._noise.without_repeats(run, self.members, children)
        children = self._noise.estimated(run, children)
        self.members = self._noise.estimated(run, self.members)
        if isinstance(self._plan, BorrowedMargins):
            self.members = self._plan.with_margins(self.members)
        super()._absorb(children, slots)
        # Among thousands of single draws, a selection would pick the luckiest.
        if self.final_selection and not self._noise.is_noisy:
            self._recent.add(children)

    def _revise(self, members: Solutions, rows: NDArray) -> None:
        self._noise.forget(members.take(rows))
        super()._revise(members, rows)

    def _optimum(self) -> Solutions:
        if isinstance(self._plan, BorrowedMargins):
            return self._plan.assessed(self.members).optimum()
        return super()._optimum()

    def _result(self) -> Solutions:
        front = self._optimum()
        if isinstance(self._plan, BorrowedMargins) and front.cv[0] == 0:
            return self._selected(front, front, self._result_size)
        if front.cv[0] > 0 or not self.final_selection or self._noise.is_noisy:
            return self._in_focus(front)
        return self._selected(front, self._recent.joined_to(front), self._result_size)

    def _finalists(self, n: int) -> Solutions:
        """The designs that the result would hold if their borrowed margins were true."""
        plan: Any = self._plan
        front = plan.with_margins(self.members).optimum()
        return (
            front
            if front.cv[0] > 0
            else self._selected(front, plan.with_margins(self._recent.joined_to(front)), n)
        )

    def _selected(self, front: Solutions, others: Solutions, n: int) -> Solutions:
        pool = self._in_focus(others.optimum())
        rows = chosen(pool, front, n, self.final_selection, Focus.of(self), self.settings)
        return self._in_focus(pool.take(with_targets(self.context, pool.F, rows)))

    def _in_focus(self, front: Solutions) -> Solutions:
        if self.focus is None or front.cv[0] > 0:
            return front
        self._check_focus_is_followed()
        return in_focus(front, Focus.of(self), self.survival.ranker, self._result_size)

    def _check_focus_is_followed(self) -> None:
        if self.focus is not None and not isinstance(self.survival, AdaptiveSurvival):
            raise ValueError(f"survival={type(self.survival).__name__}() ignores focus: give only one")


def _checked_selection(value: Any) -> bool | str:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str) and value == EVEN:
        return EVEN
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f'final_selection must be True, False or "even", not {value!r}')
