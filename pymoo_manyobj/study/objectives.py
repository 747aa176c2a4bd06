"""An instance's objectives as a person reads and writes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..problem.goals import Goal
from ..problem.specification import specification_of
from ..problem.statement import goal_of
from ..space.json_values import from_json


@dataclass(frozen=True)
class Objectives:
    """Runs are scored on F. Only a `DesignProblem` has goals, which set F apart from what is measured."""

    names: Sequence[str] | None = None
    goals: Sequence[Goal] | None = None

    @classmethod
    def of_problem(cls, problem: Any) -> "Objectives":
        specification = specification_of(problem)
        return cls(specification.objective_names, specification.goals if specification.is_named else None)

    @classmethod
    def of_entry(cls, entry: Mapping[str, Any]) -> "Objectives":
        """From what the manifest says of an instance."""
        if not entry.get("statement"):
            return cls(entry["objective_names"])
        stated = from_json(entry["statement"])["objectives"]
        return cls(list(stated), [goal_of(name, each) for name, each in stated.items()])

    def measured(self, F: NDArray) -> NDArray:
        """In real units and natural signs."""
        if self.goals is None:
            return F
        return np.stack([goal.measured(F[..., k]) for k, goal in enumerate(self.goals)], axis=-1)

    def costs(self, measured: NDArray) -> NDArray:
        """The other way round. NaN where a value has no logarithm."""
        if self.goals is None:
            return measured
        return np.stack([goal.scaled(measured[..., k]) for k, goal in enumerate(self.goals)], axis=-1)

    def axis_names(self) -> list[str] | None:
        """For a picture in which lower is better on every axis.

        >>> from pymoo_manyobj import Maximize, Minimize
        >>> Objectives(["gain", "power"], [Maximize(), Minimize(log=True)]).axis_names()
        ['gain (reversed)', 'power (log)']
        """
        if self.names is None or self.goals is None:
            return None if self.names is None else list(self.names)
        labels = []
        for name, goal in zip(self.names, self.goals, strict=True):
            notes = [word for word, holds in (("log", goal.log), ("reversed", goal.sign < 0)) if holds]
            labels.append(f"{name} ({', '.join(notes)})" if notes else name)
        return labels
