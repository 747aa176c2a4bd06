"""The variables of any problem: those that it declares, or whatever the user's own operators make."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernels.scaling import to_unit_box
from .codes import Variables
from .declarations import LARGEST_INTEGER, read_declaration
from .mixed import MixedVariables


class OwnVariables(Variables):
    """Whatever the user's own operators make. Each point is its own code, and we never invent one."""

    numeric = False
    all_real = is_box = False
    xl: Any = None
    xu: Any = None

    def __init__(self, first: NDArray) -> None:
        self.dtype = first.dtype

    @property
    def discrete(self) -> bool:
        return self.dtype.kind != "f"

    @property
    def size(self) -> float:
        return math.inf  # for all that we know

    def encode(self, X: Any, name: str = "X") -> NDArray:
        points = as_array(X)
        if self.dtype.kind in "biu" and points.dtype.kind == "f":  # pymoo turns out["X"] into floats
            typed = points.astype(self.dtype)
            return typed if np.array_equal(typed, points) else points
        return points

    def decode(self, codes: NDArray, with_idle: bool = False) -> NDArray:
        return codes.copy()

    def snap(self, rng: np.random.Generator | None, codes: NDArray) -> NDArray:
        return codes

    def excess(self, codes: NDArray) -> NDArray:
        return np.zeros(len(codes))

    def coordinates(self, codes: NDArray) -> NDArray | None:
        if codes.dtype.kind not in "biuf":
            return None
        return to_unit_box(codes.reshape(len(codes), -1).astype(float))


def as_array(points: Any) -> NDArray:
    """One entry per point, also where points are objects or differ in length."""
    try:
        return np.array(points)
    except ValueError:
        ragged = np.empty(len(points), dtype=object)
        for row, point in enumerate(points):
            ragged[row] = point
        return ragged


def as_columns(X: Any) -> dict[str, NDArray]:
    """Any result's X as named columns, for tables and files. Columns that are no numbers hold objects."""
    points = as_array(X)
    if len(points) and isinstance(points[0], Mapping):
        # The longest design first, since a variable that does not apply is absent.
        names = dict.fromkeys(name for point in sorted(points, key=len, reverse=True) for name in point)
        return {str(name): _column([point.get(name) for point in points]) for name in names}
    table = points.reshape(len(points), math.prod(points.shape[1:]))
    return {f"x{j + 1}": _column(list(column)) for j, column in enumerate(table.T)}


def _column(values: list[Any]) -> NDArray:
    if all(isinstance(value, int | float | np.number | np.bool_) for value in values):
        return np.array(values)
    if all(value is None or (type(value) in (int, float) and fits_float(value)) for value in values):
        return np.array(values, dtype=float)
    return np.fromiter(values, dtype=object, count=len(values))


def declared_variables(problem: Any) -> Variables:
    """Raises if they cannot be searched, and names the cure."""
    declared = read_declaration(problem)
    return MixedVariables(declared) if declared.as_dict else Variables(declared)


def fits_float(number: Any) -> bool:
    """False for a whole number with more digits than a float has."""
    return not isinstance(number, int | np.integer) or abs(int(number)) <= LARGEST_INTEGER
