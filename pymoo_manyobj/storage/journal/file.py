"""The SQLite file. Each step is one transaction on a connection of its own, so any process may take one."""

import contextlib
import itertools
import json
import os
import sqlite3
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .entries import COLUMNS, Entry
from .lock import check_file_system

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"pmoj", "big")  # SQLite keeps it in the file's first bytes
SQLITE_START = b"SQLite format 3\0"
SMALLEST_DATABASE = 512  # bytes; SQLite would take a file of one byte for an empty database
SECONDS_PER_ATTEMPT = 1.0  # SQLite does not heed Ctrl-C while it waits for a lock
ATTEMPTS_IN_SILENCE = 10  # before a warning says why nothing moves
ATTEMPTS_OF_A_READER = 60  # a writer never gives up, since what it holds has been paid for
TABLES = (
    "CREATE TABLE header (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE evaluations (
        id INTEGER PRIMARY KEY AUTOINCREMENT, x TEXT, codes TEXT, asked TEXT, f TEXT, g TEXT, h TEXT,
        cv REAL, extras TEXT, error TEXT, seconds REAL, checksum INTEGER
    )""",
)
BEGIN_READING = ("BEGIN", "PRAGMA schema_version")  # the first read takes the lock
BEGIN_WRITING = (
    "PRAGMA synchronous = EXTRA",  # with FULL, a power cut can undo the last commit
    "PRAGMA fullfsync = ON",  # on macOS, a plain sync leaves the data in the disk's cache
    "PRAGMA cache_spill = OFF",  # or a large batch would wait for readers at every page
    "BEGIN IMMEDIATE",
)
HEADER_KEYS = {"identity", "problem", "widths", "objective_names", "seed", "writer", "seconds"}
INSERT = f"INSERT INTO evaluations ({', '.join(COLUMNS)}) VALUES ({', '.join('?' * len(COLUMNS))})"
UPDATE = f"UPDATE evaluations SET {', '.join(f'{column} = ?' for column in COLUMNS)} WHERE id = ?"
SELECT = f"SELECT id, {', '.join(COLUMNS)} FROM evaluations WHERE id > ? ORDER BY id"


def is_database(path: str | os.PathLike) -> bool:
    """Whether a file is SQLite's. `read_header` can then say what is wrong with it, if anything."""
    path = Path(path).expanduser()
    if not path.is_file():
        return False  # a pipe can be read only once
    with path.open("rb") as file:
        return file.read(len(SQLITE_START)) == SQLITE_START


def is_journal(path: str | Path) -> bool:
    """Whether a file claims to be a journal. It may still be damaged."""
    try:
        with _transaction(Path(path)) as database:
            return _pragma(database, "application_id") == APPLICATION_ID
    except (OSError, ValueError):
        return False


def read_header(path: Path) -> dict[str, Any] | None:
    """None for a file that is missing or empty. Raises unless any other is a sound journal."""
    if not path.exists():
        return None
    with _transaction(path) as database:
        if database.execute("SELECT count(*) FROM sqlite_master").fetchone() == (0,):
            return None
        if _pragma(database, "application_id") != APPLICATION_ID:
            raise _refusal(path, "it is some other SQLite database")
        if (version := _pragma(database, "user_version")) > FORMAT:
            raise ValueError(f"the journal {path} has format {version}: upgrade pymoo_manyobj to read it")
        if (verdict := _pragma(database, "quick_check(1)")) != "ok":
            raise _refusal(path, verdict)
        rows = database.execute("SELECT key, value FROM header").fetchall()
    try:
        header = {key: json.loads(value) for key, value in rows}
    except (TypeError, ValueError) as error:
        raise _refusal(path, "its header cannot be read") from error
    if not HEADER_KEYS.issubset(header):
        raise _refusal(path, "its header is not complete")
    return header


def read_entries(path: Path, after: int = 0) -> dict[int, Entry]:
    """By id, in the order in which they ended."""
    with _transaction(path) as database:
        rows = database.execute(SELECT, [after]).fetchall()
    try:
        return {row[0]: Entry.from_row(row[1:]) for row in rows}
    except ValueError as error:
        raise _refusal(path, str(error)) from error


def last_id(path: Path) -> int:
    """The greatest id that the journal has ever given."""
    with _transaction(path) as database:
        return database.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence").fetchone()[0]


def write_header(
    path: Path, values: dict[str, Any], create: bool = False, restated: dict[int, Entry] | None = None
) -> None:
    """The `restated` rows are replaced in the same transaction, so they always agree with the header."""
    with _transaction(path, writes=True, creates=create) as database:
        if create:
            database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            for table in TABLES:
                database.execute(table)
        database.execute(f"PRAGMA user_version = {FORMAT}")  # every row of format 1 is one of format 2
        rows = [(key, json.dumps(value)) for key, value in values.items()]
        database.executemany("INSERT OR REPLACE INTO header VALUES (?, ?)", rows)
        database.executemany(UPDATE, [(*entry.to_row(), each) for each, entry in (restated or {}).items()])


def append(path: Path, writer: str, entries: list[Entry]) -> list[int]:
    """The new ids. A worker that has outlived its run is turned away, as the next run has its own plan."""
    rows = [entry.to_row() for entry in entries]
    with _transaction(path, writes=True) as database:
        present_writer = database.execute("SELECT value FROM header WHERE key = 'writer'").fetchone()
        if present_writer != (json.dumps(writer),):
            raise RuntimeError(f"another run has taken over the journal {path}")
        return [database.execute(INSERT, row).lastrowid or 0 for row in rows]


def remove(path: Path, ids: list[int]) -> None:
    with _transaction(path, writes=True) as database:
        database.executemany("DELETE FROM evaluations WHERE id = ?", [(each,) for each in ids])


@contextlib.contextmanager
def _transaction(path: Path, writes: bool = False, creates: bool = False) -> Iterator[sqlite3.Connection]:
    """Readers open it for writing too where they may, to roll back what a killed writer has left undone.

    The file stays in SQLite's default mode, with a rollback journal. A write-ahead log would spare the
    writer its waits for readers, but does not work on a network share.
    """
    if path.is_dir():
        raise ValueError(f"{path} is a folder, and a journal is a file")
    if not (creates or path.exists()):
        raise FileNotFoundError(f"there is no journal {path}")
    if path.exists() and 0 < path.stat().st_size < SMALLEST_DATABASE:
        raise _refusal(path, "it is too short")
    try:
        database = sqlite3.connect(path.absolute(), timeout=SECONDS_PER_ATTEMPT, isolation_level=None)
        with contextlib.closing(database):
            for statement in BEGIN_WRITING if writes else BEGIN_READING:
                _execute_when_free(database, statement, path, writes)
            yield database
            _execute_when_free(database, "COMMIT", path, writes)
    except (sqlite3.DatabaseError, UnicodeDecodeError) as error:
        text = str(error)
        if type(error) is not sqlite3.OperationalError or text.startswith(("no such", "Could")):
            raise _refusal(path, text) from error
        check_file_system(path)
        is_read_only = "readonly" in text or "unable to open" in text
        kind = PermissionError if is_read_only else OSError
        raise kind(f"the journal {path} cannot be {'written' if writes else 'read'}: {text}") from error


def _execute_when_free(database: sqlite3.Connection, statement: str, path: Path, writes: bool) -> None:
    for attempt in itertools.count(1):
        try:
            database.execute(statement).fetchall()
            return
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or (attempt == ATTEMPTS_OF_A_READER and not writes):
                raise
        if attempt == 1:
            check_file_system(path)
        if attempt == ATTEMPTS_IN_SILENCE:
            warnings.warn(
                f"waiting for the journal {path}, which is in use: close any cursor or database browser "
                "that is open on it",
                RuntimeWarning,
                stacklevel=1,
            )


def _pragma(database: sqlite3.Connection, name: str) -> Any:
    return database.execute(f"PRAGMA {name}").fetchone()[0]


def _refusal(path: Path, reason: str) -> ValueError:
    return ValueError(
        f"{path} is damaged or no journal ({reason}). It has been left as it is: restore a copy, or "
        "name another file"
    )
