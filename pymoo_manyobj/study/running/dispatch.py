"""Choosing where runs happen, and getting their records back."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ... import checks
from ...execution.cluster import Cluster, is_dask_client
from ...execution.payload import Payload
from ...execution.pickling import CannotBeSent
from ...execution.supervised.processes import can_be_copied
from ...execution.supervised.worker import Failure
from ...execution.workers import Processes, Workers, count_cores
from ..plan import Instance
from ..storage.record import Record
from .packing import RunInputs, copy_of, is_self_contained, pickled
from .trial import Task, perform, warm_up

MOST_JOBS = 1024


class Dispatcher:
    """Gives each run a process apart from the caller's, unless the problem cannot leave it.

    With one job the worker is a fork of this process where that is safe. It starts at once, and sees
    whatever the caller has set up in its modules. Several workers are always new interpreters, since forks
    would share the pipes and files that those modules hold.
    """

    def __init__(self, jobs: int | None = None, client: Any = None, timeout: float | None = None) -> None:
        if client is not None and not is_dask_client(client):
            raise TypeError(f"client must be a dask.distributed.Client, not {client!r}")
        self.n_jobs = count_cores() if jobs is None else checks.whole("jobs", jobs, 1, MOST_JOBS)
        self.client = client
        self.timeout = None if timeout is None else checks.positive("timeout", timeout)

    def run_inputs(self, instance: Instance, name: str) -> RunInputs:
        """What the runs of one algorithm on one instance need. Raises if it cannot reach them."""
        problem, algorithm = instance.problem, instance.algorithms[name]
        here = RunInputs(problem, algorithm)
        has_one_job = self.client is None and self.n_jobs == 1
        try:
            if has_one_job and is_self_contained(problem, algorithm):
                if self._can_fork:
                    return replace(here, payload=Payload(here))
                copy_of(problem)  # some objects can be pickled but not unpickled
            return replace(here, payload=pickled(problem, algorithm, instance.build_problem))
        except CannotBeSent as error:
            if has_one_job and self.timeout is None:
                return here
            if has_one_job and self._can_fork:
                return replace(here, payload=Payload(here))
            cure = "use one job" if self.timeout is None else "use one job and no timeout"
            raise TypeError(
                f"{name!r} on {instance.name!r} cannot be sent to other processes ({error}): {cure}, "
                "open pools, files and connections inside _evaluate, or give the problem's class"
            ) from error

    @contextlib.contextmanager
    def records(self, tasks: list[Task]) -> Iterator[Iterator[Record]]:
        """The records, as the runs end. Leaving the block ends every process that the runs have started."""
        with contextlib.ExitStack() as stack:
            workers = fork = stack.enter_context(contextlib.closing(self._workers()))
            if self.client is not None or self.n_jobs > 1:
                yield _records(tasks, workers)
                return
            if inherited := [task.run_inputs for task in tasks if _is_for_a_fork(task)]:
                for run_inputs in inherited:
                    warm_up(run_inputs.algorithm)  # here, it serves every later worker too
                fork = Processes(1, self.timeout, is_fork=True)  # now, before the progress bar has a thread
                stack.callback(fork.close)
            yield (_record(task, fork if _is_for_a_fork(task) else workers) for task in tasks)

    def _workers(self) -> Workers:
        if self.client is not None:
            return Cluster(self.client, self.timeout)
        return Processes(self.n_jobs, self.timeout)

    @functools.cached_property
    def _can_fork(self) -> bool:
        return can_be_copied()


def _is_for_a_fork(task: Task) -> bool:
    return task.run_inputs.payload is not None and not task.run_inputs.payload.forms


def _record(task: Task, workers: Workers) -> Record:
    return next(_records([task], workers)) if task.run_inputs.payload else perform(task)


def _records(tasks: list[Task], workers: Workers) -> Iterator[Record]:
    for place, result in workers.as_completed(map(_job, tasks)):
        yield Record(tasks[place].key, error=result.cause) if isinstance(result, Failure) else result


def _job(task: Task) -> tuple[Callable[[RunInputs], Record], Payload | None]:
    """The run's inputs travel apart, as the payload."""
    return functools.partial(
        _perform, replace(task, run_inputs=RunInputs(None, None))
    ), task.run_inputs.payload


def _perform(task: Task, run_inputs: RunInputs) -> Record:
    return perform(replace(task, run_inputs=run_inputs))
