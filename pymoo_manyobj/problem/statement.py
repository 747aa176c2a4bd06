"""A design problem as plain data: what a TOML file says, and what a journal keeps of it."""

import inspect
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import checks
from ..space.variable_types import TYPES
from ..tables.decoding import decode
from .design_problem import DesignProblem
from .goals import Maximize, Minimize
from .specification import Specification

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

GOALS = {"minimize": Minimize, "maximize": Maximize, "minimise": Minimize, "maximise": Maximize}
SECTIONS = ("variables", "objectives", "constraints")
MOST_BYTES = 1_000_000


def read_problem(path: str | os.PathLike) -> DesignProblem:
    """The problem of a TOML file, which has no simulator."""
    try:
        if Path(path).stat().st_size > MOST_BYTES:
            raise ValueError(f"a problem's file may have at most {MOST_BYTES:,} bytes")
        return problem_of(tomllib.loads(decode(Path(path).read_bytes())))
    except FileNotFoundError:
        raise ValueError(f"there is no file {path}") from None
    except (TypeError, ValueError, RecursionError) as error:
        raise ValueError(f"cannot read {path}: {error}") from None


def problem_of(statement: Mapping[str, Any]) -> DesignProblem:
    _refuse_unknown(statement, SECTIONS, "it")
    constraints = statement.get("constraints", [])
    parts: dict[str, dict[str, Any]] = {}
    for section, kind_key, kinds in (("variables", "type", TYPES), ("objectives", "goal", GOALS)):
        tables = statement.get(section)
        if not (isinstance(tables, Mapping) and tables):
            raise ValueError(f"it has no table such as [{section}.NAME]")
        parts[section] = {}
        for name, table in tables.items():
            if not isinstance(table, Mapping):
                raise ValueError(
                    f"{section}.{name} must be a table, [{section}.{name}], that has a {kind_key}"
                )
            # In TOML, a line at the end of the file belongs to the last table.
            constraints = constraints + table["constraints"] if "constraints" in table else constraints
            settings = {key: value for key, value in table.items() if key != "constraints"}
            parts[section][name] = _built(f"[{section}.{name}]", settings, kind_key, kinds)
    return DesignProblem(None, parts["variables"], parts["objectives"], constraints)


def stated_specification(
    widths: dict[str, int], objective_names: Any, statement: Mapping[str, Any] | None
) -> Specification:
    """From what a journal or a study keeps of its problem."""
    return (
        Specification(widths, objective_names) if statement is None else problem_of(statement).specification
    )


def _built(where: str, settings: dict[str, Any], kind_key: str, kinds: Mapping[str, Any]) -> Any:
    word = str(settings.pop(kind_key, "")).lower()
    if word not in kinds:
        known = ", ".join(f'"{each}"' for each in kinds if not each.endswith("ise"))
        raise ValueError(f"{where} needs {kind_key} = one of {known}.{checks.suggestion(word, kinds)}")
    _refuse_unknown(settings, list(inspect.signature(kinds[word]).parameters), where)
    try:
        return kinds[word](**settings)
    except (TypeError, ValueError) as error:
        raise ValueError(f"in {where}, {error}") from None


def _refuse_unknown(table: Mapping[str, Any], known: Any, where: str) -> None:
    for key in table:
        if key not in known:
            raise ValueError(
                f"{where} takes {', '.join(known)}, and no {key!r}.{checks.suggestion(key, known)}"
            )
