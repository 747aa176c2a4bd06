"""Reading from the user's code which variables are settings.

A variable that a module computes, as in `FOLDER = mkdtemp()` or `HANDLE = library.open()`, may be meant to
differ between processes. So it counts as a setting only if the script assigns to it.
"""

import ast
import builtins
import contextlib
import dis
import functools
import inspect
import linecache
import os
import sys
import traceback
import warnings
from collections.abc import Iterable
from typing import Any

from ..storage.inspection.origins import is_library

HARMLESS_CALLS = set(vars(builtins)) - {"open", "id", "hash", "next"}
UNCHANGEABLE = (int, float, str, bytes, tuple, os.PathLike)


def names_of_settings(sources: Iterable[str]) -> set[str]:
    """The variables that `sources` make from constants and arguments alone, and those the script sets."""
    plain: set[str] = set()
    computed = {"__file__"}
    for targets, value in (each for source in sources for each in _assignments(source)):
        calls = [node.func for node in ast.walk(value) if isinstance(node, ast.Call)]
        is_computed = not _words(calls) <= HARMLESS_CALLS or _words([value], ast.Name) & computed
        (computed if is_computed else plain).update(_words(targets))
    in_script = [target for source in _script() for targets, _ in _assignments(source) for target in targets]
    return (plain - computed) | _words(target for target in in_script if not isinstance(target, ast.Name))


def names_set_by(function: Any, seen: tuple[Any, ...] = ()) -> set[str]:
    """The globals that it, or a function that it calls, assigns or might change in place."""
    function = getattr(function, "func", function)  # of a partial
    if not hasattr(function, "__code__") or function in seen or is_library(function.__module__):
        return set()
    steps = dis.get_instructions(function.__code__)
    names = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_ATTR")}
    mentioned = function.__code__.co_names
    modules = [each for each in map(function.__globals__.get, mentioned) if inspect.ismodule(each)]
    modules += filter(None, map(sys.modules.get, mentioned))
    namespaces = [vars(module) for module in modules if not is_library(module.__name__)]
    for namespace in (function.__globals__, *namespaces):
        for name in namespace.keys() & mentioned:
            names |= names_set_by(namespace[name], (*seen, function))
            if is_data(namespace[name]) and not isinstance(namespace[name], UNCHANGEABLE):
                names.add(name)
    return names


def is_data(value: Any) -> bool:
    return not (inspect.isroutine(value) or inspect.isclass(value) or inspect.ismodule(value))


def _script() -> list[str]:
    """The user's files from which the run was called, and a notebook's cells so far."""
    frames = [frame for frame, _ in traceback.walk_stack(None)]
    files = {frame.f_code.co_filename for frame in frames if not is_library(frame.f_globals.get("__name__"))}
    cells = getattr(sys.modules["__main__"], "_ih", [])  # IPython's history of input
    return [*cells, *("".join(linecache.getlines(file)) for file in files)]


@functools.lru_cache(maxsize=1000)  # a study asks for each of its instances and algorithms
def _assignments(source: str) -> list[tuple[list[ast.expr], ast.expr]]:
    """The targets and the value of each."""
    found: list[tuple[list[ast.expr], ast.expr]] = []
    with contextlib.suppress(SyntaxError, ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the user has seen those of the compiler
        for node in ast.walk(ast.parse(source)):
            match node:
                case ast.Assign(targets, value):
                    found.append((targets, value))
                case ast.AnnAssign(target, value=ast.expr() as value) | ast.AugAssign(target, value=value):
                    found.append(([target], value))
                case ast.Call(ast.Attribute(attr="update") as method):
                    found.append(([method], node))
    return found


def _words(nodes: Iterable[ast.AST], kind: type = ast.AST) -> set[str]:
    """The names, attributes and keys in them."""
    words = set()
    for node in (inner for outer in nodes for inner in ast.walk(outer) if isinstance(inner, kind)):
        match node:
            case ast.Name(word) | ast.Attribute(attr=word) | ast.Constant(str(word)):
                words.add(word)
    return words - {"self"}
