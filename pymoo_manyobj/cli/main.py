"""The command line. It imports nothing heavy until a command runs, so that `--help` is instant."""

import argparse
import sys
import warnings
from collections.abc import Sequence

USER_NAMES = "see `list`; your own is module:name or file.py:name"


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 on success, 1 if a run raised or the disk failed, 2 for bad input, 130 for Ctrl-C."""
    arguments = _parser().parse_args(argv)
    resume = " Finished runs are kept: the same command does the rest." * ("seeds" in arguments)
    try:
        from . import commands

        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            return getattr(commands, f"{arguments.command}_command")(arguments)
    except KeyboardInterrupt:
        print(f"Interrupted.{resume}", file=sys.stderr)
        return 130
    except OSError as error:
        print(
            f"error: {error.strerror if error.strerror and not error.filename else error}.{resume}",
            file=sys.stderr,
        )
        return 1
    except (TypeError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pymoo-manyobj", description="Many-objective optimisation with pymoo."
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    compare = command("compare", "Compare algorithms fairly. Repeat the command to finish or extend a study.")
    compare.add_argument(
        "--algorithms", nargs="+", default=["adaptive", "nsga3", "moead"], metavar="NAME", help=USER_NAMES
    )
    compare.add_argument("--problems", nargs="+", default=["dtlz2"], metavar="NAME", help=USER_NAMES)
    compare.add_argument(
        "--n-obj", nargs="+", type=int, default=[5], metavar="M", help="objectives (default: 5)"
    )
    compare.add_argument("--seeds", type=int, default=11, metavar="N", help="use seeds 1 to N (default: 11)")
    compare.add_argument("--out", default="study", metavar="FOLDER", help="default: study")

    run = command("run", "Run one algorithm on one problem: a summary, the solutions as CSV and a plot.")
    run.add_argument(
        "--algorithm", default="adaptive", metavar="NAME", help=f"default: adaptive; {USER_NAMES}"
    )
    run.add_argument("--problem", required=True, metavar="NAME", help=USER_NAMES)
    run.add_argument("--n-obj", type=int, default=5, metavar="M", help="objectives (default: 5)")
    run.add_argument("--seed", type=int, default=1, help="default: 1")
    run.add_argument("--out", default="out", metavar="FOLDER", help="default: out")

    report = command("report", "Write a stored study's report again.")
    report.add_argument("folder")

    reproduce = command("reproduce", "Repeat a paper's experiment and set our figures beside its own.")
    reproduce.add_argument("paper", choices=["mopso-gd", "tchebycheff", "eda"])
    reproduce.add_argument("--quick", action="store_true", help="a sample that takes about a minute")
    reproduce.add_argument("--seeds", type=int, metavar="N", help="runs per instance (default: the paper's)")
    reproduce.add_argument(
        "--out", metavar="FOLDER", help="default: reproduce-PAPER or reproduce-PAPER-quick"
    )

    command("list", "List the names of algorithms and problems.")

    for each in (compare, run):
        each.add_argument(
            "--evaluations", type=int, default=30_000, metavar="N", help="per run (default: 30000)"
        )
        each.add_argument("--pop-size", type=int, default=100, metavar="N", help="default: 100")
    for each in (compare, reproduce):
        each.add_argument("--jobs", type=int, metavar="N", help="processes (default: all cores)")
        each.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    return parser
