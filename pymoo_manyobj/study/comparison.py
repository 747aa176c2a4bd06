"""`compare`: a fair, resumable comparison in one call."""

import os
import tempfile
import warnings
from collections.abc import Iterable
from typing import Any

from .. import checks
from .plan import DEFAULT_N_OBJ, make_plan
from .report.page import write_report
from .running.execution import execute
from .storage.store import Store
from .study import Study


def compare(
    algorithms: Any,
    problems: Any,
    *,
    n_obj: int | Iterable[int] = DEFAULT_N_OBJ,
    seeds: int | Iterable[int] = 11,
    evaluations: int = 30_000,
    pop_size: int = 100,
    out: str | os.PathLike | None = None,
    jobs: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> Study:
    """Run every algorithm on every problem with every seed, and write the report into `out`.

    Calling it again finishes or extends the study there. A run that raises does not stop the others:
    see the study's `errors`.

    Parameters
    ----------
    algorithms, problems
        A list, or a dict by label, of names, pymoo objects or functions that build them. A function
        gets those of `n_obj`, `pop_size` and `ref_dirs` that it names.
    n_obj
        Numbers of objectives, for the problems that are built from one.
    seeds
        A number n stands for the seeds 1 to n.
    evaluations, pop_size
        The budget, rounded down to whole populations; the size of the algorithms that are built
        here, and the most points on which any is scored.
    out
        A folder. Without one, nothing is kept and no report is written.
    jobs, client
        Processes (default: all cores); or a Dask client, whose workers do the runs instead.
    """
    check_workers(jobs, client)
    plan = make_plan(algorithms, problems, n_obj, seeds, evaluations, pop_size)
    scratch = tempfile.TemporaryDirectory() if out is None else None
    store = Store(scratch.name if scratch else out or "")
    with store.locked():
        execute(plan, store, jobs, client, progress)
        study = Study(store.folder)
        study._keep_alive = scratch
        if out is not None:
            write_report(study, jobs)
    if study.errors:
        warnings.warn(
            f"{len(study.errors)} runs raised. The first:\n{study.errors[0]['traceback']}", stacklevel=2
        )
    return study


def check_workers(jobs: int | None, client: Any) -> None:
    if jobs is not None:
        checks.whole("jobs", jobs, 1, 1024)
    if client is not None and not hasattr(client, "nthreads"):
        raise TypeError(f"client must be a dask.distributed.Client, not {client!r}")
