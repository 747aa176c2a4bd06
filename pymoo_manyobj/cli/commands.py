"""What each command does and prints. Each returns its exit status."""

import contextlib
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..study import names
from ..study.comparison import compare
from ..study.papers.reproduction import reproduce, rewrite_report
from ..study.plan import make_plan
from ..study.report.text import Table, printable
from ..study.single import run_once
from ..study.study import Study


def compare_command(arguments: Namespace) -> int:
    settings = {
        name: getattr(arguments, name)
        for name in ("n_obj", "seeds", "evaluations", "pop_size", "out", "jobs")
    }
    with _cluster(arguments.scheduler) as client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ runs raised")  # printed in full below
        study = compare(arguments.algorithms, arguments.problems, client=client, **settings)
    return _conclude(str(study), [study])


def report_command(arguments: Namespace) -> int:
    _conclude(*rewrite_report(Path(arguments.folder)))
    return 0


def reproduce_command(arguments: Namespace) -> int:
    out = Path(arguments.out or f"reproduce-{arguments.paper}{'-quick' * arguments.quick}")
    with _cluster(arguments.scheduler) as client:
        return _conclude(
            *reproduce(arguments.paper, arguments.quick, arguments.seeds, out, arguments.jobs, client)
        )


def run_command(arguments: Namespace) -> int:
    plan = make_plan(
        arguments.algorithm,
        arguments.problem,
        arguments.n_obj,
        [arguments.seed],
        arguments.evaluations,
        arguments.pop_size,
    )
    text, succeeded = run_once(plan, Path(arguments.out))
    print(text, file=sys.stdout if succeeded else sys.stderr)
    return 0 if succeeded else 1


def list_command(arguments: Namespace) -> int:
    rows = [
        [name, label, "pymoo" if name in names.STOCK else "ours"]
        for name, (label, _) in names.ALGORITHMS.items()
    ]
    print(Table("Algorithms", ["name", "method", "from"], rows).as_text())
    print("\nProblems")
    for family, size in (("dtlz", "any number of"), ("wfg", "any number of"), ("zdt", "2")):
        print(f"{' '.join(name for name in names.PROBLEMS if name.startswith(family))}: {size} objectives")
    print("water (or wrm): storm drainage, 5 objectives and 7 constraints")
    print("carside: a car's side impact, 3 objectives and 10 constraints")
    print(f"Variants take a prefix: {', '.join(f'{variant}-dtlz1' for variant in names.VARIANTS)}")
    print("\nYour own algorithm or problem is module:name or file.py:name")
    return 0


def _conclude(text: str, studies: list[Study]) -> int:
    print(f"{text}\nReport: {studies[0].folder / 'report.html'}")
    first_of_kind = {run["traceback"]: run for study in studies for run in reversed(study.errors)}
    for traceback, run in first_of_kind.items():
        where = printable(
            f"{run['algorithm']} on {run['problem']}, {run['n_obj']} objectives, seed {run['seed']}"
        )
        print(f"\n{where}, raised:\n{traceback}", file=sys.stderr)
    return 1 if first_of_kind else 0


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    with Client(address, timeout=15, set_as_default=False) as client:
        yield client
