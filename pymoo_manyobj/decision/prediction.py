"""What the shared model expects of designs that nobody has simulated."""

import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.result import Result

from ..algorithms.surrogate.training_data import worth_keeping
from ..kernels.compiled import deferred
from ..kernels.threads import one_thread
from ..models.learner import Learner
from ..models.measurements import MeasurementModel
from ..models.posterior import Posterior
from ..problem.verdicts import Verdicts
from ..space.conditions import SCENARIO
from ..space.variables import as_columns
from ..storage.sources import is_journal, judged, judged_population
from ..tables import Dialect
from ..tables.wording import listed
from ..trials.tables import FEASIBLE
from ..trials.trials import objects
from .designs.sources import as_problem, everything_in
from .designs.tabular import is_counter_name
from .designs.whole import holds_whole_designs
from .frame import frame_of
from .given import given_designs

if TYPE_CHECKING:
    import pandas

LEAST_RESULTS, MOST_TAUGHT = 3, 600
COVERAGE = 0.9
N_SAMPLES = 201  # an odd number, so that one of them is the median
PORTION = 1000  # designs that are predicted at a time
LEAST_FIT = 0.2  # the R² of left-out rows, below which a model has learnt nothing
BEYOND = 0.05  # of the tried range, from which on a value lies outside the data


def predict(source: Any, designs: Any, problem: Any = None) -> "pandas.DataFrame":
    """Say what each measurement would be for these designs, by models of the results. Nothing is simulated.

    It warns of a design outside the data, and of a measurement whose model has learnt nothing.

    Parameters
    ----------
    source
        The results so far: a journal or its path, what `minimize` returns, or with a `problem` a data frame
        or a CSV or .xlsx file. The models take 600 of its rows at most.
    designs
        A data frame, a CSV or .xlsx file, a dict, or a list of dicts. For a plain problem, an array will do.
    problem
        The problem, or the path of its TOML file. A result brings its own, and so does the journal of a
        `DesignProblem`.

    Returns
    -------
    pandas.DataFrame
        A row for each design, with its variables, each measurement's median in real units, `<name>_low` and
        `<name>_high` for a 90 % interval of a new measurement, and `feasible`, the probability that it meets
        all constraints. A design that names no scenario gets a row for each. Scatter is left to `verify`.
    """
    return predictions_for(results_in(source, as_problem(problem), None), designs, None)


def predictions_for(verdicts: Verdicts, designs: Any, dialect: Dialect | None) -> "pandas.DataFrame":
    verdicts.warn()
    specification = verdicts.specification
    X = given_designs(designs, specification, dialect).X
    if conditions := specification.conditions:
        X = objects([conditions.completed(x)[0] for x in X])
        X = objects(
            [
                trial
                for x in X
                for trial in conditions.trials_of(x if SCENARIO in x else conditions.design_in(x))
            ]
        )
    columns = {str(name): np.full(len(X), np.nan) for name in specification.variables.names} | as_columns(X)
    return frame_of(columns | predicted_columns(verdicts, X), specification.with_option_none)


def predicted_columns(verdicts: Verdicts, X: Any) -> dict[str, NDArray]:
    """For rows `X` that each stand for one simulation."""
    specification = verdicts.specification
    variables, conditions = specification.trial_variables, specification.conditions
    results = verdicts.solutions(variables)
    if np.count_nonzero(~results.failed) < LEAST_RESULTS:
        raise ValueError(
            f"a prediction needs at least {LEAST_RESULTS} results, and {verdicts.trials.origin} has fewer"
        )
    codes = variables.encode([variables.completed(x)[0] for x in X] if variables.as_dict else X, "designs")
    is_allowed = np.ones(len(codes), dtype=bool)
    if known := getattr(specification.variables, "known", None):
        is_allowed = (
            known.violation(conditions.designs_of(codes) if conditions else codes, is_written=True) == 0
        )
    if conditions:
        variables, codes = conditions.inputs, conditions.inputs_of(codes)
        results = replace(results, X=conditions.inputs_of(results.X))
    _warn_outside(variables, results.X[~results.failed], codes)

    learner = Learner(variables)
    places = learner.features.of
    taught = results.take(
        worth_keeping(places(results.X), np.arange(len(results)), places(codes[:PORTION]), MOST_TAUGHT)
    )
    with one_thread():
        model = MeasurementModel(specification, variables, taught, learner, has_all=True)
        names = [
            name
            for name in model.outputs.scales
            if name in specification.schema.needed or not is_counter_name(name)
        ]
        _warn_of_poor_models(model, names)
        names += specification.formulas
        shifts = _calibrated_shifts(model)
        portions = [
            _predicted(model, names, shifts, own)
            for own in np.split(codes, np.arange(PORTION, len(codes), PORTION))
        ]
    columns = {name: np.concatenate([portion[name] for portion in portions]) for name in portions[0]}
    return columns | {FEASIBLE: columns[FEASIBLE] * is_allowed}


def results_in(source: Any, problem: Any, dialect: Dialect | None) -> Verdicts:
    if isinstance(source, Result):
        verdicts = judged_population(everything_in(source), source.problem, problem)
    elif problem is None and not is_journal(source):
        raise ValueError("predict needs the problem too, to tell a table's variables from its measurements")
    else:
        verdicts = judged(source, problem, dialect)
    if problem is None and not (verdicts.specification.is_named or isinstance(source, Result)):
        raise ValueError("the journal of a plain problem does not keep its variables: pass the problem too")
    if verdicts.specification.conditions and holds_whole_designs(verdicts):
        raise ValueError(
            "under scenarios or scatter, predict learns from single simulations: give the journal"
        )
    return verdicts


def _calibrated_shifts(model: MeasurementModel) -> dict[str, NDArray]:
    """A Latin hypercube of normal scores, widened where left-out rows show that a model is too sure."""
    special, rng = deferred("scipy.special"), np.random.default_rng(0)
    scores = special.ndtri((np.arange(N_SAMPLES) + 0.5) / N_SAMPLES)
    shifts = {}
    for name, regression in model.models.items():
        misses = np.abs(regression.left_out_scores()) if isinstance(regression, Posterior) else np.zeros(1)
        widening = max(np.quantile(misses, COVERAGE) / special.ndtri((1 + COVERAGE) / 2), 1.0)
        shifts[name] = widening * rng.permutation(scores)
    return shifts


def _predicted(
    model: MeasurementModel, names: list[str], shifts: dict[str, NDArray], codes: NDArray
) -> dict[str, NDArray]:
    U = model.features.of(codes)
    samples = {name: each.quantiles(U, shifts[name], with_noise=True) for name, each in model.models.items()}
    values = model.outputs.in_real_units(codes, samples)
    columns: dict[str, NDArray] = {}
    for name in names:
        ends = np.quantile(values[name], [0.5, (1 - COVERAGE) / 2, (1 + COVERAGE) / 2], axis=1)
        columns |= dict(zip([name, f"{name}_low", f"{name}_high"], ends, strict=True))
    _, G, H = model.outputs.derived(codes, samples, N_SAMPLES)
    may_be_equal = ((H.min(axis=1) <= 0) & (H.max(axis=1) >= 0)).all(axis=1)
    return columns | {FEASIBLE: (G <= 0).all(axis=2).mean(axis=1) * may_be_equal}


def _warn_outside(variables: Any, tried: NDArray, codes: NDArray) -> None:
    low, high = tried.min(axis=0), tried.max(axis=0)
    is_outside = (codes < low - BEYOND * (high - low)) | (codes > high + BEYOND * (high - low))
    for j in np.flatnonzero(variables.choice):
        is_outside[:, j] = ~np.isin(codes[:, j], tried[:, j])
    if (rows := np.flatnonzero(is_outside.any(axis=1))).size:
        names = [str(variables.names[j]) for j in np.flatnonzero(is_outside.any(axis=0))]
        warnings.warn(
            f"row {listed(rows.tolist())} (from 0) lies outside the data in {listed(names)}, "
            "so its prediction is an extrapolation",
            stacklevel=4,
        )


def _warn_of_poor_models(model: MeasurementModel, names: list[str]) -> None:
    poor = []
    for name in names:
        column = model.outputs.scales[name][0]
        y = model.outputs.columns[column]
        y = y[~np.isnan(y)]
        if np.mean((model.models[column].left_out_predictions() - y) ** 2) > (1 - LEAST_FIT) * y.var() > 0:
            poor.append(name)
    if poor:
        warnings.warn(
            f"the model of {listed(poor)} has learned nothing: "
            "it predicts left-out rows hardly better than their mean does",
            stacklevel=4,
        )
