"""`pymoo-manyobj reproduce`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .console import print_outcome
from .options import add_workers, dask_client

SUMMARY = "Repeat a paper's experiment and set our figures beside its own."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("paper", choices=["mopso-gd", "tchebycheff", "eda"])
    parser.add_argument("--quick", action="store_true", help="a sample that takes about a minute")
    parser.add_argument("--seeds", type=int, metavar="N", help="runs per instance (default: the paper's)")
    parser.add_argument("--out", metavar="FOLDER", help="default: reproduce-PAPER or reproduce-PAPER-quick")
    add_workers(parser)


def execute(arguments: Namespace) -> int:
    from ..study.papers.reproduction import reproduce
    from ..study.running.dispatch import Dispatcher

    suffix = "-quick" if arguments.quick else ""
    out = Path(arguments.out or f"reproduce-{arguments.paper}{suffix}")
    with dask_client(arguments.scheduler) as client:
        dispatcher = Dispatcher(arguments.jobs, client, arguments.timeout)
        text, studies = reproduce(arguments.paper, arguments.quick, arguments.seeds, out, dispatcher)
    return print_outcome(text, studies)
