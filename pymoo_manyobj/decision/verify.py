"""The proof for a sign-off: real simulations of parts that are drawn at random, and no model."""

import contextlib
import os
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..algorithms.asynchronous import MOST_WORKERS
from ..algorithms.options import check_values
from ..execution.command.statement import read_with_solver
from ..execution.evaluator import Ended, Evaluator, LocalEvaluator
from ..execution.simulation import Inbox, WorkerEvaluator, workers_for
from ..kernels.compiled import deferred
from ..problem.design_problem import NO_SIMULATOR
from ..problem.reliability import RELIABILITY
from ..problem.specification import specification_of
from ..space.solutions import equality_tolerance
from ..space.variables import as_columns
from ..storage.journal.cache import EvaluationCache
from ..storage.sources import is_path
from ..trials.measurements import ERROR
from .frame import frame_of
from .given import given_designs, nominal_designs

if TYPE_CHECKING:
    import pandas

DEFAULT_PARTS = 1000
MOST_SIMULATIONS = 100_000_000
PORTION = 2000  # simulations that are handed out at a time
CONFIDENCE = 0.95
CRASH = "a failed simulation"  # in the place of a constraint's text


def verify(
    problem: Any,
    designs: Any,
    n: int | None = None,
    seed: int | None = 0,
    journal: str | os.PathLike | None = None,
    n_workers: int | None = None,
    *,
    executor: Any = None,
) -> "pandas.DataFrame":
    """Simulate `n` scattered parts of each design in all scenarios, and count those that meet every limit.

    It costs designs × `n` × scenarios simulations, and at most 100 million. To show that 99 % of the parts
    pass, at least 368 have to be simulated. A part whose simulation fails counts as one that does not pass.

    Parameters
    ----------
    problem
        A `DesignProblem`, or a TOML file that names its solver.
    designs
        A result, a data frame or some of its rows, a CSV or .xlsx file, a dict, or a list of dicts.
    n
        The number of parts of each design, which is 1,000 by default. Without scatter there is only one.
    seed
        It draws the parts. All designs get the same draws, and a greater `n` begins with those of a smaller.
    journal
        The name of a file that keeps each simulation, so that a second call is free. It may be the search's.
    n_workers
        The number of processes that simulate side by side. By default, this process does it alone.
    executor
        A `concurrent.futures` executor or a Dask client to use instead, as for `minimize_async`.

    Returns
    -------
    pandas.DataFrame
        A row for each design, with its variables, its `reliability`, the ends `reliability_low` and
        `reliability_high` of Clopper and Pearson's 95 % interval, and `limited_by`, the text of the
        constraint that fails most, if any fails. Where the problem gives constraints shares of their own,
        `reliability of <text>` follows for each. A design that breaks a constraint on variables alone is not
        simulated, and has a reliability of 0.
    """
    problem = read_with_solver(problem) if is_path(problem) else problem
    checks.pymoo_problem(problem)
    specification: Any = specification_of(problem)
    if not specification.is_named:
        raise TypeError(f"verify needs a DesignProblem, and this {type(problem).__name__} is none")
    if problem.simulate is None:
        raise ValueError(NO_SIMULATOR)
    n_parts = _count_parts(n, specification.has_scatter)
    n_workers = None if n_workers is None else checks.whole("n_workers", n_workers, 1, MOST_WORKERS)
    check_values({"journal": journal, "seed": seed})
    X = nominal_designs(given_designs(designs, specification), specification)
    conditions, variables = specification.conditions, specification.variables
    n_scenarios = conditions.n_scenarios if conditions else 1
    checks.whole("designs × n × scenarios", len(X) * n_parts * n_scenarios, 1, MOST_SIMULATIONS)
    scores = np.random.default_rng(seed).standard_normal(
        (n_parts, len(conditions.scatter) if conditions else 0)
    )
    broken_rules = [_broken_rule(specification, design) for design in X]

    rows, known = [], {}
    with _simulator(problem, journal, n_workers, executor) as simulator:
        for codes, rule in zip(variables.encode(X), broken_rules, strict=True):
            if rule is None and codes.tobytes() not in known:
                known[codes.tobytes()] = _verdict(specification, simulator.failures(codes, scores))
            rows.append(known[codes.tobytes()] if rule is None else _certain(0.0) | {"limited_by": rule})
    if simulator.first_error:
        warnings.warn(
            "some simulations failed, and their parts count as failing. "
            f"The first error was:\n{simulator.first_error}",
            RuntimeWarning,
            stacklevel=2,
        )
    columns = {name: np.full(len(X), np.nan) for name in variables.names} | as_columns(X)
    frame = frame_of(columns, specification.with_option_none)
    for name in dict.fromkeys(name for row in rows for name in row):
        frame[name] = [row.get(name) for row in rows]
    return (
        frame.set_axis(designs.index)
        if len(getattr(designs, "columns", ())) and len(designs) == len(X)
        else frame
    )


def _count_parts(n: Any, has_scatter: bool) -> int:
    n_parts = DEFAULT_PARTS if n is None else checks.whole("n", n, 1, MOST_SIMULATIONS)
    if not has_scatter and n not in (None, 1):
        warnings.warn(f"the problem has no scatter, so one part stands for all n={n}", stacklevel=3)
    return n_parts if has_scatter else 1


def _broken_rule(specification: Any, design: dict[str, Any]) -> str | None:
    variables = specification.variables
    if rule := variables.known and variables.known.first_broken_by(design):
        return rule.source
    # Only a simulation that names its condition is taken as it is, and is not moved to a legal design.
    is_taken = specification.conditions or specification.is_baseline(design)
    if not is_taken and (fault := variables.fault_of(design)):
        raise ValueError(f"this design is not simulated, since {fault}: {design!r}")
    return None


class Simulator:
    """It takes from the journal what that holds, and evaluates the rest."""

    def __init__(self, specification: Any, evaluator: Evaluator, cache: EvaluationCache | None) -> None:
        self._specification, self._evaluator, self._cache = specification, evaluator, cache
        self.first_error = ""

    def failures(self, design: NDArray, scores: NDArray) -> NDArray:
        """For each part, which limits it breaks in some scenario, and then whether a simulation failed."""
        conditions, widths = self._specification.conditions, self._specification.widths
        n_scenarios = conditions.n_scenarios if conditions else 1
        size, found = max(PORTION // n_scenarios, 1), []
        for own in np.split(scores, np.arange(size, len(scores), size)):
            values = self._values(self._trials(design, own))
            F, G, H = np.hsplit(values, np.cumsum([widths["F"], widths["G"]]))
            has_crashed = ~np.isfinite(F).all(axis=1) | ~(np.hstack([G, H]) < np.inf).all(axis=1)
            is_broken = np.hstack([G > 0, np.abs(H) > equality_tolerance()]) & ~has_crashed[:, None]
            found.append(
                np.column_stack([is_broken, has_crashed]).reshape(len(own), n_scenarios, -1).any(axis=1)
            )
        return np.vstack(found)

    def _trials(self, design: NDArray, scores: NDArray) -> NDArray:
        conditions = self._specification.conditions
        if not self._specification.has_scatter:
            return conditions.in_scenarios(design[None]) if conditions else design[None]
        scenarios = np.tile(np.arange(conditions.n_scenarios), len(scores))
        deviations = np.repeat(conditions.deviations(scores), conditions.n_scenarios, axis=0)
        return conditions.scattered(design, scenarios, deviations)

    def _values(self, trials: NDArray) -> NDArray:
        """F, G and H side by side."""
        values = np.full((len(trials), sum(self._specification.widths.values())), np.nan)
        stored = self._cache.stored_values(trials) if self._cache else {}
        for row, own in stored.items():
            values[row] = own
        rows = np.setdiff1d(np.arange(len(trials)), list(stored))

        def note(ended: Ended) -> None:
            values[rows[ended.rows]] = np.hstack([ended.out[key] for key in "FGH"])
            self.first_error = self.first_error or next(filter(None, ended.out.get(ERROR, ())), "")
            if self._cache:
                self._cache.note_stored(ended.entry_ids)

        if len(rows):
            self._evaluator.run(trials[rows], note)
        return values


@contextlib.contextmanager
def _simulator(problem: Any, journal: Any, n_workers: int | None, executor: Any) -> Iterator[Simulator]:
    specification = specification_of(problem)
    variables = specification.trial_variables
    with contextlib.ExitStack() as stack:
        cache = None
        if journal is not None:
            cache = stack.enter_context(contextlib.closing(EvaluationCache(journal, problem, variables)))
        writer = cache.writer if cache else None
        evaluator: Evaluator = LocalEvaluator(problem, variables, writer)
        if n_workers is not None or executor is not None:
            inbox = stack.enter_context(contextlib.closing(Inbox(specification.widths, writer)))
            workers = stack.enter_context(contextlib.closing(workers_for(executor, n_workers, None)))
            stack.callback(setattr, inbox, "is_stopping", True)
            evaluator = WorkerEvaluator(problem, variables, workers, inbox)
        yield Simulator(specification, evaluator, cache)


def _verdict(specification: Any, failures: NDArray) -> dict[str, Any]:
    """A chained comparison is one constraint, as the user wrote it."""
    sources = np.array([*(limit.source for limit in specification.limits), CRASH], dtype=object)
    counts = {text: int(failures[:, sources == text].any(axis=1).sum()) for text in sources}
    n_parts, n_passed = len(failures), int((~failures.any(axis=1)).sum())
    verdict = _certain(n_passed / n_parts)
    if specification.has_scatter:
        interval = deferred("scipy.stats").binomtest(n_passed, n_parts).proportion_ci(CONFIDENCE)
        verdict |= {f"{RELIABILITY}_low": interval.low, f"{RELIABILITY}_high": interval.high}
    verdict["limited_by"] = max(counts, key=counts.__getitem__) if n_passed < n_parts else None
    for requirement in specification.requirements if len(specification.requirements) > 1 else ():
        texts = " and ".join(dict.fromkeys(sources[requirement.limits]))
        verdict[f"{RELIABILITY} of {texts}"] = 1 - failures[:, [*requirement.limits, -1]].any(axis=1).mean()
    return verdict


def _certain(share: float) -> dict[str, Any]:
    return dict.fromkeys([RELIABILITY, f"{RELIABILITY}_low", f"{RELIABILITY}_high"], share)


def column_names(specification: Any) -> list[str]:
    """Those of the frame that `verify` returns."""
    no_failure = np.zeros((1, len(specification.limits) + 1), dtype=bool)
    return [*specification.variables.names, *_verdict(specification, no_failure)]
