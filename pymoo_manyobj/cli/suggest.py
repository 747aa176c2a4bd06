"""`pymoo-manyobj suggest`"""

from argparse import ArgumentParser, Namespace
from typing import Any

from .console import SUCCEEDED
from .tables import add_dialect_arguments, add_out_argument, dialect_of, print_account, write_frame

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
    parser.add_argument(
        "--fixed", nargs="+", action="extend", metavar="NAME=VALUE", help="the variables to hold in this call"
    )
    parser.add_argument("--candidates", metavar="FILE", help="a table of the only designs that may be chosen")
    parser.add_argument(
        "--predictions", action="store_true", help="add what the models expect of each design"
    )
    add_out_argument(parser)
    add_dialect_arguments(parser)


def execute(arguments: Namespace) -> int:
    from ..decision.suggestion import suggest
    from ..problem.statement import read_problem
    from ..storage.sources import judged

    problem = read_problem(arguments.problem)
    past = None
    if arguments.results:
        past = judged(arguments.results, problem, dialect_of(arguments))
        print_account(past.account)
    designs = suggest(
        problem,
        past,
        arguments.n,
        arguments.seed,
        fixed=arguments.fixed and dict(_held(setting, problem.vars) for setting in arguments.fixed),
        candidates=arguments.candidates,
        predictions=arguments.predictions,
    )
    write_frame(designs, arguments.out, [arguments.problem, arguments.results, arguments.candidates])
    return SUCCEEDED


def _held(setting: str, variables: dict[str, Any]) -> tuple[str, Any]:
    """A value is one of the variable's options as it would be printed, or else a number."""
    from ..tables.numerals import truth_of

    name, sign, text = (part.strip() for part in setting.partition("="))
    if not sign:
        raise ValueError(f"--fixed takes settings such as heat=110, not {setting!r}")
    for option in getattr(variables.get(name), "options", ()):
        if str(option) == text:
            return name, option
    try:
        return name, float(text)
    except ValueError:
        return name, text if truth_of(text) is None else truth_of(text)
