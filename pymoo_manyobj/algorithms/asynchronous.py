"""minimize_async."""

import copy
from collections.abc import Callable
from typing import Any

from pymoo.core.result import Result

from .. import checks
from ..engine.adapter import refuse_generational
from ..engine.budget import checked_termination
from ..engine.evaluation import is_plain
from ..execution.simulation import workers_for
from .base import ArrayAlgorithm
from .options import Options, check_values
from .scheduler import Scheduler

MOST_WORKERS = 10_000


def minimize_async(
    problem: Any,
    algorithm: ArrayAlgorithm,
    termination: Any = None,
    *,
    executor: Any = None,
    n_workers: int | None = None,
    timeout: float | None = None,
    seed: int | None = None,
    callback: Callable[[Any], Any] | None = None,
    verbose: bool = False,
    copy_algorithm: bool = True,
    **options: Any,
) -> Result:
    """Like pymoo's `minimize`, but a new point goes out as soon as a worker has finished its last.

    A simulation that raises, kills its process or runs out of time is a failed point, and the run goes on.
    If the first 30 all do, it stops with a `RuntimeError` that shows the first error. Ctrl-C ends the run
    and returns the result so far.

    Parameters
    ----------
    problem
        Any pymoo problem. It is evaluated at one point at a time, without the keyword `algorithm`.
    algorithm
        `AdaptiveMOEA` or `SurrogateMOEA`. One that has been set up, such as `res.algorithm` or a
        checkpoint, goes on with its own problem.
    termination
        As for `minimize`, such as `("n_eval", 2000)`. Simulations that are running when it is met are
        waited for.
    executor
        A `concurrent.futures` executor or a Dask client, which is left open. By default the run starts
        processes of its own, and ends them with everything that they have started.
    n_workers
        The number of simulations at a time; by default, the executor's workers or this machine's cores.
    timeout
        The seconds that one simulation may take, from its start.
    seed
        It fixes the first points. The later ones also depend on the order in which simulations end.
    callback
        Called with the algorithm after each generation, which is `n_offsprings` finished simulations.
    verbose
        Prints pymoo's table, and shows a progress bar.
    copy_algorithm
        False runs `algorithm` itself and not a copy.
    options
        Other keywords of `minimize`, such as `save_history`.

    Returns
    -------
    Result
        pymoo's. Its `message` is "interrupted" after Ctrl-C.
    """
    refuse_generational(algorithm)
    _refuse_unknown(options)
    n_workers = None if n_workers is None else checks.whole("n_workers", n_workers, 1, MOST_WORKERS)
    timeout = None if timeout is None else checks.positive("timeout", timeout)
    workers = workers_for(executor, n_workers, timeout)
    if not is_plain(options.get("evaluator") or algorithm.evaluator):
        raise ValueError("minimize_async cannot use an evaluator of your own: pass executor= or callback=")
    shows_bar = options.pop("progress", verbose or algorithm.verbose)
    if copy_algorithm:
        algorithm = copy.deepcopy(algorithm)
    if termination is not None:
        termination = checked_termination(copy.deepcopy(termination))
    given = {"termination": termination, "seed": seed, "callback": callback}
    options |= {name: value for name, value in given.items() if value is not None}
    if algorithm.problem is None:
        algorithm.setup(problem, verbose=verbose, **options)
    else:
        _adjust(algorithm, verbose, options)
    res = Scheduler(algorithm, workers, n_workers).run(shows_bar)
    res.algorithm = algorithm
    return res


def _refuse_unknown(options: dict[str, Any]) -> None:
    """`minimize` lets extras pass. Here one such as `n_jobs` would change how the machine is used."""
    for name in options.keys() - Options.__annotations__.keys() - {"progress"}:
        hint = checks.suggestion(name, ["executor", "n_workers", "timeout", *Options.__annotations__])
        raise TypeError(
            f"minimize_async has no keyword {name!r}.{hint} Workers are set by executor= and n_workers="
        )


def _adjust(algorithm: ArrayAlgorithm, verbose: bool, options: dict[str, Any]) -> None:
    """Give an algorithm that has been set up what can still be changed."""
    check_values(options)
    for name, value in options.items():
        if name not in ("termination", "callback", "journal") and getattr(algorithm, name, None) != value:
            raise ValueError(f"{name} cannot be changed in an algorithm that has been set up")
    for name, value in options.items():
        setattr(algorithm, name, value)
    algorithm._running_engine()
    if verbose:
        algorithm.display.verbose = True
