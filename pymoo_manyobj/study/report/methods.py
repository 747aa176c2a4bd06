"""A paragraph for a paper's methods section, made from what the study has stored."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...kernels.hypervolume import ESTIMATE_RAYS
from ...problems.reference_front import ReferenceFront
from ...storage.inspection.fingerprint import CLASS, Fingerprint
from ..running.stock_operators import INTEGER_ETA
from ..scoring.outcomes import Outcome, algorithms_of
from ..storage.manifest import stated_number
from .summary import friedman_test
from .tables import infeasible_wording, rank_sum_wording
from .text import span

# Attributes of algorithms and problems that are said elsewhere, or that are no settings.
UNSAID = {
    *("advance_after_initial_infill", "eliminate_duplicates", "initialization", "is_initialized", "mating"),
    *("n_max_iterations", "n_offsprings", "repair", "return_least_infeasible", "data", "history"),
    *("n_var", "n_obj", "n_ieq_constr", "n_eq_constr", "xl", "xu", "vtype", "elementwise", "strict"),
    *("requires_kwargs", "vars", "simulate", "objectives"),
}
REPLACEMENTS = {  # of pymoo's default operators, by the kind of variables
    "vars": "MixedVariableMating with random selection",
    "int": f"rounded SBX and PM with eta={INTEGER_ETA:g}",
    "bool": "two-point crossover and bit flips",
}


def methods_paragraph(manifest: dict[str, Any], outcomes: list[Outcome], metrics: list[str]) -> str:
    sentences = [
        *_software(manifest),
        *_runs(manifest, outcomes),
        *_algorithms(outcomes),
        *_references(outcomes),
        *_statistics(outcomes, metrics),
    ]
    return " ".join(filter(None, sentences))


def _software(manifest: dict[str, Any]) -> Iterator[str]:
    sets = [_listed([f"{name} {version}" for name, version in each.items()]) for each in manifest["versions"]]
    yield f"The study was run with {'; and in part with '.join(sets)}."


def _runs(manifest: dict[str, Any], outcomes: list[Outcome]) -> Iterator[str]:
    seeds = manifest["seeds"]
    are_in_a_row = len(seeds) == seeds[-1] - seeds[0] + 1
    which = span(seeds) if are_in_a_row else _listed(list(map(str, seeds)))
    counts = [len(runs) for outcome in outcomes for runs in outcome.finished().values()]
    yield f"There are {span(counts)} runs of each algorithm on each instance, with the seeds {which}."
    for outcome in outcomes:
        if absent := [name for name in _names(outcomes) if name not in outcome.finished()]:
            yield f"On {_short(outcome)}, there is no finished run of {_listed(absent)}."
    yield f"The instances are {'; '.join(map(_instance, outcomes))}."
    sizes = span([outcome.entry["pop_size"] for outcome in outcomes])
    yield f"Each run is scored on at most {sizes} feasible, non-dominated points at its end."


def _instance(outcome: Outcome) -> str:
    settings = outcome.entry["settings"]
    facts = [f"{outcome.entry['n_obj']} objectives"]
    if n_var := stated_number(settings, "n_var"):
        facts.append(f"{n_var} variables")
    if outcome.n_constraints:
        facts.append("1 constraint" if outcome.n_constraints == 1 else f"{outcome.n_constraints} constraints")
    objectives = outcome.objectives
    for name, goal in zip(objectives.names or (), objectives.goals or (), strict=False):
        subject = f"the logarithm of {name}" if goal.log else name
        facts.append(f"{subject} {'maximised' if goal.sign < 0 else 'minimised'}")
    facts += [f"{name}={value}" for name, value in _settings(settings).items() if name != CLASS]
    return f"{outcome.entry['problem']} ({', '.join(facts)}) with {outcome.budget:,} evaluations"


def _algorithms(outcomes: list[Outcome]) -> Iterator[str]:
    described = []
    for name in _names(outcomes):
        values = defaultdict(list)  # a setting may differ between instances
        for outcome in outcomes:
            for setting, value in _settings(outcome.entry["algorithms"].get(name, {})).items():
                values[setting].append(value)
        texts = {setting: " or ".join(dict.fromkeys(each)) for setting, each in values.items()}
        facts = [texts.pop(CLASS, ""), *(f"{setting}={text}" for setting, text in texts.items())]
        described.append(f"{name} ({', '.join(facts)})")
    yield f"The algorithms are {'; '.join(described)}."
    by_operators = defaultdict(list)
    for outcome in outcomes:
        settings = outcome.entry["settings"]
        if operators := REPLACEMENTS.get("vars" if "vars" in settings else settings.get("vtype")):
            by_operators[operators].append(_short(outcome))
    for operators, places in by_operators.items():
        yield f"On {_listed(places)}, pymoo's algorithms used {operators} in place of their defaults."
    if any(outcome.objectives.goals for outcome in outcomes):
        yield "A design that broke a constraint on variables alone was repaired before it was simulated."


def _settings(stored: Fingerprint) -> dict[str, str]:
    """The class and the attributes that are set. An operator has its parameters in brackets."""
    settings, parameters = {}, defaultdict(list)
    for path, text in stored.items():
        name = path.lstrip(".").removeprefix("mating.") or CLASS
        if text == "None" or "digest" in text:
            continue
        if match := re.fullmatch(r"(\w+)\.(\w+)\.value", name):  # as pymoo's operators hold theirs
            parameters[match[1]].append(f"{match[2]}={text}")
        elif name == CLASS or (name.isidentifier() and name not in UNSAID):
            settings[name] = text
    for operator in settings.keys() & parameters.keys():
        settings[operator] += f"({', '.join(parameters[operator])})"
    return settings


def _references(outcomes: list[Outcome]) -> Iterator[str]:
    def where(members: list[Outcome]) -> str:
        return "every instance" if len(members) == len(outcomes) else _listed(list(map(_short, members)))

    references = {outcome.key: outcome.reference_front for outcome in outcomes if outcome.reference_front}
    by_origin, by_box = defaultdict(list), defaultdict(list)
    for outcome in outcomes:
        if outcome.key in references:
            by_origin[_origin_of_front(outcome)].append(outcome)
            by_box[_box_wording(outcome, references[outcome.key])].append(outcome)
    for origin, members in by_origin.items():
        sizes = span([len(references[member.key].front) for member in members])
        yield f"On {where(members)}, the reference front has {sizes} points, {origin}."
    if any((each.ideal != 0).any() or (each.nadir != 1).any() for each in references.values()):
        yield "Objectives are scaled so that the reference front spans 0 to 1."
    elif references:
        yield "Objectives are not scaled."
    for wording, members in by_box.items():
        yield f"On {where(members)}, {wording}."
    if estimated := [outcome for outcome in outcomes if not outcome.exact]:
        yield f"On {where(estimated)}, it is estimated along {ESTIMATE_RAYS:,} fixed rays."


def _origin_of_front(outcome: Outcome) -> str:
    if outcome.is_pooled:
        return "pooled from those that no run of the study dominates"
    if outcome.key in outcome.analysis.fronts:
        return "which were given to the study"
    return "taken from the problem's known front"


def _box_wording(outcome: Outcome, reference: ReferenceFront) -> str:
    if reference.point is None:
        return (
            f"the reference point is {reference.reference:g} in each objective, "
            "and hypervolume is the dominated share of the box from 0 to it"
        )
    point = ", ".join(f"{value:g}" for value in outcome.analysis.points[outcome.key])
    if any(goal.log for goal in outcome.objectives.goals or ()):
        return f"hypervolume is measured up to the reference point ({point}), with logarithms to base 10"
    return f"hypervolume is measured up to the reference point ({point}), in the objectives' own units"


def _statistics(outcomes: list[Outcome], metrics: list[str]) -> Iterator[str]:
    analysis = outcomes[0].analysis
    scored = [metric for metric in metrics if any(outcome.contest(metric) for outcome in outcomes)]
    indicators = [analysis.indicator(metric) for metric in scored if metric != "seconds"]
    if indicators:
        yield f"Runs are scored by {_listed([indicator.title for indicator in indicators])}."
    yield from (indicator.definition for indicator in indicators)
    yield f"Tables give the {analysis.average}, and algorithms are compared by {rank_sum_wording(analysis)}."
    if any(outcome.n_constraints for outcome in outcomes):
        yield infeasible_wording(analysis)
    if friedman_test(outcomes, metrics[0]):
        yield (
            "Across instances they are compared by Friedman's test with the correction for ties, followed by "
            "a test of mean ranks with Holm's correction. The critical difference is Nemenyi's."
        )


def _names(outcomes: list[Outcome]) -> list[str]:
    return algorithms_of([outcome.entry for outcome in outcomes])


def _short(outcome: Outcome) -> str:
    problem, n_obj = outcome.key
    return f"{problem} (M={n_obj})"


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
