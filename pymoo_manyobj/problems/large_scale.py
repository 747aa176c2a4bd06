"""The distance variables of MaF14 and MaF15, which come from the large-scale LSMOP suite."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pymoo.gradient.toolbox as anp
from numpy.typing import NDArray

# All from the suite's definition.
VARIABLES_PER_OBJECTIVE = 20
PARTS_PER_GROUP = 2
DISTANCE_BOUND = 10.0
LOGISTIC_RATE, LOGISTIC_START = 3.8, 0.1  # a chaotic sequence makes the groups differ in size

Landscape = Callable[[Any], Any]  # from one row of variables for each point to one cost for each point


class LinkedGroups:
    """A group of distance variables for each objective. Their best values follow the first position."""

    def __init__(self, n_obj: int) -> None:
        self.n_position = n_obj - 1
        self.part_sizes = _part_sizes(n_obj)
        self.n_var = self.n_position + PARTS_PER_GROUP * sum(self.part_sizes)

    def upper_bounds(self) -> NDArray:
        bounds = np.full(self.n_var, DISTANCE_BOUND)
        bounds[: self.n_position] = 1
        return bounds

    def places(self) -> NDArray:
        """Each distance variable's number, from 1, as a share of the number of all variables."""
        return np.arange(self.n_position + 1, self.n_var + 1) / self.n_var

    def costs(self, x: Any, stretch: NDArray, landscapes: tuple[Landscape, Landscape]) -> Any:
        """Each group's cost per variable, as a column. The groups take the two landscapes in turn."""
        linked = stretch * x[:, self.n_position :] - DISTANCE_BOUND * x[:, :1]
        costs = []
        start = 0
        for group, size in enumerate(self.part_sizes):
            landscape = landscapes[group % len(landscapes)]
            total = 0.0
            for _ in range(PARTS_PER_GROUP):
                total = total + landscape(linked[:, start : start + size])
                start += size
            costs.append(total / (PARTS_PER_GROUP * size))
        return anp.stack(costs, axis=1)


def _part_sizes(n_obj: int) -> list[int]:
    """As in the competition, sizes are rounded up, so there are a few more than 20 variables an objective."""
    chaos = np.empty(n_obj)
    value = LOGISTIC_START
    for group in range(n_obj):
        value = LOGISTIC_RATE * value * (1 - value)
        chaos[group] = value
    group_sizes = np.round(chaos / chaos.sum() * VARIABLES_PER_OBJECTIVE * n_obj)
    return np.ceil(group_sizes / PARTS_PER_GROUP).astype(int).tolist()


def sphere(z: Any) -> Any:
    return anp.sum(z**2, axis=1)


def rastrigin(z: Any) -> Any:
    return anp.sum(z**2 + 10 * (1 - anp.cos(2 * np.pi * z)), axis=1)


def rosenbrock(z: Any) -> Any:
    """Least where all variables are 1, unlike the others."""
    this, following = z[:, :-1], z[:, 1:]
    return anp.sum(100 * (following - this**2) ** 2 + (1 - this) ** 2, axis=1)


def griewank(z: Any) -> Any:
    numbers = np.arange(1, z.shape[1] + 1)
    return sphere(z) / 4000 + 1 - anp.prod(anp.cos(z / np.sqrt(numbers)), axis=1)
