"""`compare`: a fair, resumable comparison in one call."""

import contextlib
import os
import tempfile
import warnings
import weakref
from collections.abc import Iterable
from typing import Any

from .plan import DEFAULT_N_OBJ, make_plan
from .report.files import write_report
from .running.dispatch import Dispatcher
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
    timeout: float | None = None,
    progress: bool = True,
) -> Study:
    """Run every algorithm on every problem with every seed, and write the report into `out`.

    Calling it again finishes or extends the study there. A run that raises, crashes its process or runs
    out of time does not stop the others: see the study's `errors`.

    Parameters
    ----------
    algorithms, problems
        A list, or a dict by label, of names, pymoo objects or functions that build them. A function
        gets those of `n_obj`, `pop_size` and `ref_dirs` that it names.
    n_obj
        Numbers of objectives, for the problems that are built from one.
    seeds
        The seeds of the runs. A number n stands for the seeds 1 to n.
    evaluations
        The budget of each run, which is rounded down to whole populations.
    pop_size
        The size of the algorithms that are built here, and the most points on which any is scored.
    out
        A folder. Without one, nothing is kept and no report is written.
    jobs
        The number of runs at a time; by default one for each core.
    client
        A Dask client, whose workers then do the runs.
    timeout
        The seconds after which a run is ended, with the processes that it started, and counts as an error.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Study
        The runs, their scores and the verdict.
    """
    dispatcher = Dispatcher(jobs, client, timeout)
    plan = make_plan(algorithms, problems, n_obj, seeds, evaluations, pop_size)
    with contextlib.ExitStack() as scratch:
        store = Store(scratch.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        with store.locked():
            execute(plan, store, dispatcher, progress)
            study = Study(store.folder)
            if out is not None:
                write_report(study, jobs)
        weakref.finalize(study, scratch.pop_all().close)  # a temporary folder lasts as long as its study
    study._variables = {each.key: each.variables for each in plan.instances if each.variables}
    if study.errors:
        first = study.errors[0]["traceback"]
        warnings.warn(f"{len(study.errors)} runs raised. The first:\n{first}", stacklevel=2)
    return study
