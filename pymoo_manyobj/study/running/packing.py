"""A problem and an algorithm on their way to a run, in this process or in another."""

import contextlib
import copy
import sys
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from ...execution.payload import Payload, pack
from ...execution.pickling import CannotBeSent, dumps, own_modules
from ..user_code import is_importable, loaded_files

# The problems that this worker has built. Its runs share them, so that pools and servers do not pile up.
_built: dict[str, Any] = {}


@dataclass
class RunInputs:
    """What the runs of one algorithm on one instance need. Without a payload they happen in this process."""

    problem: Any
    algorithm: Any
    payload: Payload | None = None

    @contextlib.contextmanager
    def opened(self) -> Iterator[tuple[Any, Any]]:
        """Each run gets its own copies, but a problem that holds a pool or a connection is shared."""
        problem = self.problem
        if isinstance(problem, _Recipe):
            if problem.key not in _built:
                _built[problem.key] = problem.build()
            problem = _built[problem.key]
        else:
            with contextlib.suppress(CannotBeSent):
                problem = copy_of(problem)
        yield problem, copy.deepcopy(self.algorithm)


@dataclass
class _Recipe:
    """Stands for a problem that each worker builds for itself."""

    build: Callable[[], Any]
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


def pickled(problem: Any, algorithm: Any, build_problem: Callable[[], Any] | None = None) -> Payload:
    """The first way that works of four, from the one that asks least of the worker.

    The user's code goes by value if it can, since a cluster's workers may lack the files, and else by the
    name of its module. The problem goes as an object if it can, and else as the call that builds it.
    """
    modules = _users_modules(problem, algorithm)
    nameless_modules = [module for module in modules if not is_importable(module)]
    try:
        _check_runner(problem)
        payload = pack(RunInputs(problem, algorithm), modules, nameless_modules)
    except CannotBeSent:
        if build_problem is None:
            raise
        payload = pack(RunInputs(_Recipe(build_problem), algorithm), modules, nameless_modules)
    payload.is_reused = False  # so that scores do not depend on what a worker has done before
    return payload


def is_self_contained(problem: Any, algorithm: Any) -> bool:
    """Whether neither they nor their code refer to an open file or a pool, which a fork would share."""
    try:
        _check_runner(problem)
        dumps((problem, algorithm), _users_modules(problem, algorithm))
    except Exception:  # an object's own way of being pickled may raise anything
        return False
    return True


def copy_of(problem: Any) -> Any:
    try:
        _check_runner(problem)
        return copy.deepcopy(problem)
    except Exception as error:
        raise CannotBeSent(str(error)) from error


def _users_modules(*things: Any) -> list[Any]:
    return [*own_modules(*things), *(sys.modules[name] for name in loaded_files())]


def _check_runner(problem: Any) -> None:
    """pymoo's runners for pools and for Dask can be pickled, but silently lose their pool on the way."""
    runner = getattr(problem, "elementwise_runner", None)
    is_pymoos = type(runner).__module__.startswith("pymoo.")
    if is_pymoos and vars(copy.copy(runner)).keys() != vars(runner).keys():
        raise CannotBeSent(f"its {type(runner).__name__} holds a pool")
