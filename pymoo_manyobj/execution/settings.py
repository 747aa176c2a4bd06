"""Giving a worker what the script has set in the user's own modules, such as `solver.LOAD = 100`.

A worker imports those modules for itself, and compares each of their variables with the script's. It takes
on a setting that differs, and complains of any other difference.
"""

import hashlib
import importlib
import inspect
import linecache
import operator
import os
import pickle
import pkgutil
import re
import sys
from collections.abc import Collection
from dataclasses import dataclass, field
from importlib.machinery import SourceFileLoader
from types import ModuleType
from typing import Any

import cloudpickle
import psutil

from ..storage.inspection.origins import is_library
from .assignments import is_data, names_of_settings

MOST_BYTES = 4_000_000  # of a value that is sent. A larger one is only compared
MOST_PARTS, DEPTH = 100, 3  # of a value that is not sent whole, whose entries or attributes are tried
BLANK_TYPES = (type(None), list, dict, set)

_complaints: list[str] = []
# By module: when its file had last changed, and the values that this worker was last given for it.
_applied: dict[str, tuple[float, dict[str, "Value"]]] = {}


@dataclass
class Value:
    """The digest of a pickle, and the pickle itself if it is to be sent. It serves as the pickler's file."""

    data: bytes | None = None
    digest: bytes | None = b""
    parts: dict[Any, "Value"] = field(default_factory=dict)

    @classmethod
    def of(cls, thing: Any, is_sent: bool = False) -> "Value":
        value = cls(b"" if is_sent else None)
        try:
            cloudpickle.dump(_by_name(thing), value)
        except Exception:  # an object's own way of being pickled may raise anything
            return cls(None, None)
        return value

    def write(self, chunk: Any) -> None:
        chunk = pickle.PickleBuffer(chunk).raw()
        self.digest = hashlib.sha256((self.digest or b"") + hashlib.sha256(chunk).digest()).digest()
        if self.data is not None:
            self.data = self.data + chunk if len(self.data) + len(chunk) <= MOST_BYTES else None


@dataclass
class Settings:
    """The variables of the user's modules, by module. Workers keep their own of those in `left_alone`."""

    modules: dict[str, dict[str, Value]]
    left_alone: Collection[str]

    @classmethod
    def of_modules(cls, words: Collection[str], left_alone: Collection[str] = ()) -> "Settings":
        """Of the user's modules whose names are among `words`, and of those that these mention in turn."""
        sources: dict[str, str] = {}
        while found := {name for name in sys.modules.copy().keys() - sources if _is_wanted(name, words)}:
            sources |= {name: "".join(linecache.getlines(_file(sys.modules[name]))) for name in found}
            words = {word for name in found for word in re.findall(r"\w+", f"{name} {sources[name]}")}
        sent = names_of_settings(sources.values()).difference(left_alone) if sources else set()
        modules = {name: values_of(_parts(sys.modules[name]), sent) for name in sources}
        return cls(modules, left_alone)

    def apply(self) -> None:
        """In a worker: to the modules that it has, and to the others as soon as they are imported."""
        finders: list[Any] = [self, *_other_finders()]
        sys.meta_path[:] = finders
        present = [sys.modules[name] for name in self.modules if name in sys.modules]
        for module in present:
            self._reload_if_edited(module)
        for module in present:
            _apply(self.modules[module.__name__], module)

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        """An import hook, since a problem may import its solver only when it is first evaluated."""
        if name not in self.modules or target is not None:
            return None
        spec: Any = next(filter(None, (finder.find_spec(name, path) for finder in _other_finders())), None)
        if spec and type(spec.loader) is SourceFileLoader:
            spec.loader = _Loader(name, spec.origin)
            spec.loader.values = self.modules[name]
        return spec

    def _reload_if_edited(self, module: ModuleType) -> None:
        """The worker of a pool that is used again may have imported it long ago."""
        known, _ = _applied.get(module.__name__, (psutil.Process().create_time(), {}))
        if _version(module) > known:
            kept = {name: part for name, part in vars(module).items() if name in self.left_alone}
            vars(importlib.reload(module)).update(kept)
            _applied.pop(module.__name__, None)


class _Loader(SourceFileLoader):
    values: dict[str, Value]

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _applied.pop(module.__name__, None)
        _apply(self.values, module)


def _other_finders() -> list[Any]:
    return [finder for finder in sys.meta_path if not isinstance(finder, Settings)]


def _apply(values: dict[str, Value], module: ModuleType) -> None:
    """Only what the script has changed since the last time, as jobs may have filled a cache meanwhile."""
    _, before = _applied.get(module.__name__, (0, {}))
    _applied[module.__name__] = _version(module), values
    changed = {name: value for name, value in values.items() if value != before.get(name)}
    take_on(changed, module, module.__name__)


def take_complaints() -> list[str]:
    """The names of the variables in which this worker differs from the script, each only once."""
    return [_complaints.pop() for _ in range(len(_complaints))]


def values_of(parts: dict, sent: Collection[str] = (), depth: int = DEPTH) -> dict[Any, Value]:
    """What is neither `sent` nor a definition is only compared."""
    values = {}
    for key, part in parts.items():
        if key not in sent and type(part) in BLANK_TYPES and not part:
            continue  # it waits for a worker to fill it
        value = values[key] = Value.of(part, is_sent=key in sent or not is_data(part))
        # A class is pickled as its name, which says nothing of its attributes.
        if depth and (value.data is None or inspect.isclass(part)) and len(_parts(part)) <= MOST_PARTS:
            value.parts = values_of(_parts(part), sent, depth - 1)
    return values


def take_on(values: dict[Any, Value], owner: Any, path: str) -> None:
    """Make the entries or attributes of `owner` agree with the script's, or complain."""
    entries = owner if isinstance(owner, dict) else getattr(owner, "__dict__", {})
    for key, value in values.items():
        if key in entries and value.parts:
            take_on(value.parts, entries[key], f"{path}.{key}")
            if value.data is None:
                continue
        if key in entries and Value.of(entries[key]).digest == value.digest:
            continue
        try:
            setter: Any = operator.setitem if isinstance(owner, dict) else setattr
            setter(owner, key, pickle.loads(value.data or b""))
        except Exception:  # it was not sent, or names what the worker lacks
            _complaints.append(f"{path}.{key}")


def _parts(thing: Any) -> dict[Any, Any]:
    """The entries of a dict, or the attributes that a script might set in something of the user's own."""
    if type(thing) is dict:
        return dict(thing) if all(isinstance(key, str | int) for key in thing) else {}
    kind = thing if inspect.isclass(thing) else type(thing)
    if is_library(kind.__module__) and not inspect.ismodule(thing):
        return {}
    return {
        name: part
        for name, part in getattr(thing, "__dict__", {}).items()
        if not (name.startswith("__") or inspect.ismodule(part))
        and (inspect.isfunction(part) or not hasattr(type(part), "__get__"))  # as a property has
    }


class _Reference(str):
    """Unpickled, it is what it names."""

    def __reduce__(self) -> Any:
        return pkgutil.resolve_name, (str(self),)


def _by_name(thing: Any) -> Any:
    """A decorated function, such as one of Numba's, would give another pickle in each process."""
    module, name = getattr(thing, "__module__", "__main__"), getattr(thing, "__name__", "")
    if module != "__main__" and getattr(sys.modules.get(module), name, None) is thing:
        return _Reference(f"{module}:{name}")
    return thing


def _is_wanted(name: str, words: Collection[str]) -> bool:
    if name.rpartition(".")[2] not in words or name in ("__main__", "__mp_main__") or is_library(name):
        return False
    return _file(sys.modules.get(name)).endswith(".py")


def _file(module: Any) -> str:
    return getattr(module, "__file__", None) or ""


def _version(module: ModuleType) -> float:
    return os.path.getmtime(_file(module)) if os.path.exists(_file(module)) else 0.0
