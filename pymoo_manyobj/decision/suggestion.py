"""The next designs for a laboratory, from nothing but its table of results."""

import itertools
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..algorithms.surrogate.algorithm import SurrogateMOEA
from ..algorithms.surrogate.settings import Settings
from ..engine.run import Run
from ..kernels.keys import is_first_of_its_kind, row_keys
from ..problem.focus import FocusSetting
from ..problem.specification import Specification
from ..problem.verdicts import Status, Verdicts
from ..space.conditions import NOMINAL
from ..space.restrictions import Catalogue, Held
from ..space.variables import as_columns
from ..storage.sources import judged
from ..trials.measurements import columns_of
from ..trials.tables import PREDICTED
from ..trials.trials import Trials, objects
from .designs.sources import as_problem
from .frame import frame_of
from .given import given_designs, nominal_designs
from .prediction import predicted_columns

if TYPE_CHECKING:
    import pandas

LEAST_TAUGHT = 5  # results, from which on the models choose at least half of a batch
NO_END = ("n_gen", 10**9)  # nobody knows how many rounds a laboratory will have


def suggest(
    problem: Any,
    past: Any,
    n: int = 8,
    seed: int | None = None,
    *,
    focus: FocusSetting = None,
    fixed: Mapping[str, Any] | None = None,
    candidates: Any = None,
    predictions: bool = False,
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
    fixed
        A dict of the variables to hold in this call, with their values. All rows of `past` still teach.
    candidates
        A catalogue of up to 120,000 designs, as a data frame or a CSV or .xlsx file. Its best untried rows
        are returned, with their other columns. Rows that the problem does not allow are left out, with a
        warning.
    predictions
        True adds the columns of `predict`. Their names begin with "predicted ", and they are never read back
        as results.

    Returns
    -------
    pandas.DataFrame
        A row for each design and a column for each variable, which is empty where it does not apply. It has
        fewer than `n` rows, with a warning, if no more designs are left. Under scenarios or scatter, a row is
        one simulation: it names its `scenario`, and has each scattered variable both as it is to be made and
        as `<name> (nominal)`.
    """
    problem = as_problem(problem)
    checks.pymoo_problem(problem)
    n = checks.whole("n", n, 1, checks.MOST_INDIVIDUALS)
    verdicts = past if past is None or isinstance(past, Verdicts) else judged(past, problem)
    if checks.flag("predictions", predictions) and verdicts is None:
        raise ValueError("predictions need results to learn from, and past is None")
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
    run.restriction = held = None if fixed is None else Held(run.variables, fixed)
    if candidates is not None:
        offer = _untried(given_designs(candidates, run.specification), run.specification, verdicts, held)
        run.restriction = Catalogue(run.variables, offer.codes)
    engine.begin()
    algorithm.n_offsprings = min(n, algorithm.pop_size)  # only now, or the first design would be as large
    X = [individual.X for individual in algorithm.ask(n)]
    if run.restriction is not None:
        X = _admitted(X, run, fixed or {})
    if len(X) < n:
        warnings.warn(f"only {len(X)} designs are left that have not been tried", stacklevel=2)
    if run.conditions is not None:
        X = [run.conditions.with_nominal_values(trial) for trial in X]
    columns = {str(name): np.full(len(X), np.nan) for name in run.variables.names}
    columns |= as_columns(X) if X else {}
    if X and isinstance(run.restriction, Catalogue):
        remarks = offer.remarks[run.restriction.nearest(_design_codes(X, run))]
        columns |= {name: each for name, each in columns_of(remarks).items() if name not in columns}
    if X and predictions and verdicts is not None:
        columns |= {PREDICTED + name: each for name, each in predicted_columns(verdicts, X).items()}
    return frame_of(columns, run.specification.with_option_none)


class Offer(NamedTuple):
    codes: NDArray
    remarks: NDArray  # each row's other columns, such as its part number


def _untried(
    catalogue: Trials, specification: Specification, past: Verdicts | None, held: Held | None
) -> Offer:
    variables, conditions = specification.variables, specification.conditions
    codes = variables.encode(nominal_designs(catalogue, specification), "candidates")
    is_offered = variables.excess(codes) == 0
    if (illegal := np.flatnonzero(~is_offered)).size:
        first = f"{catalogue.where(illegal[0])}, {variables.culprit(codes[illegal[0]])}"
        warnings.warn(
            f"{len(illegal):,} of the candidates break a bound, a step or a constraint, "
            f"and are left out (the first is {first})",
            stacklevel=3,
        )
    is_offered &= True if held is None else held.admits(codes)
    tried = codes[:0]
    if past is not None and conditions is None:  # under conditions, a design is simulated several times
        tried = variables.encode(past.trials.X[past.status != Status.LEFT_OUT], "past")
    as_written = np.vstack([tried, codes]).astype(np.float32).astype(float)  # a file may have fewer digits
    is_offered &= is_first_of_its_kind(row_keys(as_written))[len(tried) :]
    if not is_offered.any():
        raise ValueError("no candidate is left that is allowed and has not been tried")
    return Offer(codes[is_offered], objects(catalogue.measurements)[is_offered])


def _design_codes(X: list[Any], run: Run) -> NDArray:
    codes = run.trial_variables.encode(X)
    return run.conditions.designs_of(codes) if run.conditions else codes


def _admitted(X: list[Any], run: Run, fixed: Mapping[str, Any]) -> list[Any]:
    """A used-up space may yield others. A held value is shown as it was given, without a scale's rounding."""
    restriction: Any = run.restriction
    X = list(itertools.compress(X, restriction.admits(_design_codes(X, run)))) if X else X
    for design in X if run.variables.as_dict else ():
        design.update(
            {name: value for name, value in fixed.items() if name in design and name + NOMINAL not in design}
        )
    return X
