"""Argument checks whose errors name the argument and the cure."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

MOST_OBJECTIVES = 255  # moocore's limit
MOST_INDIVIDUALS = 10_000  # survival holds a matrix of (2 × pop_size)² numbers
WIDEST_HALF_RANGE = 1e150  # the square of a wider range overflows
BOUND_SLACK = 1e-9  # of a variable's range: this far beyond a bound is a rounding error


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    return int(number(name, value, least, most))


def number(name: str, value: Any, least: float = 0.0, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not (least <= float(value) <= most and math.isfinite(value)):
        allowed = f"finite and at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
        raise ValueError(f"{name} must be {allowed}, not {value!r}")
    return float(value)


def positive(name: str, value: Any, most: float = math.inf) -> float:
    if number(name, value, 0, most) == 0:
        raise ValueError(f"{name} must be above 0")
    return float(value)


def interval(name: str, value: Any) -> tuple[float, float]:
    if np.shape(value) != (2,):
        raise TypeError(f"{name} must be a pair (low, high), not {value!r}")
    low, high = number(name, value[0]), number(name, value[1])
    if low > high:
        raise ValueError(f"{name} must be (low, high) with low <= high, not {value!r}")
    return low, high


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def optional(name: str, value: Any, kind: type) -> Any:
    """`value` if it is None or an instance of pymoo's class `kind`."""
    if value is not None and not isinstance(value, kind):
        cure = f": write {value.__name__}() with parentheses" if isinstance(value, type) else ""
        raise TypeError(f"{name} must be a pymoo {kind.__name__} instance, not {value!r}{cure}")
    return value


def matrix(name: str, value: Any, n_columns: int | None = None) -> NDArray[np.float64]:
    """A copy of `value` as a non-empty table of finite numbers."""
    if value is None:
        raise ValueError(f"{name} is None: a run that finds nothing feasible has no solutions")
    try:
        table = np.array(value, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a table of numbers with rows of equal length") from error
    if table.size == 0:
        raise ValueError(f"{name} is empty: give at least one row")
    if table.ndim != 2:
        raise ValueError(f"{name} must be 2-D with one row per point, not of shape {table.shape}")
    if n_columns is not None and table.shape[1] != n_columns:
        raise ValueError(f"{name} must have {n_columns} columns, not {table.shape[1]} (shape {table.shape})")
    if not np.isfinite(table).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        raise ValueError(f"{name} has NaN or inf in row {row}, column {column}: give finite values only")
    return table


def points(name: str, value: Any, n_columns: int) -> NDArray[np.float64]:
    """Like `matrix`, but a single row may come flat."""
    is_data_frame = hasattr(value, "columns")  # which iterates over its columns' names
    has_entries = hasattr(value, "__len__") and len(value) > 0
    is_flat = has_entries and not is_data_frame and np.isscalar(next(iter(value)))
    return matrix(name, [value] if is_flat else value, n_columns)


def objectives(F: ArrayLike) -> NDArray[np.float64]:
    F = matrix("F", F)
    whole("the number of F's columns, one per objective,", F.shape[1], 1, MOST_OBJECTIVES)
    return F


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """The words ' Did you mean ...?', or none if nothing known is near."""
    near = difflib.get_close_matches(word, list(known), n=1, cutoff=cutoff)
    return f" Did you mean {near[0]!r}?" if near else ""


def pymoo_problem(problem: Any) -> None:
    if not (hasattr(problem, "evaluate") and hasattr(problem, "n_var")):
        raise TypeError(f"problem must be a pymoo Problem instance, not {problem!r}")


def box(
    problem: Any, default: tuple[float | None, float | None] = (None, None)
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The bounds of a problem whose variables are one vector. `default` stands in for missing ones."""
    pymoo_problem(problem)
    if getattr(problem, "vars", None) is not None:
        names = ", ".join(map(repr, problem.vars))
        raise ValueError(f"this needs a problem with n_var, xl and xu, not mixed vars= with {names}")
    if problem.n_var < 1:
        raise ValueError(f"the problem has n_var={problem.n_var}: pass its number of variables as n_var")
    xl = _bound(problem, "xl", default[0])
    xu = _bound(problem, "xu", default[1])
    crossed = xl > xu
    if crossed.any():
        j = crossed.argmax()
        raise ValueError(f"variable {j} has crossed bounds, xl[{j}]={xl[j]} > xu[{j}]={xu[j]}: swap them")
    too_wide = xu / 2 - xl / 2 > WIDEST_HALF_RANGE
    if too_wide.any():
        j = too_wide.argmax()
        raise ValueError(f"variable {j} has bounds too wide to search: narrow xl[{j}] and xu[{j}]")
    return xl, xu


def _bound(problem: Any, name: str, default: float | None) -> NDArray[np.float64]:
    given = getattr(problem, name)
    if given is None and default is None:
        raise ValueError(f"the problem has no {name}: give every variable finite bounds with xl= and xu=")
    values = np.array(default if given is None else given, dtype=float)
    if values.shape not in ((), (1,), (problem.n_var,)):
        raise ValueError(f"{name} has shape {values.shape}: give one bound per variable, {problem.n_var}")
    values = np.broadcast_to(values, problem.n_var).copy()
    unbounded = ~np.isfinite(values)
    if unbounded.any():
        j = unbounded.argmax()
        raise ValueError(f"variable {j} has {name}[{j}]={values[j]}: give it finite bounds")
    return values


def inside_box(name: str, X: NDArray, xl: NDArray, xu: NDArray) -> NDArray:
    """`X`, with rounding errors beyond the bounds removed."""
    slack = BOUND_SLACK * (xu - xl)
    outside = (xl - slack > X) | (xu + slack < X)
    if outside.any():
        row, j = np.argwhere(outside)[0]
        raise ValueError(
            f"{name} row {row} has variable {j} = {X[row, j]}, outside its bounds [{xl[j]}, {xu[j]}]: "
            "clip it or widen the bounds"
        )
    return np.clip(X, xl, xu)
