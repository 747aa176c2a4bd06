"""Reading what a problem says about its variables, for `variables.py`."""

import graphlib
import math
import numbers
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.variable import Binary, Choice, Integer, Real

from .. import checks
from .json_values import to_json
from .point_keys import point_keys
from .scales import Scale, scale_between
from .variable_types import Ordinal

REAL, INTEGER, BINARY, CHOICE = range(4)
LARGEST_INTEGER = 2**53  # a float holds every integer up to here


@dataclass
class Declaration:
    names: list[Any]
    kinds: NDArray
    xl: NDArray
    xu: NDArray
    dtype: np.dtype = field(default_factory=lambda: np.dtype(float))  # of the vector that the problem takes
    as_dict: bool = False
    defaults: dict[Any, Any] = field(default_factory=dict)  # each `value=`, for rows that lack the variable
    options: dict[int, list[Any]] = field(default_factory=dict)  # of each choice or ordinal, by its column
    scales: dict[int, Scale] = field(default_factory=dict)  # of each real or integer in `vars=`
    # For each variable with `when=`, the codes that each of its parents must have. Parents come first.
    conditions: dict[int, dict[int, list[float]]] = field(default_factory=dict)


def read_declaration(problem: Any) -> Declaration:
    checks.pymoo_problem(problem)
    if getattr(problem, "vars", None) is not None:
        return read_vars(problem.vars)
    dtype = _declared_dtype(problem)
    if dtype.kind == "f":
        return reals_between(*checks.box(problem))
    if dtype.kind == "b":
        kind, least, most = BINARY, 0, 1
        xl, xu = checks.box(problem, default=(least, most))
    else:
        kind, least, most = INTEGER, np.iinfo(dtype).min, np.iinfo(dtype).max
        xl, xu = checks.box(problem)
    bounds = [_whole_bounds(j, max(xl[j], least), min(xu[j], most)) for j in range(len(xl))]
    xl, xu = np.array(bounds, dtype=float).T.copy()
    return Declaration(_numbered_names(len(xl)), np.full(len(xl), kind), xl, xu, dtype)


def reals_between(xl: NDArray, xu: NDArray) -> Declaration:
    return Declaration(_numbered_names(len(xl)), np.full(len(xl), REAL), xl, xu)


def option_index(options: list[Any], value: Any) -> int | None:
    """Where `value` stands among a choice's options, which may be of any type, or None."""
    if isinstance(value, np.generic):
        value = value.item()
    # From the strictest test on, so that 1, 1.0 and True stay apart. pymoo's operators copy options, and
    # its sampling turns them all into text if one is.
    for matches in (_is_same, _has_same_content, _is_equal, _is_written_as, _is_stored_as):
        for index, option in enumerate(options):
            if matches(option, value):
                return index
    return None


def _is_same(option: Any, value: Any) -> bool:
    return option is value or (type(option) is type(value) and _is_equal(option, value))


def _has_same_content(option: Any, value: Any) -> bool:
    first, second = point_keys(np.fromiter([option, value], dtype=object, count=2))
    return first == second


def _is_equal(option: Any, value: Any) -> bool:
    return isinstance(option, numbers.Number | str) and np.isscalar(value) and bool(option == value)


def _is_written_as(option: Any, value: Any) -> bool:
    return isinstance(value, str) and str(option) == value


def _is_stored_as(option: Any, value: Any) -> bool:
    """A journal keeps an object as its attributes or its name."""
    return not isinstance(option, numbers.Number | str) and to_json(option) == to_json(value)


def _numbered_names(n_var: int) -> list[Any]:
    return [f"x{j + 1}" for j in range(n_var)]


def _declared_dtype(problem: Any) -> np.dtype:
    """Bits and integers as declared. Any other vector with bounds is searched as floats."""
    vtype = getattr(problem, "vtype", None)
    try:
        dtype = np.dtype(np.int64 if vtype is int else vtype)  # NumPy 1 on Windows would take 32 bits
    except (TypeError, ValueError):
        return np.dtype(float)
    return dtype if dtype.kind in "biu" else np.dtype(float)


def read_vars(variables: Any) -> Declaration:
    if not variables:
        raise ValueError("the problem's vars is empty: declare at least one variable")
    n = len(variables)
    declared = Declaration(list(variables), np.full(n, BINARY), np.zeros(n), np.ones(n), as_dict=True)
    for j, (name, variable) in enumerate(variables.items()):
        if isinstance(variable, Choice):
            if variable.options is None or len(variable.options) == 0:
                raise ValueError(f"variable {name!r} has no options: write Choice(options=[...])")
            declared.options[j] = list(variable.options)
            declared.kinds[j] = INTEGER if isinstance(variable, Ordinal) else CHOICE
            declared.xu[j] = len(variable.options) - 1
        elif not isinstance(variable, Binary):
            declared.scales[j] = scale = _scale_of(name, variable)
            declared.kinds[j] = INTEGER if scale.has_whole_codes else REAL
            declared.xl[j], declared.xu[j] = scale.code_bounds
    declared.defaults = {name: each.value for name, each in variables.items() if each.value is not None}
    declared.conditions = _conditions(variables, declared)
    return declared


def _scale_of(name: Any, variable: Any) -> Scale:
    if not isinstance(variable, Real | Integer):
        raise TypeError(
            f"variable {name!r} must be a Real, Integer, Ordinal, Choice or Binary, not {variable!r}"
        )
    low, high = variable.bounds
    if not all(isinstance(bound, numbers.Real) and math.isfinite(bound) for bound in (low, high)):
        raise ValueError(f"variable {name!r} has bounds={variable.bounds}: give it finite bounds")
    if low > high:
        raise ValueError(f"variable {name!r} has crossed bounds, {low} > {high}: swap them")
    is_whole = isinstance(variable, Integer)
    if is_whole:
        _whole_bounds(name, low, high)
    return scale_between(
        low, high, getattr(variable, "log", False), getattr(variable, "step", None), is_whole
    )


def _conditions(variables: Any, declared: Declaration) -> dict[int, dict[int, list[float]]]:
    conditions = {
        j: dict(_condition(name, parent, values, declared) for parent, values in variable.when.items())
        for j, (name, variable) in enumerate(variables.items())
        if getattr(variable, "when", None)
    }
    try:
        parents_first = list(graphlib.TopologicalSorter(conditions).static_order())
    except graphlib.CycleError as error:
        circle = " → ".join(str(declared.names[j]) for j in error.args[1])
        raise ValueError(f"the variables' when= go round in a circle: {circle}") from None
    return {j: conditions[j] for j in parents_first if j in conditions}


def _condition(name: Any, parent: Any, values: list[Any], declared: Declaration) -> tuple[int, list[float]]:
    """The parent's column, and the codes of these values."""
    if parent not in declared.names:
        hint = checks.suggestion(str(parent), map(str, declared.names))
        raise ValueError(f"the when= of {name!r} names {parent!r}, which is no variable.{hint}")
    j = declared.names.index(parent)
    scale = declared.scales.get(j)
    if not values or (scale and scale.n_values == math.inf):
        raise ValueError(f"the when= of {name!r} must list values of a variable that has steps or options")
    options = declared.options.get(j, [False, True])
    codes: list[Any] = []
    for value in values:
        if scale is None:
            codes.append(option_index(options, value))
        elif isinstance(value, numbers.Real) and scale.admits(value):
            codes.append(float(scale.codes(np.array([float(value)]))[0]))
        else:
            codes.append(None)
        if codes[-1] is None:
            hint = "" if scale else checks.suggestion(str(value), map(str, options))
            raise ValueError(f"the when= of {name!r} has {parent} = {value!r}, which it never is.{hint}")
    return j, codes


def _whole_bounds(name: Any, low: float, high: float) -> tuple[int, int]:
    if max(abs(low), abs(high)) > LARGEST_INTEGER:
        raise ValueError(f"variable {name!r} has bounds beyond ±2**53: narrow them")
    if math.ceil(low) > math.floor(high):
        raise ValueError(f"variable {name!r} has no whole number from {low} to {high}: widen its bounds")
    return math.ceil(low), math.floor(high)
