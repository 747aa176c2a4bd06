"""Evaluating points one by one on workers, and writing each to the journal as it comes back."""

import contextlib
import functools
import queue
import subprocess
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problem.outputs import OUTPUTS
from ..problem.specification import specification_of
from ..space.variables import Variables
from ..storage.journal.recorder import JournalWriter
from ..trials.measurements import ERROR
from . import pickling
from .cluster import Cluster, is_dask_client
from .elementwise import stripped
from .evaluator import Ended
from .executor import UsersExecutor
from .payload import Payload
from .supervised.processes import STATUSES_OF_SIGTERM
from .supervised.worker import Failure, on_the_clock
from .workers import SECONDS_BETWEEN_LOOKS, Processes, Workers

# Ctrl-C and a batch system's SIGTERM also reach a simulation's programs, and may reach them first.
SECONDS_OF_DOUBT = 0.05
QUEUED_PER_WORKER = 2  # so that none waits for its next point


@dataclass
class Outputs:
    out: dict[str, Any]
    lacks_callback: bool  # as a copy of the problem does, so the caller must call it


def workers_for(executor: Any, n_workers: int | None, timeout: float | None) -> Workers:
    if executor is None:
        return Processes(n_workers, timeout)
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
    return (
        Cluster(executor, timeout)
        if is_dask_client(executor)
        else UsersExecutor(executor, n_workers, timeout)
    )


@dataclass
class Simulation:
    trial_id: int
    codes: NDArray
    out: dict[str, Any] = field(default_factory=dict)  # empty if the workers have let it down
    exception: BaseException | None = None  # of the workers, the journal or the statement, which ends the run
    lacks_callback: bool = False
    entry_id: int | None = None  # in the journal


class WorkerEvaluator:
    """An `Evaluator`. A caller that decides on each next point itself uses `start` and the `inbox`."""

    def __init__(self, problem: Any, variables: Variables, workers: Workers, inbox: "Inbox") -> None:
        self.inbox = inbox
        self._workers = workers
        self._variables = variables
        self._modules = pickling.own_modules(problem)
        # Mixed variables are decoded in the worker, since the options must be the problem's own.
        self._decode = variables.decode if variables.as_dict else None
        with stripped(problem):
            self._payload = self._pack("problem", (problem, self._decode))

    def run(self, codes: NDArray, on_result: Callable[[Ended], None]) -> None:
        n_started = n_ended = 0
        while n_ended < len(codes):
            while n_started < min(len(codes), n_ended + QUEUED_PER_WORKER * max(self._workers.capacity(), 1)):
                self.start(codes[[n_started]], n_started)
                n_started += 1
            if simulation := self.inbox.take(SECONDS_BETWEEN_LOOKS):
                if simulation.exception:
                    raise simulation.exception
                n_ended += 1
                entry_ids = [simulation.entry_id] if simulation.entry_id else []
                on_result(Ended(np.array([simulation.trial_id]), simulation.out, entry_ids))

    def start(self, codes: NDArray, trial_id: int) -> None:
        """For a batch of one point."""
        X: Any = codes if self._decode else self._variables.decode(codes)
        if X.dtype.kind == "O":
            X = self._pack("point", X)
        future = self._workers.submit(functools.partial(_simulate, X), self._payload)
        future.add_done_callback(functools.partial(self.inbox.put, Simulation(trial_id, codes)))

    def _pack(self, role: str, content: Any) -> Payload:
        try:
            return self._workers.pack(content, self._modules)
        except pickling.CannotBeSent as error:
            raise TypeError(
                f"the {role} cannot be sent to other processes ({error}): open pools, files and "
                "connections inside _evaluate, or pass executor=ThreadPoolExecutor()"
            ) from error


def _simulate(X: NDArray | Payload, model: tuple[Any, Callable | None]) -> Outputs | Failure | Exception:
    """A `DesignProblem` catches its simulator's errors, so one that it raises is a fault of its statement."""
    problem, decode = model
    with contextlib.ExitStack() as loading:
        points = X.load(loading) if isinstance(X, Payload) else X
        try:
            with on_the_clock():
                points = decode(points) if decode else points
                out = problem.evaluate(points, return_values_of=OUTPUTS, return_as_dictionary=True)
        except (Exception, SystemExit) as error:
            if specification_of(problem).is_named and isinstance(error, Exception):
                return _portable(error)
            time.sleep(SECONDS_OF_DOUBT)
            cause = traceback.format_exc()
            return Failure(cause, _is_preempted(cause))
    if not np.isfinite(out["F"]).all():
        time.sleep(SECONDS_OF_DOUBT)
    if ERROR in out and _is_preempted(cause := str(out[ERROR][0])):
        return Failure(cause, is_preempted=True)
    return Outputs(out, lacks_callback=problem.callback is None)


def _is_preempted(cause: str) -> bool:
    """Whether a traceback has the words of `subprocess` for a program that SIGTERM has ended."""
    messages = (str(subprocess.CalledProcessError(status, "program")) for status in STATUSES_OF_SIGTERM)
    return any(message.removeprefix("Command 'program'") in cause for message in messages)


def _portable(error: Exception) -> Exception:
    """A pickle would lose its traceback, and the caller may be unable to load its class."""
    kind = next((each for each in (ValueError, TypeError) if isinstance(error, each)), RuntimeError)
    return kind(f"{error}\n\nIn the worker:\n{''.join(traceback.format_exception(error))}")


class Inbox:
    """One thread writes all that has come in one transaction, as the disk is slow."""

    def __init__(self, widths: dict[str, int], writer: JournalWriter | None) -> None:
        self.is_stopping = False  # from then on a failure may be the stop's doing, and is dropped
        self._widths = widths
        self._writer = writer
        self._is_closed = False
        self._closing = threading.Lock()
        self._unwritten: queue.SimpleQueue[Simulation | None] = queue.SimpleQueue()
        self._ready: queue.SimpleQueue[Simulation] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._write_until_closed, args=[writer], daemon=True)
        if writer:
            self._thread.start()

    def put(self, simulation: Simulation, future: Future) -> None:
        """For any thread, once the future of `WorkerEvaluator.start` is done."""
        result = future.exception() or future.result()
        if isinstance(result, BaseException):
            simulation.exception = result
        elif isinstance(result, Failure):
            simulation.out = {key: np.full((1, width), np.nan) for key, width in self._widths.items()}
            simulation.out[ERROR] = np.array([result.cause], dtype=object)
        else:
            simulation.out, simulation.lacks_callback = result.out, result.lacks_callback
        has_succeeded = simulation.out and np.isfinite(simulation.out["F"]).all()
        if self.is_stopping and not has_succeeded:
            return
        with self._closing:
            if not (self._writer and simulation.out):
                self._ready.put(simulation)
            elif self._is_closed:  # a user's pool has finished it after Ctrl-C, and the next run will find it
                self._write([simulation], self._writer)
            else:
                self._unwritten.put(simulation)

    def take(self, seconds: float) -> Simulation | None:
        try:
            # With a timeout of 0, Python 3.10 may wait for ever.
            return self._ready.get(block=seconds > 0, timeout=seconds)
        except queue.Empty:
            return None

    def close(self) -> None:
        """All that has been put can then be taken."""
        with self._closing:
            self._is_closed = True
        if self._thread.is_alive():
            self._unwritten.put(None)
            self._thread.join()

    def _write_until_closed(self, writer: JournalWriter) -> None:
        arrived: list[Simulation | None] = []
        while None not in arrived:
            arrived = [self._unwritten.get()]
            while not self._unwritten.empty():
                arrived.append(self._unwritten.get())
            if simulations := list(filter(None, arrived)):
                self._write(simulations, writer)

    def _write(self, simulations: list[Simulation], writer: JournalWriter) -> None:
        try:
            ids = writer.write_all([(each.codes, each.out) for each in simulations])
            for simulation, entry_id in zip(simulations, ids, strict=True):
                simulation.entry_id = entry_id
        except Exception as error:  # a full disk, say: the run must hear of it
            for simulation in simulations:
                simulation.exception = error
        for simulation in simulations:
            self._ready.put(simulation)
