"""The base class of every algorithm. `engine/strategy.py` lists what the author of a new one may write."""

from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.util.display.single import SingleObjectiveOutput

from .. import checks
from ..engine.adapter import PymooAdapter
from .display import OfflineOutput
from .options import (
    check_problem,
    check_values,
    refuse_misplaced,
    refuse_unknown,
    refuse_vector_operators,
    refuse_wrappers,
)


class ArrayAlgorithm(PymooAdapter):
    """The base class of every algorithm, with the keywords that they share.

    A subclass keeps its population in `members` and writes `_start`, `_propose` and `_absorb`.
    `self.context` holds the run's generator, its progress and its variables. A subclass works on codes,
    a table of floats between `context.xl` and `context.xu`, whatever kinds the variables are of. What it
    proposes is put inside the box, rounded, repaired, cut to the budget and cleared of duplicates.
    A failed evaluation has an infinite violation, and `_start` waits for the first generation in which
    not all have failed.

    Every algorithm takes these keywords, besides those of pymoo's `Algorithm`.

    Parameters
    ----------
    pop_size
        The number of individuals.
    sampling
        The first points, in any number: a pymoo `Sampling`, an array, a list, a `Population`, a data frame,
        a CSV or .xlsx file, or a journal. Columns are matched by name. Points that have their outputs are
        earlier results, which cost no budget and go into the journal. Those outside the bounds count as
        infeasible, so they may teach the search but are never returned.
    repair
        A pymoo `Repair`, through which every point goes before it is evaluated. It has the last word, also
        over the bounds.
    n_offsprings
        The number of new points in a generation; by default `pop_size`.
    eliminate_duplicates
        By default no point is evaluated twice, but for a few repeats by which `AdaptiveMOEA` notices noise.
        True forbids those too, and False allows any repeat. A pymoo `DuplicateElimination` adds your own
        idea of a duplicate.
    horizon
        The number of generations over which schedules run, in place of the termination's budget.
    journal
        The name of a file in which each evaluation is stored as it ends. A run that finds evaluations
        there takes them up and goes on, so that none is paid for twice. `read_journal` reads it.
    """

    output: Any

    def __init__(self, pop_size: int = 100, **options: Any) -> None:
        refuse_unknown(type(self), options)
        check_values(options)
        self.pop_size = checks.whole("pop_size", pop_size, 2, checks.MOST_INDIVIDUALS)
        self.n_offsprings = options.pop("n_offsprings", None) or self.pop_size
        self.sampling = options.pop("sampling", None)
        self.repair = options.pop("repair", None)
        self.eliminate_duplicates = options.pop("eliminate_duplicates", None)
        self.horizon = options.pop("horizon", None)
        self.journal = options.pop("journal", None)
        options.setdefault("output", OfflineOutput())
        super().__init__(**options)

    def setup(self, problem: Any, verbose: bool = False, progress: bool = False, **kwargs: Any) -> Algorithm:
        refuse_wrappers(self)
        refuse_misplaced(type(self), kwargs)
        check_values(kwargs)
        if self.is_initialized:
            raise ValueError("this algorithm has run already: build a new one for a new run")
        check_problem(problem, self._takes_one_objective)
        refuse_vector_operators(self, problem)
        if problem.n_obj == 1 and type(self.output) is OfflineOutput:
            self.output = SingleObjectiveOutput()
        try:
            super().setup(problem, verbose=verbose or self.verbose, progress=progress, **kwargs)
            self.n_offsprings = self.n_offsprings or self.pop_size
            self._start_engine()
        except Exception:
            self.problem = None  # or `minimize` would take the algorithm for set up
            raise
        return self
