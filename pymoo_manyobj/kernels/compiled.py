"""Compiling loops with Numba, and loading slow modules, when they are first needed.

A user's first run waits for the compiler, so compiled functions here are plain loops over arrays that a
Python wrapper has allocated. Each kind of `np.empty` or `np.zeros` inside one would add about 0.1 s.
"""

import contextlib
import functools
import gc
import importlib
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from .cache import CheckedCache

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {
    "error_model": "numpy",  # dividing by zero gives inf or NaN
    "no_cfunc_wrapper": True,  # no time goes into an entry point for C callers,
    "no_rewrites": True,  # or into fusing array expressions, which plain loops do not have
}


def compiled(function: Function) -> Function:
    """Compile at first use, with a cache on disk wherever one can be written."""
    dispatcher = numba.njit(function, **OPTIONS)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set
        return function
    # Numba raises RuntimeError if it finds no writable folder, as with a read-only install and home.
    with contextlib.suppress(RuntimeError, OSError):
        dispatcher._cache = CheckedCache(function)  # `cache=True` would put Numba's own cache there
    dispatcher.compile = _collector_paused()(dispatcher.compile)
    return dispatcher


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """The compiler makes so many objects that Python would spend a tenth of its time looking for garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def compiled_step(function: Function) -> Function:
    """Compile a function that only compiled functions call, which is quicker than `compiled`.

    It is cached as a part of its callers, so keep it in their file: Numba watches no other for changes.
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
