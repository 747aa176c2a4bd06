"""`pymoo-manyobj explain`"""

import sys
from argparse import ArgumentParser, Namespace

from .console import SUCCEEDED
from .tables import (
    PROBLEM_HELP,
    add_column_arguments,
    add_dialect_arguments,
    dialect_of,
    print_account,
    problem_among,
)

SUMMARY = "Say which variables matter, which objectives conflict, and whether to go on."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "sources",
        nargs="+",
        metavar="SOURCE",
        help=f"designs in a journal, or in a CSV or .xlsx file (50 MB at most). {PROBLEM_HELP}",
    )
    add_column_arguments(parser)
    add_dialect_arguments(parser)


def execute(arguments: Namespace) -> int:
    from ..decision.explain.explain import designs_to_explain
    from ..decision.explain.explanation import Explanation
    from ..tables.wording import printable

    problem, sources = problem_among(arguments.sources)
    if len(sources) > 1:
        raise ValueError(f"explain takes one table or journal, not {' and '.join(sources)}")
    designs = designs_to_explain(
        sources[0], problem, arguments.objectives, arguments.maximize, dialect_of(arguments)
    )
    print_account(designs.account)
    explanation = Explanation(designs, sys.stderr.isatty())
    print(explanation)
    shares = explanation.importance.dropna(how="all")
    if not shares.empty:
        print("\nImportance, as total-effect Sobol indices:")
        print(shares.rename(index=printable, columns=printable).to_string(float_format="{:.2f}".format))
    return SUCCEEDED
