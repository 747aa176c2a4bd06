"""The caller's side: handing jobs to one supervised worker, and taking their results."""

import contextlib
import functools
import os
import pickle
import threading
from concurrent.futures import CancelledError
from typing import Any

from . import processes
from .supervisor import SECONDS_TO_EXIT, supervise
from .worker import Failure, Job, MessageType, SpawnContext

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
SECONDS_TO_CLOSE = SECONDS_TO_EXIT + processes.SECONDS_TO_TIDY_UP + processes.SECONDS_TO_DIE


class Worker:
    """One job at a time. Its process starts with the first job, and `close` ends it with all its children.

    Parameters
    ----------
    timeout
        The seconds that a job may spend `on_the_clock`.
    is_fork
        Makes the worker a copy of this process. Ask `processes.can_be_copied` first, and call `start`
        before any thread begins.
    n_threads
        For the libraries and programs that a job uses, unless the environment sets their number.
    spawn_context
        What a new interpreter takes on from the caller.
    """

    def __init__(
        self,
        timeout: float | None = None,
        *,
        is_fork: bool = False,
        n_threads: int | None = None,
        spawn_context: SpawnContext | None = None,
    ) -> None:
        self._settings = timeout, spawn_context
        self._is_fork = is_fork
        self._n_threads = n_threads
        self._supervisor: processes.Child | None = None
        self._is_dismissed = False
        self._sending = threading.RLock()  # another thread may dismiss it

    def start(self) -> processes.Child:
        if self._supervisor is None:
            if self._is_fork:
                self._supervisor = processes.start_copy(functools.partial(supervise, is_fork=True))
            else:
                threads = dict.fromkeys(THREAD_VARIABLES, str(self._n_threads)) if self._n_threads else {}
                self._supervisor = processes.start_fresh(supervise, threads | dict(os.environ))
            self._send(self._settings)
        return self._supervisor

    def do(self, job: Job) -> Any:
        """Waits for what the job returns, or for a `Failure`."""
        order = pickle.dumps(job)
        with self._sending:
            if self._is_dismissed:
                raise CancelledError
            supervisor = self.start()
            self._send(order)
        try:
            news, detail = supervisor.connection.recv()
        except (EOFError, OSError):
            self._forget_supervisor()
            cause = f"ChildProcessError: the process that watched the run {supervisor.ending()}\n"
            return Failure(cause, is_preempted=supervisor.was_terminated())
        if news is MessageType.INTERRUPTED:
            raise KeyboardInterrupt
        return pickle.loads(detail) if news is MessageType.DONE else detail

    def dismiss(self) -> None:
        """Ask it to end, also in the middle of a job, without waiting."""
        with self._sending:
            self._is_dismissed = True
            self._send(None)

    def close(self) -> None:
        self.dismiss()
        self._forget_supervisor()

    def _forget_supervisor(self) -> None:
        with self._sending:
            supervisor, self._supervisor = self._supervisor, None
        if supervisor:
            supervisor.connection.close()
            supervisor.has_ended(within=SECONDS_TO_CLOSE)

    def _send(self, message: Any) -> None:
        if supervisor := self._supervisor:
            with contextlib.suppress(OSError):  # `do` reports a supervisor that is gone
                supervisor.connection.send(message)
