"""The process that stands between the caller and one worker, and replaces the worker when it is lost."""

import contextlib
import math
import os
import signal
import tempfile
import time
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from . import processes, windows
from .worker import SHOW_STACK, Failure, MessageType, SpawnContext, work

HEARTBEAT = 0.25  # seconds between looks for a death that no connection has shown
SECONDS_OFF_THE_CLOCK = 600  # added to a time limit for loading, compiling and scoring, which may hang too
SECONDS_TO_EXIT = 3  # for a worker to write out its files, once it is dismissed or its connection has broken
SECONDS_TO_SHOW_STACK = 1.0  # at most, on a busy machine
SECONDS_BETWEEN_SIZES = 0.05  # of the file that the stack is written to


class Dismissed(Exception):
    """The caller has no more jobs, or is gone."""


def supervise(caller: Any, is_fork: bool = False) -> None:
    """If this is a copy of the caller, so are its workers."""
    processes.adopt_orphans()
    windows.take_descendants_along()
    with contextlib.suppress(Dismissed), tempfile.TemporaryDirectory() as folder:
        supervisor = Supervisor(caller, is_fork, Path(folder, "stack.txt"))
        signal.signal(signal.SIGTERM, supervisor.note_termination)
        supervisor.serve()
    if supervisor.is_terminated:  # the caller learns from the exit status that the job is not to blame
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)


class Supervisor:
    def __init__(self, caller: Any, is_fork: bool, stack_file: Path) -> None:
        self.caller = caller
        self.caller_pid = os.getppid()
        self.is_fork = is_fork
        self.stack_file = stack_file
        self.worker: processes.Child | None = None
        self.busy = False
        self.is_terminated = False

    def note_termination(self, *_: Any) -> None:
        """Dying at once would leave the worker's programs running."""
        self.is_terminated = True

    def serve(self) -> None:
        try:
            timeout, spawn_context = self._next_message()
            while True:
                order = self._next_message()
                self.busy = True
                news = self._have_done(order, timeout, spawn_context)
                self.busy = False
                with contextlib.suppress(OSError):  # the next message shows that the caller is gone
                    self.caller.send(news)
        finally:
            if self.worker and not self.busy:
                self.worker.connection.close()
                self.worker.has_ended(within=SECONDS_TO_EXIT)
            self._end_worker()

    def _next_message(self) -> Any:
        while not self.caller.poll(HEARTBEAT):
            self._look_around()
        try:
            message = self.caller.recv()
        except (EOFError, OSError):
            raise Dismissed from None
        if message is None:
            raise Dismissed
        return message

    def _look_around(self) -> None:
        if os.getppid() != self.caller_pid:  # a fork of the caller may be keeping its connection open
            raise Dismissed
        if self.is_terminated:
            raise Dismissed
        if self.worker:
            processes.collect_orphans(self.worker)

    def _have_done(
        self, order: bytes, timeout: float | None, spawn_context: SpawnContext | None
    ) -> tuple[MessageType, Any]:
        self.stack_file.write_bytes(b"")
        if self.worker and self.worker.has_ended():  # between two jobs, so neither is to blame
            self._end_worker()
        is_new = self.worker is None
        worker = self.worker = self.worker or self._start_worker()
        try:
            if is_new:
                worker.connection.send((str(self.stack_file), spawn_context))
            worker.connection.send(order)
            return self._await_answer(worker, timeout or math.inf)
        except TimeoutError:
            self._ask_for_stack(worker)
            cause = f"TimeoutError: the run was ended at its time limit of {timeout:g} seconds"
            is_preempted = False
        except (EOFError, OSError):
            worker.has_ended(within=SECONDS_TO_EXIT)
            cause = f"ChildProcessError: the run's process {worker.ending()}"
            is_preempted = worker.was_terminated()
        self._end_worker()
        return MessageType.FAILED, Failure(f"{self._last_stack()}{cause}\n", is_preempted)

    def _await_answer(self, worker: processes.Child, timeout: float) -> tuple[MessageType, Any]:
        deadline = time.monotonic() + timeout + SECONDS_OFF_THE_CLOCK
        while True:
            left = deadline - time.monotonic()
            ready = wait([self.caller, worker.connection], min(max(left, 0), HEARTBEAT))
            if self.caller in ready:  # all that it says during a job is goodbye
                raise Dismissed
            if worker.connection in ready:
                news, detail = worker.connection.recv()
                if news is MessageType.CLOCK_STARTED:
                    deadline = time.monotonic() + timeout
                elif news is MessageType.CLOCK_STOPPED:
                    deadline = time.monotonic() + timeout + SECONDS_OFF_THE_CLOCK
                else:
                    return news, detail
            elif worker.has_ended():
                raise EOFError
            elif left <= 0:
                raise TimeoutError
            self._look_around()

    def _start_worker(self) -> processes.Child:
        if not self.is_fork:
            return processes.start_fresh(work)

        def work_as_copy(connection: Any) -> None:
            self.caller.close()
            work(connection)

        return processes.start_copy(work_as_copy)

    def _end_worker(self) -> None:
        if self.worker:
            processes.end_descendants(self.worker)
            self.worker.connection.close()
            self.worker = None

    def _ask_for_stack(self, worker: processes.Child) -> None:
        """Wait until the worker has begun to write it, and then until it writes no more."""
        if not SHOW_STACK or worker.has_ended():
            return
        os.kill(worker.process.pid, SHOW_STACK)
        deadline = time.monotonic() + SECONDS_TO_SHOW_STACK
        last_size = 0
        while time.monotonic() < deadline:
            time.sleep(SECONDS_BETWEEN_SIZES)
            size = self.stack_file.stat().st_size
            if 0 < size == last_size:
                return
            last_size = size

    def _last_stack(self) -> str:
        """Where the worker was, in the order of a Python traceback."""
        lines = self.stack_file.read_text(errors="replace").splitlines(keepends=True)
        frames = []
        for line in lines:
            if (
                os.path.dirname(os.path.dirname(__file__)) + os.sep in line
            ):  # from here on come only the calls that led to the job
                break
            if line.startswith("  File "):
                frames.append(line)
        return "".join(["Traceback (most recent call last):\n", *reversed(frames)]) if frames else ""
