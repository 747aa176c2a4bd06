"""Describing a problem or an algorithm by its content, to tell whether stored runs belong to it.

A fingerprint is a dict of short texts, fit for JSON, and the same in every process and on every machine.
It covers data and not code: neither a function's body, nor global variables, nor the content of a file
that an attribute only names.
"""

import contextlib
import enum
import functools
import hashlib
import inspect
import numbers
import os
import pickle
import types
from collections import deque
from collections.abc import Collection, Iterable, Mapping, Set
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.algorithm import Algorithm
from pymoo.core.problem import Problem

from .object_parts import bound_data, function_parts, origin_of_generator, pickled_parts, table_parts
from .origins import is_framework, is_installed

Fingerprint = dict[str, str]

CLASS = "its class"  # the entry of the object itself
UNCOVERED = " (not covered)"  # ends the text of a value that cannot be read, or that holds such a value
LONGEST_TEXT = 80  # a longer one is replaced by its digest
MOST_LEVELS = 6  # attributes of attributes get entries of their own down to here, and share a digest below
MOST_ITEMS = 1000  # of a dict or a list that get entries of their own in a deep fingerprint
MOST_KEYS = 32  # a larger dict gets one entry instead of one per key
DECIMALS = 9  # kept of a number in an array, as machines differ in the last bits of what they compute
CHUNK = 2**20  # numbers digested at a time, which bounds the memory

# What only says how a run is watched or carried out. On any other object these names are data.
NOT_OF_ALGORITHMS = {
    *("callback", "display", "evaluator", "journal", "output"),
    *("save_history", "seed", "termination", "verbose"),
}
NOT_OF_PROBLEMS = {"callback", "elementwise_func", "elementwise_runner", "objective_names"}


def fingerprint(thing: Any) -> Fingerprint:
    """The class of `thing`, and the value of each public attribute as a text or a digest.

    >>> fingerprint(Problem(n_var=2, n_obj=3, prices={"steel": 4.5}))["data['prices']"]
    "{'steel': 4.5}"
    """
    found: Fingerprint = {}
    _Reader().enter_object(found, "", thing, level=0)
    return found


def deep_fingerprint(problem: Any, ignored: Collection[str] = ()) -> Fingerprint:
    """With the attributes of its class too, and with an entry of its own for each item of nested data.

    So one item that changes during a run can be excused, and its neighbours are still compared. The
    attributes named in `ignored` are not read.
    """
    found: Fingerprint = {}
    attributes = public_attributes(problem, ignored)
    reader = _Reader()
    reader.enter_object(found, "", problem, level=0, attributes=attributes)
    items: Fingerprint = {}
    for name, value in attributes.items():
        reader.enter_items(items, name, value, level=1)
    return {path: text for path, text in items.items() if path not in found} | found


def public_attributes(problem: Any, ignored: Collection[str] = ()) -> dict[str, Any]:
    """Its own, and the data of those of its classes that the user has written."""
    attributes = _attributes(problem)
    for kind in type(problem).__mro__:
        if kind is object or is_framework(kind):
            continue
        for name, value in vars(kind).items():
            is_code = callable(value) or hasattr(type(value), "__get__")
            if not (name.startswith("_") or is_code or name in NOT_OF_PROBLEMS or name == "cache"):
                attributes.setdefault(name, value)
    return {name: value for name, value in attributes.items() if name not in ignored}


def difference(stored: Fingerprint, now: Fingerprint) -> str | None:
    """The first conflict in words, or None if there is none.

    An entry that only one side has is no conflict, as a later release may give its classes more
    attributes. The keys of a dict and the attributes of a user's own class have an entry that lists them.

    >>> difference(fingerprint(Problem(n_obj=3)), fingerprint(Problem(n_obj=4)))
    'n_obj was 3 and is now 4'
    """
    for path, before in stored.items():
        if now.get(path, before) != before:
            return f"{path} was {before} and is now {now[path]}"
    return None


def uncovered(found: Fingerprint) -> list[str]:
    """The attributes in which a change would go unnoticed, such as a lock or an open connection."""
    return [path for path, text in found.items() if text.endswith(UNCOVERED)]


class _Reader:
    """Reads each object once, so that shared and circular references cost no more than their size."""

    def __init__(self) -> None:
        self._texts: dict[int, tuple[Any, str]] = {}  # by id; holding the object keeps its id from reuse
        self._inside_library_object = False

    # Entries: they let `difference` name what has changed

    def enter_object(
        self, found: Fingerprint, path: str, thing: Any, level: int, attributes: dict | None = None
    ) -> None:
        found[path or CLASS] = _class_name(thing)
        self._texts.setdefault(id(thing), (thing, path or "itself"))  # for whatever refers to it later
        own_attributes = _attributes(thing)
        if not isinstance(thing, Algorithm) and not is_framework(type(thing)):
            own = own_attributes.keys() - vars(Problem()).keys()
            found[f"the list of attributes of {path or 'it'}"] = _joined("[]", sorted(own))
        for name, value in (own_attributes if attributes is None else attributes).items():
            self._enter(found, f"{path}.{name}" if path else name, value, level + 1)

    def enter_items(self, found: Fingerprint, path: str, value: Any, level: int) -> None:
        """An entry for whatever lies inside `value`, the innermost first."""
        if isinstance(value, Mapping) and len(value) <= MOST_ITEMS:
            items = {f"{path}[{self.text(key)}]": item for key, item in list(value.items())}
        elif isinstance(value, list | tuple) and len(value) <= MOST_ITEMS:
            items = {f"{path}[{position}]": item for position, item in enumerate(value)}
        elif bound := bound_data(value):
            items = {f"{path}.{name}": item for name, item in bound.items()}
        elif isinstance(value, Problem):  # inside a wrapper
            items = {f"{path}.{name}": item for name, item in public_attributes(value).items()}
        elif _is_read_by_attributes(value) or isinstance(value, types.SimpleNamespace):
            items = {f"{path}.{name}": item for name, item in _attributes(value).items()}
        else:
            return
        for inner_path, item in items.items():
            if level < MOST_LEVELS and len(found) < MOST_ITEMS * MOST_LEVELS:
                self.enter_items(found, inner_path, item, level + 1)
            found[inner_path] = self.text(item)

    def _enter(self, found: Fingerprint, path: str, value: Any, level: int) -> None:
        if isinstance(value, Mapping) and len(value) <= MOST_KEYS:
            items = sorted((self.text(key), self.text(item)) for key, item in value.items())
            found[path] = _joined("{}", [key for key, _ in items])
            for key, text in items:
                entry = f"{path}[{key}]"
                found[entry] = _joined("()", [found[entry], text]) if entry in found else text
        elif level < MOST_LEVELS and _is_read_by_attributes(value):
            self.enter_object(found, path, value, level)
        else:
            found[path] = self.text(value)

    # Texts: one for any value

    def text(self, value: Any) -> str:
        if (text := _scalar_text(value)) is not None:
            return _shortened(text)
        if id(value) not in self._texts:
            self._texts[id(value)] = value, _class_name(value)  # for whatever refers back to it
            try:
                text = self._compound_text(value)
            except Exception:  # a foreign object may raise anything, and a long chain exhausts the stack
                text = _class_name(value) + UNCOVERED
            self._texts[id(value)] = value, text
        return self._texts[id(value)][1]

    def _compound_text(self, value: Any) -> str:
        if isinstance(value, np.ndarray | np.generic):
            return self._array_text(value)
        if isinstance(value, list | tuple | deque):
            return _joined("[]", map(self.text, value))
        if isinstance(value, Mapping):
            return self._mapping_text(value)
        if isinstance(value, Set):
            return _joined("{}", sorted(map(self.text, value)))
        if _is_read_by_attributes(value):
            return _joined("()", [self._mapping_text(_attributes(value))], _class_name(value))
        if function := function_parts(value):
            name, parts = function
            return _joined("()", map(self.text, parts), name)
        if content := table_parts(value):
            return _joined("()", map(self.text, content), "table")
        if isinstance(value, np.random.Generator | np.random.RandomState):
            return _joined("()", [self.text(origin_of_generator(value))], "generator")
        return self._library_object_text(value)

    def _mapping_text(self, mapping: Mapping) -> str:
        pairs = [
            _joined("", [self.text(key), self.text(item)], between=": ") for key, item in mapping.items()
        ]
        return _joined("{}", sorted(pairs))

    def _array_text(self, array: Any) -> str:
        if np.ma.isMaskedArray(array):
            return _joined("()", map(self.text, [np.ma.getmaskarray(array), array.compressed()]), "masked")
        array = np.asarray(array)
        kind = array.dtype.kind
        if array.dtype.names:
            return self._mapping_text({name: array[name] for name in array.dtype.names})
        if kind == "c":
            return _joined("()", map(self.text, [array.real, array.imag]), "complex")
        if kind in "mM":  # times, in one unit whichever they came in
            return self._array_text(array.astype(f"{kind}8[ns]").astype(np.int64))
        if kind in "biuf":
            return f"an array {_digest_of_numbers(array)}"
        return self.text(array.tolist())

    def _library_object_text(self, value: Any) -> str:
        """By what it would pickle, since libraries keep their data in private attributes too."""
        outermost = not self._inside_library_object
        if outermost:
            # What cannot be pickled, such as a pool, is tied to this process and differs in the next.
            with open(os.devnull, "wb") as nowhere:
                pickle.dump(value, nowhere)
        self._inside_library_object = True
        try:
            return _joined("()", map(self.text, pickled_parts(value)), _class_name(value))
        finally:
            self._inside_library_object = not outermost


def _scalar_text(value: Any) -> str | None:
    """None for a value that has parts."""
    if isinstance(value, enum.Enum):
        return f"{type(value).__name__}.{value.name}"
    if value is None or isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, str):
        return ascii(str(value))  # `repr` would depend on Python's edition of Unicode
    if isinstance(value, numbers.Integral) and not isinstance(value, np.timedelta64):
        whole = int(value)
        return str(whole) if whole.bit_length() <= 256 else hex(whole)  # `str` refuses very long ones
    if isinstance(value, float | np.floating):
        real = float(value)
        return str(int(real)) if real.is_integer() and abs(real) < 2**53 else f"{real:.12g}"
    if isinstance(value, bytes | bytearray | memoryview):
        return f"bytes {_digest(bytes(value))}"
    if isinstance(value, PurePath):
        return ascii(value.as_posix())
    if inspect.isclass(value) or inspect.ismodule(value):
        return value.__name__
    return None


def _is_read_by_attributes(value: Any) -> bool:
    """True for the objects of pymoo, of this package and of the user, unless they are plain data."""
    plain = (np.ndarray, list, tuple, deque, Mapping, Set, functools.partial)
    if isinstance(value, plain) or _scalar_text(value) is not None:
        return False
    kind = type(value)
    if any(map(is_framework, kind.__mro__)):
        return True
    return not is_installed(kind.__module__) and (hasattr(value, "__dict__") or hasattr(kind, "__slots__"))


def _class_name(thing: Any) -> str:
    """pymoo's wrappers take on the attributes of what they wrap, so only its class tells them apart."""
    name = type(thing).__name__
    if is_framework(type(thing)) and hasattr(thing, "__object__"):
        return f"{name} of {_class_name(thing.__object__)}"
    return name


def _attributes(thing: Any) -> dict[str, Any]:
    """The public ones, or all if the object keeps everything private."""
    kind: Any = type(thing)
    everything = dict(getattr(thing, "__dict__", {}))
    for name in _members(kind, types.MemberDescriptorType):  # slots
        with contextlib.suppress(AttributeError):
            everything[name] = getattr(thing, name)
    for name in _members(kind, functools.cached_property):  # they appear at first use
        everything.pop(name, None)
    left_out: set[str] = set()
    if isinstance(thing, Algorithm):
        left_out |= NOT_OF_ALGORITHMS
    if isinstance(thing, Problem):
        left_out |= NOT_OF_PROBLEMS
    if isinstance(everything.get("cache"), dict):  # as pymoo keeps a front that it has computed
        left_out.add("cache")
    public = {name: value for name, value in everything.items() if not str(name).startswith("_")}
    if not public and not is_framework(kind):
        return everything
    return {str(name): value for name, value in public.items() if name not in left_out}


@functools.lru_cache(maxsize=256)
def _members(kind: Any, sort: Any) -> list[str]:
    return [name for base in kind.__mro__ for name, member in vars(base).items() if isinstance(member, sort)]


def _digest_of_numbers(array: NDArray) -> str:
    """The same for equal numbers of any type. Whole numbers count exactly, and others once rounded."""
    digest = hashlib.sha256(str(array.shape).encode())
    for start in range(0, array.size, CHUNK):
        chunk = array.flat[start : start + CHUNK]
        values = chunk.astype(float)
        fraction, exponent = np.frexp(values)
        rounded = np.ldexp(fraction.round(DECIMALS), exponent)
        is_whole = np.array_equal(values, values.round())
        # Adding 0.0 turns −0.0 into 0.0, and NaN has many bit patterns.
        canonical = np.where(np.isnan(values), np.nan, (values if is_whole else rounded) + 0.0)
        digest.update(canonical.astype("<f8").tobytes())
        if chunk.dtype.kind in "iu" and np.abs(values).max() >= 2**53:  # more digits than a float has
            digest.update(chunk.astype("<u8").tobytes())
    return _digest(digest.digest())


def _joined(brackets: str, texts: Iterable[str], name: str = "", between: str = ", ") -> str:
    texts = list(texts)
    joined = _shortened(f"{name}{brackets[:1]}{between.join(texts)}{brackets[1:]}")
    if any(text.endswith(UNCOVERED) for text in texts) and not joined.endswith(UNCOVERED):
        return joined + UNCOVERED
    return joined


def _shortened(text: str) -> str:
    if len(text) <= LONGEST_TEXT:
        return text
    return f"a value {_digest(text.encode(errors='backslashreplace'))}"


def _digest(data: bytes) -> str:
    return f"with digest {hashlib.sha256(data).hexdigest()[:16]}"
