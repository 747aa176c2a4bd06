"""Doing jobs on a Dask cluster.

Each Dask thread hands its job to a supervised worker. Done in the thread itself, a crash would take down
the Dask worker, and others as Dask tried again; a hang could not be ended; and no pool could start, since
Dask's workers are daemons.
"""

import contextlib
import functools
import math
import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .payload import Payload, Reply
from .supervised.handle import Worker
from .supervised.worker import Failure
from .workers import Job, Workers, have_done

SPARE_SHARE = 0.25  # of jobs beyond the threads, since a cluster that scales itself grows only if some wait
SECONDS_BETWEEN_COUNTS = 2.0  # of the threads
SECONDS_OF_IDLENESS = 60  # after which a worker is closed, in case the process that asked for it was killed


def is_dask_client(thing: Any) -> bool:
    """Told without Dask, which may not be installed."""
    return hasattr(thing, "nthreads")


class Cluster(Workers):
    def __init__(self, client: Any, timeout: float | None) -> None:
        super().__init__(timeout)
        self._client = client
        self._owner = uuid.uuid4().hex
        self._counted = (-math.inf, 0)  # when, and how many threads
        self._stored: tuple[str, list[Any]] = ("", [])  # the last payload's key, and futures of its forms

    def capacity(self) -> int:
        if time.monotonic() - self._counted[0] > SECONDS_BETWEEN_COUNTS:
            self._counted = time.monotonic(), sum(self._client.nthreads().values())
        return math.ceil(max(self._counted[1], 1) * (1 + SPARE_SHARE))

    def start(self, order: Job) -> Any:
        payload = order.payload
        forms: list[Any] = []
        if payload:
            key, forms = self._stored
            if key != payload.key or order.n_attempts > 1:
                # The result of a task, unlike scattered data, is made again if its worker is lost.
                forms = [self._client.submit(bytes, form, pure=False) for form in payload.forms]
                self._stored = payload.key, forms
            payload = replace(payload, content=None, forms=())
        job = functools.partial(do_supervised, self._owner, self.timeout, order.job, payload)
        return self._client.submit(job, *forms, pure=False)

    def close(self) -> None:
        super().close()
        self._stored = ("", [])
        with contextlib.suppress(OSError, RuntimeError):  # the cluster or the client is gone
            self._client.run(_close_workers, self._owner, on_error="ignore")

    def _result(self, attempt: Any) -> Reply | Failure:
        from distributed import KilledWorker

        try:
            return attempt.result()
        except KilledWorker as error:  # Dask has lost several workers under it, which no job can kill
            return Failure(f"KilledWorker: {error}\n", is_preempted=True)


# What follows runs in Dask's workers.

_lock = threading.Lock()
_busy: dict[Worker, str] = {}  # the owner of each
_idle: dict[Worker, tuple[str, threading.Timer]] = {}


def do_supervised(
    owner: str, timeout: float | None, job: Callable[..., Any], payload: Payload | None, *forms: bytes
) -> Reply | Failure:
    """A worker is used again, but only for jobs of the same `owner`."""
    with _lock:
        worker = next((each for each, (its_owner, _) in _idle.items() if its_owner == owner), None)
        if worker is None:
            worker = Worker(timeout, n_threads=1)
        else:
            _idle.pop(worker)[1].cancel()
        _busy[worker] = owner
    try:
        return have_done(worker, job, payload and replace(payload, forms=forms))
    except KeyboardInterrupt:  # it would stop the Dask worker
        return Failure("KeyboardInterrupt")
    finally:
        timer = threading.Timer(SECONDS_OF_IDLENESS, _close_if_idle, [worker])
        timer.daemon = True
        with _lock:
            del _busy[worker]
            _idle[worker] = owner, timer
            timer.start()


def _close_if_idle(worker: Worker) -> None:
    with _lock:
        entry = _idle.pop(worker, None)
    if entry:
        entry[1].cancel()
        worker.close()


def _close_workers(owner: str) -> None:
    with _lock:
        idle = [worker for worker, (its_owner, _) in _idle.items() if its_owner == owner]
        for worker, its_owner in _busy.items():
            if its_owner == owner:
                worker.dismiss()  # the thread that waits for it closes it
    for worker in idle:
        _close_if_idle(worker)
