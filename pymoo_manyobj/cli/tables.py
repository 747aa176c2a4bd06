"""The flags of the commands that read a table."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..tables import Dialect

COLUMNS_HELP = "by name, by number from 1, or as a range such as 2-6"
PROBLEM_HELP = "Add a problem's .toml file to have them read and judged by it"


def problem_among(paths: list[str]) -> tuple[str | None, list[str]]:
    """The problem's TOML file, if one is named, and the other files."""
    problems = [path for path in paths if path.lower().endswith(".toml")]
    sources = [path for path in paths if path not in problems]
    if len(problems) > 1:
        raise ValueError(f"name one problem, not {' and '.join(problems)}")
    if not sources:
        raise ValueError(f"{problems[0]} states a problem: name a table or a journal of its results too")
    return next(iter(problems), None), sources


def print_account(account: str) -> None:
    """Beside the warnings, so that it stays out of a table that is printed."""
    print(account, file=sys.stderr)


def add_column_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--objectives", nargs="+", metavar="COLUMN", help=f"{COLUMNS_HELP} (default: a guess)"
    )
    parser.add_argument(
        "--maximize",
        "--maximise",
        nargs="+",
        action="extend",
        metavar="COLUMN",
        help=f"the objectives for which higher is better, {COLUMNS_HELP}",
    )


def add_dialect_arguments(parser: ArgumentParser) -> None:
    csv = parser.add_argument_group("a CSV file, where a message asks for it")
    csv.add_argument("--delimiter", metavar="SIGN", help="one character, tab or space")
    csv.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    csv.add_argument("--header", type=int, metavar="LINE", help="the header's line from 1, or 0 for none")
    csv.add_argument("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")


def dialect_of(arguments: Namespace) -> "Dialect":
    from ..tables import Dialect

    return Dialect(arguments.delimiter, arguments.decimal, arguments.header, arguments.encoding)


def add_out_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="FILE", help="the CSV file to write (default: print it)")


def write_frame(frame: Any, out: str | None, inputs: list[str | None]) -> None:
    """As CSV, to a file or else to the standard output."""
    from ..tables import csv_text, write_csv

    # pandas would write a whole number as 3.0 in a column that has gaps.
    rows = [[_plain(cell) for cell in row] for row in frame.astype(object).itertuples(index=False)]
    if out:
        check_out(Path(out), inputs, list(frame.columns))
        write_csv(out, list(frame.columns), rows)
        print(out)
    else:
        sys.stdout.write(csv_text(list(frame.columns), rows).replace("\r\n", "\n"))


def _plain(cell: object) -> object:
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell


def check_out(out: Path, inputs: list[str | None], names: list[str]) -> None:
    """A file is replaced only if it is what the command wrote earlier, with the columns `names`."""
    from ..tables.writing import is_own_csv

    if out.suffix.lower() in (".xlsx", ".xls"):
        raise ValueError(f"--out writes a CSV file: name it {out.with_suffix('.csv')}")
    if not out.parent.is_dir():
        raise ValueError(f"the folder of {out} does not exist")
    if not out.exists() or out.stat().st_size == 0:
        return
    if any(each and Path(each).exists() and out.samefile(each) for each in inputs):
        raise ValueError(f"--out names {out}, which this command reads and never rewrites: name another file")
    if not is_own_csv(out, names):
        raise ValueError(
            f"{out} is not as this command wrote it, and may hold results: name another file for --out"
        )
