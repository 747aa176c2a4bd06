"""What commands print, and their exit statuses."""

import contextlib
import io
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..study.study import Study

SUCCEEDED = 0
FAILED = 1
BAD_INPUT = 2  # as argparse has it
INTERRUPTED = 130  # as shells report Ctrl-C


@contextlib.contextmanager
def tolerant_console() -> Iterator[None]:
    """Print a character that the console's encoding lacks as an escape, instead of raising."""
    with contextlib.ExitStack() as stack:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stack.callback(_set_error_handler, stream, stream.errors)
                _set_error_handler(stream, "backslashreplace")
        yield


def show_warning(message: Warning | str, *origin: Any, **more: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def print_outcome(text: str, studies: list["Study"]) -> int:
    """Print `text`, where the report is, and one run for each way of failing. Returns the exit status."""
    from ..plots.labels import printable
    from ..study.storage.record import RunKey

    print(f"{text}\nReport: {studies[0].folder / 'report.html'}")
    first_of_kind: dict[str, dict[str, Any]] = {}
    for study in studies:
        for run in study.errors:
            first_of_kind.setdefault(run["traceback"], run)
    for traceback, run in first_of_kind.items():
        key = RunKey(*(run[name] for name in RunKey._fields))
        print(f"\n{printable(key.title)}, raised:\n{traceback}", file=sys.stderr)
    return FAILED if first_of_kind else SUCCEEDED


def _set_error_handler(stream: io.TextIOWrapper, handler: str | None) -> None:
    with contextlib.suppress(OSError, ValueError):  # it flushes first, and the stream may have been closed
        stream.reconfigure(errors=handler)
