"""The MOPSO-GD dissertation's experiment, and a second one with the optimum moved off centre."""

from dataclasses import replace

import numpy as np

from ..plan import Plan, make_plan
from ..report.text import Table
from ..scoring.outcomes import Outcome
from .claims import Claim, check, published, sample

SOURCE = (
    "Source: chapter 7 of the dissertation that introduces MOPSO-GD (31 runs). It gives quality as box plots "
    "only, so its claims are checked on our medians. Distances below 1e-14 count as 0."
)
FIVE = ["mopso-gd", "smpso", "mopso-cdr", "cega", "mdfa"]
PROBLEMS = ["dtlz1", "dtlz3", "dtlz4", "dtlz6"]
SHIFTED = ["shifted-dtlz1", "shifted-dtlz3", "shifted-dtlz4"]  # DTLZ6's optimum is on a bound already


def plans(quick: bool, seeds: int | None) -> list[Plan]:
    seeds = seeds or (3 if quick else 31)
    main = make_plan(FIVE, PROBLEMS, [5, 20] if quick else [5, 10, 15, 20, 30, 50], seeds, 30_000, 100)
    problems, sizes = (["dtlz3", "shifted-dtlz3"], [10]) if quick else (PROBLEMS + SHIFTED, [5, 10, 20])
    added = make_plan([*FIVE, "nsga3", "adaptive"], problems, sizes, min(seeds, 7), 30_000, 100)
    return [
        replace(main, metrics=("distance", "corner_knee_igd", "hv", "seconds")),
        replace(added, metrics=("hv", "distance", "seconds")),
    ]


def findings(outcomes: list[Outcome]) -> tuple[list[Claim], list[Table]]:
    def on(*problems: str, least: int = 0) -> list[Outcome]:
        return [outcome for outcome in outcomes if outcome.key[0] in problems and outcome.key[1] >= least]

    def median(outcome: Outcome, name: str, metric: str = "distance") -> float:
        value = np.median(sample(outcome, metric, name))
        return value * (value >= 1e-14)

    def leads(
        text: str, among: list[Outcome], name: str, rivals: list[str] = FIVE, metric: str = "distance"
    ) -> Claim:
        others = [rival for rival in rivals if rival != name]
        return check(
            text, among, lambda o: all(median(o, name, metric) < median(o, b, metric) for b in others)
        )

    swarms = ["smpso", "mopso-cdr"]
    claims = [
        leads("MOPSO-GD converges best on DTLZ3", on("dtlz3"), "mopso-gd"),
        leads("MOPSO-GD converges best on DTLZ6", on("dtlz6"), "mopso-gd"),
        leads("MOPSO-GD converges best on DTLZ4 from 10 objectives", on("dtlz4", least=10), "mopso-gd"),
        check(
            "MOPSO-GD's distance is 0 on DTLZ4 above 20 objectives and on DTLZ3 with 50",
            on("dtlz4", least=21) + on("dtlz3", least=50),
            lambda o: median(o, "mopso-gd") == 0,
        ),
        leads("MOPSO-GD converges better than the other swarms on DTLZ1", on("dtlz1"), "mopso-gd", swarms),
        leads("CEGA converges best on DTLZ1 from 15 objectives", on("dtlz1", least=15), "cega"),
        check(
            "SMPSO and MOPSO-CDR stay far from the front (distance above 1) on DTLZ1 and DTLZ3",
            on("dtlz1", "dtlz3"),
            lambda o: min(median(o, name) for name in swarms) > 1,
        ),
        leads(
            "MOPSO-GD has the lowest corner-and-knee IGD on DTLZ3",
            on("dtlz3"),
            "mopso-gd",
            metric="corner_knee_igd",
        ),
        check(
            "CEGA is the slowest",
            outcomes,
            lambda o: max(FIVE, key=lambda n: median(o, n, "seconds")) == "cega",
        ),
    ]
    return claims, [_seconds(outcomes)]


def _seconds(outcomes: list[Outcome]) -> Table:
    table = Table("Mean seconds per run: ours / published", ["problem", "objectives", *FIVE])
    table.note = "The published times (tables 7.1 to 7.6) are of Java on another machine."
    rows = {(row["problem"], int(row["n_obj"])): row for row in published("dissertation_seconds.csv")}
    for outcome in outcomes:
        if len(outcome.finished()) == len(FIVE):
            theirs = {name: float(rows[outcome.key][name.replace("-", "_")]) for name in FIVE}
            cells = [f"{sample(outcome, 'seconds', name).mean():.2f} / {theirs[name]:.1f}" for name in FIVE]
            table.rows.append([outcome.key[0], str(outcome.key[1]), *cells])
    return table
