"""The questions of a design review: what must give, the baseline, the scenarios and the tolerances."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels.conflict import champions
from ...problem.reduction import GOVERNING
from ...problem.reliability import RELIABILITY
from ...space.constraints import Comparison
from ...tables.wording import short
from ..designs import Designs, Quantity, Role
from .words import joined, written


class Comparisons(NamedTuple):
    """The feasible designs beside the baseline."""

    n_better: int  # designs that are nowhere worse, and somewhere better
    values: dict[str, float]  # of the baseline's objectives
    gains: dict[str, float]  # by how much each can improve with no other getting worse, in its own units


def relaxations_of(designs: Designs) -> dict[str, float]:
    """If nothing is feasible: for each limit, the value at which some design would meet it and all others."""
    verdicts = designs.verdicts
    if verdicts is None or verdicts.feasible.any():
        return {}
    specification, G = verdicts.specification, verdicts.out["G"]
    rows = specification.rows_of(verdicts.trials.X, verdicts.trials.extras)
    cv = np.where(verdicts.excess > 0, np.inf, verdicts.cv)
    if G.shape[1] != specification.widths["G"]:  # a journal has no text for a constraint that is a function
        G = specification.outputs_of(rows)["G"]
    n_links = Counter(limit.source for limit in specification.limits)
    found = {}
    for k, row in champions(G, cv).items():
        limit = specification.limits[k]
        if isinstance(limit, Comparison) and limit.sign != "!=":
            value = limit.limit_met_by(
                specification.numbers_in([rows[row]], limit.names), G[row, k] * limit.unit
            )
            found[limit.source if n_links[limit.source] == 1 else limit.text] = value
    return {text: value for text, value in found.items() if np.isfinite(value)}


def about_conflict(designs: Designs, relaxations: dict[str, float]) -> Iterator[str]:
    if designs.is_usable.any():
        return
    yield "No design is feasible, so there is no front to explain."
    shares = [each.numbers for each in designs.with_role(Role.CONDITION) if each.name == RELIABILITY]
    if shares and np.isfinite(shares[0]).any():
        best = np.nanmax(shares[0])
        yield f"Some meet the limits at their nominal values, with a reliability of {best:.1%} at best."
    if relaxations:
        ways = [f"{short(text, 60)} to {written(value)}" for text, value in relaxations.items()]
        nominal = " nominally" if designs.blame is not None else ""
        yield f"Relax {joined(ways, 'or', width=200)}: an evaluated design then meets all limits{nominal}."
    elif not shares and len(nearest := designs.nearest()) and designs.constraints:
        row = np.nansum([np.maximum(gaps, 0.0) for gaps in nearest.constraints.values()], axis=0).argmin()
        if broken := [text for text, gaps in nearest.constraints.items() if gaps[row] > 0]:
            yield f"The nearest design breaks {joined(broken)}."


def comparisons_with_baseline(designs: Designs) -> Comparisons | None:
    baseline = designs.baseline
    if baseline is None or not np.isfinite(baseline.F).all():
        return None
    F, own = designs.F, baseline.F[0]
    better = designs.take(np.flatnonzero(designs.is_usable & (own >= F).all(axis=1) & (own > F).any(axis=1)))
    pairs = list(zip(better.objectives, baseline.objectives, strict=True))
    gains = {
        each.name: float(np.max(_badness(today)[0] - _badness(each), initial=0.0)) for each, today in pairs
    }
    return Comparisons(len(better), {each.name: float(today.numbers[0]) for each, today in pairs}, gains)


def _badness(objective: Quantity) -> NDArray:
    """In real units."""
    return replace(objective, log=False).minimised()


def about_baseline(designs: Designs, comparisons: Comparisons | None) -> Iterator[str]:
    if designs.verdicts is None or designs.verdicts.specification.baseline is None:
        return
    if designs.baseline is None or comparisons is None:
        yield "The baseline has no result here, so nothing is compared with it."
        return
    if broken := [text for text, gaps in designs.baseline.constraints.items() if gaps[0] > 0]:
        yield f"The baseline itself breaks {joined(broken)}."
    if comparisons.n_better == 0:
        yield "No feasible design beats the baseline in everything."
        return
    count = "1 design beats" if comparisons.n_better == 1 else f"{comparisons.n_better:,} designs beat"
    yield f"{count} the baseline in everything."
    gains = []
    for name, gain in comparisons.gains.items():
        share = f" ({gain / abs(comparisons.values[name]):.0%})" if comparisons.values[name] else ""
        gains += [f"{short(name)} by {gain:.3g}{share}"] if gain > 0 else []
    yield f"With no other objective getting worse, one can improve {joined(gains, 'or', most=50)}."


def governing_scenarios(designs: Designs) -> dict[str, dict[str, float]]:
    """For each objective and limit, the share of these designs in which each scenario is its worst."""
    conditions: Any = designs.verdicts and designs.verdicts.specification.conditions
    found = {}
    for column in designs.with_role(Role.CONDITION) if conditions else ():
        counts = Counter(str(cell) for cell in column.cells if str(cell) in conditions.scenarios)
        if column.name.startswith(GOVERNING) and counts:
            found[column.name.removeprefix(GOVERNING)] = {
                name: n / len(designs) for name, n in counts.most_common()
            }
    return found


def about_scenarios(designs: Designs, governing: dict[str, dict[str, float]]) -> Iterator[str]:
    if designs.verdicts is None or not governing:
        return
    specification = designs.verdicts.specification
    idle = []
    for scenario in specification.conditions.scenario_names:
        governed = [
            text if shares[scenario] == 1 else f"{text} ({shares[scenario]:.0%} of the designs)"
            for text, shares in governing.items()
            if scenario in shares
        ]
        if governed:
            yield f"The scenario {short(scenario)} governs {joined(governed, width=100)}."
        else:
            idle.append(scenario)
    if idle:
        in_means = ", apart from a share in the means" if specification.reduction.is_mean.any() else ""
        yield f"These scenarios never govern{in_means}: {joined(idle)}."


def costly_tolerances(designs: Designs) -> dict[str, float]:
    """The share of the failing parts that each scattered name accounts for, the greatest first."""
    if designs.verdicts is None or designs.blame is None or not designs.blame.any():
        return {}
    shares = designs.blame.sum(axis=0) / designs.blame.sum()
    names = list(designs.verdicts.specification.conditions.scatter)
    return {names[j]: float(shares[j]) for j in np.argsort(-shares, kind="stable")}


def about_scatter(designs: Designs, tolerances: dict[str, float]) -> Iterator[str]:
    if tolerances:
        name, share = next(iter(tolerances.items()))
        yield f"The scatter of {short(name)} costs the most yield: {share:.0%} of the failing parts."
    if designs.blame is not None and designs.is_usable.any():
        yield "Each reliability is an estimate: prove the design that you choose with verify."
    elif designs.verdicts is not None and designs.verdicts.specification.limits and designs.is_usable.any():
        yield (
            "These designs are nominal, and one that lies on a limit will fail about "
            "half the time once it is "
            "built: state the problem's scatter to leave margins."
        )
