"""The EDA operator under every combination of the readings that its paper allows."""

import itertools
from typing import NamedTuple

import numpy as np
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from sizes import sized
from tables import print_table

from pymoo_manyobj import NSGA3EDA, EDAMating, dtlz, layered_directions
from pymoo_manyobj.kernels.distances import nearest, squared_distances_to_rays
from pymoo_manyobj.operators.eda_mating import scaled_objectives

# DTLZ number, objectives, generations
INSTANCES = sized([(1, 3, 400), (1, 5, 600), (2, 3, 250), (2, 5, 350)], [(1, 3, 2)] * 4)
N_NEIGHBOURS = 4
N_FINALISTS = 3
SCREENING_SEEDS, FINAL_SEEDS = range(101, 104), range(1, 12)

# Of the neighbours' variables and distances, which have a row per neighbour.
DEVIATIONS = {
    "variance over 3": lambda X, distances: X.std(axis=0, ddof=1),
    "variance over 4": lambda X, distances: X.std(axis=0),
    "of the distances": lambda X, distances: distances.std(axis=0, ddof=1)[:, None],
}
# The mutation's σ once the share t of the run is over.
MUTATIONS = {
    "l rises linearly": lambda t: 1 / (20 + 980 * t),
    "l rises geometrically": lambda t: 1 / (20 * 50**t),
    "l falls": lambda t: 1 / (1000 - 980 * t),
    "1/l is the variance": lambda t: (20 + 980 * t) ** -0.5,
}


class Reading(NamedTuple):
    deviation: str
    normal_draw_per: str
    uniform_draw_per: str
    mutation: str


READINGS = [
    Reading(*choices)
    for choices in itertools.product(
        DEVIATIONS, ["variable", "child"], ["variable", "child", "generation"], MUTATIONS
    )
]
PLAINEST = READINGS[0]


class ReadEDA(EDAMating):
    """For variables between 0 and 1, and one child for each direction."""

    def __init__(self, reading):
        super().__init__()
        self.reading = reading

    def _sample(self, run, parents, n):
        reading, rng = self.reading, run.rng
        shapes = {"variable": (n, parents.X.shape[1]), "child": (n, 1), "generation": (1, 1)}
        squared = squared_distances_to_rays(scaled_objectives(run, parents), self._directions).T
        neighbours = nearest(squared, N_NEIGHBOURS)
        distances = np.sqrt(np.abs(np.take_along_axis(squared, neighbours, axis=1)))
        groups = parents.X[neighbours.T]

        deviation = DEVIATIONS[reading.deviation](groups, distances.T)
        noise = rng.normal(size=shapes[reading.normal_draw_per])
        X = np.clip(groups.mean(axis=0) + deviation * noise, 0, 1)
        mutates = rng.random(shapes[reading.uniform_draw_per]) > X
        steps = MUTATIONS[reading.mutation](run.progress) * rng.normal(size=X.shape)
        return np.where(mutates, X + steps, X)


def median_igd(reading, instance, seeds):
    number, n_obj, n_gen = instance
    problem, directions = dtlz(number, n_obj), layered_directions(n_obj)
    igd = IGD(problem.pareto_front(directions))
    algorithm = NSGA3EDA(directions, mating=ReadEDA(reading))
    return np.median([igd(minimize(problem, algorithm, ("n_gen", n_gen), seed=seed).F) for seed in seeds])


def best_on(instance, seeds):
    return sorted(READINGS, key=lambda reading: median_igd(reading, instance, seeds))[:N_FINALISTS]


def main():
    """All readings run on the two small instances. The best then run on all four, with other seeds."""
    on_dtlz1 = best_on(INSTANCES[0], SCREENING_SEEDS)
    on_dtlz2 = best_on(INSTANCES[2], SCREENING_SEEDS[:1])  # its runs differ little
    rows = []
    for reading in dict.fromkeys([PLAINEST, *on_dtlz2, *on_dtlz1]):
        rows.append([*reading, *(f"{median_igd(reading, each, FINAL_SEEDS):.2g}" for each in INSTANCES)])
    header = ["deviation", "a normal draw per", "a uniform draw per", "mutation"]
    print_table([*header, *(f"DTLZ{number}, {n_obj}" for number, n_obj, _ in INSTANCES)], rows)
