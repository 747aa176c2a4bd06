"""A design problem as plain data: what a TOML file says, and what a journal keeps of it."""

import inspect
import os
import sys
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from .. import checks
from ..kernels.compiled import deferred
from ..space.distributions import Normal, Uniform
from ..space.variable_types import TYPES
from ..tables.decoding import decode
from .design_problem import DesignProblem
from .goals import Goal, Maximize, Minimize, Target
from .specification import Specification

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

GOALS = {
    "minimize": Minimize,
    "maximize": Maximize,
    "minimise": Minimize,
    "maximise": Maximize,
    "target": Target,
}
DISTRIBUTIONS = {"normal": Normal, "uniform": Uniform}
SECTIONS = (
    "variables",
    "objectives",
    "constraints",
    "scenarios",
    "scatter",
    "reliability",
    "baseline",
    "simulator",
)
LOOSE = ("constraints", "reliability")  # in TOML, such a line at the file's end belongs to the last table
MOST_BYTES = 1_000_000


def read_problem(path: str | os.PathLike, solver: Callable[[Any], Any] | None = None) -> DesignProblem:
    """The problem of a TOML file. It has no simulator, unless `solver` makes one of its [simulator]."""
    try:
        if Path(path).stat().st_size > MOST_BYTES:
            raise ValueError(f"a problem's file may have at most {MOST_BYTES:,} bytes")
        return problem_of(tomllib.loads(decode(Path(path).read_bytes())), solver)
    except FileNotFoundError:
        raise ValueError(f"there is no file {path}") from None
    except (TypeError, ValueError, RecursionError) as error:
        raise ValueError(f"cannot read {path}: {error}") from None


def problem_of(statement: Mapping[str, Any], solver: Callable[[Any], Any] | None = None) -> DesignProblem:
    _refuse_unknown(statement, SECTIONS, "it")
    loose = {key: statement[key] for key in LOOSE if key in statement}
    variables, objectives, scenarios, scatter = (
        _tables(statement, section, loose) for section in ("variables", "objectives", "scenarios", "scatter")
    )
    for section, tables in (("variables", variables), ("objectives", objectives)):
        if not tables:
            raise ValueError(f"it has no table such as [{section}.NAME]")
    baseline = statement.get("baseline")
    simulator = statement.get("simulator")
    if isinstance(simulator, Mapping):
        simulator = _without_loose(simulator, loose)
        if isinstance(simulator.get("measurements"), Mapping):
            simulator["measurements"] = _without_loose(simulator["measurements"], loose)
    elif simulator is not None:
        raise ValueError("simulator must be a table, [simulator]")
    return DesignProblem(
        solver and solver(simulator),
        {name: _built(f"[variables.{name}]", each, "type", TYPES) for name, each in variables.items()},
        {name: goal_of(name, each) for name, each in objectives.items()},
        baseline=_without_loose(baseline, loose, variables) if isinstance(baseline, Mapping) else baseline,
        scenarios=scenarios or None,
        scatter={name: _distribution(name, each) for name, each in scatter.items()} or None,
        **loose,
    )


def goal_of(name: str, settings: Mapping[str, Any]) -> Goal:
    settings = dict(settings)
    if "value" in settings and "low" not in settings:
        settings["low"] = settings.pop("value")
    return _built(f"[objectives.{name}]", settings, "goal", GOALS)


def _tables(statement: Mapping[str, Any], section: str, loose: dict[str, Any]) -> dict[str, dict[str, Any]]:
    tables = statement.get(section, {})
    if not isinstance(tables, Mapping):
        raise ValueError(f"it has no table such as [{section}.NAME]")
    for name, table in tables.items():
        if not isinstance(table, Mapping):
            raise ValueError(f"{section}.{name} must be a table, [{section}.{name}]")
    return {name: _without_loose(table, loose) for name, table in tables.items()}


def _without_loose(
    table: Mapping[str, Any], loose: dict[str, Any], own: Collection[str] = ()
) -> dict[str, Any]:
    """Lines that belong to the whole file move into `loose`."""
    moved = [key for key in LOOSE if key in table and key not in own]
    for key in moved:
        if key in loose and key != "constraints":
            raise ValueError(f"it has {key} twice")
        loose[key] = loose[key] + table[key] if key in loose else table[key]
    return {key: value for key, value in table.items() if key not in moved}


def _distribution(name: str, settings: dict[str, Any]) -> Any:
    """Its kind follows from `sd` or `half_width`, unless it is named."""
    where = f"[scatter.{name}]"
    kind = str(
        settings.pop(
            "distribution", settings.pop("type", "uniform" if "half_width" in settings else "normal")
        )
    )
    if not kind.startswith("scipy."):
        return _built(where, settings | {"distribution": kind}, "distribution", DISTRIBUTIONS)
    try:
        return getattr(deferred("scipy.stats"), kind.removeprefix("scipy.")).freeze(**settings)
    except (AttributeError, TypeError) as error:
        raise ValueError(f"in {where}, SciPy has no such distribution: {error}") from None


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
