"""Finding measurements in what a solver has written."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path, PurePath
from typing import Any

from ... import checks
from .inputs import is_inside
from .process import ERRORS, OUTPUT, text_of

RESULTS = "results.json"
ASSIGNMENT = re.compile(r"^[ \t]*([^\W\d][^=\n]{0,99}?)[ \t]*=[ \t]*(\S*?)[,;]?(?!\S)", re.MULTILINE)
# Fortran writes a D for the E, and drops it where the exponent has three digits.
FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD](?=[-+]?\d+$)|(?=[-+]\d{3}$))")


def checked_patterns(measurements: Any) -> dict[str, dict[str, str]]:
    if not isinstance(measurements, Mapping):
        raise ValueError(f"measurements must be a dict by name, not {measurements!r}")
    checked = {}
    for name, given in measurements.items():
        where, given = f"the measurement {name!r}", {"pattern": given} if isinstance(given, str) else given
        if not (isinstance(given, Mapping) and all(isinstance(each, str) for each in given.values())):
            raise ValueError(f"{where} needs a pattern, and perhaps a file, as texts: it has {given!r}")
        for key in given.keys() - {"file", "pattern"}:
            raise ValueError(
                f"{where} takes a file and a pattern, "
                f"and no {key!r}.{checks.suggestion(key, ['file', 'pattern'])}"
            )
        if not is_inside(PurePath(given.get("file", ""))):
            raise ValueError(f"{where} must be in the simulation's own folder, unlike {given['file']}")
        try:
            if re.compile(given.get("pattern", "")).groups > 1:
                raise ValueError(
                    f"the pattern of {where} must have one group, around the number: write (?:...) for others"
                )
        except re.error as error:
            raise ValueError(f"the pattern of {where} is no regular expression: {error}") from None
        checked[name] = dict(given)
    return checked


def measurements_in(
    folder: Path, patterns: Mapping[str, Mapping[str, str]], needed: Collection[str]
) -> dict[str, Any]:
    """A pattern overrules results.json, which overrules the lines of the output."""
    output = text_of(folder / OUTPUT)
    # A line such as "Doing analysis at TEMP = 27" is prose.
    texts = {name: text for name, text in ASSIGNMENT.findall(output) if " " not in name or name in needed}
    found: dict[str, Any] = {name: number_in(text) for name, text in texts.items()} | _results(
        folder / RESULTS
    )
    for name, where in patterns.items():
        text = text_of(folder / where["file"]) if "file" in where else f"{text_of(folder / ERRORS)}\n{output}"
        if "pattern" in where:
            matches = re.findall(where["pattern"], text, re.MULTILINE)
        else:
            matches = [value for key, value in ASSIGNMENT.findall(text) if key == name]
        found[name] = number_in(matches[-1]) if matches else None
    return {name: value for name, value in found.items() if value is not None}


def number_in(text: str) -> float | None:
    """
    >>> number_in("1.2D+03"), number_in("0.5-100"), number_in("1,5"), number_in("10k")
    (1200.0, 5e-101, None, None)
    """
    try:
        return float(FORTRAN_EXPONENT.sub("e", text.strip()))
    except ValueError:
        return None


def _results(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    results = json.loads(path.read_bytes())
    if not isinstance(results, dict):
        raise ValueError("it must hold an object with a key for each measurement")
    return {
        name: number_in(each) if isinstance(each, str) and number_in(each) is not None else each
        for name, each in results.items()
    }
