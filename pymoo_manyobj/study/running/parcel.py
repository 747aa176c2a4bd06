"""A problem and an algorithm on their way to a run, in this process or in another."""

import contextlib
import copy
import importlib
import inspect
import io
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import Any
from unittest import mock

import cloudpickle

from ...core.fingerprint import FRAMEWORK, is_installed
from ..user_code import is_importable, loaded_files

# The problems that this worker has built. Its runs share them, so that pools and servers do not pile up.
_built: dict[bytes, Any] = {}


class CannotBeSent(Exception):
    """The problem or the algorithm holds something that exists only in this process."""


@dataclass
class Originals:
    """The objects themselves, for this process or a fork of it."""

    problem: Any
    algorithm: Any

    @contextlib.contextmanager
    def opened(self) -> Iterator[tuple[Any, Any]]:
        """Each run gets its own copies, but a problem that holds a pool or a connection is shared."""
        try:
            problem = copy_of(self.problem)
        except CannotBeSent:
            problem = self.problem
        yield problem, copy.deepcopy(self.algorithm)


@dataclass
class Pickled:
    data: bytes
    self_contained: bool  # the user's code is in it too, so that code refers to no open file or pool

    @contextlib.contextmanager
    def opened(self) -> Iterator[tuple[Any, Any]]:
        """Only for a worker: where they came from, unpickling would rewrite the user's classes."""
        (problem, algorithm), definitions = pickle.loads(self.data)
        with _findable(definitions):
            if isinstance(problem, _Recipe):
                if self.data not in _built:
                    _built[self.data] = problem.build()
                problem = _built[self.data]
            yield problem, algorithm


@dataclass
class _Recipe:
    """Stands for a problem that each worker builds for itself."""

    build: Callable[[], Any]


def pack(problem: Any, algorithm: Any, build_problem: Callable[[], Any] | None = None) -> Pickled:
    """The first way that works of four, from the one that asks least of the worker.

    The user's code goes by value if it can, since a cluster's workers may lack the files, and else by the
    name of its module. The problem goes as an object if it can, and else as the call that builds it.
    """
    cargoes = [problem] if build_problem is None else [problem, _Recipe(build_problem)]
    own_modules = _own_modules(problem, algorithm)
    nameless_modules = [module for module in own_modules if not is_importable(module)]
    errors: list[Exception] = []
    for cargo in cargoes:
        for by_value in (own_modules, nameless_modules):
            try:
                _check_runner(cargo)
                return Pickled(_dumps((cargo, algorithm), by_value), self_contained=not errors)
            except Exception as error:  # an object's own way of being pickled may raise anything
                errors.append(error)
    raise CannotBeSent(str(errors[0])) from errors[0]


def copy_of(problem: Any) -> Any:
    try:
        _check_runner(problem)
        return copy.deepcopy(problem)
    except Exception as error:
        raise CannotBeSent(str(error)) from error


def _check_runner(problem: Any) -> None:
    """pymoo's runners for pools and for Dask can be pickled, but silently lose their pool on the way."""
    runner = getattr(problem, "elementwise_runner", None)
    is_pymoos = type(runner).__module__.startswith("pymoo.")
    if is_pymoos and vars(copy.copy(runner)).keys() != vars(runner).keys():
        raise CannotBeSent(f"its {type(runner).__name__} holds a pool")


def _own_modules(*things: Any) -> list[ModuleType]:
    """The user's files that define the classes of `things`, or that were named as `file.py:name`."""
    names = {kind.__module__ for thing in things for kind in type(thing).__mro__}
    own = {name for name in names if not is_installed(name) and name.partition(".")[0] not in FRAMEWORK}
    return [sys.modules[name] for name in own | loaded_files() if name in sys.modules]


def _dumps(things: Any, by_value: Iterable[ModuleType]) -> bytes:
    buffer = io.BytesIO()
    pickler = _NotingPickler(buffer)
    with contextlib.ExitStack() as stack:
        for module in by_value:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        # The list fills up while `things` is pickled, and so is complete when its own turn comes.
        pickler.dump((things, pickler.definitions))
    return buffer.getvalue()


class _NotingPickler(cloudpickle.CloudPickler):
    """Notes the top-level functions and classes that it pickles by value, each with its module and name."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.definitions: list[tuple[str, str, Any]] = []

    def reducer_override(self, thing: Any) -> Any:
        reduced = super().reducer_override(thing)
        if reduced is not NotImplemented and (inspect.isfunction(thing) or inspect.isclass(thing)):
            namespace = getattr(sys.modules.get(thing.__module__), "__dict__", {})
            name = thing.__name__
            if namespace.get(name) is thing and not is_installed(thing.__module__):
                self.definitions.append((thing.__module__, name, thing))
        return reduced


@contextlib.contextmanager
def _findable(definitions: list[tuple[str, str, Any]]) -> Iterator[None]:
    """Put what came by value under its old name, where a problem's own process pool will look for it."""
    with contextlib.ExitStack() as stack:
        for module_name, name, definition in definitions:
            if module_name not in sys.modules:
                sys.modules[module_name] = _StandIn(module_name)
                stack.callback(sys.modules.pop, module_name, None)
            module = sys.modules[module_name]
            if isinstance(module, _StandIn):
                setattr(module, name, definition)
            else:
                stack.enter_context(mock.patch.object(module, name, definition, create=True))
        yield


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
