"""What `explain` returns."""

from functools import cached_property
from typing import Any

from ..designs import Designs, Role
from . import review, sentences
from .essential import essential_objectives
from .importance import importance_of
from .limits import binding_constraints, variables_at_bounds
from .progress import progress_of

VARIABLE_ROLES = (Role.VARIABLE, Role.UNKNOWN)


class Explanation:
    """What the data of a run say. It prints as its `sentences`, and `explain` describes its attributes."""

    def __init__(self, designs: Designs, shows_progress: bool = False) -> None:
        front = designs.front()
        rows = designs.simulations or designs  # a model learns most from single simulations
        measurements = [each for each in rows.with_role(Role.MEASUREMENT) if each.is_numeric]
        outputs = [*rows.objectives, *measurements]
        self.models = importance_of(rows.with_role(*VARIABLE_ROLES), outputs, shows_progress)
        self.fit = {output: effects.fit for output, effects in self.models.effects.items()}
        self.essential = _essential_names(front) if len(front) else {}
        self.binding = binding_constraints(designs, front)
        self.at_bounds = variables_at_bounds(designs, front, VARIABLE_ROLES) if len(front) else {}
        # Under conditions, a run finishes most of its designs at the very end.
        self.progress = progress_of(designs) if designs.in_order and designs.simulations is None else None
        self.relaxations = review.relaxations_of(designs)
        self.baseline = review.comparisons_with_baseline(designs)
        self.governing = review.governing_scenarios(front or designs.nearest())
        self.tolerances = review.costly_tolerances(front or designs)
        self.sentences = [
            *sentences.about_data(designs, front),
            *review.about_conflict(designs, self.relaxations),
            *review.about_baseline(designs, self.baseline),
            *sentences.about_importance(self.models, len(designs.objectives)),
            *sentences.about_objectives(self.essential, front),
            *sentences.about_limits(self.binding, self.at_bounds, front, self.models),
            *review.about_scenarios(designs, self.governing),
            *review.about_scatter(designs, self.tolerances),
            *sentences.about_progress(self.progress),
        ]

    @cached_property
    def importance(self) -> Any:
        import pandas

        shares = [effects.shares for effects in self.models.effects.values()]
        return pandas.DataFrame(shares, index=list(self.fit), columns=self.models.variables)

    def __repr__(self) -> str:
        return "\n".join(self.sentences)


def _essential_names(front: Designs) -> dict[str, list[str]]:
    names = [objective.name for objective in front.objectives]
    return {names[k]: [names[j] for j in others] for k, others in essential_objectives(front.F).items()}
