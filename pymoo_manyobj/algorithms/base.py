"""The base class that keeps the contract with pymoo, with its state in arrays."""

import math
import time
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.callback import Callback
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.result import Result
from pymoo.core.termination import Termination

from .. import checks
from ..core.budget import checked_termination, evaluation_limit
from ..core.first_generation import read_sampling, sample
from ..core.outputs import OutputReader, match_rows
from ..core.run import Run
from ..core.solutions import Solutions
from ..core.views import PopulationView
from ..kernels.variation import clip
from .display import OfflineOutput
from .options import check_values, refuse_misplaced, refuse_unknown

OUTPUTS = ["F", "G", "H"]


class ArrayAlgorithm(Algorithm):
    """A subclass keeps its population in `members` and writes `_start`, `_propose` and `_absorb`.

    It sees only points inside the box, repaired and evaluated. A failed evaluation has an infinite
    violation, and `_start` waits for the first generation in which not all have failed.
    """

    pop = PopulationView(lambda self: self.members, on_assignment="_adopt")
    off = PopulationView(lambda self: self._newest)
    _interim = PopulationView(lambda self: self._interim_optimum())
    _final = PopulationView(lambda self: self._result() if self._started else self._interim_optimum())
    tournament_type = "comp_by_dom_and_crowding"  # NSGA-II's stock tournament reads it
    members: Solutions
    problem: Any
    termination: Any
    callback: Any
    start_time: Any
    archive: Any

    def __init__(self, pop_size: int = 100, **options: Any) -> None:
        refuse_unknown(type(self), options)
        check_values(options)
        self.pop_size = checks.whole("pop_size", pop_size, 2, checks.MOST_INDIVIDUALS)
        self.sampling = options.pop("sampling", None)
        self.repair = options.pop("repair", None)
        self.horizon = options.pop("horizon", None)
        self._views: dict[str, Population] = {}
        self._n_done = 0
        self._started = self._warned = False
        self._asked: NDArray | None = None
        self._x_type: Any = float
        super().__init__(**{"output": OfflineOutput(), **options})

    # What a subclass writes

    def _prepare(self) -> None:
        """Check the settings against `self.problem`, before any evaluation."""

    def _start(self, first: Solutions) -> None:
        """Take in the first generation, which may have any size."""
        raise NotImplementedError

    def _propose(self) -> NDArray:
        """The next points to evaluate."""
        raise NotImplementedError

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        """Take in evaluated points: row i answers row `slots[i]` of the proposal."""
        raise NotImplementedError

    def _optimum(self) -> Solutions:
        """The result so far. It must leave the search, and so the generator, alone."""
        return self.members.optimum()

    def _result(self) -> Solutions:
        """The result at the end, which may cost more."""
        return self._optimum()

    # pymoo's interface

    @property
    def opt(self) -> Population | None:
        return self._final if self.is_initialized and not self.has_next() else self._interim

    @opt.setter
    def opt(self, pop: Population | None) -> None:
        self._interim = self._final = pop

    def setup(self, problem: Any, verbose: bool = False, progress: bool = False, **kwargs: Any) -> Algorithm:
        refuse_misplaced(type(self), kwargs)
        check_values(kwargs)
        if self._n_done:
            raise ValueError("this algorithm has run already: build a new one for a new run")
        xl, xu = checks.box(problem)
        checks.whole("the problem's n_obj", problem.n_obj, 2, checks.MOST_OBJECTIVES)
        try:
            super().setup(problem, verbose=verbose or self.verbose, progress=progress, **kwargs)
            self.callback = Callback() if self.callback is None else self.callback
            self.context = Run(problem, self.random_state, self, xl, xu)
            self._reader = OutputReader(problem)
            self._prepare()
            self._given, self._known = read_sampling(self.context, self.sampling, self._reader)
        except Exception:
            self.problem = None  # or `minimize` would take the algorithm for set up
            raise
        self._asked, self._n_eval_seen = None, self.evaluator.n_eval
        return self

    def has_next(self) -> bool:
        if self.problem is None:
            raise ValueError("the algorithm has no problem yet: call setup(problem) first")
        if not isinstance(self.termination, Termination):  # assigned as a tuple, to extend the run
            self.termination = checked_termination(self.termination)
        return not self.termination.has_terminated()

    def run(self) -> Result:
        if not self.has_next():
            warnings.warn(
                "this run has ended, and minimize ignores a new termination for it: "
                "set algorithm.termination to go on",
                stacklevel=3,
            )
        return super().run()

    def next(self) -> None:
        X = self._batch()
        self._finish_generation(self._evaluate(X) if len(X) else None, np.arange(len(X)))

    def infill(self) -> Population | None:
        """The points to evaluate. Until they are told, asking again gives the same ones."""
        if len(self._batch()) == 0:  # a warm start that was evaluated already, or an exhausted stock mating
            self.next()
        return self._unevaluated(X) if len(X := self._batch()) else None

    def advance(self, infills: Any = None, **kwargs: Any) -> Population | Result:
        if not self.has_next() and infills is None:
            return self.result()
        if infills is None or not all(isinstance(each, Individual) for each in np.ravel(infills)):
            raise TypeError("tell needs the evaluated Population: tell(infills=Population.new(X=X, F=F))")
        told = self._reader.from_population(np.ravel(infills), self._n_done + 1)
        uncounted = self.evaluator.n_eval == self._n_eval_seen  # evaluated behind our evaluator's back
        asked, width = self._batch(), self.context.xu - self.context.xl
        slots = match_rows(told.X, asked, width) if len(asked) else np.arange(len(told))
        self.evaluator.n_eval += len(told) * uncounted
        order = np.argsort(slots, kind="stable")
        self._finish_generation(told.take(order), slots[order])
        return self.opt if self.has_next() else self.result()

    def result(self) -> Result:
        if not self.is_initialized:
            raise ValueError("there is no result before the first generation has been evaluated")
        self._interim = self._final
        res = super().result()
        if not self._started:  # a failed evaluation is not even the least infeasible
            res.opt = res.X = res.F = res.G = res.H = res.CV = None
        return res

    def __getstate__(self) -> dict[str, Any]:
        # NumPy pickles an archive without its settings.
        settings = vars(self.archive) if isinstance(self.archive, Population) else {}
        return vars(self) | {"_views": {}, "_saved": (time.time(), settings)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        saved_at, settings = self.__dict__.pop("_saved")
        if settings:
            vars(self.archive).update(settings)
        if self.start_time is not None:  # time spent on disk is not the run's
            self.start_time += time.time() - saved_at

    # One generation

    def _batch(self) -> NDArray:
        """The points to evaluate now. They are kept, so a run that the problem interrupts can go on."""
        self.has_next()
        self.n_iter = self._n_done + 1
        if self.start_time is None:
            self.start_time = time.time()
        if self._asked is None:
            X = self._propose() if self._started else self._first_points()
            n_left = evaluation_limit(self.termination) - self.evaluator.n_eval
            X = X[: math.ceil(n_left)] if 0 < n_left < len(X) else X
            self._asked = self._repaired(clip(X, self.context.xl, self.context.xu))
            self._n_eval_seen = self.evaluator.n_eval
        return self._asked

    def _first_points(self) -> NDArray:
        if self._n_done:  # everything has failed so far, so the user's sampling is no guide
            return sample(self.context, None, self.pop_size)
        n_missing = self.pop_size - len(self._given) - len(self._known or ())
        if n_missing <= 0:
            return self._given
        return np.vstack([self._given, sample(self.context, self.sampling, n_missing)])

    def _repaired(self, X: NDArray) -> NDArray:
        if self.repair is None or len(X) == 0:
            return X
        X = self.repair(self.problem, Population.new(X=X), **self.context.keywords).get("X")
        known_fit = self._known is None or (self._known.X % 1 == 0).all()
        self._x_type = X.dtype if known_fit else float  # a problem may index with rounded variables
        return checks.matrix("what repair returned", X, self.problem.n_var)

    def _unevaluated(self, X: NDArray) -> Population:
        return Population.new(X=X.astype(self._x_type)).set("n_gen", self.n_iter, "n_iter", self.n_iter)

    def _evaluate(self, X: NDArray) -> Solutions:
        evaluator = self.evaluator
        plain = type(evaluator) is Evaluator and evaluator.callback is None
        if plain and evaluator.evaluate_values_of == OUTPUTS:  # nobody looks, so no Population is built
            copy = X.astype(self._x_type)  # some problems write into their argument
            out = self.problem.evaluate(
                copy, return_values_of=OUTPUTS, return_as_dictionary=True, algorithm=self
            )
            evaluator.n_eval += len(X)
            return self._reader.from_arrays(X, out, self.n_iter)
        pop = self._unevaluated(X)
        evaluator.eval(self.problem, pop, algorithm=self)
        return self._reader.from_population(pop, self.n_iter)

    def _finish_generation(self, evaluated: Solutions | None, slots: NDArray) -> None:
        if self._n_done == 0 and self._known is not None:
            evaluated = self._known if evaluated is None else self._known + evaluated
        if evaluated is None:  # a stock mating found no new point, which ends stock algorithms too
            self.termination.terminate()
        else:
            self._take_in(evaluated, slots)
        self._n_done += 1
        self._asked, self._n_eval_seen, self.is_initialized = None, self.evaluator.n_eval, True
        self.n_iter = self._n_done
        self._post_advance()
        if not self.has_next():
            self.finalize()

    def _take_in(self, evaluated: Solutions, slots: NDArray) -> None:
        failed = evaluated.failed
        if not self._warned and failed.any():
            self._warned = True
            warnings.warn(
                f"{failed.sum()} of {len(failed)} evaluations in generation {self.n_iter} failed (NaN, inf, "
                "a huge penalty or an unset output). Such points rank last, and the search goes on.",
                RuntimeWarning,
                stacklevel=2,
            )
        self._newest = evaluated
        if self._started:
            self._absorb(evaluated, slots)
        elif failed.all():
            self.members = evaluated
        else:
            self._start(evaluated)
            self._started = True
        if self.archive is not None and not failed.all():
            self.archive = self.archive.add(self._to_population(evaluated.where(~failed)))

    def _interim_optimum(self) -> Solutions:
        """pymoo's terminations need a row in `opt` even while every evaluation has failed."""
        return self._optimum() if self._started else self.members.least_violating()

    def _set_optimum(self) -> None:
        self._views = {}

    def _adopt(self, pop: Population) -> None:
        """Go on from a population that the user assigned to `pop`."""
        assigned = self._reader.from_population(pop, self._n_done)
        if assigned.failed.all():
            raise ValueError("pop must hold an individual whose evaluation has not failed")
        self._start(
            replace(assigned, X=checks.inside_box("pop", assigned.X, self.context.xl, self.context.xu))
        )
        self._started, self._asked, self._views = True, None, {}

    def _to_population(self, solutions: Solutions) -> Population:
        return solutions.to_population(self.problem.n_ieq_constr, self._x_type)
