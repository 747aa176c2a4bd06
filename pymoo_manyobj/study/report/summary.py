"""What a study's scores say: the standings and the verdict."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..scoring.outcomes import Outcome
from ..scoring.statistics import LOSS, TIE, WIN, Friedman, RankSumComparison


@dataclass
class Standing:
    algorithm: str
    mean_rank: float  # NaN unless it has runs on an instance on which all have
    wins: int
    ties: int
    losses: int


def contests_of(outcomes: list[Outcome], metric: str) -> list[RankSumComparison]:
    return [contest for outcome in outcomes if (contest := outcome.contest(metric))]


def standings(outcomes: list[Outcome], metric: str) -> list[Standing]:
    """Best first. Wins count over all opponents and instances."""
    contests = contests_of(outcomes, metric)
    ranks = _complete_ranks(contests)
    tallies: dict[str, Counter] = {name: Counter() for name in ranks}
    for contest in contests:
        for (name, _), duel in contest.duels.items():
            tallies[name][duel.outcome] += 1
    table = []
    for name, tally in tallies.items():
        mean_rank = float(np.mean(ranks[name])) if ranks[name] else math.nan
        table.append(Standing(name, mean_rank, tally[WIN], tally[TIE], tally[LOSS]))
    table.sort(key=lambda row: row.losses - row.wins)
    if any(ranks.values()):
        table.sort(key=lambda row: row.mean_rank)
    return table


def friedman_test(outcomes: list[Outcome], metric: str) -> Friedman | None:
    """None with fewer than three algorithms or two instances."""
    ranks = _complete_ranks(contests_of(outcomes, metric))
    if len(ranks) < 3 or min(map(len, ranks.values())) < 2:
        return None
    return Friedman(ranks)


def _complete_ranks(contests: list[RankSumComparison]) -> dict[str, list[float]]:
    """Each algorithm's ranks, on the instances on which all have runs."""
    names = list(dict.fromkeys(name for contest in contests for name in contest.ranks))
    complete = [contest for contest in contests if len(contest.ranks) == len(names)]
    return {name: [contest.ranks[name] for contest in complete] for name in names}


def leaders(table: list[Standing]) -> list[str]:
    return [row.algorithm for row in table if row.mean_rank == table[0].mean_rank]


def verdict(outcomes: list[Outcome], metric: str) -> str:
    table = standings(outcomes, metric)
    title = outcomes[0].analysis.indicator(metric).title
    if not any(outcome.finished() for outcome in outcomes):
        return "No run has finished, so there is no verdict."
    if not table:
        return f"No run has a score by {title}, so there is no verdict."
    if not any(outcome.has_solutions for outcome in outcomes):
        return "No run found a feasible solution, so there is no verdict."
    first = table[0]
    if len(table) == 1:
        return f"Only {first.algorithm} has finished runs, so there is nothing to compare."
    if math.isnan(first.mean_rank):
        return "No instance has runs of all algorithms, so there is no overall verdict."

    lead = _who_leads(table, title, standings(outcomes, "hv"))
    contests = contests_of(outcomes, metric)
    if not any(contest.duels for contest in contests):
        return f"{lead}, but the baseline has no runs to be tested against."
    if not any(contest.can_be_significant for contest in contests):
        needed = max(contest.seeds_needed() for contest in contests)
        return f"{lead}, but there are too few seeds for any test to be significant: use at least {needed}."
    if not any(row.wins for row in table):
        return f"{lead}, but no difference is significant."
    whose = "with" if len(leaders(table)) == 1 else f"{first.algorithm} with"
    n_duels = first.wins + first.ties + first.losses
    record = f"significant wins in {first.wins} and losses in {first.losses} of its {n_duels} pairings"
    baseline = outcomes[0].analysis.baseline
    opponent = "" if baseline in (None, first.algorithm) else f" with {baseline}"
    return f"{lead}, {whose} {record}{opponent}."


def _who_leads(table: list[Standing], title: str, by_hypervolume: list[Standing]) -> str:
    names = leaders(table)
    who = f"{names[0]} has" if len(names) == 1 else f"{' and '.join(names)} share"
    rank = f"{table[0].mean_rank:.2f} among {len(table)} algorithms"
    lead = f"{who} the best mean rank by {title} ({rank})"
    if by_hypervolume and set(names).isdisjoint(leaders(by_hypervolume)):
        return f"{by_hypervolume[0].algorithm} leads by hypervolume while {lead}"
    return lead
