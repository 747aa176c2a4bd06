"""The one interface to workers, and our own supervised processes behind it."""

import abc
import contextlib
import functools
import itertools
import queue
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import joblib

from .payload import Payload, Reply, call, pack
from .supervised.handle import Worker
from .supervised.worker import Failure, SpawnContext

MOST_ATTEMPTS = 5  # of a job that is ended from outside, as it may be the job that provokes it
SECONDS_BEFORE_RETRY = 1.0  # in which a batch system that is ending all our processes gets to this one
SECONDS_BETWEEN_LOOKS = 0.1  # for Ctrl-C, which on Windows does not interrupt a wait


@dataclass
class Job:
    job: Callable[..., Any]
    payload: Payload | None
    future: Future = field(default_factory=Future)
    n_attempts: int = 0


class Workers(abc.ABC):
    """Like an executor of `concurrent.futures`, but a job that crashes or hangs gives a `Failure`.

    A job that was ended from outside is done again. A future holds an exception only if the workers
    themselves have broken down.
    """

    def __init__(self, timeout: float | None) -> None:
        self.timeout = timeout
        self._running: dict[Any, Job] = {}  # by the future of the present attempt
        self._complaints: set[str] = set()
        self._is_closed = False
        self._lock = threading.RLock()

    @abc.abstractmethod
    def capacity(self) -> int:
        """The number of jobs to keep submitted."""

    @abc.abstractmethod
    def start(self, order: Job) -> Any:
        """One attempt: a future of the `Reply` or the `Failure`."""

    def pack(self, content: Any, modules: list[Any]) -> Payload:
        """`modules` define the content. Raises `CannotBeSent` if these workers cannot get it."""
        return pack(content, modules, [])

    def submit(self, job: Callable[..., Any], payload: Payload | None = None) -> Future:
        """The job is called with the content of the payload, if there is one."""
        order = Job(job, payload)
        self._attempt(order)
        return order.future

    def as_completed(self, jobs: Iterable[tuple[Callable, Payload | None]]) -> Iterator[tuple[int, Any]]:
        """The place of each job and its result, in the order in which they end."""
        waiting = enumerate(jobs)
        places: dict[Future, int] = {}
        ended: queue.SimpleQueue[Future] = queue.SimpleQueue()
        while True:
            room = 2 * self.capacity() - len(places)  # so that none waits while the caller stores a result
            for place, (job, payload) in itertools.islice(waiting, max(room, 0)):
                future = self.submit(job, payload)
                places[future] = place
                future.add_done_callback(ended.put)
            if not places:
                return
            with contextlib.suppress(queue.Empty):
                future = ended.get(timeout=SECONDS_BETWEEN_LOOKS)
                yield places.pop(future), future.result()

    def close(self) -> None:
        """Deliver the results that are there, and call off the other jobs.

        One that cannot be called off, as in a user's pool, still delivers its result when it ends.
        """
        self._is_closed = True
        with self._lock:
            for attempt in list(self._running):
                if attempt.done():
                    self._finish(attempt)
            unfinished = list(self._running)
        for attempt in unfinished:
            attempt.cancel()

    def _attempt(self, order: Job) -> None:
        if self._is_closed:
            return
        order.n_attempts += 1
        attempt = self.start(order)  # without our lock, for which an executor may wait while it holds its own
        with self._lock:
            self._running[attempt] = order
        attempt.add_done_callback(self._finish)

    def _finish(self, attempt: Any) -> None:
        with self._lock:
            if order := self._running.pop(attempt, None):
                with self._reporting_to(order):
                    self._deliver(order, self._result(attempt))

    def _result(self, attempt: Any) -> Reply | Failure:
        return attempt.result()

    def _deliver(self, order: Job, result: Any) -> None:
        if isinstance(result, Reply):
            self._complain(result.complaints)
            result = result.result
        if not isinstance(result, Failure):
            order.future.set_result(result)
        elif result.is_preempted and order.n_attempts < MOST_ATTEMPTS:
            timer = threading.Timer(SECONDS_BEFORE_RETRY, self._retry, [order])
            timer.daemon = True
            timer.start()
        elif not self._is_closed:  # or it may be the closing that has ended it
            order.future.set_result(result)

    def _retry(self, order: Job) -> None:
        with self._reporting_to(order):
            self._attempt(order)

    @contextlib.contextmanager
    def _reporting_to(self, order: Job) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            order.future.set_exception(error)

    def _complain(self, names: list[str]) -> None:
        if new := sorted(set(names) - self._complaints):
            self._complaints.update(new)
            warnings.warn(
                f"the workers have their own {', '.join(new)}, and not what this script has. If the results "
                "depend on that, keep the value in the problem",
                RuntimeWarning,
                stacklevel=1,
            )


class Processes(Workers):
    """A supervised process for each job that is running, and a thread here that waits for it.

    New interpreters start when they are needed, and divide this machine's cores among their libraries.
    """

    def __init__(self, n_workers: int | None, timeout: float | None = None, is_fork: bool = False) -> None:
        super().__init__(timeout)
        n_workers = n_workers or count_cores()
        n_threads = max(count_cores() // n_workers, 1) if n_workers > 1 else None
        spawn_context = None if is_fork else SpawnContext.here()
        self._workers = [
            Worker(timeout, is_fork=is_fork, n_threads=n_threads, spawn_context=spawn_context)
            for _ in range(n_workers)
        ]
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()  # one that has started is used first
        for worker in self._workers:
            self._idle.put(worker)
            if is_fork:
                worker.start()
        self._threads = ThreadPoolExecutor(n_workers)

    def capacity(self) -> int:
        return len(self._workers)

    def close(self) -> None:
        self._is_closed = True
        for worker in self._workers:
            worker.dismiss()
        self._threads.shutdown(cancel_futures=True)
        super().close()
        for worker in self._workers:
            worker.close()

    def start(self, order: Job) -> Future:
        return self._threads.submit(self._wait_for, order)

    def _wait_for(self, order: Job) -> Reply | Failure:
        worker = self._idle.get()
        try:
            return have_done(worker, order.job, order.payload)
        finally:
            self._idle.put(worker)


def have_done(worker: Worker, job: Callable[..., Any], payload: Payload | None) -> Reply | Failure:
    """A payload may be large, so it goes only to a worker that asks for it."""
    reply = worker.do(functools.partial(call, job, payload and payload.emptied()))
    return reply or worker.do(functools.partial(call, job, payload))


def count_cores() -> int:
    """Those that this process may use, also inside a container."""
    return joblib.cpu_count()


def in_parallel(jobs: Iterable[Callable[[], Any]], n_workers: int) -> Iterator[tuple[int, Any]]:
    """The place of each job and its result or `Failure`, in the order in which they end."""
    with contextlib.closing(Processes(n_workers)) as workers:
        yield from workers.as_completed((job, None) for job in jobs)
