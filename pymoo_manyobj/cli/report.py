"""`pymoo-manyobj report`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .console import SUCCEEDED, print_outcome

SUMMARY = "Write a stored study's report again."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder")


def execute(arguments: Namespace) -> int:
    from ..study.papers.reproduction import rewrite_report

    text, studies = rewrite_report(Path(arguments.folder))
    print_outcome(text, studies)
    return SUCCEEDED  # a run that failed earlier is no failure of this command
