"""SurrogateMOEA."""

import copy
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pymoo.termination.default import DefaultMultiObjectiveTermination, DefaultSingleObjectiveTermination

from ... import checks
from ...engine.budget import evaluation_limit
from ...execution.elementwise import is_serial
from ...kernels.dominance import non_dominated
from ...kernels.failures import FailureScreen
from ...kernels.hypervolume import best_subset
from ...kernels.scaling import rescale
from ...kernels.threads import one_thread
from ...models.interface import as_model
from ...models.learner import Learner
from ...models.measurements import MeasurementModel
from ...operators.gain_survival import NearestGainSurvival
from ...problem.focus import Focus, FocusAttribute, FocusSetting
from ...space.solutions import Solutions
from ..base import ArrayAlgorithm
from ..options import Options
from .first_design import FirstDesign
from .noise import denoised, noisy_objectives
from .plan import ModelledPlan
from .progress import ProgressOutput
from .proposer import Proposer
from .reference_box import ideal_and_nadir, preferred_rows
from .settings import Settings
from .training_data import TrainingData, worth_keeping

if TYPE_CHECKING:
    from typing_extensions import Unpack

DEFAULT_BUDGET = 300
DEFAULT_BATCH = 5
MOST_OBJECTIVES, MOST_VARIABLES, MOST_CONSTRAINTS, MOST_RETURNED = 20, 100, 100, 1000
PORTION = 1000  # points of earlier data that are compared at a time


class SurrogateMOEA(ArrayAlgorithm):
    """Bayesian optimisation, for evaluations so expensive that you can afford 30 to a few hundred.

    After a small first design, it learns a Gaussian process of each output, and of where the simulator
    fails. It evaluates the points with the greatest expected gain in hypervolume, weighed by their
    probability of being feasible. Every returned point was really evaluated, and none is evaluated twice.
    If the problem turns out to be noisy, the result's `F` holds the models' estimates, not lucky draws.

    It takes up to 20 objectives, 100 variables and 100 constraints. Under pymoo's default termination
    it stops after 300 evaluations. Earlier results go in through `sampling`, and shorten the first design.

    Parameters
    ----------
    pop_size
        The greatest number of points in the result, up to 1,000.
    focus
        Where to spend the evaluations, as for `AdaptiveMOEA`. You may change it between generations.
    model
        A regression to use in place of the Gaussian process: a scikit-learn regressor whose `predict` takes
        `return_std`, or any object with the methods `fit(X, y)`, `mean(X)` and `variance(X)`. At each step a
        copy is fitted to each output. It gets inputs from 0 to 1, with a column for each option of a choice,
        and outputs with mean 0 and variance 1.
    settings
        The tuned numbers, for experiments on the algorithm itself. They may change in any release.
    **options
        The keywords that every algorithm takes. `n_offsprings` is the number of points that it proposes at
        a time: give it the number of simulations that you can run side by side. By default it grows from 1
        to 5 as the results come in. It is 5 throughout if the problem has a parallel runner, or if the
        termination does not count evaluations.
    """

    focus = FocusAttribute()
    _works_ahead = True
    _takes_in_at_once = True
    _takes_one_objective = True
    _plan: ModelledPlan | None

    def __init__(
        self,
        pop_size: int = 100,
        *,
        focus: FocusSetting = None,
        model: Any = None,
        settings: Settings | None = None,
        **options: "Unpack[Options]",
    ) -> None:
        defaults = {"n_offsprings": DEFAULT_BATCH, "eliminate_duplicates": True}
        given: dict[str, Any] = {"termination": ("n_eval", DEFAULT_BUDGET), "output": ProgressOutput()}
        given |= defaults | options
        given |= {name: value for name, value in defaults.items() if given[name] is None}
        super().__init__(checks.whole("pop_size", pop_size, 2, MOST_RETURNED), **given)
        if not isinstance(settings, Settings | None):
            raise TypeError(
                f"settings must be an instance of {Settings.__module__}.Settings, not {settings!r}"
            )
        if model is not None:
            as_model(model)  # so that a wrong one is refused at once
        self.focus = focus
        self.model = model
        self._may_shrink_batches = options.get("n_offsprings") is None
        self.settings = settings or Settings()

    def _prepare(self) -> None:
        model = None if self.model is None else as_model(self.model)
        self._learner = Learner(self.context.variables, self.settings, model)
        self._features = self._learner.features
        self._refuse_large_problems()
        self.focus = self.focus  # its length can be checked now
        self.termination = _affordable(self.termination)
        self._first_design = FirstDesign(self.context, self._features)
        self._proposer = Proposer(self._learner, self.settings)
        self._survival = NearestGainSurvival()
        self._survival._follows_conflict = True
        self._others: list[Solutions] = []  # remembered points that are no members
        self._n_failed = self._n_feasible = 0

    def _new_plan(self) -> ModelledPlan:
        return ModelledPlan(self.context, self.settings, None if self.model is None else as_model(self.model))

    def _refuse_large_problems(self) -> None:
        problem, n_features = self.problem, len(self._features)
        sizes = [
            ("objectives", problem.n_obj, MOST_OBJECTIVES),
            ("variables (a choice counts once for each option)", n_features, MOST_VARIABLES),
            ("constraints", problem.n_ieq_constr + problem.n_eq_constr, MOST_CONSTRAINTS),
        ]
        for what, size, most in sizes:
            if size > most:
                raise ValueError(
                    f"SurrogateMOEA takes at most {most} {what}, and this problem has {size}: "
                    "use AdaptiveMOEA, which needs no model"
                )

    # The first design

    def _first_size(self) -> int:
        settings = self.settings
        size = min(max(self.problem.n_var, settings.least_first), settings.most_first)
        affordable = min(size, settings.most_first_share * evaluation_limit(self.termination))
        return min(max(math.ceil(affordable), self.n_offsprings), self.pop_size)

    def _more_first_points(self, n: int) -> NDArray:
        return self._first_design.more(self.context, n)

    def _can_learn_from(self, failed: Solutions) -> bool:
        return self._plan is None and bool(self.context.specification.are_incomplete(failed).any())

    def _note_failures(self, failed: Solutions) -> None:
        """They show where the simulator fails."""
        self._count(failed)
        self._remember(Solutions.joined([*self._others, failed]), near=failed)
        self.members = failed

    # The loop

    def _start(self, first: Solutions) -> None:
        self.members = first.take(np.arange(0))
        self._absorb(first, np.arange(len(first)))

    def _propose(self) -> NDArray:
        n = self._batch_size()
        n_left = evaluation_limit(self.termination) - self.evaluator.n_eval
        return self._propose_ahead(math.ceil(n_left) if 0 < n_left < n else n, self.members.X[:0])

    def _batch_size(self) -> int:
        """Each early result changes the models much, so it pays to wait for it, unless workers would idle."""
        is_free = self._may_shrink_batches and self.n_offsprings == DEFAULT_BATCH
        if not (is_free and is_serial(self.problem) and evaluation_limit(self.termination) < math.inf):
            return self.n_offsprings
        return min(max(self.context.n_trials // self.settings.results_per_pick, 1), DEFAULT_BATCH)

    def _propose_ahead(self, n: int, pending: NDArray) -> NDArray:
        run = self.context
        if self._plan is not None or (run.xu == run.xl).all():  # a plan proposes by itself once it can
            return self._more_first_points(n)
        with one_thread():
            model = self._model_of(self._evaluated(), self._learner)
            if TrainingData(model).is_featureless:
                return self._more_first_points(n)
            return self._proposer.propose(run, model, pending, n, Focus.of(self))

    def _model_of(self, evaluated: Solutions, learner: Learner) -> MeasurementModel:
        run = self.context
        learner.n_evaluated = run.n_trials
        return MeasurementModel(run.specification, run.variables, evaluated, learner)

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        self._count(children)
        for start in range(0, len(children), PORTION):
            portion = children.take(np.arange(start, min(start + PORTION, len(children))))
            rivals = self._with_penalties_failed(self._evaluated() + portion)
            rows = self._survivors(rivals)
            self.members = rivals.take(rows)
            self._remember(rivals.take(np.delete(np.arange(len(rivals)), rows)), near=self.members)

    def _count(self, evaluated: Solutions) -> None:
        self._n_failed += int(evaluated.failed.sum())
        self._n_feasible += int((evaluated.cv == 0).sum())

    def _with_penalties_failed(self, evaluated: Solutions) -> Solutions:
        """A penalty passes for a true value until one of those has been seen beside it."""
        is_penalty = FailureScreen(self.problem.n_obj).failed(evaluated.F) & ~evaluated.failed
        if not is_penalty.any() or (is_penalty | evaluated.failed).all():
            return evaluated
        self._n_failed += int(is_penalty.sum())
        self._n_feasible -= int((evaluated.cv[is_penalty] == 0).sum())
        return replace(evaluated, cv=np.where(is_penalty, np.inf, evaluated.cv))

    def _survivors(self, rivals: Solutions) -> NDArray:
        """The rows of the next members. Those in focus come first, so they are never forgotten."""
        rows = self._survival.select(self.context, rivals, self.pop_size)
        feasible = np.flatnonzero(rivals.cv == 0)
        if self.focus is None or len(feasible) == 0:
            return rows
        front = feasible[non_dominated(rivals.F[feasible])]
        preferred = front[preferred_rows(rivals.F[front], Focus.of(self), self.pop_size)]
        preferred = preferred[self._survival.select(self.context, rivals.take(preferred), self.pop_size)]
        return np.concatenate([preferred, rows[~np.isin(rows, preferred)]])[: self.pop_size]

    def _remember(self, others: Solutions, near: Solutions) -> None:
        features = self._features
        rows = worth_keeping(
            features.of(others.X), others.born, features.of(near.X), self.settings.n_remembered
        )
        self._others = [others.take(rows)]

    def _evaluated(self) -> Solutions:
        return Solutions.joined([self.members, *self._others])

    # The result

    def _optimum(self) -> Solutions:
        return self._in_focus(
            self._front() if self.context.specification.has_scatter else self.members.optimum()
        )

    def _result(self) -> Solutions:
        front = self._in_focus(self._front())
        if len(front) <= self.pop_size:
            return front
        ideal, nadir = ideal_and_nadir(front.F)
        focus = Focus.of(self)
        if focus.is_met_by(front.F).all():
            nadir = np.minimum(nadir, focus.nadir_at_limits(ideal))
        return front.take(best_subset(rescale(front.F, ideal, nadir), self.pop_size, seed=0))

    def _front(self) -> Solutions:
        """The front of all remembered points. Under noise it is that of the models' estimates."""
        evaluated = self._evaluated()
        if self._plan is not None:
            return self._plan.judged(evaluated).optimum()
        if evaluated.cv.min() > 0 or not self.settings.checks_noise:
            return evaluated.optimum()
        is_noisy = noisy_objectives(evaluated.where(~evaluated.failed), self.context.variables)
        if not is_noisy.any():
            return evaluated.optimum()
        learner = copy.deepcopy(self._learner)  # a new fit would change the rest of the run
        return denoised(
            evaluated.where(evaluated.cv == 0), is_noisy, self._model_of(evaluated, learner)
        ).optimum()

    def _in_focus(self, front: Solutions) -> Solutions:
        if self.focus is None or front.cv[0] > 0:
            return front
        return front.take(preferred_rows(front.F, Focus.of(self), self.pop_size))


def _affordable(termination: Any) -> Any:
    """pymoo's default termination with a small budget, unless the user has set one of its limits."""
    if type(termination) not in (DefaultMultiObjectiveTermination, DefaultSingleObjectiveTermination):
        return termination
    stock = type(termination)()
    if termination.max_gen.n_max_gen != stock.max_gen.n_max_gen:
        return termination
    if termination.max_evals.n_max_evals != stock.max_evals.n_max_evals:
        return termination
    limited = copy.deepcopy(termination)
    limited.max_evals.n_max_evals = DEFAULT_BUDGET
    return limited
