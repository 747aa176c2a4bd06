"""`pymoo-manyobj verify`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from .console import SUCCEEDED
from .solving import add_solver_arguments, beside, executor_of, explaining_refusals, problem_of
from .tables import add_dialect_arguments, add_out_argument, check_out, dialect_of, write_frame

SUMMARY = "Prove the reliability of designs by simulating scattered parts in all scenarios."


def add_arguments(parser: ArgumentParser) -> None:
    add_solver_arguments(parser)
    parser.add_argument(
        "designs",
        nargs="?",
        metavar="DESIGNS",
        help="a CSV or .xlsx file, such as a saved shortlist (default: the best compromise of the journal)",
    )
    parser.add_argument("-n", type=int, help="the number of parts of each design (default: 1,000)")
    parser.add_argument("--seed", type=int, default=0, help="it draws the parts (default: 0)")
    add_out_argument(parser)
    add_dialect_arguments(parser)


def execute(arguments: Namespace) -> int:
    from ..decision.verify import column_names, verify

    problem, journal = problem_of(arguments), beside(arguments, ".db")
    if arguments.out:
        check_out(
            Path(arguments.out), [arguments.problem, arguments.designs], column_names(problem.specification)
        )
    designs = _designs(arguments, problem, journal)
    with executor_of(arguments) as executor, explaining_refusals(journal):
        frame = verify(
            problem, designs, arguments.n, arguments.seed, journal, arguments.workers, executor=executor
        )
    write_frame(frame, arguments.out, [])
    return SUCCEEDED


def _designs(arguments: Namespace, problem: Any, journal: Path) -> Any:
    from ..decision.designs.whole import whole_designs
    from ..decision.given import given_designs
    from ..decision.landmarks import knee
    from ..storage.sources import is_journal, judged

    if arguments.designs is not None and not is_journal(arguments.designs):
        return given_designs(arguments.designs, problem.specification, dialect_of(arguments)).X
    journal = Path(arguments.designs or journal)
    if not journal.exists():
        raise ValueError(f"there is no journal {journal}: name a table of designs, or run optimize first")
    designs = whole_designs(judged(journal, problem)).designs
    if not designs.feasible.any():
        raise ValueError(f"{journal} has no feasible design: name a table of the designs to verify")
    return designs.trials.X[designs.feasible][knee(designs.out["F"][designs.feasible])]
