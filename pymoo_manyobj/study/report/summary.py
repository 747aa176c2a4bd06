"""What a study's scores say: the standings and the verdict."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...plots.labels import TITLES
from ..scoring.outcomes import Outcome
from ..scoring.statistics import LOSS, TIE, WIN, Contest, seeds_needed


@dataclass
class Standing:
    algorithm: str
    mean_rank: float  # NaN unless it has runs on an instance on which all have
    wins: int
    ties: int
    losses: int


def algorithms_of(outcomes: list[Outcome]) -> list[str]:
    return list(dict.fromkeys(name for outcome in outcomes for name in outcome.entry["algorithms"]))


def contests_of(outcomes: list[Outcome], metric: str) -> list[Contest]:
    return [contest for outcome in outcomes if (contest := outcome.contest(metric))]


def standings(outcomes: list[Outcome], metric: str) -> list[Standing]:
    """Best first. Wins count over all opponents and instances."""
    contests = contests_of(outcomes, metric)
    names = list(dict.fromkeys(name for contest in contests for name in contest.ranks))
    complete = [contest for contest in contests if len(contest.ranks) == len(names)]
    tallies: dict[str, Counter] = {name: Counter() for name in names}
    for contest in contests:
        for (name, _), duel in contest.duels.items():
            tallies[name][duel.outcome] += 1
    table = []
    for name, tally in tallies.items():
        mean_rank = float(np.mean([contest.ranks[name] for contest in complete])) if complete else math.nan
        table.append(Standing(name, mean_rank, tally[WIN], tally[TIE], tally[LOSS]))
    table.sort(key=lambda row: row.losses - row.wins)
    if complete:
        table.sort(key=lambda row: row.mean_rank)
    return table


def leaders(table: list[Standing]) -> list[str]:
    return [row.algorithm for row in table if row.mean_rank == table[0].mean_rank]


def verdict(outcomes: list[Outcome], metric: str) -> str:
    table = standings(outcomes, metric)
    if not table:
        return "No run has finished, so there is no verdict."
    if not any(outcome.has_solutions for outcome in outcomes):
        return "No run found a feasible solution, so there is no verdict."
    first = table[0]
    if len(table) == 1:
        return f"Only {first.algorithm} has finished runs, so there is nothing to compare."
    if math.isnan(first.mean_rank):
        return "No instance has runs of all algorithms, so there is no overall verdict."

    lead = _who_leads(table, metric, standings(outcomes, "hv"))
    if not any(contest.can_be_significant for contest in contests_of(outcomes, metric)):
        needed = seeds_needed(len(table))
        return f"{lead}, but there are too few seeds for any test to be significant: use at least {needed}."
    if not any(row.wins for row in table):
        return f"{lead}, but no difference is significant."
    whose = "with" if len(leaders(table)) == 1 else f"{first.algorithm} with"
    n_duels = first.wins + first.ties + first.losses
    record = f"significant wins in {first.wins} and losses in {first.losses} of its {n_duels} pairings"
    return f"{lead}, {whose} {record}."


def _who_leads(table: list[Standing], metric: str, by_hypervolume: list[Standing]) -> str:
    names = leaders(table)
    who = f"{names[0]} has" if len(names) == 1 else f"{' and '.join(names)} share"
    rank = f"{table[0].mean_rank:.2f} among {len(table)} algorithms"
    lead = f"{who} the best mean rank by {TITLES[metric]} ({rank})"
    if by_hypervolume and set(names).isdisjoint(leaders(by_hypervolume)):
        return f"{by_hypervolume[0].algorithm} leads by hypervolume while {lead}"
    return lead
