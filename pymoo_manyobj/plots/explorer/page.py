"""Writing fronts as an HTML page that needs no network."""

import functools
import html
import json
import string
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from ..labels import printable
from .data import page_data
from .front import Front

# They share one scope, and each uses only those before it.
SCRIPTS = ("format", "designs", "selection", "plot", "parallel", "scatter", "table", "saving", "main")


def page_html(fronts: Sequence[Front], title: str, library: str | None = None) -> str:
    """The page of these fronts.

    It holds the plotting library, unless `library` is the relative address of a copy of `shared_library`.
    """
    data = page_data(fronts)
    if library is None:
        _, script = shared_library()
        library_element = f"<script>{script}</script>"
    else:
        library_element = f'<script src="{html.escape(library)}"></script>'
    return string.Template(_asset("page.html")).substitute(
        title=html.escape(printable(title)),
        style=_asset("page.css"),
        library=library_element,
        plots=_plots(),
        data=_script_safe_json(data),
        scripts="\n".join(_asset(f"{name}.js") for name in SCRIPTS),
    )


def shared_library() -> tuple[str, str]:
    """A file name and the text of BokehJS, for pages that share one copy."""
    import bokeh
    from bokeh.settings import settings

    path = Path(settings.bokehjs_path()) / "js" / "bokeh.min.js"
    return f"bokeh-{bokeh.__version__}.min.js", path.read_text(encoding="utf-8")


@functools.cache
def _plots() -> str:
    from .figures import plots_as_json  # Bokeh takes a second to import

    return _script_safe_json(plots_as_json())


def _script_safe_json(value: Any) -> str:
    """Without a "<", no text can close the script element that holds it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (resources.files(__package__) / "assets" / name).read_text(encoding="utf-8")
