"""The designs that a user names for a question: in a result, a table or dicts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.result import Result

from ..problem.specification import Specification
from ..space.variables import as_columns
from ..storage.sources import is_dict_of_columns, trials_in
from ..tables import Dialect
from ..tables.frames import is_frame, is_missing
from ..trials.trials import Trials, no_outputs, objects


def given_designs(source: Any, specification: Specification, dialect: Dialect | None = None) -> Trials:
    """Each row is complete, or else an error names it. Under scenarios, a row may name one of them."""
    if isinstance(source, Result):
        if source.X is None:
            raise ValueError("the result has no designs, since its run found nothing feasible")
        source = source.X
    if hasattr(source, "to_dict") and not is_frame(source):  # one row of a data frame
        source = source.to_dict()
    if isinstance(source, Mapping) and not is_dict_of_columns(source):
        source = [source]
    are_dicts = isinstance(source, list | tuple | np.ndarray) and all(isinstance(x, Mapping) for x in source)
    if are_dicts and not specification.variables.as_dict:
        source = as_columns(objects(list(source)))
    trials = (
        None if are_dicts and specification.variables.as_dict else trials_in(source, specification, dialect)
    )
    if trials is None:
        trials = _without_results(source, specification, are_dicts)
    if len(trials) == 0:
        raise ValueError(f"{trials.origin} has no rows")
    if specification.variables.as_dict:
        _check_complete(trials, specification)
    return trials


def nominal_designs(trials: Trials, specification: Specification) -> NDArray:
    """The variables of each row, as the user gave them."""
    variables, conditions = specification.variables, specification.conditions
    if not variables.as_dict:
        return trials.X
    return objects([variables.completed(conditions.design_in(x) if conditions else x)[0] for x in trials.X])


def _without_results(source: Any, specification: Specification, are_dicts: bool) -> Trials:
    variables = specification.trial_variables
    if not variables.as_dict:
        X = variables.encode(source, "designs")
    elif are_dicts:
        may_be_none = specification.with_option_none
        X = objects(
            [
                {
                    name: x[name]
                    for name in variables.names
                    if name in x and (name in may_be_none or not is_missing(x[name]))
                }
                for x in source
            ]
        )
    else:
        raise TypeError(f"designs must be a result, a table, a dict or a list of dicts, not {source!r}")
    n, no = len(X), np.zeros(len(X), dtype=bool)
    return Trials(
        "the designs", X, [{}] * n, no_outputs(n, specification.widths), no, ~no, np.full(n, np.nan)
    )


def _check_complete(trials: Trials, specification: Specification) -> None:
    for row, given in enumerate(trials.X):
        design, lacking = specification.trial_variables.completed(given)
        for name in lacking:
            fault = (
                f"has {name} = {design[name]!r}, which it cannot take"
                if name in design
                else f"has no {name!r}"
            )
            raise ValueError(f"{trials.where(row)} of {trials.origin} {fault}")
