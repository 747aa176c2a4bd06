"""One writer at a time."""

import contextlib
import errno
import gc
import os
import struct
import sys
import tempfile
import time
import weakref
from pathlib import Path

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

WRITERS_BYTE = 2**30 + 1  # SQLite's, by which 0.2.0 locks. It lies beyond what a backup reads
SECONDS_TO_LET_GO = 0.3  # for a process that has just been forked to close its copy of the descriptor
SIZE_OF_REQUEST = 64  # bytes, enough for Linux's `struct flock` on any processor
HELD_BY_ANOTHER = (errno.EAGAIN, errno.EACCES)

_held: "weakref.WeakSet[WriterLock]" = weakref.WeakSet()


class WriterLock:
    """A lock on an empty file beside the journal, which the system lifts when this process dies.

    It belongs to one open descriptor. SQLite's own belong to the process, which loses them when it closes
    any descriptor of the file, as a backup does. Raises `PermissionError` in a read-only folder.
    """

    def __init__(self, journal: Path) -> None:
        path = journal.with_name(f"{journal.name}.lock")
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            is_read_only = isinstance(error, PermissionError) or error.errno == errno.EROFS
            kind = PermissionError if is_read_only else OSError
            raise kind(f"the journal {journal} cannot be written, as its lock cannot: {error}") from error
        self.release = weakref.finalize(self, os.close, descriptor)
        _held.add(self)
        try:
            _acquire(descriptor, journal)
        except BaseException:
            self.release()
            raise


def check_file_system(journal: Path) -> None:
    """Raise if the journal's folder has no locks. SQLite says then that someone else holds one."""
    with contextlib.ExitStack() as stack:
        try:
            probe = stack.enter_context(tempfile.TemporaryFile(dir=journal.parent))
        except OSError:
            return
        _try_to_lock(probe.fileno(), journal)


def _acquire(descriptor: int, journal: Path) -> None:
    if _try_to_lock(descriptor, journal):
        return
    gc.collect()  # an abandoned run of this process may be holding it
    time.sleep(SECONDS_TO_LET_GO)
    if not _try_to_lock(descriptor, journal):
        raise RuntimeError(
            f"another run is writing to the journal {journal}: wait for its end, or give this run a "
            "journal of its own. An unfinished algorithm in this process holds it until it is deleted"
        )


def _try_to_lock(descriptor: int, journal: Path) -> bool:
    try:
        _lock(descriptor)
    except OSError as error:
        if error.errno in HELD_BY_ANOTHER:
            return False
        raise OSError(
            f"the file system of the journal {journal} has no locks ({error.strerror}), and a journal needs "
            "them: keep it on a local disk, or have the share mounted with locking"
        ) from error
    return True


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        os.lseek(descriptor, WRITERS_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    elif sys.platform == "linux" and hasattr(fcntl, "F_OFD_SETLK"):
        # On Linux, `flock` would not keep SQLite out. The zeros ask for the whole file.
        request = struct.pack("h", fcntl.F_WRLCK).ljust(SIZE_OF_REQUEST, b"\0")
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)
    else:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _close_copies() -> None:
    """A forked pool may outlive a killed run, and must not keep its lock alive."""
    for lock in list(_held):
        lock.release()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_copies)
