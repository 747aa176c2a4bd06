"""The indicators by which a study can score its runs: those that have a name, and a user's functions."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import moocore
import numpy as np
from numpy.typing import NDArray
from pymoo.indicators.hv import Hypervolume
from pymoo.indicators.spacing import SpacingIndicator

from ...kernels.distances import squared_distances
from ...plots.labels import TITLES
from ...problem.directions import reference_directions
from ...problems.reference_front import ReferenceFront
from ..names import plain
from ..storage.record import RunKey

R2_WEIGHTS = 500  # several for each member of a usual population

Measure = Callable[[NDArray, ReferenceFront, int], float]  # of a run's F, given the study's pop_size


@dataclass(frozen=True)
class Indicator:
    name: str
    title: str
    measure: Measure | None = None  # None if only the run could tell, or a user's function is not at hand
    higher_is_better: bool = False
    definition: str = ""  # for a methods section, where papers differ in it
    stored: Mapping[RunKey, float] = field(default_factory=dict)  # what a user's function gave earlier

    @property
    def worst(self) -> float:
        return -math.inf if self.higher_is_better else math.inf


def _gd(F: NDArray, reference: ReferenceFront, pop_size: int) -> float:
    squared = squared_distances(reference.scale(F), reference.scale(reference.front))
    return float(np.sqrt(squared.min(axis=1)).mean())


def _epsilon(F: NDArray, reference: ReferenceFront, pop_size: int) -> float:
    return float(moocore.epsilon_additive(reference.scale(F), ref=reference.scale(reference.front)))


def _r2(F: NDArray, reference: ReferenceFront, pop_size: int) -> float:
    from_ideal = np.maximum(reference.scale(F), 0)
    n_obj = F.shape[1]
    if n_obj == 2:  # the only case in which moocore has the exact value
        return float(moocore.r2_exact(from_ideal, ref=np.zeros(2)))
    weights = _r2_weights(n_obj)
    tchebycheff = np.zeros((len(weights), len(F)))
    for k in range(n_obj):
        np.maximum(tchebycheff, np.outer(weights[:, k], from_ideal[:, k]), out=tchebycheff)
    return float(tchebycheff.min(axis=1).mean())


@functools.cache
def _r2_weights(n_obj: int) -> NDArray:
    return reference_directions(n_obj, R2_WEIGHTS)


def _spacing(F: NDArray, reference: ReferenceFront, pop_size: int) -> float:
    if len(F) < 2:  # a single point must not pass for an even spread
        return math.inf
    return float(SpacingIndicator().do(reference.scale(F)))


_NAMED = [
    Indicator("hv", TITLES["hv"], lambda F, reference, size: reference.hypervolume(F, size), True),
    Indicator("igd", TITLES["igd"], lambda F, reference, size: reference.igd(F)),
    Indicator("igd_plus", TITLES["igd_plus"], lambda F, reference, size: reference.igd_plus(F)),
    Indicator("gd", "GD", _gd, definition="GD is the mean distance to the nearest point of the front."),
    Indicator("epsilon", "Additive epsilon", _epsilon),
    Indicator(
        "r2",
        "R2",
        _r2,
        definition="R2 takes Tchebycheff utilities from the ideal point. It is exact for two objectives, "
        f"and otherwise the mean over {R2_WEIGHTS} evenly spread weight vectors.",
    ),
    Indicator(
        "spacing",
        "Spacing",
        _spacing,
        definition="Spacing is the standard deviation of the Manhattan distances to nearest neighbours, "
        "and a single point ranks last by it.",
    ),
    Indicator(
        "distance",
        TITLES["distance"],
        definition="The distance to the front is the points' mean, where a formula gives it.",
    ),
    Indicator("corner_knee_igd", TITLES["corner_knee_igd"]),
    Indicator("seconds", TITLES["seconds"]),
]
INDICATORS = {indicator.name: indicator for indicator in _NAMED}


def known_name(spelling: str) -> str | None:
    """The name of the indicator that this is the name or the title of, in any case.

    >>> known_name("IGD+"), known_name("hypervolume"), known_name("igd++")
    ('igd_plus', 'hv', None)
    """

    def bare(text: str) -> str:
        return plain(text.replace("+", "plus"))

    for indicator in _NAMED:
        if bare(spelling) in (bare(indicator.name), bare(indicator.title)):
            return indicator.name
    return None


def own_indicator(name: str, function: Any) -> Indicator:
    """`function` takes a run's F, and the reference front too if it needs a second argument."""
    if isinstance(function, type) or not callable(function):
        raise TypeError(
            f"indicator {name!r} must be a name, a function or a pymoo indicator, not {function!r}"
        )
    n_arguments = _count_arguments(name, function)

    def measure(F: NDArray, reference: ReferenceFront, pop_size: int) -> float:
        arguments = (F.copy(), reference.front.copy())
        value = function(*arguments[:n_arguments])
        if isinstance(value, np.ndarray) and value.size == 1:
            value = value.item()
        if not isinstance(value, numbers.Real) or math.isnan(value):
            raise ValueError(f"it must return one number, not {value!r}")
        return float(value)

    higher_is_better = bool(getattr(function, "higher_is_better", isinstance(function, Hypervolume)))
    return Indicator(name, name, measure, higher_is_better)


def _count_arguments(name: str, function: Callable) -> int:
    signature = inspect.signature(function)
    for n_arguments in (1, 2):
        try:
            signature.bind(*range(n_arguments))
        except TypeError:
            continue
        return n_arguments
    raise TypeError(f"indicator {name!r} must take (F) or (F, front), not {signature}")
