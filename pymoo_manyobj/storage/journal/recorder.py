"""A run's hold on its journal."""

import contextlib
import json
import os
import socket
import time
import uuid
import warnings
import weakref
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problem.specification import Specification, specification_of
from ...problem.verdicts import Status
from ...space.json_values import from_json, to_json
from ...space.point_keys import point_keys
from ...space.variables import Variables
from ...trials.measurements import FOLDER, ONLY_OTHERS
from ..inspection.fingerprint import Fingerprint, deep_fingerprint, difference, uncovered
from . import file
from .entries import Entry, asked_codes, entry_of, trials_of
from .lock import WriterLock

_holders: "weakref.WeakValueDictionary[Path, Recorder]" = weakref.WeakValueDictionary()  # in this process


@dataclass
class JournalWriter:
    """It can be sent to a worker. `token` names the run that holds the journal."""

    path: Path
    token: str
    variables: Variables
    start_time: float | None  # None for rows that count as earlier results
    host: str = field(default_factory=socket.gethostname)

    @property
    def is_in_reach(self) -> bool:
        """SQLite's locks are not safe between machines, and a worker may not see the run's folders."""
        return socket.gethostname() == self.host and os.access(self.path, os.W_OK)

    def write(self, asked: NDArray, out: dict[str, Any]) -> int:
        """Store the outputs for a batch of one point, and return the id."""
        return self.write_all([(asked, out)])[0]

    def write_all(self, results: list[tuple[NDArray, dict[str, Any]]]) -> list[int]:
        """Each result is a batch of one point, and its outputs."""
        seconds = None if self.start_time is None else time.time() - self.start_time
        entries = [entry_of(self.variables, asked, out, seconds) for asked, out in results]
        ids = file.append(self.path, self.token, entries)
        for (_, out), entry_id in zip(results, ids, strict=True):
            for folder in filter(None, out.get(FOLDER, ())):
                folder.name_after(entry_id)
        return ids


class Recorder:
    """Knows which entries the run has taken in. The others are `unused`, and wait to be replayed.

    Its copies are closed. Opened, they find as unused whatever has been written since.
    """

    def __init__(self, name: str | os.PathLike) -> None:
        self.name = name
        self.path = Path(name).expanduser().resolve()  # a simulator may change the working folder
        self._run = uuid.uuid4().hex  # shared with its copies
        self._identity: str | None = None  # of the file
        self._last_id_before = 0  # this run first opened it
        self._taken_up_to = 0
        self._taken_beyond: set[int] = set()
        self._become_closed()

    def position(self) -> dict[str, Any]:
        """How far in which file the run has come, as a checkpoint keeps it."""
        return {
            "name": self.name,
            "path": str(self.path),
            "run": self._run,
            "identity": self._identity,
            "taken_up_to": self._taken_up_to,
            "taken_beyond": set(self._taken_beyond),
        }

    @classmethod
    def at(cls, position: dict[str, Any]) -> "Recorder":
        recorder = cls(position["name"])
        recorder.path = Path(position["path"])
        recorder._run = position["run"]
        recorder._identity = position["identity"]
        recorder._taken_up_to = recorder._last_id_before = position["taken_up_to"]
        recorder._taken_beyond = set(position["taken_beyond"])
        return recorder

    def __deepcopy__(self, memo: dict) -> "Recorder":
        return Recorder.at(self.position())

    def _become_closed(self) -> None:
        self._lock: WriterLock | None = None
        self._why_read_only: PermissionError | None = None
        self.header: dict[str, Any] = {}
        self.last_id = 0  # when it was opened
        self.unused: dict[int, Entry] = {}
        self.n_paid_but_unusable = 0  # rows with an option that the problem no longer has
        self._specification: Specification | None = None
        self.has_stored = False  # since it was opened
        self._ids_by_key: dict[int, list[int]] | None = None

    # Opening and closing

    @property
    def is_open(self) -> bool:
        return bool(self.header)

    def open(self, problem: Any, seed: Any = None) -> None:
        if not self.path.parent.is_dir():
            raise FileNotFoundError(f"the folder of the journal {self.path} does not exist")
        if not file.is_journal(self.path):
            file.read_header(self.path)  # it raises before a lock is made beside a file that is not ours
        self._close_copy()
        with self._unless_read_only():
            self._lock = WriterLock(self.path)
        try:
            self._load(problem, seed)
        except BaseException:
            self.close()
            raise
        _holders[self.path] = self

    @contextlib.contextmanager
    def _unless_read_only(self) -> Iterator[None]:
        """A journal that cannot be written is still replayed, as it may hold the whole run."""
        try:
            yield
        except PermissionError as error:
            if not file.is_journal(self.path):
                raise
            self._why_read_only = error

    def check_writable(self) -> None:
        """To be called before an evaluation is spent."""
        if error := self._why_read_only:
            raise PermissionError(f"{error}. The run is not finished: copy the journal elsewhere to go on")

    def _close_copy(self) -> None:
        """A copy of the run takes over from the original, as when `minimize` gets one that is set up."""
        holder = _holders.get(self.path)
        if holder is not None and holder._run == self._run:
            holder.close()

    def _load(self, problem: Any, seed: Any) -> None:
        described = _fingerprint(problem)
        header = file.read_header(self.path)
        stored = file.read_entries(self.path, self._taken_up_to) if header else {}
        self.last_id = file.last_id(self.path) if header else 0
        changes = {"writer": uuid.uuid4().hex}
        if header and header["identity"] == self._identity and self.last_id >= self._taken_up_to:
            pass  # this run has opened it before
        elif self._taken_up_to or self._taken_beyond:
            raise ValueError(
                f"the journal {self.path} is no longer the one that this run wrote: restore it, or set "
                "algorithm.journal to another file or to None"
            )
        elif header and stored:
            self._refuse_another_problem(header["problem"], described)
        else:
            changes |= _new_header(problem, described, seed)
        judged = {}
        self._specification = specification = specification_of(problem)
        if specification.statement() is not None:
            changes |= _shape_of(problem)
            is_restated = header and json.dumps(header.get("statement")) != json.dumps(changes["statement"])
            if header and (is_restated or not specification.is_stated_in_full):
                judged = _restated(file.read_entries(self.path), header["widths"], specification, self.name)
                stored = {each: judged[each] for each in stored}
        with self._unless_read_only():
            if self._lock:
                file.write_header(self.path, changes, create=header is None, restated=judged)
        self.header = (header or {}) | changes
        if self._identity is None:
            self._last_id_before = self.last_id
        self._identity = self.header["identity"]
        self.take(each for each in range(self._taken_up_to + 1, self.last_id + 1) if each not in stored)
        self._hold(stored)

    def read_new(self) -> None:
        """Find what workers have stored, while those that are still running may go on storing."""
        self._hold(file.read_entries(self.path, self._taken_up_to))

    def _hold(self, stored: dict[int, Entry]) -> None:
        self.unused = {each: entry for each, entry in stored.items() if not self._is_taken(each)}
        self._ids_by_key = None
        if self._specification is not None and self._specification.is_named:
            held, self.unused = self.unused, _usable(self.unused, self._specification)
            unusable = held.keys() - self.unused.keys()
            self.n_paid_but_unusable = sum(held[each].seconds is not None for each in unusable)
            self.take(sorted(unusable))

    def _refuse_another_problem(self, stored: Fingerprint, described: Fingerprint) -> None:
        stored = {path: text for path, text in stored.items() if not path.startswith("simulate._")}
        if change := difference(stored, described):
            raise ValueError(
                f"the journal {self.path} belongs to another problem: {change}. Name another file, "
                "and give it this one as sampling= if its results still hold. An attribute that does not "
                "affect the results is ignored if its name starts with an underscore"
            )
        if names := uncovered(described):
            warnings.warn(
                f"the journal would not notice a change in the problem's {', '.join(names)}", stacklevel=2
            )

    def ignore_attributes(self, volatile: Collection[str]) -> None:
        """What changes during a run, such as a count of calls or a log, is not compared at the next start."""
        stored = self.header["problem"]
        if any(path in stored for path in volatile):
            self._note(problem={path: text for path, text in stored.items() if path not in volatile})

    @property
    def was_asynchronous(self) -> bool:
        return bool(self.header.get("works_ahead"))

    def note_asynchronous(self) -> None:
        if self.is_open and not self.was_asynchronous:
            self._note(works_ahead=True)

    def _note(self, **values: Any) -> None:
        self.header |= values
        if self._why_read_only is None:
            file.write_header(self.path, values)

    def note_end(self, seconds: float, converged: Fingerprint | None) -> None:
        """`converged` describes the termination whose tolerances have ended the run, if they have."""
        ending = {"termination": converged, "id": file.last_id(self.path)} if converged else None
        self._note(seconds=seconds, converged=ending)

    def has_converged(self, termination: Fingerprint) -> bool:
        return self.header.get("converged") == {"termination": termination, "id": self.last_id}

    def close(self) -> None:
        if self._lock is not None:
            self._lock.release()
        self._become_closed()

    # Writing

    def write(self, entries: list[Entry]) -> list[int]:
        return file.append(self.path, self.header["writer"], entries) if entries else []

    def writer(self, variables: Variables, start_time: float | None) -> JournalWriter:
        return JournalWriter(self.path, self.header["writer"], variables, start_time)

    def note_stored(self, ids: Iterable[int]) -> None:
        self.has_stored = True
        self.take(ids)

    def remove(self, ids: list[int]) -> None:
        self.check_writable()
        file.remove(self.path, ids)
        self.take(ids)

    def remove_empty_failures(self) -> None:
        """Those of this run that have an error and no measurement that is needed."""
        own = file.read_entries(self.path, self._last_id_before).items()
        file.remove(
            self.path,
            [each for each, entry in own if entry.error and (not entry.extras or ONLY_OTHERS in entry.error)],
        )

    # Replaying

    def take(self, ids: Iterable[int]) -> None:
        """The run has taken these entries in."""
        for each in ids:
            self.unused.pop(each, None)
            if each > self._taken_up_to:
                self._taken_beyond.add(each)
        while self._taken_up_to + 1 in self._taken_beyond:
            self._taken_up_to += 1
            self._taken_beyond.remove(self._taken_up_to)

    def _is_taken(self, entry_id: int) -> bool:
        return entry_id <= self._taken_up_to or entry_id in self._taken_beyond

    def find(self, codes: NDArray, variables: Variables) -> dict[int, int]:
        """For the rows that have one, the id of the first unused entry at that point. None comes twice."""
        if not self.unused or len(codes) == 0:
            return {}
        if self._ids_by_key is None:
            self._ids_by_key = {}
            keys = point_keys(asked_codes(list(self.unused.values()), variables)).tolist()
            for key, each in zip(keys, self.unused, strict=True):
                self._ids_by_key.setdefault(key, []).append(each)
        rows_by_id: dict[int, int] = {}
        for row, key in enumerate(point_keys(codes).tolist()):
            for each in self._ids_by_key.get(key, ()):
                if each in self.unused and each not in rows_by_id:
                    rows_by_id[each] = row
                    break
        return {row: each for each, row in rows_by_id.items()}


def _fingerprint(problem: Any) -> Fingerprint:
    """Of what the stored values depend on."""
    specification = specification_of(problem)
    ignored = set(specification.changeable)
    if getattr(problem, "simulate", True) is None:
        ignored.add("simulate")
    return specification.identity(problem) | deep_fingerprint(problem, ignored)


def _restated(
    entries: dict[int, Entry], widths: dict[str, int], specification: Specification, name: Any
) -> dict[int, Entry]:
    """With the outputs that a new statement gives them. Values and measurements never change."""
    verdicts = specification.judge(trials_of(entries.values(), widths, str(name)))
    verdicts.warn()
    F, G, H = (verdicts.out[key].tolist() for key in "FGH")
    rows = zip(entries.items(), F, G, H, verdicts.cv, strict=True)
    return {each: replace(entry, f=f, g=g, h=h, cv=cv) for (each, entry), f, g, h, cv in rows}


def _usable(entries: dict[int, Entry], specification: Specification) -> dict[int, Entry]:
    """Those that are designs of today's problem, with the values that it gives to new variables."""
    verdicts = specification.judge(trials_of(entries.values(), specification.widths), are_own=True)
    found = {}
    for (each, entry), design, status in zip(
        entries.items(), verdicts.trials.X, verdicts.status, strict=True
    ):
        asked, lacking = specification.trial_variables.completed(from_json(entry.asked or entry.x))
        has_other = entry.asked is not None and not lacking
        if status is not Status.LEFT_OUT:
            found[each] = replace(entry, x=to_json(design), asked=to_json(asked) if has_other else None)
    return found


def _new_header(problem: Any, described: Fingerprint, seed: Any) -> dict[str, Any]:
    is_whole = isinstance(seed, int | np.integer)
    return _shape_of(problem) | {
        "identity": uuid.uuid4().hex,
        "problem": described,
        "seed": int(seed) if is_whole else np.random.SeedSequence().entropy,
        "seconds": 0.0,
    }


def _shape_of(problem: Any) -> dict[str, Any]:
    names = getattr(problem, "objective_names", None)
    sizes = problem.n_var, problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr
    return {
        "widths": {key: max(int(size), 0) for key, size in zip("XFGH", sizes, strict=True)},
        "objective_names": None if names is None else [str(name) for name in names],
        "statement": to_json(specification_of(problem).statement()),
    }
