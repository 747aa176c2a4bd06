"""From pymoo's `Population` to trials."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..space.solutions import GRADIENTS
from ..space.variables import as_array
from .measurements import TRIAL_KEY
from .trials import Trials, no_outputs

# What pymoo's algorithms note on an individual, beside the outputs of its problem.
ALGORITHMS_NOTES = {
    *("niche", "dist_to_niche", "theta", "apd", "opt", "FV", "V", "index", "type", "alpha", "sigma"),
    *("SPEA_F", "SPEA_R", "SPEA_D", "cv_rank", "__rank__"),
}


def population_trials(pop: Sequence[Any], widths: dict[str, int], origin: str = "the population") -> Trials:
    """An individual has outputs if it has all of F, G and H, or only NaN in F, which marks a failure."""
    n = len(pop)
    outputs, has_outputs = no_outputs(n, widths), np.zeros(n, dtype=bool)
    for row, individual in enumerate(pop):
        sizes = {key: size_of(individual.get(key)) for key in widths}
        for key, width in widths.items():
            if width and sizes[key] == width:
                outputs[key][row] = np.ravel(individual.get(key))
        has_failed = sizes["F"] > 0 and np.isnan(np.array(individual.F, dtype=float)).all()
        has_outputs[row] = sizes == widths or has_failed
        if size_of(individual._CV):  # the property would compute one
            outputs["CV"][row] = np.ravel(individual._CV)[0]
    X = as_array([individual.X for individual in pop])
    extras = [_extras_of(individual) for individual in pop]
    return Trials(origin, X, extras, outputs, has_outputs, ~has_outputs, np.full(n, np.nan))


def check_evaluated(pop: Sequence[Any], is_lacking: Any, widths: dict[str, int]) -> None:
    for row in np.flatnonzero(is_lacking)[:1]:
        for key, width in widths.items():
            if (size := size_of(pop[row].get(key))) != width:
                raise ValueError(
                    f"individual {row} has {size} values of {key}, but the problem has {width}: "
                    f"evaluate it or set its {key}, with NaN for an evaluation that failed"
                )


def own_outputs(individual: Any) -> dict[str, Any]:
    """Its data without the notes of a pymoo algorithm."""
    notes = ALGORITHMS_NOTES.difference(individual.evaluated or ())
    return {key: value for key, value in individual.data.items() if key not in notes}


def size_of(value: Any) -> int:
    return 0 if value is None else int(np.size(value))


def _extras_of(individual: Any) -> dict[str, Any]:
    gradients = {key: individual.get(key) for key in GRADIENTS}
    extras = individual.data | {key: value for key, value in gradients.items() if np.size(value)}
    extras.pop(TRIAL_KEY, None)
    return extras
