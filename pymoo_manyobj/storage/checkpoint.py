"""Pickles of algorithms and operators that every later release can open.

A checkpoint has a format number and two parts. Its *state* holds only dicts, arrays, the user's objects, and
classes that derive from pymoo's. Its *working memory* holds the attributes that are private objects of ours,
such as a fitted model. That part serves only the very code that wrote it, which then goes on as if it had
never stopped. Any other code leaves it unread, and rebuilds what it needs from the state.
"""

import copy
import functools
import hashlib
import importlib
import inspect
import io
import pickle
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from ..space.solutions import Solutions
from . import legacy

FORMAT = 3  # 0.1.0 and 0.2.0 pickled their attributes as they were
PACKAGE = __name__.partition(".")[0]
SOLUTIONS = f"{PACKAGE} solutions"  # the one key of the dict that stands for `Solutions`
CONTAINERS = (list, tuple, deque, set, frozenset, dict)


class Checkpointed:
    def _state_to_save(self) -> dict[str, Any]:
        return vars(self)

    def _restore(self) -> None:
        """Undo what `_state_to_save` did to the attributes."""

    def _recover(self, evaluated: list[Solutions]) -> None:
        """Do without the working memory. `evaluated` holds the solutions among the attributes."""

    def __getstate__(self) -> dict[str, Any]:
        attributes = self._state_to_save()
        memory = {name: value for name, value in attributes.items() if _holds_private_object(value)}
        state = {name: _plain(value) for name, value in attributes.items() if name not in memory}
        return {"format": FORMAT, "state": state, "working_memory": _sealed(memory)}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        if "working_memory" not in saved:
            saved = legacy.checkpoint_of(self, saved)
        if saved["format"] > FORMAT:
            raise ValueError(f"this checkpoint has format {saved['format']}: upgrade {PACKAGE} to open it")
        state = {name: _unplain(value) for name, value in saved["state"].items()}
        memory = _unsealed(saved["working_memory"])
        if memory is not None:
            vars(self).update(state | memory)
            self._restore()
            return
        own_class = _nearest_own_class(type(self))
        defaults = _default_attributes(own_class)
        kept = {name: value for name, value in state.items() if not _holds_private_object(value)}
        vars(self).update(defaults | kept)
        self._restore()
        if own_class.__name__ != "ArrayAlgorithm":  # else the whole strategy is the user's, and was kept
            self._recover(_solutions_among(vars(self).values()))

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        """A copy stays with this code, and needs none of the above."""
        memo[id(self)] = clone = object.__new__(type(self))
        vars(clone).update(copy.deepcopy(vars(self), memo))
        return clone


# The state


def _is_ours(kind: Any) -> bool:
    return str(getattr(kind, "__module__", "")).partition(".")[0] == PACKAGE


@functools.cache
def _is_private(kind: type) -> bool:
    is_exported = kind.__name__ in importlib.import_module(PACKAGE).__all__
    is_pymoos = any(base.__module__.startswith("pymoo.") for base in kind.__mro__)
    return _is_ours(kind) and not (is_exported or is_pymoos or kind in (Solutions, legacy.ResultOfPickle))


def _holds_private_object(value: Any) -> bool:
    if type(value) in CONTAINERS:
        return any(map(_holds_private_object, value.values() if isinstance(value, dict) else value))
    return _is_private(type(value))  # type: ignore[arg-type]


def _plain(value: Any) -> Any:
    if isinstance(value, Solutions):
        return {SOLUTIONS: vars(value)}
    return _with_items_changed(value, _plain)


def _unplain(value: Any) -> Any:
    if type(value) is dict and SOLUTIONS in value:
        return Solutions(**value[SOLUTIONS])
    return _with_items_changed(value, _unplain)


def _solutions_among(values: Any) -> list[Solutions]:
    items = [item for value in values for item in (value if type(value) is list else [value])]
    return [item for item in items if isinstance(item, Solutions)]


def _with_items_changed(value: Any, change: Any) -> Any:
    """The same object if no item changes, since the user may hold it too."""
    if type(value) not in (list, tuple, deque, dict):
        return value
    items = list(value.values() if isinstance(value, dict) else value)
    changed = [change(item) for item in items]
    if all(new is old for new, old in zip(changed, items, strict=True)):
        return value
    if isinstance(value, dict):
        return dict(zip(value, changed, strict=True))
    return deque(changed, value.maxlen) if isinstance(value, deque) else type(value)(changed)


def _nearest_own_class(kind: type) -> type:
    return next(base for base in kind.__mro__ if _is_ours(base))


def _default_attributes(kind: type) -> dict[str, Any]:
    """For settings that the checkpoint's release did not have yet."""
    parameters = inspect.signature(kind).parameters.values()
    needs_arguments = any(
        each.default is each.empty and each.kind is not each.VAR_KEYWORD for each in parameters
    )
    return {} if needs_arguments else vars(kind())


# The working memory


class _Sealer(pickle.Pickler):
    """Pickles our private objects. Others go to `shared`, and so stay one with those of the outer pickle."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.shared: list[Any] = []

    def persistent_id(self, thing: Any) -> int | None:
        kind = type(thing)
        is_plain = kind in CONTAINERS or isinstance(thing, str | bytes | int | float | None | np.generic)
        is_our_code = (inspect.isclass(thing) or inspect.isroutine(thing)) and _is_ours(thing)
        if is_plain or is_our_code or kind is Solutions or _is_private(kind):  # type: ignore[arg-type]
            return None
        self.shared.append(thing)
        return len(self.shared) - 1


def _sealed(memory: dict[str, Any]) -> dict[str, Any]:
    file = io.BytesIO()
    sealer = _Sealer(file)
    sealer.dump(memory)
    return {"code": _digest_of_code(), "objects": file.getvalue(), "shared": sealer.shared}


def _unsealed(sealed: dict[str, Any] | None) -> dict[str, Any] | None:
    """None if other code has written it."""
    if sealed is None or sealed["code"] != _digest_of_code():
        return None
    unpickler = _Unsealer(io.BytesIO(sealed["objects"]))
    unpickler.shared = sealed["shared"]
    return unpickler.load()


class _Unsealer(pickle.Unpickler):
    shared: list[Any]

    def persistent_load(self, position: int) -> Any:
        return self.shared[position]


@functools.cache
def _digest_of_code() -> str:
    """A version number would not do, since the package can be installed from any commit."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
