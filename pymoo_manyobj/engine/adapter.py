"""The engine as pymoo's users know it: `next`, `ask`, `tell`, `pop`, `opt` and the result."""

import contextlib
import copy
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.result import Result
from pymoo.util.display.display import Display

from .. import checks
from ..kernels.keys import is_first_of_its_kind
from ..problem.focus import warn_of_focus
from ..problem.verdicts import Status
from ..space.point_keys import point_keys
from ..space.solutions import Solutions
from ..storage.checkpoint import Checkpointed
from ..storage.sources import trials_in
from ..trials.measurements import TRIAL_KEY
from ..trials.populations import check_evaluated
from . import assembly
from .batch import Batch
from .engine import Engine
from .evaluation import evaluate_pending, to_be_evaluated
from .replay import Replay
from .strategy import Strategy
from .views import OFF, OPTIMUM, POP, RESULT

INTERRUPTED = "interrupted"  # the result's message after Ctrl-C


class PymooAdapter(Checkpointed, Algorithm, Strategy):
    tournament_type = "comp_by_dom_and_crowding"  # NSGA-II's stock tournament reads it
    problem: Any
    termination: Any
    callback: Any
    display: Any
    history: Any
    journal: Any
    archive: Any
    _engine: Engine
    _replay: Replay

    def _start_engine(self) -> None:
        self._engine, self._replay = assembly.new_run(self)

    # Running

    def has_next(self) -> bool:
        engine = self._running_engine()
        if self.journal is not None or engine.history.recorder is not None:
            self._catch_up()
        return engine.budget.is_running()

    def run(self) -> Result:
        try:
            with self._whole_run():
                self._engine.history.watch.is_resting = type(self.callback) is Callback
                while self.has_next():
                    self.next()
        except KeyboardInterrupt:
            return self._interrupted_result()
        return self.result()

    def next(self) -> None:
        if not self._begin_call() or self._engine.begin():
            return
        self._engine.begin_step()
        if self._engine.pending or self._engine.ask_generation():
            evaluate_pending(self._engine, self._replay)

    def ask(self, n: int | None = None) -> Population | None:
        """Points to evaluate, which then go to `tell`.

        Parameters
        ----------
        n
            Without it, `ask` gives the next generation, and gives it again until it has been told. With it,
            every call gives `n` new points, and `tell` takes them in any order and any grouping.

        Returns
        -------
        Population
            With `n`, it is shorter or empty once the rest of the budget is `pending`. Without `n`, it is
            None if no point is left.
        """
        if n is None:
            return self.infill()
        n = checks.whole("n", n, 0, checks.MOST_INDIVIDUALS)
        refuse_generational(self)
        self._begin_call()
        if n == 0 or not self._engine.budget.is_running():
            return Population.empty()
        return self._to_be_evaluated(self._engine.ask(n))

    def infill(self) -> Population | None:
        """The points to evaluate, or None if none is left. Until they are told, it gives the same ones."""
        batch = self._engine.ask_generation() if self._begin_call() else None
        return self._to_be_evaluated(batch) if batch else None

    @property
    def pending(self) -> Population:
        """The points that `ask` has given and `tell` has not got, to send again if they were lost."""
        return Population.empty() if self.problem is None else self._to_be_evaluated(self._engine.pending)

    def advance(self, infills: Any = None, **kwargs: Any) -> Population | Result:
        engine = self._running_engine()
        if infills is None and not engine.budget.is_running():
            return self.result()
        told, carried = self._read_told(infills)
        if told is not None:
            self._begin_call(is_asking=False)
            engine.tell(told, carried, self._tell_ends_generation())
        return self.opt if engine.budget.is_running() else self.result()

    def _read_told(self, infills: Any) -> tuple[Solutions | None, list[int | None]]:
        """The results, if any, and for each the key that `ask` gave its individual."""
        run, pop = self.context, None
        if isinstance(infills, Individual | np.ndarray | list | tuple):
            individuals = list(np.ravel(infills)) if not isinstance(infills, list | tuple) else infills
            if all(isinstance(each, Individual) for each in individuals):
                infills = pop = Population.create(*individuals)
        trials = trials_in(infills, run.specification)
        if trials is None:
            raise TypeError("tell needs the evaluated Population: tell(infills=Population.new(X=X, F=F))")
        if len(trials) == 0:
            return None, []
        verdicts = run.specification.judge(trials, pop is not None, run.trial_variables)
        if pop is not None:
            check_evaluated(pop, verdicts.is_open, run.specification.widths)
        if pop is None or (verdicts.status == Status.LEFT_OUT).any():
            verdicts.warn()
        rows = np.flatnonzero(verdicts.has_result)
        if len(rows) == 0:
            return None, []
        carried = [None if pop is None else pop[row].data.get(TRIAL_KEY) for row in rows]
        return verdicts.solutions(run.trial_variables, verdicts.violation), carried

    def _tell_ends_generation(self) -> bool:
        """As in pymoo, unless this script or an earlier start of it has asked for points by their number."""
        engine, recorder = self._engine, self._engine.history.recorder
        was_asynchronous = self._works_ahead and recorder is not None and recorder.was_asynchronous
        return not (engine.is_asynchronous or (was_asynchronous and not engine.pending))

    def _to_be_evaluated(self, batch: Batch) -> Population:
        if not batch:
            return Population.empty()
        pop = to_be_evaluated(self._engine.run, batch.codes)
        return pop.set(TRIAL_KEY, batch.keys.tolist()) if self._engine.is_asynchronous else pop

    # Around a call

    def _running_engine(self) -> Engine:
        """Also gives an entry of `res.history` what pymoo took from it."""
        if self.problem is None:
            raise ValueError("the algorithm has no problem yet: call setup(problem) first")
        if self.callback is None:
            self.callback = Callback()
        if self.display is None:
            self.display = Display(self.output, verbose=self.verbose)
        if self.history is None:
            self.history = []
        self.termination = self._engine.budget.termination  # pymoo needs an object in place of a tuple
        return self._engine

    def _begin_call(self, is_asking: bool = True) -> bool:
        """Returns False if the journal held the rest of the run."""
        engine = self._running_engine()
        if self.journal is not None or engine.history.recorder is not None:
            was_running = engine.budget.is_running()
            if not self.has_next() and was_running:
                return False
        self._check_problem()
        if is_asking and not engine.pending:
            engine.budget.follow_evaluator()
        return True

    def _check_problem(self, thoroughly: bool = False) -> None:
        self._engine.history.watch.check(self.problem, thoroughly)
        self._engine.run.problem = self.problem  # the user may have assigned an equal one

    def _catch_up(self) -> None:
        recorder = self._engine.history.recorder
        if self._engine.budget.is_running() and not (recorder and recorder.is_open and not recorder.unused):
            self._check_problem()
        self._replay.catch_up()

    @contextlib.contextmanager
    def _whole_run(self) -> Iterator[Engine]:
        """For `minimize` and `minimize_async`."""
        engine = self._running_engine()
        if engine.budget.is_running():
            self._check_problem(thoroughly=True)
        elif not self._replay.has_ended_the_run:
            warnings.warn(
                "this run has ended, and minimize ignores a new termination for it: "
                "set algorithm.termination to go on",
                stacklevel=5,
            )
        try:
            yield engine
        finally:
            self._replay.has_ended_the_run = engine.history.watch.is_resting = False
            engine.history.close_journal(self._replay.convergence())
            if not engine.pending:
                engine.history.watch.snapshot(self.problem, thoroughly=True)

    def _finalize(self) -> None:
        if not (self._engine.pending or self._replay.is_going):
            self._engine.history.close_journal(self._replay.convergence())

    # Looking at the run

    @property
    def pop(self) -> Population | None:
        return self._engine.views.get(POP, lambda: self.members) if self.is_initialized else None

    @pop.setter
    def pop(self, pop: Population | None) -> None:
        if self._may_be_set(pop):
            self._engine.adopt(pop)

    @property
    def off(self) -> Population | None:
        return self._engine.views.get(OFF, lambda: self._engine.newest) if self.is_initialized else None

    @off.setter
    def off(self, pop: Population | None) -> None:
        if self._may_be_set(pop):
            self._engine.views.built[OFF] = pop

    @property
    def opt(self) -> Population | None:
        if self.problem is None or not self._has_results:
            return None
        engine = self._engine
        if engine.waiting and engine.budget.is_running():
            return engine.run.population(engine.optimum())
        if engine.waiting:
            return self._copy_with_all_absorbed().opt
        return engine.views.get(OPTIMUM, engine.optimum) if engine.budget.is_running() else self._final()

    @opt.setter
    def opt(self, pop: Population | None) -> None:
        if self._may_be_set(pop):
            self._engine.views.built.update({OPTIMUM: pop, RESULT: pop})

    def _may_be_set(self, pop: Population | None) -> bool:
        """pymoo's constructor sets None."""
        if pop is not None and not self.is_initialized:
            raise ValueError("a population cannot be set before the first generation: pass sampling= instead")
        return pop is not None

    def _set_optimum(self) -> None:
        """pymoo would build `opt` here, in every generation."""

    # The result

    def result(self) -> Result:
        engine = self._running_engine()
        if engine.history.recorder is not None and engine.history.recorder.unused:
            self._catch_up()
        if engine.waiting:
            return self._copy_with_all_absorbed().result()
        if not self.is_initialized:
            raise ValueError("there is no result before the first generation has been evaluated")
        engine.adopt_edits()
        engine.views.built[OPTIMUM] = self._final()  # pymoo reads `opt`
        res = super().result()
        if not engine.has_design_to_return():
            res.opt = res.X = res.F = res.G = res.H = res.CV = None
        if self.context.baseline is not None:
            res.baseline = self.context.population(self.context.baseline)
        res.success = res.X is not None and bool(res.opt.get("FEAS").all())
        res.message = None if res.success else "no feasible design was found"
        return res

    @property
    def _has_results(self) -> bool:
        return self.is_initialized or bool(self._engine.waiting)

    def _final(self) -> Population:
        def chosen() -> Solutions:
            front = self._engine.result()
            if front.cv[0] == 0 and getattr(self, "focus", None) is not None:
                recent = Solutions.joined([self.members, self._engine.newest or self.members])
                warn_of_focus(self, front.F[0], recent.F[~recent.failed])
            elif front.cv[0] > 0 and self.context.is_started and not self._engine.budget.is_running():
                self.context.specification.warn_of_conflict(self.members)
            return front

        return self._engine.views.get(RESULT, chosen)

    def _forget_result(self) -> None:
        """It was chosen for another focus."""
        if self.is_initialized:
            self._engine.adopt_edits()
            self._engine.views.clear()

    def _interrupted_result(self) -> Result:
        """Raises `KeyboardInterrupt` if there is none yet."""
        if not self._has_results:
            raise KeyboardInterrupt
        warnings.warn(f"interrupted: this is the result of {self.evaluator.n_eval} evaluations", stacklevel=3)
        res = self.result()
        res.message = INTERRUPTED
        return res

    def _copy_with_all_absorbed(self) -> "PymooAdapter":
        """Looking at a run in the middle of a generation must not change its course."""
        unchanged = ("problem", "callback", "display", "history", "evaluator", "termination", "data")
        shared = [getattr(self, name) for name in unchanged]
        clone = copy.deepcopy(self, {id(part): part for part in shared})
        clone._engine.absorb_all()
        return clone

    # Checkpoints

    def _state_to_save(self) -> dict[str, Any]:
        run = {} if self.problem is None else {"run": assembly.saved(self._engine)}
        state = run | {
            name: value for name, value in vars(self).items() if name not in ("_engine", "_replay")
        }
        if isinstance(self.archive, Population):  # NumPy pickles it without its settings
            state["archive_settings"] = vars(self.archive)
        return state

    def _restore(self) -> None:
        if settings := self.__dict__.pop("archive_settings", None):
            self.archive.__dict__.update(settings)
        if (run := self.__dict__.pop("run", None)) is not None:
            self._engine, self._replay = assembly.restored(self, run)
            if self._plan is None and self.context.conditions:  # the plan went with the working memory
                self._plan = self._new_plan()
                for trials in run["trials"]:
                    self._plan.take(trials, np.zeros(len(trials), dtype=np.int64))

    def _recover(self, evaluated: list[Solutions]) -> None:
        if self.problem is None:
            return
        engine, views = self._engine, self._engine.views.built
        engine.queue = engine.queue.given()
        engine.pending.tags = np.zeros_like(engine.pending.tags)  # the mating that made them is gone
        self._prepare()
        if engine.run.is_started:
            everything = Solutions.joined([self.members, *evaluated])
            self._resume(everything.where(is_first_of_its_kind(point_keys(everything.X))))
        engine.views.built = views

    def __deepcopy__(self, memo: dict[int, Any]) -> "PymooAdapter":
        if self.problem is None:
            return super().__deepcopy__(memo)
        self._engine.adopt_edits()
        has_snapshot = self._engine.history.watch.has_snapshot_in_a_copy(
            self.problem, not self._engine.pending
        )
        clone = super().__deepcopy__(memo)
        clone._engine.history.watch.has_snapshot = has_snapshot
        clone._engine.history.watch.is_resting = clone._replay.is_going = False
        return clone


def refuse_generational(algorithm: Any) -> None:
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"algorithm must be an instance, such as AdaptiveMOEA(), not {algorithm!r}")
    if not getattr(algorithm, "_works_ahead", False):
        raise TypeError(
            f"{type(algorithm).__name__} needs whole generations: run it with minimize, or with ask() "
            "without a number. AdaptiveMOEA and SurrogateMOEA can work with ask(n) and minimize_async"
        )
