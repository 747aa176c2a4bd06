"""What `explain` returns."""

from functools import cached_property
from typing import Any

from ..designs import Designs, Role
from . import sentences
from .essential import essential_objectives
from .importance import importance_of
from .limits import binding_constraints, variables_at_bounds
from .progress import progress_of

VARIABLE_ROLES = (Role.VARIABLE, Role.UNKNOWN)


class Explanation:
    """What the data of a run say. It prints as its `sentences`, and `explain` describes its attributes."""

    def __init__(self, designs: Designs) -> None:
        front = designs.front()
        measurements = [each for each in designs.with_role(Role.MEASUREMENT) if each.is_numeric]
        self.models = importance_of(designs.with_role(*VARIABLE_ROLES), [*designs.objectives, *measurements])
        self.fit = {output: effects.fit for output, effects in self.models.effects.items()}
        self.essential = _essential_names(front) if len(front) else {}
        self.binding = binding_constraints(designs, front)
        self.at_bounds = variables_at_bounds(designs, front, VARIABLE_ROLES) if len(front) else {}
        self.progress = progress_of(designs, front) if designs.in_order else None
        self.sentences = [
            *sentences.about_data(designs, front),
            *sentences.about_importance(self.models, len(designs.objectives)),
            *sentences.about_objectives(self.essential, front),
            *sentences.about_limits(self.binding, self.at_bounds, front, self.models),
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
