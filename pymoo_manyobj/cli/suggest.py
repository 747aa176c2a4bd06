"""`pymoo-manyobj suggest`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .console import SUCCEEDED
from .tables import add_dialect_arguments, check_out, dialect_of, print_account, write_frame

SUMMARY = "Suggest the next experiments, from a problem in TOML and a table of results."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM.toml", help="the variables, objectives and constraints")
    parser.add_argument(
        "results",
        nargs="?",
        metavar="RESULTS",
        help="a CSV or .xlsx file or a journal; leave it out at first",
    )
    parser.add_argument("-n", type=int, default=8, help="the number of designs (default: 8)")
    parser.add_argument("--seed", type=int, help="the same seed and results give the same designs")
    parser.add_argument("--out", metavar="FILE", help="the CSV file to write (default: print it)")
    add_dialect_arguments(parser)


def execute(arguments: Namespace) -> int:
    from ..decision.suggestion import suggest
    from ..problem.statement import read_problem
    from ..storage.sources import judged

    problem = read_problem(arguments.problem)
    if arguments.out:
        check_out(Path(arguments.out), [arguments.problem, arguments.results], list(problem.vars))
    past = None
    if arguments.results:
        past = judged(arguments.results, problem, dialect_of(arguments))
        print_account(past.account)
    write_frame(suggest(problem, past, arguments.n, arguments.seed), arguments.out)
    return SUCCEEDED
