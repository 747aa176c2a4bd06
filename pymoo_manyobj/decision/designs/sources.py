"""Telling apart the things that a user may pass as a source of designs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population
from pymoo.core.variable import Choice

from ... import checks
from ...problem.specification import Specification, specification_of
from ...problem.statement import read_problem
from ...problem.verdicts import Status, Verdicts
from ...space.variable_types import Ordinal
from ...space.variables import as_array
from ...storage.sources import is_column, is_dict_of_columns, is_journal, is_path, judged, judged_population
from ...tables import Dialect, Table, read_table
from ...tables.frames import column_of, is_frame
from ...tables.table import check_size
from ...tables.wording import listed, setting
from ...trials.measurements import output_key
from ...trials.trials import Trials, no_outputs, objects
from .designs import Designs, Role
from .judged import judged_designs
from .tabular import table_designs


def designs_of(
    source: Any,
    origin: str = "the source",
    objectives: Any = None,
    dialect: Dialect | None = None,
    problem: Any = None,
    everything: bool = False,
) -> Designs:
    """`origin` is what messages call a source that is no file. `objectives` picks a table's columns.

    Of a result, it gives the solutions, or with `everything` all the evaluated designs that it still holds.
    Their `rows` are positions in `to_frame(source)`, or in the table.
    """
    if isinstance(source, Designs):
        return source
    if is_path(source):
        _check_path(Path(source))
        origin = str(source)
    specification = None if problem is None else specification_of(problem)
    is_named = specification is not None and specification.is_named
    if objectives is not None and is_named:
        raise ValueError(f"the problem states the objectives: leave out {setting('objectives')}")
    if is_table_file(source) or is_frame(source) or is_dict_of_columns(source):
        return _designs_in_table(source, origin, objectives, dialect, problem)
    designs = _known_designs(source, origin, problem if is_named else None, everything)
    if designs is None:
        array = _array(source, origin)
        if is_named:
            return solution_designs(origin, None, array, specification)
        table = Table(origin, [column_of("", values) for values in array.T], range(len(array)))
        designs = table_designs(table, range(array.shape[1]) if objectives is None else objectives)
    elif objectives is not None:
        raise ValueError(f"the objectives of {origin} are known: leave out {setting('objectives')}")
    if designs.stated and problem is not None and not is_named:
        raise ValueError(f"{origin} belongs to a DesignProblem, and this {type(problem).__name__} is none")
    problem = problem or getattr(source, "problem", None)
    return designs if designs.stated or not hasattr(problem, "n_var") else _with_bounds(designs, problem)


def solution_designs(origin: str, X: Any, F: NDArray, specification: Specification | None = None) -> Designs:
    """Objectives as a problem returned them, with the variables if there are any."""
    if isinstance(X, Mapping):
        raise TypeError(f"X of {origin} must have a row for each design: put a single design into a list")
    if X is not None and len(X) != len(F):
        raise ValueError(f"{origin} has {len(X)} rows of X and {len(F)} rows of F")
    n, widths = len(F), {"F": F.shape[1], "G": 0, "H": 0}
    points, extras = np.empty((n, 0)) if X is None else as_array(X), [{}] * n  # type: ignore[var-annotated]
    if specification is None or not specification.is_named:
        specification = Specification(widths, specification and specification.objective_names)
    elif F.shape[1] != specification.widths["F"]:
        raise ValueError(
            f"{origin} has {F.shape[1]} objectives, and the problem has {specification.widths['F']}"
        )
    else:
        variables: Any = specification.variables
        points = objects([{}] * n if X is None else list(map(variables.applying, X)))
        keys = list(map(output_key, specification.output_names["F"]))
        extras = [dict(zip(keys, row, strict=True)) for row in specification.measured(F).tolist()]
    out, zeros, no = no_outputs(n, widths) | {"F": F}, np.zeros(n), np.zeros(n, dtype=bool)
    trials = Trials(origin, points, extras, out, ~no, no, zeros)
    del out["CV"]
    return _noting_if_empty(
        Verdicts(specification, trials, out, zeros, zeros, no, np.full(n, Status.USED), {})
    )


def is_table_file(source: Any) -> bool:
    return is_path(source) and not is_journal(source)


def _designs_in_table(source: Any, origin: str, objectives: Any, dialect: Any, problem: Any) -> Designs:
    if problem is None:
        return table_designs(_table(source, origin, dialect, ()), objectives)
    specification = specification_of(problem)
    if not specification.is_named:
        bounds, names = _bounds(problem), specification.output_names
        table = _table(source, origin, dialect, [*bounds, *names["F"]])
        if missing := [name for name in bounds if name not in table]:
            raise ValueError(f"{origin} has no column for the problem's variables {listed(missing)}")
        if objectives is not None or not all(name in table for key in "FGH" for name in names[key]):
            return _with_roles(table_designs(table, names["F"] if objectives is None else objectives), bounds)
    verdicts = judged(source, problem, dialect, origin)
    read: Any = verdicts.trials.table
    formulas = specification.formulas
    if missing := [
        name for name in specification.output_names["F"] if name not in read and name not in formulas
    ]:
        raise ValueError(
            f"{origin} has no column for the problem's objectives {listed(missing)}. "
            f"Its columns are {listed(read.names, most=30)}"
        )
    designs = judged_designs(verdicts)
    return designs if designs.stated else _with_bounds(replace(designs, sign_is_assumed=True), problem)


def _known_designs(source: Any, origin: str, problem: Any, everything: bool) -> Designs | None:
    """For a source that says which values are its objectives. A named `problem` judges it anew."""
    if is_journal(source):
        return _noting_if_empty(judged(source, problem, origin=origin))
    if isinstance(source, Population):
        return _noting_if_empty(judged_population(source, problem, None, origin))
    if hasattr(source, "F") and hasattr(source, "X"):
        return _result_designs(source, origin, problem, everything)
    if isinstance(source, tuple) and len(source) == 2 and not is_column(source[1]):
        designs = solution_designs(
            origin, source[0], _array(source[1], origin), problem and problem.specification
        )
        return replace(designs, sign_is_assumed=not designs.stated)
    return None


def _result_designs(result: Any, origin: str, problem: Any, everything: bool) -> Designs:
    own_problem, best = getattr(result, "problem", None), getattr(result, "opt", None)
    if everything and getattr(result, "pop", None) is not None:
        return _noting_if_empty(judged_population(everything_in(result), own_problem, problem, origin))
    if result.F is None:
        if own_problem is None:
            raise ValueError(f"{origin} has no objectives: its F is None")
        return _noting_if_empty(judged_population(None, own_problem, None, origin))
    if best is None:
        problem = problem or own_problem
        return solution_designs(
            origin, result.X, _array(result.F, origin), problem and specification_of(problem)
        )
    designs = judged_designs(judged_population(best, own_problem, problem, origin))
    if (baseline := getattr(result, "baseline", None)) is not None:
        designs = replace(designs, baseline=judged_designs(judged_population(baseline, own_problem, problem)))
    if best.get("FEAS").all():
        return designs
    return designs.noting("the run found nothing feasible, and this design violates the constraints least")


def everything_in(result: Any) -> list[Any]:
    """The last population, the solutions and, if the run saved its history, the earlier populations."""
    populations = [*(state.pop for state in result.history or ()), result.pop, result.opt]
    populations.insert(0, getattr(result, "baseline", None))
    individuals = [each for population in populations if population is not None for each in population]
    return list({(each.F.tobytes(), str(each.X)): each for each in individuals}.values())


def _noting_if_empty(verdicts: Verdicts) -> Designs:
    designs = judged_designs(verdicts)
    return designs if len(designs) else designs.noting("the run found nothing feasible")


# What a plain problem adds

Bounds = dict[str, tuple[float, float] | None]  # by the names that tables give the variables


def _bounds(problem: Any) -> Bounds:
    if getattr(problem, "vars", None) is not None:
        return {str(name): _finite(getattr(each, "bounds", None)) for name, each in problem.vars.items()}
    sides = [
        np.broadcast_to(np.array(side, dtype=float), max(problem.n_var, 0))
        for side in (problem.xl, problem.xu)
    ]
    return {f"x{j + 1}": _finite(pair) for j, pair in enumerate(zip(*sides, strict=True))}


def _finite(pair: Any) -> tuple[float, float] | None:
    ends = np.array(pair, dtype=float)  # None becomes NaN
    if ends.shape != (2,) or not np.isfinite(ends).all() or ends[0] >= ends[1]:
        return None
    return float(ends[0]), float(ends[1])


def _with_bounds(designs: Designs, problem: Any) -> Designs:
    if len(designs.objectives) != problem.n_obj:
        raise ValueError(
            f"{designs.origin} has {len(designs.objectives)} objectives, and the problem has {problem.n_obj}"
        )
    bounds = _bounds(problem)
    declared = specification_of(problem).declared.items()
    choices = {
        str(name) for name, each in declared if isinstance(each, Choice) and not isinstance(each, Ordinal)
    }
    others = [
        replace(other, bounds=bounds.get(other.name), is_choice=other.name in choices)
        for other in designs.others
    ]
    own_names = [objective.name for objective in designs.objectives]
    names = own_names if any(own_names) else specification_of(problem).output_names["F"]
    return replace(designs, others=others).named(names)


def _with_roles(designs: Designs, bounds: Bounds) -> Designs:
    """The problem says which columns are variables, so the other numbers are measurements."""
    others = []
    for other in designs.others:
        role = Role.LABEL if other.role is Role.LABEL else Role.MEASUREMENT
        others.append(
            replace(
                other, role=Role.VARIABLE if other.name in bounds else role, bounds=bounds.get(other.name)
            )
        )
    return replace(designs, others=others)


# Files and arrays


def _table(source: Any, origin: str, dialect: Dialect | None, expected: Sequence[str]) -> Table:
    table = replace(read_table(source, expected, dialect), origin=origin)
    has_labels = is_frame(source) and table.row_labels != list(range(len(table)))
    if has_labels and not any(source.index.names):  # a named index is a column already
        table.columns.append(column_of("index", [str(label) for label in table.row_labels]))
    return table


def as_problem(problem: Any) -> Any:
    """A user's `problem=`, which may be None or the path of a TOML file."""
    if is_path(problem):
        return read_problem(problem)
    if problem is not None:
        checks.pymoo_problem(problem)
    return problem


def _check_path(path: Path) -> None:
    if not path.exists():
        raise ValueError(f"there is no file {path}")
    if path.is_dir():
        raise ValueError(f"{path} is a folder: name a journal or a table, or pass a pair (X, F)")
    if path.suffix in (".npy", ".npz"):
        raise ValueError(
            f"{path} is NumPy's: pass the arrays in it or, if it is a study's, that study's folder"
        )


def _array(source: Any, origin: str) -> NDArray:
    try:
        array = np.asarray(source, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(
            f"{origin} must be a result, a table of numbers with rows of equal length, a pair (X, F), "
            f"a data frame or a file's path, and this {type(source).__name__} is none of them"
        ) from None
    if array.ndim != 2:
        found = (
            "None, as after a run that found nothing feasible" if source is None else f"shape {array.shape}"
        )
        raise ValueError(f"{origin} must have a row per design and a column per objective, not {found}")
    check_size(*array.shape)
    return array
