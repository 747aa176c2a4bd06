"""The progress bar of long steps."""

import sys
from typing import Any

from alive_progress import alive_bar


def progress_bar(title: str, total: int, is_shown: bool) -> Any:
    """A context that gives the function to call after each step."""
    return alive_bar(
        total, title=title, disable=not (is_shown and total), file=sys.stderr, enrich_print=False
    )
