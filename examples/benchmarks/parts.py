"""What each part of AdaptiveMOEA adds: its hypervolume with that part taken out.

The scores are kept in --out, so that the command can be resumed. Delete that file to measure afresh.
"""

import argparse
import json
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
from hard import HARD, true_volume
from suites import SCOREBOARD, linked, uf
from tables import print_table

from pymoo_manyobj import AdaptiveMOEA, maf

SEEDS = (1, 2, 3)
PROBLEMS = {f"{name}, 10": partial(build, 10) for name, build in SCOREBOARD.items()}
PROBLEMS |= {"maf6, 15": partial(maf, 6, 15), "linked, 3": partial(linked, 3), "uf8": partial(uf, 8)} | HARD

CHILDREN = "pymoo_manyobj.operators.children"
RANKING = "pymoo_manyobj.operators.ranking"


def nothing(*arguments):
    return None


# What takes each part out, as internal names and the values that replace theirs.
REMOVALS = {
    "adapting the shares": {"pymoo_manyobj.operators.portfolio.PRIOR_COUNT": 1e9},
    "`local`": {f"{CHILDREN}.crossing.Local.least_share": 0.0},
    "long jumps": {f"{CHILDREN}.jump.LONGEST_JUMP": 0.032, f"{CHILDREN}.jump.REDRAWN_SHARE": 0.0},
    "recalled lengths": {f"{CHILDREN}.jump.RECALLED_SHARE": 0.0},
    "redraws": {f"{CHILDREN}.jump.REDRAWN_SHARE": 0.0},
    "fine steps": {f"{CHILDREN}.jump.FINE_SHARE": 0.0},
    "`echo`": {f"{CHILDREN}.jump.ECHO_SHARE": 0.0},
    "`stride`": {f"{CHILDREN}.stride.LEAST_SHARE": 0.0},
    "outposts": {f"{CHILDREN}.outposts.MOST_DIMENSIONS": 0},
    "`descent`": {f"{CHILDREN}.descent.Descent._columns": nothing},
    "smoothing the scale": {f"{RANKING}.ranker.NADIR_RATE": 1.0},
    "blending": {f"{RANKING}.spread.BLEND": 0.0, f"{RANKING}.ranker.EARLY_BLEND": 0.0},
    "bending": {f"{RANKING}.spread._bent": lambda U, pole: U},
    "favouring corners": {f"{RANKING}.spread.CORNER_WEIGHT": 1.0},
    "scouts": {f"{RANKING}.relaxation.SCOUTS_UNTIL": 0.0},
    "the model of equalities": {f"{CHILDREN}.projection.UNMOVED_SHARE": 1.0},
    "noticing noise": {"pymoo_manyobj.algorithms.noise.CHECKS": ()},
    "the final selection": {
        "pymoo_manyobj.algorithms.adaptive_moea.AdaptiveMOEA._result": lambda self: self.members.optimum()
    },
}


def median_volume(problem, removal):
    with ExitStack() as stack:
        for name, value in removal.items():
            stack.enter_context(patch(name, value))
        return np.median([true_volume(PROBLEMS[problem](), AdaptiveMOEA(), seed) for seed in SEEDS])


def measured(path):
    """The volumes on all problems, for the whole algorithm and without each part."""
    volumes = json.loads(path.read_text()) if path.exists() else {}
    path.parent.mkdir(parents=True, exist_ok=True)
    for part, removal in ({"whole": {}} | REMOVALS).items():
        if part not in volumes:
            volumes[part] = [median_volume(problem, removal) for problem in PROBLEMS]
            path.write_text(json.dumps(volumes))
    return volumes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/quality/parts.json"))
    volumes = measured(parser.parse_args().out)
    names = list(PROBLEMS)
    rows = []
    for part in REMOVALS:
        changes = 100 * (np.divide(volumes[part], volumes["whole"]) - 1)
        extremes = [f"{changes[at]:+.1f} % ({names[at]})" for at in (changes.argmin(), changes.argmax())]
        rows.append([part, *extremes])
    print_table(["without", "largest loss", "largest gain"], rows)


if __name__ == "__main__":
    main()
