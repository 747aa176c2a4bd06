"""`pymoo-manyobj optimize`"""

import contextlib
import sys
import time
import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .console import FAILED, INTERRUPTED, SUCCEEDED
from .solving import add_solver_arguments, beside, executor_of, explaining_refusals, problem_of

SUMMARY = "Search for the best designs with the solver that a TOML file names."
LEAST_PAUSE = 2.0  # seconds between two renewals of the page
PAUSE_PER_SECOND = 10  # that the last renewal took, so that the workers seldom wait for one
SEARCH_FLAGS = ("evaluations", "algorithm", "seed", "earlier", "workers", "scheduler")


def add_arguments(parser: ArgumentParser) -> None:
    add_solver_arguments(parser)
    parser.add_argument(
        "--evaluations",
        type=int,
        metavar="N",
        help="the simulations of all starts together (default: until it levels off)",
    )
    parser.add_argument(
        "--algorithm", metavar="NAME", help="one of ours, as `list` names them (default: surrogate)"
    )
    parser.add_argument("--seed", type=int, help="with one worker, the same seed gives the same run")
    parser.add_argument("--earlier", metavar="FILE", help="a journal or a table of results to start from")
    parser.add_argument("--check", action="store_true", help="simulate one design, and show what was read")


def execute(arguments: Namespace) -> int:
    from ..engine.adapter import INTERRUPTED as INTERRUPTED_RUN
    from ..plots.explorer.explore import check_target

    if arguments.check:
        return _check(arguments)
    problem, journal = problem_of(arguments), beside(arguments, ".db")
    page = PageWriter(journal, beside(arguments, ".html"))
    check_target(page.path)
    try:
        with explaining_refusals(journal):
            res = _search(problem, journal, page, arguments)
    except RuntimeError as error:  # no simulation has worked
        print(f"error: {error}\nTry the solver with --check.", file=sys.stderr)
        return FAILED
    is_finished = res.message != INTERRUPTED_RUN
    if is_finished:
        _print_best(res)
        print(page.write().explanation or "")
        print(f"Journal: {journal}\nPage: {page.path}")
    else:
        print("Interrupted. Every simulation is kept: the same command goes on.", file=sys.stderr)
    return SUCCEEDED if is_finished else INTERRUPTED


def _search(problem: Any, journal: Path, page: "PageWriter", arguments: Namespace) -> Any:
    from multiprocessing.pool import ThreadPool

    from pymoo.optimize import minimize
    from pymoo.parallelization.starmap import StarmapParallelization

    from .. import checks
    from ..algorithms.asynchronous import minimize_async
    from ..decision.plateau import Plateau
    from ..progress_bar import pymoos_bar_on_stderr

    algorithm = _algorithm(arguments.algorithm or "surrogate", problem.n_obj)
    algorithm.journal = journal
    options = {"seed": arguments.seed, "callback": page.renew, "progress": True}
    options |= {"sampling": arguments.earlier} if arguments.earlier else {}
    budget = arguments.evaluations
    termination = Plateau() if budget is None else ("n_eval", checks.whole("--evaluations", budget, 1))
    if algorithm._works_ahead:
        with executor_of(arguments) as executor:
            n_workers = arguments.workers or (None if executor else 1)
            return minimize_async(
                problem, algorithm, termination, executor=executor, n_workers=n_workers, **options
            )
    if arguments.scheduler:
        raise ValueError("--scheduler takes the algorithms surrogate and adaptive")
    with ThreadPool(arguments.workers or 1) as pool, pymoos_bar_on_stderr():
        problem.elementwise_runner = StarmapParallelization(pool.starmap)
        return minimize(problem, algorithm, termination, copy_algorithm=False, **options)


def _algorithm(name: str, n_obj: int) -> Any:
    from ..algorithms.base import ArrayAlgorithm
    from ..engine.run import DEFAULT_POP_SIZE
    from ..study.names import build_algorithm, find_algorithm

    _, source = find_algorithm(name)
    is_recommended = getattr(source, "_takes_one_objective", False)  # they choose their own sizes
    algorithm = source() if is_recommended else build_algorithm(source, n_obj, DEFAULT_POP_SIZE)
    if not isinstance(algorithm, ArrayAlgorithm):
        raise ValueError(f"{name} is one of pymoo's own, which keep no journal: try surrogate or adaptive")
    return algorithm


class PageWriter:
    def __init__(self, journal: Path, path: Path) -> None:
        self.path = path
        self._journal = journal
        self._due = time.monotonic() + LEAST_PAUSE

    def write(self) -> Any:
        from ..plots.explorer.explore import explore

        return explore(self._journal, self.path)

    def renew(self, algorithm: Any) -> None:
        """A page that cannot be made yet, or that a browser has locked, must not end the run."""
        began = time.monotonic()
        if began < self._due:
            return
        with warnings.catch_warnings(), contextlib.suppress(ValueError, OSError):
            warnings.simplefilter("ignore")
            self.write()
        self._due = time.monotonic() + max(LEAST_PAUSE, PAUSE_PER_SECOND * (time.monotonic() - began))


def _print_best(res: Any) -> None:
    from ..decision.frame import to_frame
    from ..decision.landmarks import knee

    if res.X is not None:
        print("The best compromise:")
        _print_values(
            to_frame(res).drop(columns="feasible", errors="ignore").iloc[knee(res)].dropna().to_dict()
        )
        print()


def _print_values(values: dict[str, Any]) -> None:
    from ..tables.wording import printable

    for name, value in values.items():
        print(printable(f"  {name} = {value:.6g}" if isinstance(value, float) else f"  {name} = {value}"))


def _check(arguments: Namespace) -> int:
    """The baseline, or else the middle of each range. Its folder is kept, and the journal is left alone."""
    from ..trials.folders import SolverError

    for flag in SEARCH_FLAGS:
        if getattr(arguments, flag) is not None:
            print(
                f"warning: --check simulates one design on this machine, and does not use --{flag}",
                file=sys.stderr,
            )
    problem = problem_of(arguments, keep="all")
    specification = problem.specification
    variables, conditions = specification.variables, specification.conditions
    design = specification.baseline or variables.decode(specification.legal(variables.fillers[None]))[0]
    values = conditions.for_simulator(conditions.trials_of(design)[0]) if conditions else design
    print("Given:")
    _print_values(values)
    try:
        readings = problem.simulate(values)
        error, folder = readings.error, readings.folder
        print("Read:")
        _print_values(readings)
    except SolverError as failure:
        error, folder = str(failure), failure.folder
    print(f"Folder: {folder.path}")
    if error:
        print(f"error: {error}", file=sys.stderr)
    return FAILED if error else SUCCEEDED
