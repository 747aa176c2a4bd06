"""Choosing the command, and turning whatever goes wrong into a message and an exit status."""

import argparse
import sys
import warnings
from collections.abc import Sequence

from . import (
    compare,
    explain,
    explore,
    list_names,
    optimize,
    predict,
    report,
    reproduce,
    run,
    suggest,
    verify,
)
from .console import BAD_INPUT, FAILED, INTERRUPTED, show_warning, tolerant_console

COMMANDS = {
    "optimize": optimize,
    "verify": verify,
    "compare": compare,
    "run": run,
    "suggest": suggest,
    "predict": predict,
    "explore": explore,
    "explain": explain,
    "report": report,
    "reproduce": reproduce,
    "list": list_names,
}
ACCOUNT = r".*: [\d,]+ rows?: [\d,]+ used"  # a warning in Python, and a line of its own in each command
RESUMABLE = ("compare", "reproduce", "optimize", "verify")


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 on success, 1 if a run or the disk failed, 2 for bad input, 130 for Ctrl-C."""
    with tolerant_console():
        return _execute(_parser().parse_args(argv))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pymoo-manyobj", description="Many-objective optimisation with pymoo."
    )
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, command in COMMANDS.items():
        summary = command.SUMMARY
        command.add_arguments(
            subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser


def _execute(arguments: argparse.Namespace) -> int:
    advice = ""
    if arguments.command in RESUMABLE:
        advice = " Finished runs are kept: the same command does the rest."
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            warnings.filterwarnings("ignore", ACCOUNT)
            return COMMANDS[arguments.command].execute(arguments)
    except KeyboardInterrupt:
        print(f"Interrupted.{advice}", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:
        cause = error.strerror if error.strerror and not error.filename else error
        print(f"error: {cause}.{advice}", file=sys.stderr)
        return FAILED
    except (TypeError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
