"""Where the published methods work, where they fail, and what other readings of two papers give.

python examples/benchmarks/limits.py [algorithms] [eda] [cega]
"""

import sys

import cega_readings
import eda_readings
import moocore
import numpy as np
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from sizes import sized
from tables import print_table

import pymoo_manyobj as ours
from pymoo_manyobj import FrontDistance, Shifted, dtlz

NAMES = ["AdaptiveMOEA", "MOEADT", "NSGA3EDA", "MOPSOGD", "CEGA", "MDFA", "SMPSO", "MOPSOCDR", "MOPSO"]
SEEDS = sized(range(1, 32), [1])  # MDFA and CEGA differ too much between seeds for fewer
DTLZ_GENERATIONS, ZDT_GENERATIONS = sized((300, 250), (2, 2))
REFERENCE = 1.1


def median(problem, algorithm, score, n_gen):
    runs = (minimize(problem, algorithm, ("n_gen", n_gen), seed=seed) for seed in SEEDS)
    return f"{np.median([score(res.F) for res in runs]):.3g}"


def hypervolume_share(F):
    return moocore.hypervolume(F, ref=REFERENCE) / REFERENCE ** F.shape[1]


def figures_of(algorithm):
    figures = [median(dtlz(2, 5), algorithm, hypervolume_share, DTLZ_GENERATIONS)]
    for problem in (dtlz(3, 10), Shifted(dtlz(3, 10))):
        figures.append(median(problem, algorithm, FrontDistance(problem), DTLZ_GENERATIONS))
    for problem in (get_problem("zdt1"), get_problem("zdt4"), Shifted(get_problem("zdt4"))):
        figures.append(median(problem, algorithm, IGD(problem.pareto_front(1000)), ZDT_GENERATIONS))
    return figures


def limits():
    algorithms = {name: getattr(ours, name)() for name in NAMES}
    algorithms["MOPSOGD(spread=True)"] = ours.MOPSOGD(spread=True)
    algorithms["NSGA3EDA(mating=HybridMating())"] = ours.NSGA3EDA(mating=ours.HybridMating())
    rows = [[f"`{name}`", *figures_of(algorithm)] for name, algorithm in algorithms.items()]
    print_table(["", "DTLZ2, 5", "DTLZ3, 10", "shifted", "ZDT1", "ZDT4", "shifted"], rows)


if __name__ == "__main__":
    parts = {"algorithms": limits, "eda": eda_readings.main, "cega": cega_readings.main}
    if not set(sys.argv[1:]) <= set(parts):
        raise SystemExit(__doc__)
    for part in sys.argv[1:] or parts:
        parts[part]()
