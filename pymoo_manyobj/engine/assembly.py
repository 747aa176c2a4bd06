"""Putting an engine together: for a new run, or from the plain state that a checkpoint keeps of one."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population

from ..problem.outputs import OutputReader
from ..problem.specification import specification_of, variables_of
from ..problem.verdicts import Verdicts
from ..space.variables import OwnVariables
from ..storage.inspection.watch import ProblemWatch
from ..storage.journal.entries import check_storable
from ..storage.journal.recorder import Recorder
from ..storage.sources import trials_in
from .batch import Batch
from .budget import evaluation_limit
from .duplicates import Duplicates
from .engine import Engine
from .first_generation import FirstDesigns, given_points, split_given, variables_for
from .history import History, SeenKeys
from .proposals import Proposals
from .replay import Replay
from .run import Run
from .views import RESULT

# The names under which a checkpoint keeps the numbers, flags and arrays of an engine, and where they belong.
# The names are part of the format. One that an older checkpoint lacks keeps the value of a new run.
PLAIN_STATE = {
    "n_told": "budget.n_told",
    "n_generations": "budget.n_generations",
    "n_in_generation": "budget.n_in_generation",
    "generation_size": "budget.generation_size",
    "newest": "newest",
    "is_started": "run.is_started",
    "works_ahead": "is_asynchronous",
    "generation_tickets": "generation_ids",
    "n_strangers": "n_unsolicited",
    "first_errors": "first_errors",
    "has_warned": "has_warned_of_failures",
    "has_begun": "proposals.has_begun",
    "turn": "proposals.turn",
    "n_tickets": "proposals.n_trial_ids",
    "n_earlier": "run.n_earlier",
    "are_orderings": "proposals.first.are_orderings",
    "ordinary_magnitudes": "reader.screen.magnitude",
    "has_row_keys": "history.has_row_keys",
    "everything": "history.everything",
    "is_used_up": "history.is_used_up",
    "rounded_designs": "history.rounded_designs",
    "grid_rows": "history.grid_rows",
    "bounds": "history.watch.bounds",
    "problem": "history.watch.described",
    "volatile": "history.watch.volatile",
}


def new_run(algorithm: Any) -> tuple[Engine, Replay]:
    """Nothing is evaluated yet. If this raises, the journal is closed again."""
    recorder = None if algorithm.journal is None else Recorder(algorithm.journal)
    try:
        if recorder is not None:
            recorder.open(algorithm.problem, algorithm.seed)
            if algorithm.seed is None:  # the same designs as last time replay best
                algorithm.random_state = np.random.default_rng(recorder.header["seed"])
        return _new_run(algorithm, recorder)
    except Exception:
        if recorder is not None:
            recorder.close()
        raise


def _new_run(algorithm: Any, recorder: Recorder | None) -> tuple[Engine, Replay]:
    problem = algorithm.problem
    keywords = {"random_state": algorithm.random_state, "algorithm": algorithm}
    specification, sampling = specification_of(problem), algorithm.sampling
    verdicts = sampling if isinstance(sampling, Verdicts) else None
    trials = trials_in(sampling, specification) if verdicts is None else verdicts.trials
    if trials is None or (isinstance(sampling, Population) and len(sampling) == 0):
        X, trials = given_points(sampling, problem, algorithm._first_size(), keywords), None
    else:
        X = trials.X if len(trials) else None  # a table may have only its header so far
    # Rows by name need not be designs of today's problem, so they say nothing of its variables.
    telling = None if specification.is_named else X
    variables = variables_for(problem, telling, algorithm, algorithm._runs_on_own_operators())
    if getattr(problem, "simulate", True) is None:  # a simulator would show the slip with its first result
        specification.warn_of_misspelt(trials)
    if trials and verdicts is None:
        verdicts = specification.judge(trials, variables=specification.conditions or variables)
        verdicts.warn()
    run = algorithm.context = Run(problem, algorithm.random_state, algorithm, variables)
    given, earlier = split_given(run, X, verdicts)
    if recorder is not None:
        check_storable(variables, given)
    engine = algorithm._engine = _assembled(run, given, recorder)
    replay = Replay(engine)
    replay.take_earlier(earlier, verdicts)
    algorithm._prepare()
    if run.conditions is not None:
        _check_budget(algorithm.termination, run.conditions.n_scenarios)
        algorithm._plan = algorithm._new_plan()
    if recorder is not None or engine.waiting:  # there may be results to keep apart from a changed problem's
        engine.history.watch.check(problem)
        engine.history.watch.snapshot(problem)
    return engine, replay


def _check_budget(termination: Any, n_scenarios: int) -> None:
    if (budget := evaluation_limit(termination)) < n_scenarios:
        raise ValueError(f"a budget counts simulations, and {budget} are too few for {n_scenarios} scenarios")


def _assembled(run: Run, given: NDArray, recorder: Recorder | None) -> Engine:
    history = History(run, ProblemWatch(run.problem), recorder)
    proposals = Proposals(run, FirstDesigns(run, given), Duplicates(run, history))
    return Engine(run, OutputReader(run.problem, run.trial_variables), proposals, history)


def saved(engine: Engine) -> dict[str, Any]:
    algorithm, history, variables = engine.algorithm, engine.history, engine.run.variables
    engine.adopt_edits()
    has_snapshot = history.watch.has_snapshot_in_a_copy(algorithm.problem, is_idle=not engine.pending)
    is_over = algorithm.is_initialized and not engine.waiting and not engine.budget.is_running()
    return {name: getattr(*_place(engine, path)) for name, path in PLAIN_STATE.items()} | {
        "is_armed": has_snapshot,
        "has_codes": variables.numeric,
        "dtype": variables.dtype.str,
        "given": engine.proposals.first.given,
        "queue": engine.queue.fields(),
        "pending": engine.pending.fields(),
        "waiting": [(told, asked.fields()) for told, asked in engine.waiting],
        "trials": [] if algorithm._plan is None else algorithm._plan.trials(),
        "seen": history.seen.as_array(),
        "told": history.told.as_array(),
        "journal": history.recorder and history.recorder.position(),
        "result": algorithm.opt if is_over else None,  # a later release might choose another
        "saved_at": time.time(),
    }


def restored(algorithm: Any, state: dict[str, Any]) -> tuple[Engine, Replay]:
    if "context" not in vars(algorithm):  # it went with the working memory
        dtype = np.dtype(state["dtype"])
        variables = (
            variables_of(algorithm.problem) if state["has_codes"] else OwnVariables(np.empty(0, dtype))
        )
        variables.dtype = dtype
        algorithm.context = Run(algorithm.problem, algorithm.random_state, algorithm, variables)
    engine = _assembled(algorithm.context, state["given"], state["journal"] and Recorder.at(state["journal"]))
    for name in PLAIN_STATE.keys() & state.keys():
        setattr(*_place(engine, PLAIN_STATE[name]), state[name])
    engine.queue, engine.pending = Batch.of(state["queue"]), Batch.of(state["pending"])
    engine.waiting = [(told, Batch.of(asked)) for told, asked in state["waiting"]]
    history = engine.history
    history.seen = SeenKeys(history.seen.most, state["seen"])
    history.told = SeenKeys(history.told.most, state["told"])
    engine.views.built = state.get("views", {})
    if state["result"] is not None:
        engine.views.built[RESULT] = state["result"]
    if algorithm.start_time is not None:  # time spent on disk is not the run's
        algorithm.start_time += time.time() - state["saved_at"]
    history.watch.has_snapshot = state.get("is_armed", False)
    return engine, Replay(engine)


def _place(engine: Engine, path: str) -> tuple[Any, str]:
    *owners, name = path.split(".")
    owner = engine
    for each in owners:
        owner = getattr(owner, each)
    return owner, name
