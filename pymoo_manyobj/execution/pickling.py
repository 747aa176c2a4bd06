"""Pickling a user's objects together with their code, so that a worker needs neither script nor notebook."""

import contextlib
import functools
import importlib
import inspect
import io
import linecache
import marshal
import pickle
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ..patching import replaced
from ..storage.inspection.origins import is_framework, is_installed

CachedFunction = type(functools.cache(abs))


class CannotBeSent(Exception):
    """An object holds something that exists only in this process."""


def own_modules(*things: Any) -> list[ModuleType]:
    """The user's files that define the classes of `things`."""
    kinds = [kind for thing in things for kind in type(thing).__mro__]
    own = {kind.__module__ for kind in kinds if not (is_framework(kind) or is_installed(kind.__module__))}
    return [sys.modules[name] for name in own if name in sys.modules]


def dumps(things: Any, by_value: Iterable[ModuleType]) -> tuple[bytes, set[str]]:
    """The pickle, for `loaded`, and the names that it mentions, among which are the modules that it needs.

    What `things` need of the script and of the modules `by_value` travels with them.
    """
    buffer = io.BytesIO()
    pickler = _NotingPickler(buffer)
    with contextlib.ExitStack() as stack:
        for module in by_value:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        # The notes fill up while `things` is pickled, and so are complete when their own turn comes.
        pickler.dump((things, pickler.definitions, pickler.sources))
    return buffer.getvalue(), {word for name in pickler.names for word in name.split(".")}


@contextlib.contextmanager
def loaded(data: bytes) -> Iterator[Any]:
    """What `dumps` was given. Only for a worker: at its origin, this would rewrite the user's classes."""
    things, definitions, sources = pickle.loads(data)
    for file, lines in sources.items():  # for tracebacks. With no time of change, an entry is never dropped
        linecache.cache[file] = (0, None, lines, file)
    with contextlib.ExitStack() as stack:
        # What came by value is put under its old name, where a problem's own process pool will look for it.
        for module_name, name, definition in definitions:
            if module_name not in sys.modules:
                sys.modules[module_name] = _StandIn(module_name)
                stack.callback(sys.modules.pop, module_name, None)
            stack.enter_context(replaced(sys.modules[module_name], name, definition))
        yield things


class _NotingPickler(cloudpickle.CloudPickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.definitions: list[tuple[str, str, Any]] = []  # those by value, each with its module and name
        self.sources: dict[str, list[str]] = {}  # by file or notebook cell
        self.names: set[str] = set()

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):  # cloudpickle would erase the name of its file
            self.sources[thing.co_filename] = linecache.getlines(thing.co_filename)
            self.names.update(thing.co_names)
            return marshal.loads, (marshal.dumps(thing),)
        if isinstance(thing, ModuleType):
            self.names.add(thing.__name__)
        reduced = super().reducer_override(thing)
        if (
            isinstance(thing, CachedFunction)
            and super().reducer_override(thing.__wrapped__) != NotImplemented
        ):
            reduced = _cached, (thing.__wrapped__, thing.cache_parameters())  # it would go by its name
        if inspect.isfunction(thing) or inspect.isclass(thing) or isinstance(thing, CachedFunction):
            self._note(thing, is_by_value=reduced is not NotImplemented)
        return reduced

    def _note(self, definition: Any, is_by_value: bool) -> None:
        module, name = str(definition.__module__), getattr(definition, "__name__", "")
        self.names.add(module)
        is_top_level = getattr(sys.modules.get(module), "__dict__", {}).get(name) is definition
        if is_by_value and is_top_level and not is_installed(module):
            self.definitions.append((module, name, definition))


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _StandIn(ModuleType):
    """A module of which some parts came by value. Its file is run only if another part is asked for."""

    _real: ModuleType | None = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if self._real is None:
            del sys.modules[self.__name__]
            try:
                self._real = importlib.import_module(self.__name__)
            except ImportError as error:
                raise AttributeError(f"{self.__name__}.{name} was not sent with the run: {error}") from error
            finally:
                sys.modules[self.__name__] = self
        return getattr(self._real, name)
