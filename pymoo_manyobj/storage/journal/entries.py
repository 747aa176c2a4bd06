"""One evaluation as a journal keeps it, and its way from and to a run's arrays."""

import json
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problem.outputs import NOT_EXTRAS, OutputReader
from ...space.json_values import from_json, to_json
from ...space.point_keys import point_keys
from ...space.solutions import Solutions
from ...space.variables import Variables, as_array
from ...trials.measurements import ERROR, FOLDER, errors_in
from ...trials.trials import Trials

COLUMNS = ("x", "codes", "asked", "f", "g", "h", "cv", "extras", "error", "seconds", "checksum")
NOT_STORED = ("n_gen", "n_iter")  # pymoo's marks on an individual, which a replay sets anew


@dataclass(frozen=True, eq=False)
class Entry:
    """Its fields are the values that JSON holds. None stands for an empty column."""

    x: Any
    codes: list | None  # of mixed variables, since `x` may hold only the text of an option
    asked: Any  # where the problem has moved the point: the codes that it was given
    f: list[float]
    g: list[float]
    h: list[float]
    cv: float | None
    extras: dict[str, Any]
    error: str | None
    seconds: float | None  # None for an earlier result, which no run of this journal has paid for

    def __deepcopy__(self, memo: dict) -> "Entry":
        return self

    @property
    def point(self) -> Any:
        return self.x if self.codes is None else self.codes

    def to_row(self) -> tuple:
        as_text = [self.x, self.codes, self.asked, self.f, self.g, self.h]
        texts = [None if value is None else json.dumps(value) for value in as_text]
        cv = None if self.cv is None or np.isnan(self.cv) else float(self.cv) + 0.0  # as SQLite returns it
        error = self.error and self.error.encode(errors="backslashreplace").decode()
        seconds = None if self.seconds is None else float(self.seconds)
        values = (*texts, cv, json.dumps(self.extras), error, seconds)
        return (*values, _checksum(values))

    @classmethod
    def from_row(cls, row: tuple) -> "Entry":
        *texts, cv, extras, error, seconds, checksum = row
        if any(isinstance(value, bytes) for value in row) or checksum != _checksum(row[:-1]):
            raise ValueError("an evaluation does not match its checksum")
        x, codes, asked, f, g, h = (json.loads(text or "null") for text in texts)
        return cls(x, codes, asked, f, g, h, cv, json.loads(extras), error, seconds)


def entries_of(
    variables: Variables, evaluated: Solutions, asked: NDArray, n_ieq: int, seconds: float | None
) -> list[Entry]:
    """Row i of `evaluated` answers row i of `asked`."""
    entries = []
    for row, (G, H) in enumerate(zip(evaluated.GH[:, :n_ieq], evaluated.GH[:, n_ieq:], strict=True)):
        outputs = (evaluated.extras[row] or {}) | {"F": evaluated.F[row], "G": G, "H": H}
        outputs["CV"] = evaluated.cv[row]
        entries.append(_entry(variables, evaluated.X[[row]], asked[[row]], outputs, seconds))
    return entries


def entry_of(variables: Variables, asked: NDArray, out: dict[str, Any], seconds: float | None) -> Entry:
    """From what `Problem.evaluate` returns for a batch of one point."""
    codes = variables.encode(out["X"], 'out["X"]') if "X" in out else asked
    outputs = {key: value[0] if np.shape(value)[:1] == (1,) else value for key, value in out.items()}
    return _entry(variables, codes, asked, outputs, seconds)


def trials_of(entries: Collection[Entry], widths: dict[str, int], origin: str = "the journal") -> Trials:
    n = len(entries)
    outputs = {
        key: np.array([getattr(entry, key.lower()) for entry in entries], float).reshape(n, widths[key])
        for key in "FGH"
    }
    return Trials(
        origin,
        X=as_array([from_json(entry.x) for entry in entries]) if n else np.empty((0, widths.get("X", 0))),
        extras=[extras_of(entry) for entry in entries],
        outputs=outputs | {"CV": np.array([entry.cv for entry in entries], dtype=float)},
        has_outputs=np.ones(n, dtype=bool),
        is_under_way=np.zeros(n, dtype=bool),
        seconds=np.array([entry.seconds for entry in entries], dtype=float),
    )


def solutions_of(entries: list[Entry], reader: OutputReader) -> Solutions:
    codes = _codes([entry.point for entry in entries], reader.variables)
    return reader.from_trials(trials_of(entries, reader.widths), codes)


def extras_of(entry: Entry) -> dict[str, Any]:
    extras = {name: from_json(value) for name, value in entry.extras.items()}
    return extras | {ERROR: entry.error} if entry.error else extras


def asked_codes(entries: list[Entry], variables: Variables) -> NDArray:
    return _codes([entry.point if entry.asked is None else entry.asked for entry in entries], variables)


def check_storable(variables: Variables, codes: NDArray) -> None:
    """A replay must be able to make each point again."""
    if variables.numeric or len(codes) == 0:
        return
    restored = _codes([_stored(point) for point in codes], variables)
    if not np.array_equal(point_keys(restored), point_keys(codes)):
        raise TypeError(
            "a journal holds no pickle, so its points must be made of numbers, strings, arrays, lists, "
            f"tuples, sets and dicts, unlike {codes[0]!r}: leave out journal=, and pickle the algorithm"
        )


def _entry(
    variables: Variables, codes: NDArray, asked: NDArray, outputs: dict, seconds: float | None
) -> Entry:
    is_moved = point_keys(codes)[0] != point_keys(asked)[0]
    f, g, h = (np.ravel(outputs.get(key, ())).astype(float).tolist() for key in ("F", "G", "H"))
    names = [name for name in outputs if name not in (*NOT_EXTRAS, *NOT_STORED, ERROR, FOLDER)]
    has_codes = variables.as_dict and not variables.is_by_name
    asked = variables.decode(asked) if variables.is_by_name else asked
    return Entry(
        x=_stored(variables.decode(codes)[0]),
        codes=codes[0].tolist() if has_codes else None,
        asked=_stored(asked[0]) if is_moved else None,
        f=f,
        g=g,
        h=h,
        cv=float(np.ravel(outputs["CV"])[0]) if "CV" in outputs else None,
        extras={str(name): to_json(outputs[name]) for name in names},
        error=next(iter(errors_in([outputs])), None),
        seconds=seconds,
    )


def _stored(point: Any) -> Any:
    is_vector = isinstance(point, np.ndarray) and point.dtype.kind in "biuf"
    return point.tolist() if is_vector else to_json(point)


def _codes(stored: list[Any], variables: Variables) -> NDArray:
    if variables.is_by_name:
        return variables.encode([from_json(point) for point in stored])
    if variables.numeric:
        return np.array(stored, dtype=float)
    points = as_array([from_json(point) for point in stored])
    if variables.dtype.kind in "fO":
        return points.astype(variables.dtype)
    return variables.encode(points)


def _checksum(values: tuple) -> int:
    return zlib.crc32(json.dumps(values).encode())
