"""`pymoo-manyobj run`"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .console import FAILED, SUCCEEDED
from .options import NAMES_HELP, add_budget, add_timeout

SUMMARY = "Run one algorithm on one problem: a summary, the solutions as CSV and a plot."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--algorithm", default="adaptive", metavar="NAME", help=f"default: adaptive; {NAMES_HELP}"
    )
    parser.add_argument("--problem", required=True, metavar="NAME", help=NAMES_HELP)
    parser.add_argument("--n-obj", type=int, default=5, metavar="M", help="objectives (default: 5)")
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--out", default="out", metavar="FOLDER", help="default: out")
    add_budget(parser)
    add_timeout(parser)


def execute(arguments: Namespace) -> int:
    from ..study.plan import make_plan
    from ..study.single import run_once

    plan = make_plan(
        arguments.algorithm,
        arguments.problem,
        arguments.n_obj,
        [arguments.seed],
        arguments.evaluations,
        arguments.pop_size,
    )
    text, succeeded = run_once(plan, Path(arguments.out), arguments.timeout)
    print(text, file=sys.stdout if succeeded else sys.stderr)
    return SUCCEEDED if succeeded else FAILED
