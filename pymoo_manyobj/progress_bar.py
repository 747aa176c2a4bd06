"""The progress bar of long steps."""

import contextlib
import sys
from collections.abc import Iterator
from typing import Any

from alive_progress import alive_bar, config_handler


def progress_bar(title: str, total: int, is_shown: bool) -> Any:
    """A context that gives the function to call after each step."""
    return alive_bar(
        total, title=title, disable=not (is_shown and total), file=sys.stderr, enrich_print=False
    )


@contextlib.contextmanager
def pymoos_bar_on_stderr() -> Iterator[None]:
    """It would otherwise mix with a command's results."""
    config_handler.set_global(file=sys.stderr)
    try:
        yield
    finally:
        config_handler.reset()
