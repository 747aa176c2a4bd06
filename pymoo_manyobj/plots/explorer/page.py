"""Writing fronts as an HTML page that needs no network."""

import functools
import html
import json
import string
import zlib
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from ...decision.explain.explanation import Explanation
from ..labels import printable
from .data import explanation_data, page_data
from .sets import DesignSet

SEAL = b"<!-- pymoo_manyobj "  # and a checksum: the last line, by which we know a page that nobody has edited
FIRST_WORDS = b"<noscript>This page needs JavaScript. Save it, and open it in a browser.</noscript>"

# They share one scope, and each uses only those before it.
SCRIPTS = (
    *("format", "scale", "designs", "numerals", "selection", "picks", "view", "history"),
    *("plot", "limit", "options", "brush", "axes", "parallel", "scatter", "table"),
    *("legend", "saving", "shortlist", "printout", "explanation", "main"),
)


def page_html(
    sets: Sequence[DesignSet], title: str, notes: Sequence[str] = (), explanation: Explanation | None = None
) -> str:
    """The page of these sets, with the plotting library inside it."""
    data = page_data(sets, notes)
    if explanation is not None:
        data["explanation"] = explanation_data(explanation)
    page = string.Template(_asset("page.html")).substitute(
        title=html.escape(printable(title)),
        style=_asset("page.css"),
        library=_library(),
        plots=_plots(),
        data=_script_safe_json(data),
        scripts="\n".join(_asset(f"{name}.js") for name in SCRIPTS),
    )
    return page + _seal(page.encode()).decode()


def is_own_page(path: Path) -> bool:
    """Whether a file is a page as we wrote it. Those of 0.2.0 and 0.3.0 have no seal."""
    data = path.read_bytes()
    body, start, rest = data.rpartition(SEAL)
    return start + rest == _seal(body) if start else FIRST_WORDS in data and data.endswith(b"</html>\n")


def _seal(page: bytes) -> bytes:
    return SEAL + b"%08x -->\n" % zlib.crc32(page)


def _library() -> str:
    from bokeh.settings import settings

    return (Path(settings.bokehjs_path()) / "js" / "bokeh.min.js").read_text(encoding="utf-8")


@functools.cache
def _plots() -> str:
    from .figures import plots_as_json  # Bokeh takes a second to import

    return _script_safe_json(plots_as_json())


def _script_safe_json(value: Any) -> str:
    """Without a "<", no text can close the script element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
