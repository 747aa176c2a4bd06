"""What a study's scores say: the verdict, the tables and the caveats."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...plots.labels import TITLES
from ..scoring.outcomes import Outcome
from ..scoring.statistics import ALPHA, Contest, seeds_needed
from .text import Best, Table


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
    contests, table = contests_of(outcomes, metric), []
    names = list(dict.fromkeys(name for contest in contests for name in contest.ranks))
    shared = [contest for contest in contests if len(contest.ranks) == len(names)]
    for name in names:
        tally = Counter(duel.outcome for c in contests for pair, duel in c.duels.items() if pair[0] == name)
        rank = float(np.mean([contest.ranks[name] for contest in shared])) if shared else math.nan
        table.append(Standing(name, rank, tally[1], tally[0], tally[-1]))
    return sorted(table, key=lambda row: (np.nan_to_num(row.mean_rank), row.losses - row.wins))


def verdict(outcomes: list[Outcome], metric: str) -> str:
    table, contests = standings(outcomes, metric), contests_of(outcomes, metric)
    if not table:
        return "No run has finished, so there is no verdict."
    if not any(n for outcome in outcomes for n in outcome.n_points.values()):
        return "No run found a feasible solution, so there is no verdict."
    first = table[0]
    if len(table) == 1:
        return f"Only {first.algorithm} has finished runs, so there is nothing to compare."
    if math.isnan(first.mean_rank):
        return "No instance has runs of all algorithms, so there is no overall verdict."
    leaders = [row.algorithm for row in table if row.mean_rank == first.mean_rank]
    who = f"{first.algorithm} has" if len(leaders) == 1 else f"{' and '.join(leaders)} share"
    lead = (
        f"{who} the best mean rank by {TITLES[metric]} ({first.mean_rank:.2f} among {len(table)} algorithms)"
    )
    by_volume = standings(outcomes, "hv")
    if by_volume and not {row.algorithm for row in by_volume if row.mean_rank == by_volume[0].mean_rank} & {
        *leaders
    }:
        lead = f"{by_volume[0].algorithm} leads by hypervolume while {lead}"
    if not any(contest.can_be_significant for contest in contests):
        needed = seeds_needed(len(table))
        return f"{lead}, but there are too few seeds for any test to be significant: use at least {needed}."
    if not any(row.wins for row in table):
        return f"{lead}, but no difference is significant."
    whose = "with" if len(leaders) == 1 else f"{first.algorithm} with"
    n_duels = first.wins + first.ties + first.losses
    record = f"significant wins in {first.wins} and losses in {first.losses} of its {n_duels} pairings"
    return f"{lead}, {whose} {record}."


def ranking_table(outcomes: list[Outcome], metrics: list[str]) -> Table:
    columns = {metric: {row.algorithm: row for row in standings(outcomes, metric)} for metric in metrics}
    table = Table("Mean rank, and wins/ties/losses", ["algorithm", *(TITLES[metric] for metric in metrics)])
    for name in columns[metrics[0]]:
        table.rows.append([name, *(_standing_cell(column.get(name), column) for column in columns.values())])
    table.note = (
        "Ranks are by median, over the instances on which all algorithms have runs. A win is a rank-sum test "
        f"against one opponent on one instance with p < {ALPHA}, after Holm's correction within the instance."
    )
    return table


def _standing_cell(row: Standing | None, column: dict[str, Standing]) -> str:
    if row is None:
        return "n/a"
    text = f"{row.mean_rank:.2f} ({row.wins}/{row.ties}/{row.losses})".replace("nan", "n/a")
    return Best(text) if row.mean_rank == next(iter(column.values())).mean_rank else text


def score_table(outcomes: list[Outcome], metric: str) -> Table:
    names, better = algorithms_of(outcomes), "higher" if metric == "hv" else "lower"
    table = Table(
        f"{TITLES[metric]}: median (interquartile range), {better} is better",
        ["problem", "objectives", *names],
    )
    table.note = "The best median is marked; = means not significantly worse than it."
    for outcome in outcomes:
        if contest := outcome.contest(metric):
            size = f"{outcome.key[1]}{' (estimate)' if metric == 'hv' and not outcome.exact else ''}"
            table.rows.append([outcome.key[0], size, *(_score_cell(contest, name, metric) for name in names)])
    return table


def _score_cell(contest: Contest, name: str, metric: str) -> str:
    if name not in contest.medians:
        return "no runs"
    median = contest.medians[name]
    if math.isinf(median) or median < 0:
        return "infeasible"
    spread = contest.spreads[name] * (contest.spreads[name] > 1e-300)
    text = f"{median:#.{5 if metric == 'hv' else 3}g}".rstrip(".") + f" ({spread:.2g})"
    if contest.ranks[name] == contest.ranks[contest.best]:
        return Best(text)
    return text + " =" * (contest.duels[name, contest.best].outcome == 0)


def effect_table(outcomes: list[Outcome], metric: str) -> Table:
    names = algorithms_of(outcomes)
    table = Table(
        f"Against the best by {TITLES[metric]}: effect size (corrected p)", ["problem", "objectives", *names]
    )
    table.note = (
        "The effect size is Vargha and Delaney's A: the chance that a run beats a run of the best algorithm."
    )
    for outcome in outcomes:
        if contest := outcome.contest(metric):
            cells = {
                a: f"{d.effect:.2f} ({d.p:.2g})" for (a, b), d in contest.duels.items() if b == contest.best
            }
            cells[contest.best] = Best("best")
            table.rows.append(
                [outcome.key[0], str(outcome.key[1]), *(cells.get(n, "no runs") for n in names)]
            )
    return table


def caveats(outcomes: list[Outcome], seeds: list[int]) -> list[str]:
    """Whatever a reader must know before trusting the tables."""
    notes = [f"{damage}: repeat the study's command to restore it." for o in outcomes for damage in o.damaged]
    records = [record for outcome in outcomes for record in outcome.records]
    if n_errors := sum(record.error is not None for record in records):
        notes.append(f"{n_errors} of {len(records)} runs raised an error and are left out of the statistics.")
    if n_missing := len(outcomes) * len(algorithms_of(outcomes)) * len(seeds) - len(records):
        notes.append(
            f"{n_missing} runs are missing, so not every algorithm has every seed on every instance."
        )
    if n_empty := sum(r.error is None and not o.n_points[r.key] for o in outcomes for r in o.records):
        notes.append(f"{n_empty} of {len(records)} runs found nothing feasible. They rank last.")
    if pooled := [outcome.title for outcome in outcomes if not outcome.entry["front_known"]]:
        notes.append(
            f"No complete front is known for: {'; '.join(pooled)}. The reference is built from all runs, "
            "so these scores are relative and change when runs are added."
        )
    uneven = {
        f"{name} has {size} individuals where the study has {outcome.entry['pop_size']}."
        for outcome in outcomes
        for name, settings in outcome.entry["algorithms"].items()
        if (size := settings.get(".pop_size", "None")) not in ("None", str(outcome.entry["pop_size"]))
    }
    warned = Counter((r.key.algorithm, r.key.problem) for r in records if r.warnings)
    examples = {(r.key.algorithm, r.key.problem): r.warnings[0] for r in records if r.warnings}
    warnings = [
        f"{n} runs of {a} on {p} gave warnings, such as: {examples[a, p]}" for (a, p), n in warned.items()
    ]
    return [*notes, *sorted(uneven), *warnings[:10]]
