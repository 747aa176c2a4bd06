"""What the commands that run a solver share."""

import contextlib
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def add_solver_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM.toml", help="the problem, with a table [simulator]")
    parser.add_argument(
        "--workers", type=int, metavar="N", help="simulations at a time (default: 1, or a cluster's workers)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="simulate on this Dask cluster, which needs no shared disk"
    )


def problem_of(arguments: Namespace, **overrides: Any) -> Any:
    from .. import checks
    from ..execution.command.statement import read_with_solver

    if arguments.workers is not None:
        checks.whole("--workers", arguments.workers, 1)
    return read_with_solver(arguments.problem, remote=arguments.scheduler is not None, **overrides)


def beside(arguments: Namespace, suffix: str) -> Path:
    return Path(arguments.problem).with_suffix(suffix)


@contextlib.contextmanager
def executor_of(arguments: Namespace) -> Iterator[Any]:
    """A Dask client, or None for processes on this machine."""
    if arguments.scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask: pip install "pymoo_manyobj[dask]"') from None
    with Client(arguments.scheduler) as client:
        yield client


@contextlib.contextmanager
def explaining_refusals(journal: Path) -> Iterator[None]:
    """The cures in the library's messages are those of a script."""
    try:
        yield
    except ValueError as error:
        _, is_refused, change = str(error).partition("belongs to another problem: ")
        if not is_refused:
            raise
        old = journal.with_suffix(".old.db")
        raise ValueError(
            f"the solver or the variables have been edited since {journal} was written: "
            f"{change.partition('. Name another file')[0].replace('simulate.', '', 1)}. Undo that, "
            "or rename the journal to "
            f"{old.name} and start afresh. If its results still hold, "
            f"carry them over with optimize --earlier {old}"
        ) from None
