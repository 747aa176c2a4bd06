"""Limits on the designs that may be proposed in one call, while the models still learn from all."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..kernels.compiled import deferred
from .codes import Variables
from .repair import KnownConstraints

APART = 2.0  # two options of a choice, where each other variable has a range of 1


class Held:
    """Some variables have given values, wherever they apply."""

    rows = None

    def __init__(self, variables: Variables, values: Mapping[Any, Any]) -> None:
        if not (isinstance(values, Mapping) and values):
            raise ValueError(f'fixed must be a dict such as {{"heat": 110}}, not {values!r}')
        narrow: Any = copy.copy(variables)
        narrow.xl, narrow.xu = variables.xl.copy(), variables.xu.copy()
        self.is_free = np.ones(len(variables.xl), dtype=bool)
        for name, value in values.items():
            j = _place_of(variables, name)
            narrow.xl[j] = narrow.xu[j] = _code_of(variables, j, value)
            self.is_free[j] = False
        if getattr(variables, "known", None):
            narrow.known = KnownConstraints(narrow.known.constraints, narrow)
            try:
                _ = narrow.known.legal_designs
            except ValueError as error:
                raise ValueError(f"with fixed={dict(values)!r}, {error}") from None
        self._narrow = narrow

    def snap(self, rng: np.random.Generator | None, codes: NDArray) -> NDArray:
        return self._narrow.snap(rng, codes)

    def admits(self, codes: NDArray) -> NDArray:
        is_held = np.isclose(codes, self._narrow.xl, rtol=1e-12, atol=0.0)
        return (is_held | self.is_free | ~self._narrow.applies(codes)).all(axis=1)


class Catalogue:
    """Only these `rows` of codes may be chosen."""

    def __init__(self, variables: Variables, rows: NDArray) -> None:
        self.rows = rows
        self.is_free = np.zeros(rows.shape[1], dtype=bool)
        widths = np.where(variables.xu > variables.xl, variables.xu - variables.xl, 1.0)
        self._scales = np.where(variables.choice, APART, 1 / widths)
        self._tree = deferred("scipy.spatial").KDTree(rows * self._scales)

    def nearest(self, codes: NDArray) -> NDArray:
        """For each point, the number of a row."""
        return self._tree.query(codes * self._scales)[1]

    def snap(self, rng: np.random.Generator | None, codes: NDArray) -> NDArray:
        return self.rows[self.nearest(codes)]

    def admits(self, codes: NDArray) -> NDArray:
        return np.isclose(self.snap(None, codes), codes, rtol=1e-12, atol=0.0).all(axis=1)


Restriction = Held | Catalogue


def _place_of(variables: Variables, name: Any) -> int:
    if name not in variables.names:
        hint = checks.suggestion(str(name), list(map(str, variables.names)))
        raise ValueError(f"fixed names {name!r}, which is no variable.{hint}")
    return variables.names.index(name)


def _code_of(variables: Any, j: int, value: Any) -> float:
    name = variables.names[j]
    if variables.as_dict:
        code = variables.code_of(name, value)
        is_legal = np.isfinite(code) and variables.admits(j, value)
    else:
        code = checks.number(f"the fixed value of {name}", value, -np.inf)
        is_legal = variables.xl[j] <= code <= variables.xu[j] and (variables.real[j] or code % 1 == 0)
    if not is_legal:
        raise ValueError(
            f"fixed has {name} = {value!r}, which that variable cannot take: see its bounds, steps or options"
        )
    return code
