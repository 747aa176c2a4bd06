"""The next designs for a laboratory, from nothing but its table of results."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..algorithms.surrogate.algorithm import SurrogateMOEA
from ..algorithms.surrogate.settings import Settings
from ..problem.focus import FocusSetting
from ..problem.verdicts import Status, Verdicts
from ..space.variables import as_columns
from ..storage.sources import judged
from .designs.sources import as_problem
from .frame import frame_of

if TYPE_CHECKING:
    import pandas

LEAST_TAUGHT = 5  # results, from which on the models choose at least half of a batch
NO_END = ("n_gen", 10**9)  # nobody knows how many rounds a laboratory will have


def suggest(
    problem: Any, past: Any, n: int = 8, seed: int | None = None, *, focus: FocusSetting = None
) -> "pandas.DataFrame":
    """The designs that `SurrogateMOEA` would evaluate next. Nothing is evaluated, and nothing is written.

    Parameters
    ----------
    problem
        A `DesignProblem`, whose `simulate` may be None, its TOML file, or any other pymoo problem.
    past
        The results so far: a data frame, a CSV or .xlsx file, a journal, or None. Columns are matched by
        name. A row with no measurement at all, or with `pending` for one, is under way and is not suggested
        again. `failed` in the place of a measurement, or TRUE in a column `failed`, marks a failure.
    n
        The number of designs, up to 10,000.
    seed
        The same seed and the same `past` give the same designs.
    focus
        Where to spend the experiments, as for `SurrogateMOEA`.

    Returns
    -------
    pandas.DataFrame
        A row for each design and a column for each variable, which is empty where it does not apply. It has
        fewer than `n` rows, with a warning, if no more designs are left.
    """
    problem = as_problem(problem)
    checks.pymoo_problem(problem)
    n = checks.whole("n", n, 1, checks.MOST_INDIVIDUALS)
    verdicts = past if past is None or isinstance(past, Verdicts) else judged(past, problem)
    results, under_way = None, ()
    if verdicts is not None:
        verdicts.warn()
        results = replace(
            verdicts, status=np.where(verdicts.is_open, np.array(Status.LEFT_OUT), verdicts.status)
        )
        under_way = verdicts.trials.X[verdicts.is_open]

    settings, n_results = Settings(), 0 if verdicts is None else int(verdicts.has_result.sum())
    if n_results >= LEAST_TAUGHT:
        settings = Settings(most_first=min(settings.most_first, n_results + n // 2))
    options: dict[str, Any] = {"sampling": results, "seed": seed, "n_offsprings": 1}
    algorithm = SurrogateMOEA(focus=focus, settings=settings, **options).setup(problem, termination=NO_END)
    engine, run = algorithm._engine, algorithm.context
    engine.has_warned_of_failures = True  # whoever wrote them into the table knows of them
    if len(under_way):
        engine.take_over(run.trial_variables.encode(under_way, "past"))
    engine.begin()
    algorithm.n_offsprings = min(n, algorithm.pop_size)  # only now, or the first design would be as large
    X = [individual.X for individual in algorithm.ask(n)]
    if len(X) < n:
        warnings.warn(f"only {len(X)} designs are left that have not been tried", stacklevel=2)
    if run.conditions is not None:
        X = [run.conditions.with_nominal_values(trial) for trial in X]
    columns = {str(name): np.full(len(X), np.nan) for name in run.variables.names}
    return frame_of(columns | (as_columns(X) if X else {}), run.specification.with_option_none)
