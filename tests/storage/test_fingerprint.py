import array
import collections
import dataclasses
import datetime
import decimal
import enum
import fractions
import functools
import json
import os
import re
import sqlite3
import subprocess
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.core.problem import Problem
from pymoo.core.variable import Choice
from pymoo.problems import get_problem
from scipy import interpolate, sparse, stats
from sklearn.neighbors import KNeighborsRegressor
from sklearn.tree import DecisionTreeRegressor

from pymoo_manyobj.storage.inspection.fingerprint import difference, fingerprint, uncovered


class Holding(Problem):
    def __init__(self, **data):
        super().__init__(n_var=2, n_obj=2, xl=0, xu=1)
        vars(self).update(data)

    @functools.cached_property
    def table(self):
        return [1, 2]


@dataclasses.dataclass(slots=True)
class Slotted:
    size: float

    def cost(self):
        return self.size


class Secretive:
    def __init__(self, size):
        self._size = size


class Grade(enum.Enum):
    LOW, HIGH = 1, 2


def nested(value, levels):
    return value if levels == 0 else Slotted(nested(value, levels - 1))


def ring(value):
    nodes = [types.SimpleNamespace(value=value * k) for k in range(40)]
    for node in nodes:
        node.neighbours = nodes
    return nodes


LINE = np.arange(6.0)
VALUES = {
    "array of objects": lambda i: np.array([{"a": i}, None]),
    "array of texts": lambda i: np.array(["a", "b" * i]),
    "bytes": lambda i: bytes([i]),
    "bound method": lambda i: Slotted(i).cost,
    "cached function": lambda i: functools.cache(lambda x: x * i),
    "category": lambda i: pd.Series(["a", "b" * i], dtype="category"),
    "choice": lambda i: {"x": Choice(options=["a", i])},
    "circle": ring,
    "closure": lambda i: lambda x: x * i,
    "column name": lambda i: pd.DataFrame({f"price{i}": [1.0]}),
    "compiled function": lambda i: numba.njit(lambda x: x * i),
    "complex": lambda i: np.array([1 + i * 1j]),
    "data frame": lambda i: pd.DataFrame({"price": [1.0, i], "name": ["a", None]}),
    "date": lambda i: datetime.date(2020, 1, i),
    "dates": lambda i: pd.date_range("2020-01-01", periods=3, freq=f"{i}s", tz="UTC"),
    "decimal": lambda i: decimal.Decimal(i),
    "deep": lambda i: nested(i, 12),
    "default argument": lambda i: lambda x, factor=i: x * factor,
    "deque": lambda i: collections.deque([i]),
    "distribution": lambda i: stats.norm(scale=i),
    "enum": Grade,
    "fraction": lambda i: fractions.Fraction(1, i),
    "generator": np.random.default_rng,
    "grouping": lambda i: [[1, 2], [3]] if i == 1 else [[1], [2, 3]],
    "index": lambda i: pd.Series([1.0], index=[i]),
    "interpolation": lambda i: interpolate.CubicSpline(LINE, LINE * i),
    "key added": lambda i: dict.fromkeys(range(i), 1.0),
    "key added to many": lambda i: dict.fromkeys(range(100 + i), 1.0),
    "key that looks private": lambda i: {"_a": 0, "seed": i},
    "key that is a pair": lambda i: {("a", "b"): i},
    "lambda": lambda i: (lambda x: 2 * x) if i == 1 else (lambda x: 3 * x),
    "large whole numbers": lambda i: np.array([2**60 + i]),
    "mask": lambda i: np.ma.masked_equal([1, 2, 3], i),
    "neighbours": lambda i: KNeighborsRegressor(1).fit(LINE[:, None], LINE * i),
    "old generator": np.random.RandomState,
    "partial": lambda i: functools.partial(pow, i),
    "pattern": lambda i: re.compile("a" * i),
    "private state": Secretive,
    "range": range,
    "records": lambda i: np.array([(1, i)], dtype=[("a", "i1"), ("b", "f8")]),
    "set": lambda i: {"steel", "wood", "glass", i},
    "sparse": lambda i: sparse.coo_array(np.eye(3) * i),
    "text or number": lambda i: "1" if i == 1 else 1,
    "tree": lambda i: DecisionTreeRegressor(random_state=0).fit(LINE[:, None], LINE * i),
    "typed array": lambda i: array.array("d", [i]),
    "ufunc": lambda i: np.sin if i == 1 else np.cos,
}


def conflict(before, after):
    return difference(fingerprint(before), fingerprint(after))


def everything():
    return fingerprint(
        Holding(**{name: make(1) for name, make in VALUES.items()}, noise=np.random.default_rng())
    )


@pytest.mark.parametrize("make", VALUES.values(), ids=VALUES)
def test_a_change_is_seen_and_named_whatever_the_type(make):
    assert conflict(Holding(held=make(1)), Holding(held=make(1))) is None
    assert conflict(Holding(held=make(1)), Holding(held=make(2))).startswith("held")
    assert uncovered(fingerprint(Holding(held=make(1)))) == []


def test_another_process_gets_the_same():
    script = f"import json, {__name__} as tests; print(json.dumps(tests.everything()))"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=Path(__file__).parents[2], env=environment
    )
    assert json.loads(printed) == everything()


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (np.arange(6, dtype="i4"), np.arange(6, dtype=">i8")),
        (np.array([0.1, 1.0, 0.0]), np.array([np.nextafter(0.1, 1), np.nextafter(1, 0), -0.0])),
        (LINE.reshape(2, 3), np.asfortranarray(LINE.reshape(2, 3))),
        ({"a": 1, "b": 2}, {"b": 2.0, "a": np.int8(1)}),
        (pd.DataFrame({"a": [1, 2]}), pd.DataFrame({"a": [1.0, 2.0]}, index=[0, 1])),
        ([[1]] * 2, [[1], [1]]),
    ],
)
def test_the_layout_and_the_last_bit_do_not_count(one, other):
    assert conflict(Holding(held=one), Holding(held=other)) is None


@pytest.mark.parametrize("name", ["seed", "output", "evaluator", "termination"])
def test_a_problems_own_attribute_counts_whatever_its_name(name):
    assert conflict(Holding(**{name: 1}), Holding(**{name: 2})) == f"{name} was 1 and is now 2"


def test_an_attribute_may_be_added_to_an_algorithm_but_not_to_a_users_problem():
    assert "[a] and is now [a, b]" in conflict(Holding(a=1), Holding(a=1, b=2))
    later = NSGA2(seed=2, verbose=True)
    later.patience = 3
    assert conflict(NSGA2(seed=1), later) is None


def test_what_a_run_leaves_behind_does_not_count():
    used = Holding(_calls=5, noise=np.random.default_rng(1))
    used.pareto_front(), used.table, used.noise.random()
    assert conflict(Holding(_calls=0, noise=np.random.default_rng(1)), used) is None


def test_a_wrapper_is_told_by_what_it_wraps():
    wrapped = [ConstraintsAsObjective(get_problem(name, n_var=7, n_obj=3)) for name in ("dtlz2", "dtlz3")]
    assert "of DTLZ2 and is now" in conflict(*wrapped)


def test_what_cannot_be_covered_is_named_and_hides_nothing_else(request):
    def holding(size):
        base = sqlite3.connect(":memory:")
        request.addfinalizer(base.close)
        return Holding(pool=ThreadPoolExecutor(), base=base, both=[threading.Lock(), size])

    assert uncovered(fingerprint(holding(1))) == ["pool", "base", "both"]
    assert conflict(holding(1), holding(1)) is None
    assert conflict(holding(1), holding(2)).startswith("both")
