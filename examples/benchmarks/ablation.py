"""What each mechanism of AdaptiveMOEA is worth: the hypervolume with that one switched off.

A few seeds on every problem find the four on which a mechanism's absence costs most. Other seeds then measure
those, since the extreme of many noisy figures is too large. The scores are kept in --out, so the command can
be resumed. Delete that file to measure afresh.
"""

import argparse
import json
import warnings
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
from hard import HARD, ShiftingEqualities, true_volume
from sizes import sized
from suites import OTHERS, SCOREBOARD, Knapsack, das_cmop1
from tables import print_table

from pymoo_manyobj import AdaptiveMating, AdaptiveMOEA, maf, wfg
from pymoo_manyobj.algorithms.adaptive.mating import KINDS
from pymoo_manyobj.algorithms.adaptive.settings import Settings

SEARCHING_SEEDS, MEASURING_SEEDS = sized((range(1, 3), range(11, 19)), (range(1), range(2)))
N_MEASURED = 4  # problems for each mechanism, since two noisy ones are often among the first


@dataclass(frozen=True)
class Case:
    build: object
    budget: int = 20_000
    limit: float | None = None  # a focus on this share of each objective's range


def of(name, n_obj, **options):
    return Case(partial((SCOREBOARD | OTHERS)[name], n_obj), **options)


TROUBLES = ("an infeasible barrier", "a narrow valley", "300 variables", "noise")
CASES = {
    "shifted DTLZ3": of("dtlz3-shifted", 4, budget=16_000),
    "DTLZ7": of("dtlz7", 10, budget=10_000),
    "DTLZ3 with 10 objectives": of("dtlz3-shifted", 10),
    "inverted DTLZ1": of("inverted-dtlz1", 10),
    "WFG1": of("wfg1", 5),
    "WFG6": Case(partial(wfg, 6, 5), budget=30_000),
    "WFG9": of("wfg9", 5),
    "MaF6": Case(partial(maf, 6, 30)),
    "linked variables": of("linked", 6),
    "distances": of("distances", 5, budget=10_000),
    "ellipsoids": of("ellipsoids", 4, budget=10_000),
    "ellipsoids, short run": of("ellipsoids", 3, budget=1500),
    "DTLZ2, short run": of("dtlz2", 5, budget=1500),
    "a chain of inequalities": of("taper", 4, budget=4000),
    "a knapsack": Case(partial(Knapsack, 3), budget=5000),
    "C2-DTLZ2 with a focus": of("c2-dtlz2", 10, budget=10_000, limit=0.5),
    "DAS-CMOP1": Case(das_cmop1, budget=30_000),
    "DTLZ7 with a focus": of("dtlz7", 10, budget=10_000, limit=0.85),
    "DTLZ4": of("dtlz4", 5, budget=10_000),
    "shifting equalities": Case(ShiftingEqualities, budget=10_000),
} | {name: Case(HARD[name]) for name in HARD if name in TROUBLES}

# The kinds of children that each row leaves out, and the settings that it changes.
WITHOUT_KINDS = ("sbx", "local", "guided", "jump", "echo", "descent")
WITHOUT = {f"`{name}`": {"kind": name} for name in WITHOUT_KINDS} | {
    "adapted shares": {"success_power": 0},
    "a small start": {"least_size": 100},
    "a wary start": {"wary_until": 0, "limits_from": 0},
    "distant steps": {"distant_share": 0},
    "recalled lengths": {"recalled_share": 0},
    "redraws": {"redrawn_share": 0},
    "the smoothed scale": {"nadir_rate": 1},
    "the blend": {"blend": 0, "early_blends": (0, 0)},
    "the bent scale": {"pole": 100},
    "favoured corners": {"corner_weight": 1},
    "scouts": {"scouts_until": 0, "focus_scouts_until": 0},
    "the tolerance": {"tolerant_until": 0},
    "the projection": {"projected_share": 0},
    "noticing noise": {"noise_checks": ()},
    "the final selection": {"final_selection": False},
}
CONSTRAINED_ONLY = ("scouts", "the tolerance", "the projection")


@cache
def problem_of(case):
    return case.build()


def adaptive(case, kind=None, final_selection=True, **changes):
    settings = Settings(**changes)
    kinds = [each for each in KINDS if each.name != kind]
    focus = None
    if case.limit is not None:
        front = problem_of(case).pareto_front()
        focus = front.min(axis=0) + case.limit * np.ptp(front, axis=0)
    mating = AdaptiveMating(kinds=kinds, settings=settings)
    return AdaptiveMOEA(focus=focus, mating=mating, settings=settings, final_selection=final_selection)


class Scores:
    def __init__(self, path):
        self.path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = path.read_text().splitlines() if path.exists() else []
        self.known = dict(map(json.loads, lines))

    def of(self, mechanism, name, seeds):
        return np.array([self._one(mechanism, name, seed) for seed in seeds])

    def _one(self, mechanism, name, seed):
        key, case = f"{mechanism}; {name}; {seed}", CASES[name]
        if key not in self.known:
            algorithm = adaptive(case, **WITHOUT.get(mechanism, {}))
            self.known[key] = true_volume(case.build(), algorithm, seed, sized(case.budget, 40))
            with self.path.open("a") as file:
                print(json.dumps([key, self.known[key]]), file=file)
        return self.known[key]

    def rough_change(self, mechanism, name):
        """What the few seeds show, as a share of the whole algorithm's result with the same seeds."""
        whole, without = (self.of(each, name, SEARCHING_SEEDS).mean() for each in ("nothing", mechanism))
        return without / whole - 1 if whole > 0 else 0.0

    def change(self, mechanism, name):
        """In per cent of the greater mean, and the standard error of that."""
        whole, without = (self.of(each, name, MEASURING_SEEDS) for each in ("nothing", mechanism))
        error = np.sqrt((whole.var(ddof=1) + without.var(ddof=1)) / len(whole))
        return 100 * np.array([without.mean() - whole.mean(), error]) / max(whole.mean(), without.mean())


def row(scores, mechanism):
    names = list(CASES)
    if mechanism in CONSTRAINED_ONLY:
        names = [name for name in names if problem_of(CASES[name]).has_constraints()]
    names.sort(key=partial(scores.rough_change, mechanism))
    changes = {name: scores.change(mechanism, name) for name in names[:N_MEASURED]}
    clearest = min(changes, key=lambda name: sum(changes[name]))  # by the change plus its error
    return [mechanism, "{:+.0f} ± {:.0f} % on {}".format(*changes[clearest], clearest)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mechanisms", nargs="*", default=list(WITHOUT))
    parser.add_argument("--out", type=Path, default=Path("out/ablation.jsonl"))
    arguments = parser.parse_args()
    if unknown := set(arguments.mechanisms) - set(WITHOUT):
        parser.error(f"{sorted(unknown)} are not among {list(WITHOUT)}")
    warnings.simplefilter("ignore")
    scores = Scores(arguments.out)
    print_table(["without", "hypervolume"], [row(scores, each) for each in arguments.mechanisms])


if __name__ == "__main__":
    main()
