"""What was asked of the designs, in words for the printout."""

from collections.abc import Iterator

from ...decision.designs import Designs, Quantity
from ...decision.explain.words import joined

MOST_NAMED = 20


def question_of(designs: Designs) -> Iterator[str]:
    aims = [_aim(objective) for objective in designs.objectives]
    yield f"The aim was to {joined(aims, most=MOST_NAMED, width=100)}."
    if designs.rules:
        yield f"Each design had to meet {joined(designs.rules, most=MOST_NAMED)}."
    specification = designs.verdicts.specification if designs.verdicts else None
    if specification is None or specification.conditions is None:
        return
    if names := specification.conditions.scenario_names:
        yield f"It had to do so in each of the scenarios {joined(names)}."
    if scattered := list(specification.conditions.scatter):
        shares = joined(
            sorted({f"{100 * each.share:g} %" for each in specification.requirements}) or ["all"], "or"
        )
        yield f"With {joined(scattered)} scattering from part to part, {shares} of the parts had to pass."


def _aim(objective: Quantity) -> str:
    if (target := objective.target) is None:
        return f"{'maximise' if objective.maximized else 'minimise'} {objective.name}"
    if target.low == target.high:
        return f"bring {objective.name} to {target.low:g}"
    return f"bring {objective.name} between {target.low:g} and {target.high:g}"
