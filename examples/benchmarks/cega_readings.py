"""CEGA under other readings of the dissertation, beside the two algorithms that it is said to beat."""

import numpy as np
from pymoo.optimize import minimize
from sizes import sized
from tables import print_table

from pymoo_manyobj import CEGA, MDFA, MOPSOGD, ClusteringSurvival, FrontDistance, dtlz
from pymoo_manyobj.kernels import variation
from pymoo_manyobj.operators.mating import ArrayMating, untagged
from pymoo_manyobj.operators.sbx_mating import sbx_children, winners

INSTANCES = [(1, 15), (1, 30), (4, 10)]  # DTLZ number, objectives
SEEDS = sized(range(1, 8), [1])
N_GEN = sized(300, 2)
CROSSOVER_ETA, MUTATION_ETA = 15, 20


class FromZeroToGreatest:
    """Section 6.3.3: an objective is divided by its greatest value so far, dominated or not."""

    greatest = 0.0

    def update(self, F):
        self.greatest = np.maximum(self.greatest, F.max(axis=0))
        return F / self.greatest


class SurvivalAsPrinted(ClusteringSurvival):
    def _reset(self, run, n_obj):
        self._range = FromZeroToGreatest()


class ReadMating(ArrayMating):
    """For variables between 0 and 1. Each operator is as the dissertation prints it, or else as usual."""

    def __init__(self, printed_crossover, printed_mutation):
        super().__init__()
        self.printed_crossover, self.printed_mutation = printed_crossover, printed_mutation

    def _mate(self, run, parents, n):
        if self.printed_crossover:
            first, second = parents.X[winners(run, len(parents), (2, n // 2))]
            X = symmetric_sbx(run.rng, first, second)
        else:
            X = sbx_children(run, parents.X, n, CROSSOVER_ETA)
        if self.printed_mutation:
            return untagged(symmetric_mutation(run.rng, X))
        return untagged(variation.polynomial_mutation(run.rng, X, run.xl, run.xu, MUTATION_ETA))


def symmetric_sbx(rng, first, second):
    """Eq. 2.11 to 2.14: the nearer bound limits both children, and the first child gets the lower values."""
    middle, half_gap = (first + second) / 2, np.abs(first - second) / 2
    crossed = (rng.random(first.shape) < 0.5) & (half_gap > 0)
    room = np.minimum(middle, 1 - middle)
    inverse_beta = np.divide(half_gap, room, out=np.ones_like(room), where=room > half_gap)
    mass = rng.random(first.shape) * (2 - inverse_beta ** (CROSSOVER_ETA + 1))
    step = half_gap * np.where(mass <= 1, mass, 1 / (2 - mass)) ** (1 / (CROSSOVER_ETA + 1))
    children = np.vstack([np.where(crossed, middle - step, first), np.where(crossed, middle + step, second)])
    return np.clip(children, 0, 1)


def symmetric_mutation(rng, X):
    """Eq. 2.18 and 2.19: the nearer bound limits a step either way, so a variable on a bound stays there."""
    cut_off = (1 - np.minimum(X, 1 - X)) ** (MUTATION_ETA + 1)
    u = rng.random(X.shape)
    length = 1 - (u + (1 - u) * cut_off) ** (1 / (MUTATION_ETA + 1))
    mutates = rng.random(X.shape) < 1 / X.shape[1]
    return np.where(mutates, X + rng.choice([-1, 1], X.shape) * length, X)


def distances(algorithm, number, n_obj):
    """Medians over the seeds of the mean distance of the result, its median, and the population's mean."""
    problem = dtlz(number, n_obj)
    distance = FrontDistance(problem)
    rows = []
    for seed in SEEDS:
        res = minimize(problem, algorithm, ("n_gen", N_GEN), seed=seed)
        rows.append([distance(res.F), np.median([distance(f) for f in res.F]), distance(res.pop.get("F"))])
    return np.median(rows, axis=0)


def main():
    algorithms = {
        "`MOPSOGD`": MOPSOGD(),
        "`MDFA`": MDFA(),
        "`CEGA`": CEGA(),
        "scaling as printed": CEGA(survival=SurvivalAsPrinted()),
        "crossover as printed": CEGA(mating=ReadMating(True, False)),
        "mutation as printed": CEGA(mating=ReadMating(False, True)),
        "all three as printed": CEGA(mating=ReadMating(True, True), survival=SurvivalAsPrinted()),
    }
    rows = []
    for name, algorithm in algorithms.items():
        results = [distances(algorithm, *instance) for instance in INSTANCES]
        rows.append([name, *(f"{mean:.1e} ({median:.0e})" for mean, median, _ in results)])
        if name == "`CEGA`":
            rows.append(["whole population measured", *(f"{whole:.1e}" for _, _, whole in results)])
    print_table(["mean (median)", *(f"DTLZ{number}, {n_obj}" for number, n_obj in INSTANCES)], rows)
