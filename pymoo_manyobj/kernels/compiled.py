"""Compiling loops with Numba, and loading slow modules, when they are first needed.

A user's first run waits for the compiler, so compiled functions here are plain loops over arrays that a
Python wrapper has allocated. Each kind of `np.empty` or `np.zeros` inside one would add about 0.1 s.
"""

import contextlib
import functools
import importlib
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .cache import CheckedCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Dividing by zero gives inf or NaN, as in NumPy, and no time goes into an entry point for C callers.
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """Compile at first use, with a cache on disk wherever one can be written."""
    dispatcher = numba.njit(function, **OPTIONS)
    # Numba raises RuntimeError if it finds no writable folder, as with a read-only install and home.
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher._cache = CheckedCache(function)  # `cache=True` would put Numba's own cache there
    return dispatcher


def compiled_step(function: Function) -> Function:
    """Compile a function that only compiled functions call, which is quicker than `compiled`.

    It is cached as a part of its callers, and Numba watches only their files for changes.
    """
    return numba.extending.register_jitable(**OPTIONS)(function)


def floats(values: ArrayLike) -> NDArray:
    """`values` as the one kind of array for which the kernels are compiled. It is copied only if need be."""
    return np.ascontiguousarray(values, dtype=np.float64)


@functools.cache
def deferred(module: str) -> Any:
    """Import a slow SciPy module during a run, without the warning filters that it would add."""
    with warnings.catch_warnings():
        return importlib.import_module(module)
