"""The measurements of a design, and their place among pymoo's outputs."""

import difflib
import functools
import numbers
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual

from ..space.solutions import TAG
from ..space.variables import fits_float
from ..tables.frames import is_missing

ERROR = "simulation_error"  # the output that says why a simulation has failed
TRIAL_KEY = "ask_ticket"  # where an `Individual` from `ask(n)` carries the key of its design
MARKED = "marked_as_failed"  # is True where the user has ruled out a row that has all its measurements
BY_SCENARIO = "outputs_by_scenario"  # a design's nominal F, G and H, with a row for each scenario
BLAME = "failures_by_tolerance"  # the share of a design's parts that fail owing to each scattered name
FOLDER = "simulation_folder"  # that a solver has left behind
ONLY_OTHERS = "It gave none that the problem needs, but"  # in the error of such a solver
# What an individual's `data` holds besides its measurements.
BOOKKEEPING = {
    BLAME,
    BY_SCENARIO,
    ERROR,
    FOLDER,
    MARKED,
    TRIAL_KEY,
    TAG,
    "n_gen",
    "n_iter",
    "rank",
    "crowding",
}
SUFFIX = " (measured)"
NEAR_MISS = 0.7  # difflib's likeness from which a name counts as misspelt


def output_key(name: str) -> str:
    """A measurement such as a force F must not take the place of one of pymoo's own outputs."""
    return name + SUFFIX if name in _taken_by_pymoo() else name


def measurements_in(outputs: Mapping[str, Any] | None) -> dict[str, Any]:
    """Among a design's other outputs, by their own names."""
    return {
        key.removesuffix(SUFFIX): value for key, value in (outputs or {}).items() if key not in BOOKKEEPING
    }


def error_in(outputs: Mapping[str, Any] | None) -> str | None:
    error = outputs and outputs.get(ERROR)
    return error if isinstance(error, str) and error else None


def errors_in(outputs: Iterable[Mapping[str, Any] | None]) -> list[str]:
    return [error for each in outputs if (error := error_in(each))]


def plain_value(value: Any) -> Any:
    """Python's own value for one of NumPy's, which JSON lacks. None for a masked value or pandas's NA."""
    if isinstance(value, np.ma.MaskedArray):
        return None if np.ma.is_masked(value) else np.asarray(value)
    if isinstance(value, np.generic):
        return value.item()
    return None if is_missing(value) and not isinstance(value, float) else value


def as_number(value: Any) -> float:
    """NaN for what is none."""
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray) and value.size == 1 and not np.ma.is_masked(value):
        value = value.item()
    return float(value) if isinstance(value, numbers.Real | np.bool_) else np.nan


def as_elements(value: Any) -> NDArray | None:
    """The numbers of a measurement that has several, such as the stress at three places; else None."""
    if not isinstance(value, np.ndarray | list | tuple):
        return None
    try:
        elements = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        return None
    return elements if elements.size else None


def number_columns(rows: Sequence[Mapping[str, Any]], names: Iterable[str]) -> dict[str, NDArray]:
    return {name: np.array([as_number(row.get(name)) for row in rows], dtype=float) for name in names}


def column_of(values: Sequence[Any]) -> NDArray:
    """Of floats, with NaN for None, if that loses nothing. Otherwise of the objects."""
    if all(value is None or _is_float(value) for value in values):
        return np.array([np.nan if value is None else value for value in values], dtype=float)
    return np.fromiter(values, dtype=object, count=len(values))


def columns_of(rows: Sequence[Mapping[str, Any]]) -> dict[str, NDArray]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: column_of([row.get(name) for row in rows]) for name in names}


def _is_float(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and fits_float(value)


def misspelt_as(name: str, others: Collection[str]) -> str | None:
    """Which of `others` was probably meant. gain1 beside gain2, or max_gain beside gain, is its own."""
    for other in others:
        if other.casefold() == name.casefold():
            return other
    for other in difflib.get_close_matches(name, others, cutoff=NEAR_MISS):
        words, other_words = (set(re.findall(r"[^\W\d_]+", each)) for each in (name, other))
        if not (words <= other_words or other_words <= words):
            return other
    return None


@functools.cache
def _taken_by_pymoo() -> set[str]:
    return set(dir(Individual())) | BOOKKEEPING
