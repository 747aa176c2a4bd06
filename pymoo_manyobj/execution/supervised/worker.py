"""The process that does the jobs, one after another."""

import contextlib
import enum
import faulthandler
import io
import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.machinery import ModuleSpec
from typing import Any

from . import windows
from .processes import die_with_parent, flush_console

Job = Callable[[], Any]

SHOW_STACK = getattr(signal, "SIGUSR2", None)  # has a worker write down where it is; Windows lacks it

_supervisor: Any = None  # the connection to it, in a worker


class MessageType(enum.Enum):
    """What a worker or a supervisor reports, each with one more value."""

    CLOCK_STARTED = enum.auto()
    CLOCK_STOPPED = enum.auto()
    DONE = enum.auto()  # with the pickled result
    FAILED = enum.auto()  # with a Failure
    INTERRUPTED = enum.auto()


@dataclass
class Failure:
    """In the place of the result of a job that raised, crashed or ran out of time."""

    cause: str
    is_preempted: bool = False  # ended from outside, as by a batch system, so the job is not to blame


@dataclass
class SpawnContext:
    """What a new interpreter must know of the caller, for a job to start pools as it would there."""

    argv: list[str]
    main_module: str | None
    main_file: str | None
    start_method: str | None

    @classmethod
    def here(cls) -> "SpawnContext":
        main = sys.modules["__main__"]
        spec = getattr(main, "__spec__", None)
        method = multiprocessing.get_start_method(allow_none=True)
        return cls(
            argv=sys.argv,
            main_module=spec.name if spec else None,
            main_file=getattr(main, "__file__", None),
            start_method=method if method in multiprocessing.get_all_start_methods() else None,
        )

    def take_on(self) -> None:
        sys.argv = self.argv
        multiprocessing.set_start_method(self.start_method, force=True)
        # A pool that spawns its processes has them import what these two name.
        main = sys.modules["__main__"]
        if self.main_module:
            main.__spec__ = ModuleSpec(self.main_module, None)
        if self.main_file:
            main.__file__ = self.main_file


@contextlib.contextmanager
def on_the_clock() -> Iterator[None]:
    """The part of a job to which the time limit applies. Outside a worker this does nothing."""
    _tell(MessageType.CLOCK_STARTED)
    try:
        yield
    finally:
        _tell(MessageType.CLOCK_STOPPED)


def work(connection: Any) -> None:
    """Do jobs until the supervisor hangs up."""
    global _supervisor
    _supervisor = connection
    die_with_parent()
    windows.take_descendants_along()
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=_disconnect)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a job may print what the console cannot show
            stream.reconfigure(errors="backslashreplace")

    with contextlib.suppress(EOFError, OSError):
        stack_file, spawn_context = connection.recv()
        _write_stacks_to(stack_file)
        if spawn_context:
            spawn_context.take_on()
        while True:
            news = _do(connection.recv())
            flush_console()
            connection.send(news)


def _do(order: bytes) -> tuple[MessageType, Any]:
    try:
        return MessageType.DONE, pickle.dumps(pickle.loads(order)())
    except KeyboardInterrupt:
        return MessageType.INTERRUPTED, None
    except BaseException:
        return MessageType.FAILED, Failure(traceback.format_exc())


def _write_stacks_to(path: str) -> None:
    """On a fatal signal and on `SHOW_STACK`. It also works while compiled code holds the interpreter."""
    descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
    faulthandler.enable(descriptor, all_threads=False)
    if SHOW_STACK:
        faulthandler.register(SHOW_STACK, descriptor, all_threads=False)


def _tell(news: MessageType) -> None:
    if _supervisor is not None:
        _supervisor.send((news, None))


def _disconnect() -> None:
    """In a job's own fork, which must not answer in the worker's place or hide that the worker has died."""
    global _supervisor
    if _supervisor is not None:
        _supervisor.close()
        _supervisor = None
