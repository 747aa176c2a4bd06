"""A study's tables of ranks, scores and effect sizes."""

import math

from ...plots.labels import TITLES
from ..scoring.outcomes import Outcome
from ..scoring.statistics import ALPHA, TIE, Contest
from .summary import Standing, algorithms_of, contests_of, leaders, standings
from .text import Best, Table

DIGITS = 3
HYPERVOLUME_DIGITS = 5  # with many objectives, good runs differ only in the later ones


def all_tables(outcomes: list[Outcome], metrics: list[str]) -> list[Table]:
    metrics = [metric for metric in metrics if contests_of(outcomes, metric)]
    if not metrics:
        return []
    return [
        ranking_table(outcomes, metrics),
        *(score_table(outcomes, metric) for metric in metrics),
        effect_table(outcomes, metrics[0]),
    ]


def ranking_table(outcomes: list[Outcome], metrics: list[str]) -> Table:
    table = Table("Mean rank, and wins/ties/losses", ["algorithm", *(TITLES[metric] for metric in metrics)])
    table.note = (
        "Ranks are by median, over the instances on which all algorithms have runs. A win is a rank-sum test "
        f"against one opponent on one instance with p < {ALPHA}, after Holm's correction within the instance."
    )
    columns = [_standing_cells(standings(outcomes, metric)) for metric in metrics]
    for name in columns[0]:
        table.rows.append([name, *(column.get(name, "n/a") for column in columns)])
    return table


def score_table(outcomes: list[Outcome], metric: str) -> Table:
    names = algorithms_of(outcomes)
    better = "higher" if metric == "hv" else "lower"
    title = f"{TITLES[metric]}: median (interquartile range), {better} is better"
    table = Table(title, ["problem", "objectives", *names])
    table.note = "The best median is marked; = means not significantly worse than it."
    for outcome in outcomes:
        if contest := outcome.contest(metric):
            problem, n_obj = outcome.key
            size = f"{n_obj} (estimate)" if outcome.is_estimated(metric) else str(n_obj)
            table.rows.append([problem, size, *(_score_cell(contest, name, metric) for name in names)])
    return table


def effect_table(outcomes: list[Outcome], metric: str) -> Table:
    names = algorithms_of(outcomes)
    title = f"Against the best by {TITLES[metric]}: effect size (corrected p)"
    table = Table(title, ["problem", "objectives", *names])
    table.note = (
        "The effect size is Vargha and Delaney's A: the chance that a run beats a run of the best algorithm."
    )
    for outcome in outcomes:
        if contest := outcome.contest(metric):
            problem, n_obj = outcome.key
            table.rows.append([problem, str(n_obj), *(_effect_cell(contest, name) for name in names)])
    return table


def _standing_cells(table: list[Standing]) -> dict[str, str]:
    """By algorithm, best first."""
    cells = {}
    for row in table:
        rank = "n/a" if math.isnan(row.mean_rank) else f"{row.mean_rank:.2f}"
        text = f"{rank} ({row.wins}/{row.ties}/{row.losses})"
        cells[row.algorithm] = Best(text) if row.algorithm in leaders(table) else text
    return cells


def _score_cell(contest: Contest, name: str, metric: str) -> str:
    if name not in contest.medians:
        return "no runs"
    if name in contest.infeasible:
        return "infeasible"
    digits = HYPERVOLUME_DIGITS if metric == "hv" else DIGITS
    median = f"{contest.medians[name]:#.{digits}g}".rstrip(".")  # "#" keeps the zeros at the end
    text = f"{median} ({contest.spreads[name]:.2g})"
    if contest.ranks[name] == contest.ranks[contest.best]:
        return Best(text)
    return f"{text} =" if contest.duels[name, contest.best].outcome == TIE else text


def _effect_cell(contest: Contest, name: str) -> str:
    if name not in contest.medians:
        return "no runs"
    if name == contest.best:
        return Best("best")
    duel = contest.duels[name, contest.best]
    return f"{duel.effect:.2f} ({duel.p:.2g})"
