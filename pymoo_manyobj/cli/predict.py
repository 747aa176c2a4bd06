"""`pymoo-manyobj predict`"""

from argparse import ArgumentParser, Namespace

from .console import SUCCEEDED
from .tables import (
    PROBLEM_HELP,
    add_dialect_arguments,
    add_out_argument,
    dialect_of,
    print_account,
    problem_among,
    write_frame,
)

SUMMARY = "Say what the measurements of untried designs would be, without a simulation."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help=f"the results in a journal or a table, and then the designs in a table. {PROBLEM_HELP}",
    )
    add_out_argument(parser)
    add_dialect_arguments(parser)


def execute(arguments: Namespace) -> int:
    from ..decision.designs.sources import as_problem
    from ..decision.prediction import predictions_for, results_in

    problem, sources = problem_among(arguments.files)
    if len(sources) != 2:
        raise ValueError(f"predict takes the results and then the designs, not {' and '.join(sources)}")
    results = results_in(sources[0], as_problem(problem), dialect_of(arguments))
    print_account(results.account)
    write_frame(predictions_for(results, sources[1], dialect_of(arguments)), arguments.out, arguments.files)
    return SUCCEEDED
