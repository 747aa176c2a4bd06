"""The file: its format, reading it, and what becomes of a damaged one."""

import contextlib
import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_manyobj import AdaptiveMOEA, read_journal
from pymoo_manyobj.storage.journal import file, lock
from pymoo_manyobj.storage.journal.file import is_journal
from tests.expensive import Logged, Mixed, calls

FORMAT_1 = Path(__file__).with_name("format_1.db")


class Failing(Logged):
    objective_names = ("cost", "it's \u00b5")

    def _outputs(self, x, out):
        super()._outputs(x, out)
        out["shape"] = x[:2]
        if x[1] > 0.7:
            out["F"] = [np.nan, np.inf]


@pytest.fixture
def journal(tmp_path):
    return Path(shutil.copy(FORMAT_1, tmp_path / "run #1 %20.db"))


def run(journal, budget=20, kind=Failing):
    problem = kind(journal.with_name("log"))
    return minimize(problem, AdaptiveMOEA(pop_size=6, journal=journal), ("n_eval", budget), seed=1)


def execute(journal, statement):
    with contextlib.closing(sqlite3.connect(journal)) as database, database:
        database.execute(statement)


def test_format_1_is_read_as_arrays(journal):
    stored = read_journal(journal)
    X, ok = stored.X, ~stored.failed
    assert X.shape == (12, 3)
    assert np.array_equal(stored.failed, X[:, 1] > 0.7)
    assert 0 < ok.sum() < 12
    assert np.array_equal(stored.F[ok, 0], X[ok, 0])
    assert np.array_equal(stored.G[:, 0], 0.1 - X[:, 0])
    assert np.array_equal(stored.CV[ok], np.maximum(stored.G[ok, 0], 0))
    assert stored.H.shape == (12, 0)
    assert np.array_equal(stored.extras["shape"], X[:, :2])
    assert (np.diff(stored.seconds) > 0).all()
    assert (stored.problem, stored.objective_names) == ("Failing", list(Failing.objective_names))
    assert journal.read_bytes() == FORMAT_1.read_bytes()


@pytest.mark.filterwarnings("ignore:.*failed")
def test_a_run_goes_on_from_format_1(journal):
    run(journal)
    assert len(calls(journal.with_name("log"))) == 8
    assert np.array_equal(read_journal(journal).X[:12], read_journal(FORMAT_1).X)


@pytest.mark.filterwarnings("ignore:.*failed")
def test_deleted_rows_are_paid_for_again(journal):
    execute(journal, "DELETE FROM evaluations WHERE id IN (2, 12)")
    run(journal, 12)
    assert len(calls(journal.with_name("log"))) == 2


def test_mixed_variables_are_read_as_dicts(tmp_path):
    run(tmp_path / "run.db", kind=Mixed)
    X = read_journal(tmp_path / "run.db").X
    assert {x["finish"] for x in X} == {"abs", "matt", (1, 2)}
    assert {type(x["count"]) for x in X} == {int}


def test_a_journal_without_evaluations_suits_any_problem(tmp_path):
    path = tmp_path / "run.db"
    path.touch()
    AdaptiveMOEA(journal=path).setup(Failing(None))
    assert read_journal(path).F.shape == (0, 2)
    run(path, kind=Logged)
    assert read_journal(path).problem == "Logged"


def with_a_digit_changed(data):
    return data.replace(b"[0.5", b"[0.6", 1)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:1],
        lambda data: data[:-4096],
        lambda data: data[:-100],
        lambda data: b"x,f\n" * 999,
        lambda data: data[:4096] + bytes(len(data) - 4096),
        lambda data: data.replace(b"pmoj", b"else"),
        lambda data: data.replace(b"seconds REAL", b"minutes REAL"),
        lambda data: data.replace(b'"its class"', b'"its class '),
        with_a_digit_changed,
    ],
    ids=["byte", "page", "cut", "text", "zeros", "foreign", "column", "header", "digit"],
)
def test_a_damaged_file_is_refused_and_left_alone(journal, damage):
    damaged = damage(journal.read_bytes())
    assert damaged != journal.read_bytes()
    journal.write_bytes(damaged)
    for use in (read_journal, run):
        with pytest.raises(ValueError, match="damaged or no journal"):
            use(journal)
    assert journal.read_bytes() == damaged
    assert not calls(journal.with_name("log"))


def test_a_later_format_asks_for_an_upgrade(journal):
    execute(journal, "PRAGMA user_version = 3")
    with pytest.raises(ValueError, match=r"format 3.*upgrade"):
        run(journal)


def test_a_missing_file_is_not_made(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_journal(tmp_path / "run.db")
    assert not is_journal(tmp_path / "run.db")
    assert not list(tmp_path.iterdir())


def sqlite_can_lock(journal):
    """In another process, and in the way of release 0.2.0."""
    code = "import sqlite3, sys; sqlite3.connect(sys.argv[1], 0).execute('BEGIN IMMEDIATE')"
    tried = subprocess.run([sys.executable, "-S", "-c", code, f"{journal}.lock"], capture_output=True)
    return tried.returncode == 0


def test_a_backup_does_not_lift_the_lock(journal, tmp_path_factory):
    held = lock.WriterLock(journal)
    shutil.copytree(journal.parent, tmp_path_factory.mktemp("backups") / "copy")
    assert not sqlite_can_lock(journal)
    with pytest.raises(RuntimeError, match="another run"):
        lock.WriterLock(journal)
    held.release()
    assert sqlite_can_lock(journal)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs a fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_neither_keeps_the_lock_nor_lifts_it(journal):
    held = lock.WriterLock(journal)
    end_of_test, ending = os.pipe()
    if not (pid := os.fork()):
        os.read(end_of_test, 1)
        os._exit(0)
    try:
        assert not sqlite_can_lock(journal)
        held.release()
        lock.WriterLock(journal)
    finally:
        os.write(ending, b".")
        os.waitpid(pid, 0)


def test_a_writer_outwaits_a_reader(journal, monkeypatch):
    monkeypatch.setattr(file, "SECONDS_PER_ATTEMPT", 0.001)
    reader = sqlite3.connect(journal, check_same_thread=False)
    rows = reader.execute("SELECT * FROM evaluations")
    threading.Timer(0.7, lambda: (rows.close(), reader.close())).start()
    with pytest.warns(RuntimeWarning, match="waiting for the journal"):
        file.remove(journal, [1])
    assert len(read_journal(journal)) == 11


def test_a_commit_is_synced_with_its_folder(journal):
    with file._transaction(journal, writes=True) as database:
        settings = [file._pragma(database, name) for name in ("journal_mode", "synchronous")]
    assert settings == ["delete", 3]


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_is_named(tmp_path, monkeypatch, code):
    def refuse(descriptor):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(lock, "_lock", refuse)
    with pytest.raises(OSError, match="has no locks"):
        run(tmp_path / "run.db")


@pytest.mark.filterwarnings("ignore:.*failed")
@pytest.mark.parametrize("can_lock", [False, True])
def test_a_read_only_journal_gives_its_result_and_takes_no_more(journal, monkeypatch, can_lock):
    """Permissions would not stop root, so the refusals are staged."""
    expected, connect = run(journal, 12), sqlite3.connect

    def read_only(path, *arguments, **options):
        return connect(f"{path.as_uri()}?mode=ro", *arguments, uri=True, **options)

    def refuse(*arguments):
        raise OSError(errno.EROFS, "Read-only file system")

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", read_only)
        if not can_lock:
            patch.setattr(os, "open", refuse)
        assert np.array_equal(run(journal, 12).F, expected.F)
        with pytest.raises(PermissionError, match=r"cannot be written.*not finished"):
            run(journal, 20)
    assert not calls(journal.with_name("log"))
