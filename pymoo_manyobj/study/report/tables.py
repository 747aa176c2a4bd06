"""A study's tables: scores, ranks, effect sizes and feasibility."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from ..scoring.analysis import Analysis
from ..scoring.outcomes import Outcome, algorithms_of
from ..scoring.statistics import ALPHA, LOSS, TIE, WIN, RankSumComparison
from .summary import contests_of, friedman_test, leaders, standings
from .text import Best, InstanceName, Table, span

DIGITS = 3
HYPERVOLUME_DIGITS = 5  # with many objectives, good runs differ only in the later ones
MARKS = {WIN: "+", LOSS: "−", TIE: "≈"}
SPREADS = {"median": "interquartile range", "mean": "standard deviation"}


def score_table(outcomes: list[Outcome], metric: str) -> Table:
    """With a baseline, the table that papers print."""
    analysis = outcomes[0].analysis
    indicator = analysis.indicator(metric)
    scored = [outcome for outcome in outcomes if outcome.contest(metric)]
    better = "higher" if indicator.higher_is_better else "lower"
    title = f"{indicator.title}: {analysis.average} ({SPREADS[analysis.average]}), {better} is better"
    table = _by_instance(title, outcomes, scored, metric, _score_cell)

    contests = contests_of(outcomes, metric)
    samples = [sample for contest in contests for sample in contest.samples.values()]
    n_runs = span([len(sample) for sample in samples])
    notes = [f"Each cell stands for {n_runs} runs, and the best {analysis.average} is marked."]
    if analysis.baseline is None:
        notes.append("= means not significantly worse than it")
    else:
        notes.append(f"+, − and ≈ mean significantly better than {analysis.baseline}, worse, and neither")
        table.totals.append(_counts(table, contests, analysis.baseline))
    notes[-1] += f", by {rank_sum_wording(analysis)}."
    if not all(np.isfinite(sample).all() for sample in samples):
        notes.append(f"[k/n] means that only k of n runs have a score. {infeasible_wording(analysis)}")
    if any(outcome.is_estimated(metric) for outcome in scored):
        notes.append("An estimate takes the same rays for all runs.")
    table.note = " ".join(notes)
    return table


def rank_table(outcomes: list[Outcome], metric: str) -> Table:
    analysis = outcomes[0].analysis
    title = f"Mean rank by {analysis.indicator(metric).title}"
    table = Table(title, ["algorithm", "mean rank", "wins", "ties", "losses"])
    ranking = standings(outcomes, metric)
    for row in ranking:
        rank = "n/a" if math.isnan(row.mean_rank) else f"{row.mean_rank:.2f}"
        rank = Best(rank) if row.algorithm in leaders(ranking) else rank
        table.rows.append([row.algorithm, rank, *map(str, (row.wins, row.ties, row.losses))])
    table.note = (
        f"Ranks are by {analysis.average}, on the instances where all algorithms have runs. "
        f"Wins and losses on single instances are by {rank_sum_wording(analysis)}. "
    )
    friedman = friedman_test(outcomes, metric)
    if friedman is None:
        table.note += "Friedman's test needs three algorithms and two such instances."
        return table

    control = analysis.baseline if analysis.baseline in friedman.mean_ranks else ranking[0].algorithm
    post_hoc = friedman.against(control)
    table.header += ["z", "p (Holm)"]
    for cells in table.rows:
        if cells[0] == control:
            cells += ["", ""]
            continue
        z, p = post_hoc[cells[0]]
        is_significant = friedman.p < ALPHA and p < ALPHA
        cells += [f"{z:.2f}", f"{p:.3g} {MARKS[int(np.sign(z)) if is_significant else TIE]}"]
    table.note += (
        f"Friedman's test on {friedman.n_instances} instances gives χ² = {friedman.statistic:.2f} and "
        f"p = {friedman.p:.3g}. The post-hoc test sets each mean rank against that of {control}, with Holm's "
        f"correction: + is better and − worse where both tests have p below {ALPHA}."
    )
    return table


def effect_table(outcomes: list[Outcome], metric: str) -> Table:
    analysis = outcomes[0].analysis
    control = analysis.baseline or "the best"
    title = f"Against {control} by {analysis.indicator(metric).title}: effect size (p)"
    scored = [outcome for outcome in outcomes if outcome.contest(metric)]
    table = _by_instance(title, outcomes, scored, metric, _effect_cell)
    table.note = (
        f"The effect size is Vargha and Delaney's A: the chance that a run beats a run of {control}. "
        f"The p is that of {rank_sum_wording(analysis)}."
    )
    return table


def feasibility_table(outcomes: list[Outcome]) -> Table:
    """Of the instances that have constraints, or a run without a point."""
    shown = [
        outcome
        for outcome in outcomes
        if (outcome.n_constraints and outcome.finished())
        or any(_share_feasible(outcome, name) < 1 for name in outcome.finished())
    ]
    return _by_instance("Share of runs that found a feasible design", outcomes, shown, "", _feasible_cell)


def rank_sum_wording(analysis: Analysis) -> str:
    family = "all pairs" if analysis.baseline is None else f"the tests against {analysis.baseline}"
    correction = f"Holm's correction over {family} on each instance"
    if analysis.correction == "none":
        correction = "no correction for multiple tests"
    return f"the two-sided Wilcoxon rank-sum test at level {ALPHA}, with {correction}"


def infeasible_wording(analysis: Analysis) -> str:
    if analysis.average == "median":
        return "A run that found nothing feasible counts as the worst, in medians and in tests."
    return (
        "A run that found nothing feasible counts as the worst in tests. A mean is that of the other runs, "
        "and ranks behind every mean that leaves out a smaller share."
    )


def _by_instance(
    title: str,
    outcomes: list[Outcome],
    shown: list[Outcome],
    metric: str,
    cell: Callable[[Outcome, str, str], str],
) -> Table:
    """A row for each instance, and a column for each algorithm. The baseline's is last, as in papers."""
    baseline = outcomes[0].analysis.baseline
    names = sorted(algorithms_of([outcome.entry for outcome in outcomes]), key=lambda name: name == baseline)
    is_early = outcomes[0].at is not None
    keys = ["problem", "objectives", "evaluations"] if is_early else ["problem", "objectives"]
    table = Table(title, [*keys, *names], n_keys=len(keys))
    for outcome in shown:
        problem, n_obj = InstanceName.of(outcome.key), outcome.key[1]
        finished = outcome.finished()
        row = [problem, f"{n_obj} (estimate)" if outcome.is_estimated(metric) else str(n_obj)]
        if is_early:
            row.append(span([run.evaluations[-1] for runs in finished.values() for run in runs]))
        row += [cell(outcome, metric, name) if name in finished else "no runs" for name in names]
        table.rows.append(row)
    return table


def _score_cell(outcome: Outcome, metric: str, name: str) -> str:
    contest = outcome.contest(metric)
    if contest is None or name not in contest.samples:
        return "no score"
    average, sample = contest.averages[name], contest.samples[name]
    if math.isfinite(average):
        digits = HYPERVOLUME_DIGITS if metric == "hv" else DIGITS
        text = f"{average:#.{digits}g}".rstrip(".")  # "#" keeps the zeros at the end
        text += f" ({contest.spreads[name]:.2g})"
    else:
        text = "infeasible" if _share_feasible(outcome, name) < 1 else "undefined"
    n_finite = np.isfinite(sample).sum()
    if n_finite < len(sample):
        text += f" [{n_finite}/{len(sample)}]"

    is_best = contest.ranks[name] == contest.ranks[contest.best] and math.isfinite(average)
    baseline = outcome.analysis.baseline
    if (name, baseline) in contest.duels:
        text += " " + MARKS[contest.duels[name, str(baseline)].outcome]
    elif baseline is None and not is_best and math.isfinite(average):
        text += " =" if contest.duels[name, contest.best].outcome != LOSS else ""
    return Best(text) if is_best else text


def _counts(table: Table, contests: list[RankSumComparison], baseline: str) -> list[str]:
    row = ["/".join(MARKS.values())] + [""] * (table.n_keys - 1)
    for name in table.header[table.n_keys :]:
        tally = Counter(
            each.duels[name, baseline].outcome for each in contests if (name, baseline) in each.duels
        )
        row.append("" if name == baseline else "/".join(str(tally[outcome]) for outcome in MARKS))
    return row


def _effect_cell(outcome: Outcome, metric: str, name: str) -> str:
    contest, analysis = outcome.contest(metric), outcome.analysis
    assert contest
    control = analysis.baseline or contest.best
    if name == control:
        return "baseline" if analysis.baseline else Best("best")
    if (name, control) not in contest.duels:
        return "no test"
    duel = contest.duels[name, control]
    return f"{duel.effect:.2f} ({duel.p_holm if analysis.correction == 'holm' else duel.p:.2g})"


def _feasible_cell(outcome: Outcome, metric: str, name: str) -> str:
    return f"{_share_feasible(outcome, name):.0%}"


def _share_feasible(outcome: Outcome, name: str) -> float:
    return float(np.mean([outcome.n_points[run.key] > 0 for run in outcome.finished()[name]]))
