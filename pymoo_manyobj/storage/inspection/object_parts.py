"""The data inside functions and other libraries' objects, from which `fingerprint.py` describes them."""

import contextlib
import copyreg
import dis
import functools
import inspect
import numbers
import sys
from typing import Any

import numpy as np


def function_parts(value: Any) -> tuple[str, list[Any]] | None:
    """A function's name and the data that is bound into it. None for anything else."""
    if isinstance(value, functools.partial):
        return "partial", [value.func, value.args, value.keywords]
    if inspect.isfunction(value):
        parts = [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
        for cell in value.__closure__ or ():
            with contextlib.suppress(ValueError):  # a variable that has no value yet
                parts.append(cell.cell_contents)
        if value.__name__ == "<lambda>":
            parts += _words_of_lambda(value)
        return value.__name__, parts
    if inspect.isroutine(value) and hasattr(value, "__self__"):
        owner = value.__self__
        return value.__name__, [] if inspect.ismodule(owner) else [owner]
    if callable(value) and hasattr(value, "__wrapped__"):  # cached or compiled
        return function_parts(value.__wrapped__)
    return None


def bound_data(value: Any) -> dict[str, Any]:
    """What a function carries along, by name. Empty for anything else."""
    if isinstance(value, functools.partial):
        return {"func": value.func, "args": value.args, **value.keywords}
    if inspect.ismethod(value):
        return {"self": value.__self__}
    data = {}
    if inspect.isfunction(value):
        for name, cell in zip(value.__code__.co_freevars, value.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # a variable that has no value yet
                data[name] = cell.cell_contents
    return data


def _words_of_lambda(function: Any) -> list[Any]:
    """Its names and numbers stand in for a name. Its bytecode would change with Python's version."""
    loaded = [
        step.argval
        for step in dis.get_instructions(function)
        if step.opname in ("LOAD_CONST", "RETURN_CONST", "LOAD_SMALL_INT")
    ]
    return [*function.__code__.co_names, *(each for each in loaded if isinstance(each, numbers.Number))]


def table_parts(value: Any) -> list[Any] | None:
    """The content of a table or a tensor, however its library lays it out. None for anything else."""
    if pandas := sys.modules.get("pandas"):
        if isinstance(value, pandas.DataFrame):
            return [value.columns, value.index, *(column.to_numpy() for _, column in value.items())]
        if isinstance(value, pandas.Series):
            return [value.name, value.index, value.to_numpy()]
        if isinstance(value, pandas.Index | pandas.api.extensions.ExtensionArray):
            return [value.to_numpy()]
        if isinstance(value, pandas.Timestamp | pandas.Timedelta):
            return [value.isoformat()]
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(value):
        rows = value.tocsr(copy=True)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        return [rows.shape, rows.indptr, rows.indices, rows.data]
    if hasattr(value, "__dlpack__"):
        return [np.from_dlpack(value)]
    return None


def origin_of_generator(generator: Any) -> Any:
    """Its seed, since its state moves on with each draw. A seed that the system made up is no data."""
    if generator is np.random.random.__self__:  # type: ignore[attr-defined]
        return "global"
    bits = getattr(generator, "bit_generator", None) or generator._bit_generator
    if bits._seed_seq is None:  # a RandomState does not keep the seed that it was given
        return generator.get_state()
    entropy = bits._seed_seq.entropy
    if isinstance(entropy, int) and entropy >= 2**64:
        return "unseeded"
    return [entropy, bits._seed_seq.spawn_key]


def pickled_parts(value: Any) -> list[Any]:
    """What pickle would rebuild it from, but for private caches and version stamps."""
    reducer = copyreg.dispatch_table.get(type(value))
    recipe = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(recipe, str):  # the name of a global
        return [recipe]
    _, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
    if isinstance(state, dict):
        state = {name: part for name, part in state.items() if not _is_bookkeeping(str(name))}
    return [arguments, state, list(items or ()), dict(pairs or ())]


def _is_bookkeeping(name: str) -> bool:
    return name.startswith("_") and ("cache" in name or "version" in name)
