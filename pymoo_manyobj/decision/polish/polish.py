"""Moving solutions onto the true front with gradients."""

import contextlib
import os
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import checks
from ...algorithms.options import check_values
from ...kernels.failures import FailureScreen
from ...problem.specification import specification_of, variables_of
from ...storage.journal.cache import EvaluationCache
from .budget import Budget, OutOfEvaluations
from .descent import descend
from .oracle import GradientFailure, Oracle, RowFunction
from .state import LocalSearchState

AUTO, AUTOGRAD, DIFFERENCES = "auto", "autograd", "finite differences"

IMPROVED = "improved"
NO_BETTER_POINT = "no better point"
WITHIN_NOISE = "within noise"
NO_SLOPE = "no slope"
INFEASIBLE = "infeasible"
NO_REAL_VARIABLES = "no real variables"
FAILED = "failed"
OUT_OF_EVALUATIONS = "out of evaluations"
EXPLANATIONS = {
    NO_BETTER_POINT: "nothing better was found nearby",
    WITHIN_NOISE: "any gain was too small for the outputs' rounding or noise",
    NO_SLOPE: "the objectives do not change with the real variables, or by less than their rounding or noise",
    INFEASIBLE: "no point nearby was feasible and nowhere worse",
    NO_REAL_VARIABLES: "only real variables are moved, and the problem has none that can move",
    FAILED: "the problem gave no value or no gradient",
    OUT_OF_EVALUATIONS: "no evaluations were left",
}

# A row gets enough for a survey of its noise and a few gradients, even if later rows then get nothing.
SURVEY_COST, LEAST_GRADIENTS = 20, 4


@dataclass(frozen=True)
class Polished:
    """What `polish` returns. Its arrays have one entry for each row that was given, in the same order.

    Attributes
    ----------
    X
        The rows after polishing, in the form that the problem takes: a table, or dicts for mixed variables.
    F
        The objectives that the problem returned for them, or NaN where it raised.
    n_eval
        The number of points that the problem was called with, those for gradients included.
    gradient
        "autograd" if that gave the gradients of any row, and otherwise "finite differences".
    improved
        A mask of the rows that moved.
    failed
        A mask of the rows that are unchanged because the problem gave no value or no gradient there.
    status
        "improved", or why the row is unchanged. With "no better point" it is probably locally optimal. With
        "within noise" any gain was too small to tell from rounding or noise. With "no slope" the objectives
        do not measurably change. With "infeasible" no feasible point nearby is as good in every objective.
        The others are "no real variables", "failed" and "out of evaluations". It is None in a result
        pickled by release 0.1.0.
    """

    X: NDArray
    F: NDArray
    n_eval: int
    gradient: str
    improved: NDArray
    failed: NDArray
    status: NDArray | None = None


def polish(
    problem: Any,
    X: Any,
    *,
    gradient: str = AUTO,
    max_iterations: int = 50,
    max_evaluations: int | None = None,
    journal: str | os.PathLike | None = None,
) -> Polished:
    """Move each row of `X` downhill in all objectives, to a locally Pareto-optimal point.

    A row changes only to a feasible point that is nowhere worse. Only real variables move: integers, bits
    and choices keep their values. Evaluations may fail, and outputs may be rounded or noisy. If the noise is
    random, "feasible" and "nowhere worse" hold only up to that noise.

    Parameters
    ----------
    problem
        A pymoo problem with finite bounds, also one inside pymoo's wrappers.
    X
        The solutions, such as `res.X`, or a single one. For a problem with `vars=` they are dicts.
    gradient
        "auto" uses autograd where it can follow the problem, and finite differences elsewhere.
        "finite differences" never calls the problem with autograd's objects, which suits an external
        simulator. "autograd" raises a `ValueError` if it cannot follow the problem.
    max_iterations
        The most iterations for each call of the solver. A row usually takes two or three calls, and never
        more than 15.
    max_evaluations
        The most evaluations for all rows together, which share them evenly. By default it is 500, besides one
        for each row. Without a journal, a quick problem gets as many as take 30 seconds, if that is more.
    journal
        The name of a file in which each evaluation is stored, such as the journal of the search. What it
        holds is not evaluated again, but counts towards `max_evaluations`, so the same call costs nothing a
        second time. A search that goes on there takes the new rows as earlier results. With a journal, "auto"
        means finite differences.

    Returns
    -------
    Polished
        The rows, their objectives, the cost, and what happened to each row.

    Warns
    -----
    RuntimeWarning
        If the problem raised for some points, if the evaluations ran out, or if no row could be improved for
        any other reason than that there was no better point nearby.

    Notes
    -----
    An evaluation has failed if it raises, or returns NaN, infinity, a huge penalty such as 1e30, or one high
    error code such as 9999 for all objectives. A shorter step or the other side is then tried. When a call
    with several points raises, each is evaluated again alone. If the problem raises for every row of `X`,
    that exception is passed on.

    What a parabola leaves unexplained of a few points along a short line is an output's noise, and noisier
    outputs get longer steps. If the same point gives different values, the old and the new row are evaluated
    five more times each, and the new one is kept only if it is clearly better. `F` is a single evaluation.

    Equalities are met within pymoo's tolerance of 0.0001, and may repeat each other or outnumber the
    variables. Inside one of pymoo's wrappers, it is the wrapper's objectives and constraints that count.

    SciPy's SLSQP first minimises t subject to f(x) ≤ f(x₀) + t·d, where d > 0 points away from the rows'
    ideal point. That stops where one objective cannot fall, so it then minimises their sum with none rising.

    Examples
    --------
    >>> from pymoo_manyobj import dtlz
    >>> polished = polish(dtlz(2, n_distance=1), [0.5, 0.5, 0.9])
    >>> polished.status.tolist()
    ['improved']
    >>> polished.X[:, -1].round(3).tolist()  # the distance variable, which is best at 0.5
    [0.5]
    """
    _refuse_own_objects(X)
    variables = variables_of(problem)
    if specification_of(problem).conditions:
        raise ValueError("polish takes no problem with scenarios or scatter: go on with the search instead")
    codes = checks.inside_box("X", variables.encode(X), variables.xl, variables.xu)
    max_iterations = checks.whole("max_iterations", max_iterations, 1)
    if gradient not in (AUTO, AUTOGRAD, DIFFERENCES):
        raise ValueError(f"gradient must be {AUTO!r}, {AUTOGRAD!r} or {DIFFERENCES!r}, not {gradient!r}")
    if gradient == AUTOGRAD and variables.as_dict:
        raise ValueError(f"autograd cannot follow a problem with vars=: pass gradient={DIFFERENCES!r}")
    if max_evaluations is not None:
        checks.whole("max_evaluations, which includes one for each row,", max_evaluations, len(codes))
    if journal is not None:
        check_values({"journal": journal})

    budget = Budget(max_evaluations, len(codes), may_grow=journal is None)
    if journal is None:
        return _polish_rows(Oracle(problem, variables, budget, None), codes, gradient, max_iterations)
    with contextlib.closing(EvaluationCache(journal, problem, variables)) as cache:
        gradient = DIFFERENCES if gradient == AUTO else gradient  # a journal cannot keep what autograd finds
        return _polish_rows(Oracle(problem, variables, budget, cache), codes, gradient, max_iterations)


def _polish_rows(oracle: Oracle, codes: NDArray, gradient: str, max_iterations: int) -> Polished:
    codes = oracle.legal(codes)
    values = oracle.values(codes)
    if oracle.first_error is not None and not oracle.has_answered:
        raise oracle.first_error  # at every row, so the fault is the problem's and not a point's
    F = values[:, : oracle.n_obj]
    usable = np.isfinite(values).all(axis=1)
    is_penalty = FailureScreen(oracle.n_obj).failed(F)
    ideal = F[usable].min(axis=0, initial=np.inf)
    use_autograd = usable.any() and _chooses_autograd(gradient, oracle, codes[usable.argmax()])

    status = [FAILED] * len(codes)
    method = DIFFERENCES
    n_cut_short = 0
    for row in np.flatnonzero(usable):
        function = RowFunction(oracle, codes[row], values[row])
        state = LocalSearchState(function, use_autograd, check_autograd=gradient == AUTO)
        least_share = SURVEY_COST + LEAST_GRADIENTS * len(function.start_u)
        oracle.budget.share_among(int(usable[row:].sum()), least_share)
        status[row], is_cut_short = _polish_row(state, F[row] - ideal, max_iterations)
        n_cut_short += is_cut_short
        if status[row] == IMPROVED:
            codes[row] = function.codes(state.best.u[None])[0]
            values[row] = state.best.values
        elif status[row] == NO_SLOPE and is_penalty[row]:
            status[row] = FAILED
        if state.uses_autograd:
            method = AUTOGRAD

    _warn_of_trouble(status, oracle, n_cut_short)
    statuses = np.array(status)
    improved, failed = statuses == IMPROVED, statuses == FAILED
    F = values[:, : oracle.n_obj]
    return Polished(oracle.variables.decode(codes), F, oracle.n_eval, method, improved, failed, statuses)


def _refuse_own_objects(X: Any) -> None:
    """Such problems seldom have bounds, and an error about those would hide the true cause."""
    if isinstance(X, np.ndarray) and X.size and not isinstance(X.flat[0], Number | np.bool_ | Mapping):
        kind = type(X.flat[0]).__name__
        raise ValueError(f"polish moves real variables, so X must hold numbers or dicts, not {kind} objects")


def _chooses_autograd(gradient: str, oracle: Oracle, x: NDArray) -> bool:
    if gradient == DIFFERENCES or oracle.variables.as_dict or not oracle.movable.any():
        return False
    try:
        oracle.autograd_jacobian(x)
    except OutOfEvaluations:
        return False
    except GradientFailure as failure:
        if gradient == AUTOGRAD:
            message = "autograd cannot follow this problem: write it with pymoo.gradient.toolbox"
            raise ValueError(message) from failure.__cause__
        return False
    return True


def _polish_row(state: LocalSearchState, headroom: NDArray, max_iterations: int) -> tuple[str, bool]:
    """Descend, and say what came of it, and whether the evaluations ran out."""
    if len(state.start.u) == 0:
        return NO_REAL_VARIABLES, False
    stopped_by = None
    try:
        descend(state, headroom, max_iterations)
    except GradientFailure:
        stopped_by = FAILED
    except OutOfEvaluations:
        stopped_by = OUT_OF_EVALUATIONS
    is_cut_short = stopped_by == OUT_OF_EVALUATIONS
    if state.best is state.start:
        return stopped_by or _why_unchanged(state), is_cut_short
    state.function.oracle.budget.share_among(1)  # a gain is worth confirming at the cost of later rows
    try:
        return IMPROVED if state.gain_is_real() else WITHIN_NOISE, is_cut_short
    except OutOfEvaluations:
        return OUT_OF_EVALUATIONS, True


def _why_unchanged(state: LocalSearchState) -> str:
    if not state.is_feasible(state.start):
        return INFEASIBLE
    if not state.has_seen_slope:
        return NO_SLOPE
    return WITHIN_NOISE if state.noise.matters[state.objectives].any() else NO_BETTER_POINT


def _warn_of_trouble(status: list[str], oracle: Oracle, n_cut_short: int) -> None:
    sentences, error = [], oracle.first_error
    counts = Counter(status)
    if IMPROVED not in counts and set(counts) != {NO_BETTER_POINT}:
        reasons = [f"for {count} of {len(status)}, {EXPLANATIONS[kind]}" for kind, count in counts.items()]
        sentences.append(f"polish made no progress on any row: {'; '.join(reasons)}.")
    if n_cut_short:
        sentences.append(
            f"polish had to stop {n_cut_short} of {len(status)} rows early, to stay within "
            f"{oracle.budget.total:,} evaluations: raise max_evaluations, or give fewer rows."
        )
    if error is not None:
        sentences.append(f"The problem raised at some points, which polish avoided. The first was {error!r}.")
    if sentences:
        warnings.warn(" ".join(sentences), RuntimeWarning, stacklevel=4)
