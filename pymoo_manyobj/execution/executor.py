"""Doing jobs in a user's own executor of `concurrent.futures`, which has no supervisor."""

import contextlib
import functools
import inspect
import os
import pickle
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from ..patching import replaced
from . import pickling
from .assignments import is_data, names_set_by
from .payload import Payload, Reply, call
from .settings import Settings, Value, take_on, values_of
from .supervised.worker import Failure
from .watchdog import within
from .workers import Job, Processes, Workers


class UsersExecutor(Workers):
    """A pool whose worker dies fails every job from then on, so our own processes then take over."""

    def __init__(self, executor: Any, n_workers: int | None, timeout: float | None) -> None:
        super().__init__(timeout)
        self._executor = executor
        # The standard library and loky have no public names for these.
        self._n_workers = getattr(executor, "_max_workers", None) or n_workers
        self._initializer = getattr(executor, "_initializer", None)
        self._initargs = getattr(executor, "_initargs", ())
        if self._n_workers is None:
            raise ValueError(
                f"pass n_workers, since a {type(executor).__name__} does not say how many it has"
            )
        self._successor: Processes | None = None
        self._spares: dict[str, Payload] = {}  # for the successor, by the key of the payload for the pool

    def capacity(self) -> int:
        return self._n_workers or 1

    def pack(self, content: Any, modules: list[Any]) -> Payload:
        """A pool's workers use their own modules if they can, as its initializer may have set them up."""
        if isinstance(self._executor, ThreadPoolExecutor):
            return Payload(content)
        left_alone = names_set_by(self._initializer)
        forms, words = [], set()
        for by_value in ([], modules):
            with contextlib.suppress(Exception):  # an object's own way of being pickled may raise anything
                form, names = _dumps(content, by_value, left_alone)
                forms.append(form)
                words |= names
        if not forms and isinstance(self._executor, ProcessPoolExecutor):
            return super().pack(content, modules)  # which says why not. Any other executor may use threads
        payload = Payload(content, tuple(forms), Settings.of_modules(words, left_alone))
        with contextlib.suppress(pickling.CannotBeSent):
            set_up = _Call(_set_up, self._initializer, self._initargs, content)
            self._spares[payload.key] = super().pack(set_up, modules)
        return payload

    def start(self, order: Job) -> Future:
        with contextlib.suppress(BrokenProcessPool):
            return self._executor.submit(_do, order.job, order.payload, self.timeout, os.getpid())
        if order.payload and order.payload.key not in self._spares:
            raise BrokenProcessPool("a worker has died, and the problem cannot be sent to other processes")
        return self._take_over().start(Job(order.job, order.payload and self._spares[order.payload.key]))

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._successor:
            self._successor.close()
        super().close()

    def _result(self, attempt: Future) -> Reply | Failure:
        try:
            return attempt.result()
        except BrokenProcessPool as error:  # it does not say whose fault it was
            return Failure(f"BrokenProcessPool: {error}\n", is_preempted=True)

    def _take_over(self) -> Processes:
        with self._lock:
            if self._is_closed:
                raise CancelledError
            if self._successor is None:
                warnings.warn(
                    "a worker of the executor has died, which breaks the whole pool. The run goes on in "
                    "processes of its own, and starts the simulations that were under way again",
                    RuntimeWarning,
                    stacklevel=1,
                )
                self._successor = Processes(self._n_workers, self.timeout)
            return self._successor


class _Call:
    """Unpickled, it is what the call returns."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._reduced = function, arguments

    def __reduce__(self) -> Any:
        return self._reduced


def _dumps(content: Any, by_value: list[Any], left_alone: set[str]) -> tuple[bytes, set[str]]:
    """The script's code goes as it is now, but uses the worker's own of the globals that cannot go."""
    script = sys.modules["__main__"]

    def borrowing(names: set[str]) -> tuple[bytes, set[str]]:
        with contextlib.ExitStack() as stack:
            for name in names:
                values = values_of({name: vars(script).get(name)})
                stack.enter_context(replaced(script, name, _Call(_workers_own, name, values)))
            return pickling.dumps(content, by_value)

    with contextlib.suppress(Exception):
        return borrowing(left_alone)
    data = {name: value for name, value in vars(script).items() if is_data(value) and name[:2] != "__"}
    return borrowing(left_alone | {name for name, value in data.items() if not _can_be_pickled(value)})


def _can_be_pickled(value: Any) -> bool:
    with contextlib.suppress(Exception):
        return bool(pickle.dumps(value))
    return False


# What follows runs in the executor's workers.


def _do(job: Callable[..., Any], payload: Payload | None, timeout: float | None, caller_pid: int) -> Reply:
    if timeout is not None:
        job = functools.partial(within, timeout, os.getpid() != caller_pid, job)
    reply = call(job, payload)
    if reply is None:
        raise TypeError("the problem cannot be pickled, so it cannot be sent to other processes")
    return reply


def _set_up(initializer: Callable[..., Any] | None, arguments: tuple, content: Any) -> Any:
    if initializer:
        initializer(*arguments)
    return content


def _workers_own(name: str, values: dict[str, Value]) -> Any:
    """A spawned worker's `__main__` is only a copy of the globals in which its functions run."""
    script = vars(sys.modules["__main__"])
    spawned = (
        each for each in script.values() if inspect.isfunction(each) and each.__module__ == "__mp_main__"
    )
    namespace = next((function.__globals__ for function in spawned), script)
    take_on(values, namespace, "__main__")
    return namespace.get(name)
