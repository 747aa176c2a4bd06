"""Evaluating the pending designs in this process, as `minimize` does."""

import functools
from types import SimpleNamespace
from typing import Any

from numpy.typing import NDArray
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population

from ..execution.elementwise import is_elementwise
from ..execution.evaluator import Ended, LocalEvaluator
from ..problem.outputs import OUTPUTS
from ..storage.journal.entries import check_storable
from ..storage.journal.recorder import JournalWriter
from .engine import Engine
from .replay import Replay
from .run import Run


def evaluate_pending(engine: Engine, replay: Replay) -> None:
    """After an error or Ctrl-C, the points of an elementwise problem that had ended are kept."""
    run, algorithm = engine.run, engine.algorithm
    recorder = engine.history.open_journal()
    if recorder is not None:
        check_storable(run.trial_variables, engine.pending.codes)
    writer = recorder.writer(run.trial_variables, algorithm.start_time) if recorder else None
    try:
        if is_plain(algorithm.evaluator):
            local = LocalEvaluator(run.problem, run.trial_variables, writer, algorithm=algorithm)
            local.run(engine.pending.codes, functools.partial(_take_back, engine))
        else:
            _evaluate_population(engine, writer)
    except BaseException as error:
        if recorder is not None and engine.pending and is_elementwise(run.problem):
            if isinstance(error, KeyboardInterrupt):
                recorder.read_new()
                replay.take_unused(recorder)
            engine.history.close_journal()  # opened again, it has every point that has ended by then
        raise


def _take_back(engine: Engine, ended: Ended) -> None:
    batch = engine.pending if len(ended.rows) == len(engine.pending) else engine.pending[ended.rows]
    engine.algorithm.evaluator.n_eval += len(batch)
    engine.budget.follow_evaluator(n_untold=len(batch))
    evaluated = engine.reader.from_arrays(batch.codes, ended.out)
    try:
        engine.history.note_stored(ended.entry_ids)
    finally:
        engine.take_back(evaluated, batch)


def _evaluate_population(engine: Engine, writer: JournalWriter | None) -> None:
    """Through an evaluator that does something of its own. Only pymoo's class can take a stand-in."""
    run, batch, evaluator = engine.run, engine.pending, engine.algorithm.evaluator
    ended: list[Ended] = []

    def evaluate(X: NDArray, **keywords: Any) -> dict[str, Any]:
        LocalEvaluator(run.problem, run.trial_variables, writer, **keywords).run(batch.codes, ended.append)
        return ended[0].out

    is_pointwise = type(evaluator) is Evaluator and is_elementwise(run.problem)
    pop = to_be_evaluated(run, batch.codes)
    try:
        evaluator.eval(
            SimpleNamespace(evaluate=evaluate) if is_pointwise else run.problem, pop, algorithm=run.algorithm
        )
    except BaseException:
        if ended and len(ended[0].rows) < len(batch):
            _take_back(engine, ended[0])
        raise
    engine.budget.follow_evaluator(n_untold=len(batch))
    evaluated = engine.reader.from_population(pop)
    try:
        if is_pointwise:
            engine.history.note_stored(ended[0].entry_ids)
        else:
            engine.history.store(evaluated, batch.codes)
    finally:  # on a full disk, the run at least has them in memory
        engine.take_back(evaluated, batch)


def to_be_evaluated(run: Run, codes: NDArray) -> Population:
    n_gen = run.algorithm.n_gen
    return Population.new(X=run.trial_variables.decode(codes)).set("n_gen", n_gen, "n_iter", n_gen)


def is_plain(evaluator: Evaluator) -> bool:
    """Whether nobody would look at a `Population`, which is slow to build."""
    is_stock = type(evaluator) is Evaluator
    return is_stock and evaluator.callback is None and evaluator.evaluate_values_of == OUTPUTS
