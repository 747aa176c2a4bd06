"""The findings in plain words."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ...tables.wording import printable, short
from ..designs import Designs
from .importance import Effects, Importance
from .limits import AtBound
from .progress import LEVELLED_OFF, Progress
from .words import joined, written

MOST_ERRORS = 3
MOST_TOLD = 6  # outputs with a sentence of their own
MOST_CAUSES = 4  # variables in an output's sentence
NOTABLE = 0.05  # a total effect that is worth naming
NEGLIGIBLE = 0.005  # less than what a table rounds to 1 %
NO_EFFECT = 0.0005  # less than each of a few hundred equal causes would have
SMALL_FRONT = 10  # designs
STILL_RISING = 0.05


def about_data(designs: Designs, front: Designs) -> Iterator[str]:
    kind = "Evaluations" if designs.in_order else "Designs"
    n_feasible = designs.is_usable.sum()
    if designs.simulations is not None:
        kind = f"Simulations: {len(designs.simulations):,}. Complete designs"
    yield f"{kind}: {len(designs):,}, with {n_feasible:,} feasible and {len(front):,} on the front."
    yield from about_failures(designs)
    if designs.guess:
        yield f"Guessed: {designs.guess}"
    for note in designs.notes:
        yield f"Note: {printable(note)}."


def about_failures(designs: Designs) -> Iterator[str]:
    if designs.n_failed:
        errors = list(designs.errors.items())[:MOST_ERRORS]
        causes = "".join(f" {count:,} × “{printable(short(error, 200))}”" for error, count in errors)
        count = f"Of the simulations, {designs.n_failed:,} failed."
        yield f"{count} The commonest errors:{causes}" if causes else count


def about_importance(importance: Importance, n_objectives: int) -> Iterator[str]:
    """Every objective gets a sentence, and other outputs do while there is room."""
    modelled = {name: effects for name, effects in importance.effects.items() if not effects.obstacle}
    told = list(modelled)[: max(n_objectives, MOST_TOLD)]
    for output in told:
        yield _causes(output, modelled[output], importance.variables)
    if rest := list(modelled)[len(told) :]:
        yield f"The table of importances also has {joined(rest)}."

    obstacles: dict[str, list[str]] = {}
    for output, effects in importance.effects.items():
        if effects.obstacle:
            label = output if np.isnan(effects.fit) else f"{short(output)} (R² {effects.fit:.2f})"
            obstacles.setdefault(effects.obstacle, []).append(label)
    for obstacle, outputs in obstacles.items():
        yield f"No importances are given for {joined(outputs)}: {obstacle}."
    if modelled:
        yield from _about_variables(importance, np.max([each.shares for each in modelled.values()], axis=0))


def _about_variables(importance: Importance, largest_shares: NDArray) -> Iterator[str]:
    small = np.array(importance.variables)[largest_shares < NEGLIGIBLE].tolist()
    if idle := [name for name in small if name not in {*importance.untried, *importance.tied}]:
        yield f"In the tried range, no modelled output owes even 1% to {joined(idle, 'or')}."
    if importance.untried:
        untried = joined(importance.untried)
        yield f"These designs hardly vary in {untried}, so the shares may miss an effect there."
    if importance.tied:
        yield f"In these designs {joined(importance.tied)} move together, so their shares are uncertain."


def about_objectives(essential: Mapping[str, list[str]], front: Designs) -> Iterator[str]:
    names = [objective.name for objective in front.objectives]
    if len(names) == 1 or len(front) == 0:
        return
    if len(front) == 1:
        yield "The objectives do not conflict: one design is the best in all."
        return
    covered = {*essential, *(name for others in essential.values() for name in others)}
    if len(essential) == len(names):
        yield "Every objective is needed: none follows from the others on the front."
    else:
        kept = joined(list(essential))
        yield f"The trade-offs need only {len(essential)} of the {len(names)} objectives: {kept}."
    for name, others in essential.items():
        if others:
            yield f"On the front, {short(name)} stands for {joined(others)}."
    if constant := [name for name in names if name not in covered]:
        yield f"The front does not vary in {joined(constant)}."
    if len(front) < SMALL_FRONT and len(names) > 2:
        yield "With so few designs on the front, objectives may agree by chance."


def about_limits(
    binding: Mapping[str, float], at_bounds: Mapping[str, AtBound], front: Designs, importance: Importance
) -> Iterator[str]:
    if len(front) == 0:
        return
    for name, share in binding.items():
        yield f"The constraint {short(name, 60)} binds on {share:.0%} of the front."
    is_nominal = front.blame is None  # under scatter, a design keeps a margin from the limit that holds it
    if slack := [name for name in front.constraints if name not in binding and is_nominal]:
        yield f"The front is hardly held back by {joined(slack, 'or')}."
    if front.n_unknown_rules:
        yield "A journal keeps no constraint that is a function: pass the problem to see if one binds."
    # A variable without an effect may drift to a bound, and nothing is gained by moving that.
    drifted = [name for name in _without_effect(importance) if name in at_bounds]
    held = {name: bound for name, bound in at_bounds.items() if name not in drifted}
    for side in ("lower", "upper"):
        if found := {name: bound for name, bound in held.items() if bound.side == side}:
            is_stated = all(bound.is_stated for bound in found.values())
            where = f"the {side} bound" if is_stated else f"the {side} end of the tried range"
            which = joined([f"{short(name)} ({written(bound.value)})" for name, bound in found.items()])
            yield f"Most of the front sits at {where} of {which}, which may be worth moving."
    if drifted:
        yield f"Most of the front sits at a bound of {joined(drifted)}, to no visible effect."


def _without_effect(importance: Importance) -> list[str]:
    """None, unless every output has a good model."""
    largest_shares = np.max([effects.shares for effects in importance.effects.values()], axis=0)
    pairs = zip(importance.variables, largest_shares, strict=True)
    return [name for name, share in pairs if share < NO_EFFECT and name not in importance.untried]


def about_progress(progress: Progress | None) -> Iterator[str]:
    if progress is None or np.isnan(progress.last_quarter):
        return
    if progress.last_quarter < LEVELLED_OFF:
        verdict = "the run has levelled off, and more of the same is unlikely to help much"
    elif progress.last_quarter < STILL_RISING:
        verdict = "the run is slowing down, but more evaluations would still add a little"
    else:
        verdict = "the run is still improving, so more evaluations should help"
    added = f"{progress.last_quarter:.1%}"
    yield f"The last quarter of the evaluations added {added} of the hypervolume: {verdict}."


def _causes(output: str, effects: Effects, variables: Sequence[str]) -> str:
    order = np.argsort(-effects.shares, kind="stable")
    notable = [j for j in order if effects.shares[j] >= NOTABLE] or order[:1].tolist()
    causes = [f"{short(variables[j])} ({effects.shares[j]:.0%})" for j in notable]
    subject = f"The logarithm of {short(output)}" if effects.is_log else short(output)
    model = f"by a model with R² {effects.fit:.2f}"
    return f"{subject} depends most on {joined(causes, most=MOST_CAUSES)}, {model}."
