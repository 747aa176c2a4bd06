"""MOEA/D with the transformed Tchebycheff, plain Tchebycheff and PBI decompositions."""

from typing import Any

import numpy as np
from pymoo.decomposition.pbi import PBI
from pymoo.decomposition.tchebicheff import Tchebicheff

from ...algorithms.moead_t import MOEADT
from ..plan import Plan, read_seeds
from ..report.text import Table
from ..scoring.outcomes import Outcome
from .claims import Claim, beside_published, check, layered_instance, published, sample

SOURCE = (
    "Source: Sánchez López and Batista, Uma Estratégia de Decomposição Tchebycheff Transformada para "
    "Otimização Evolucionária Multiobjetivo, tables II and III (30 runs). The two disagree on the "
    "generations: these are table II's."
)


def plans(quick: bool, seeds: int | None) -> list[Plan]:
    instances = [
        layered_instance(row["problem"], int(row["n_obj"]), int(row["n_gen"]), _algorithms)
        for row in published("tchebycheff.csv")
        if row["decomposition"] == "transformed" and (not quick or int(row["n_obj"]) <= 5)
    ]
    return [Plan(instances, read_seeds(seeds or (5 if quick else 30)), ("igd", "hv", "seconds"))]


def findings(outcomes: list[Outcome]) -> tuple[list[Claim], list[Table]]:
    rows = published("tchebycheff.csv")
    paper = {(r["problem"], int(r["n_obj"]), r["decomposition"]): float(r["igd_mean"]) for r in rows}

    def mean(outcome: Outcome, metric: str, name: str) -> float:
        return sample(outcome, metric, name).mean()

    def reached(name: str) -> Claim:
        text = f"The published mean IGD of {name} is reached (our median within 1.5 times)"
        return check(
            text, outcomes, lambda o: np.median(sample(o, "igd", name)) <= 1.5 * paper[(*o.key, name)]
        )

    claims = [
        *map(reached, ("transformed", "tchebycheff", "pbi")),
        check(
            "Transformed has a lower mean IGD than plain Tchebycheff (table II has one exception, dtlz4/3)",
            [outcome for outcome in outcomes if outcome.key != ("dtlz4", 3)],
            lambda o: mean(o, "igd", "transformed") < mean(o, "igd", "tchebycheff"),
        ),
        check(
            "Transformed has a higher mean hypervolume than plain Tchebycheff",
            outcomes,
            lambda o: mean(o, "hv", "transformed") > mean(o, "hv", "tchebycheff"),
        ),
        check(
            "PBI has a lower mean IGD than transformed wherever table II says so",
            [o for o in outcomes if paper[(*o.key, "pbi")] < paper[(*o.key, "transformed")]],
            lambda o: mean(o, "igd", "pbi") < mean(o, "igd", "transformed"),
        ),
        check(
            "Transformed matches PBI's mean hypervolume (within 0.1 %) or beats it",
            outcomes,
            lambda o: mean(o, "hv", "transformed") >= 0.999 * mean(o, "hv", "pbi"),
        ),
        check(
            "Transformed converges in every run (distance to the front below 0.1)",
            outcomes,
            lambda o: sample(o, "distance", "transformed").max() < 0.1,
        ),
        check(
            "PBI fails to converge in some runs on DTLZ3 with up to 8 objectives",
            [outcome for outcome in outcomes if outcome.key[0] == "dtlz3" and outcome.key[1] <= 8],
            lambda o: sample(o, "distance", "pbi").max() >= 0.1,
        ),
    ]
    return claims, [beside_published(outcomes, metric, rows, "decomposition") for metric in ("igd", "hv")]


def _algorithms(directions: Any) -> dict[str, Any]:
    decompositions = {"transformed": None, "tchebycheff": Tchebicheff(), "pbi": PBI(theta=5)}
    return {name: MOEADT(directions, each, normalize=False) for name, each in decompositions.items()}
