"""The options that several commands share."""

import contextlib
from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

NAMES_HELP = "see `list`; your own is module:name or file.py:name"
SECONDS_TO_CONNECT = 15


def add_budget(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--evaluations", type=int, default=30_000, metavar="N", help="per run (default: 30000)"
    )
    parser.add_argument("--pop-size", type=int, default=100, metavar="N", help="default: 100")


def add_timeout(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="end a run that takes longer (default: no limit)"
    )


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="runs at a time (default: all cores)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_timeout(parser)


@contextlib.contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    """A client of the cluster that `--scheduler` names, or None without it."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    with Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False) as client:
        yield client
