"""AdaptiveMOEA beside pymoo's algorithms on problems with the troubles of real ones.

Each has five objectives and the unit sphere as its front, so the best possible result is known.
"""

import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from sizes import sized
from suites import QUICK_PEERS
from tables import print_table

from pymoo_manyobj import AdaptiveMOEA, dtlz, select_by_hypervolume

BUDGET = sized(30_000, 200)
REFERENCE = 1.1
N_SEEDS, N_PEER_SEEDS = sized((5, 3), (1, 1))
MOST_EXACT_OBJECTIVES = 5
N_VOLUME_SAMPLES = 2**17

N_OBJ = 5
N_PLACES = N_OBJ - 1
SPHERE = dtlz(2, N_OBJ, n_distance=1)


class Bowl(Problem):
    """The first variables choose a place on the sphere, and the others how far outside it a point lies."""

    def __init__(self, n_rest=12, **constraints):
        super().__init__(n_var=N_PLACES + n_rest, n_obj=N_OBJ, xl=0.0, xu=1.0, **constraints)
        self.rng = np.random.default_rng(7)
        self.optimum = self.rng.uniform(0.25, 0.75, n_rest)

    def misses(self, x):
        return x[:, N_PLACES:] - self.optimum

    def excess(self, x):
        return np.square(self.misses(x)).sum(axis=1)

    def truth(self, x):
        directions = SPHERE.evaluate(np.c_[x[:, :N_PLACES], np.full(len(x), 0.5)])
        return directions * (1 + self.excess(x))[:, None]

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = self.truth(x)

    def _calc_pareto_front(self):
        return SPHERE.pareto_front()


class Barrier(Bowl):
    """Local optima, and a thick infeasible shell between the first points and the front."""

    def __init__(self):
        super().__init__(n_rest=8, n_ieq_constr=1)

    def excess(self, x):
        misses = self.misses(x)
        return 30 * (1 + np.square(misses) - np.cos(16 * np.pi * misses)).sum(axis=1)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = self.truth(x)
        radius = np.linalg.norm(out["F"], axis=1)
        out["G"] = (radius - 2) * (20 - radius)


class Equalities(Bowl):
    """Four curved equalities, which pass through the optimum."""

    def __init__(self):
        super().__init__(n_eq_constr=4)
        self.slopes = self.rng.normal(size=(12, 4))

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = self.truth(x)
        out["H"] = np.expm1(self.misses(x)) @ self.slopes


class ShiftingEqualities(Equalities):
    """Where they hold changes with the place on the front."""

    def misses(self, x):
        return super().misses(x) - 0.3 * (x[:, :N_PLACES].repeat(3, axis=1) - 0.5)


class Valley(Bowl):
    """A valley that is 100 times as long as it is wide, and runs along no variable."""

    def __init__(self):
        super().__init__()
        turn = np.linalg.qr(self.rng.normal(size=(12, 12)))[0]
        self.axes = turn * np.geomspace(1, 100, 12)

    def excess(self, x):
        return np.square(self.misses(x) @ self.axes).sum(axis=1)


class Shifting(Bowl):
    """The best values of the other variables change with the place on the front."""

    def __init__(self):
        super().__init__(n_rest=20)
        self.slopes = self.rng.normal(size=(N_PLACES, 20))

    def misses(self, x):
        return super().misses(x) - 0.25 * np.tanh((x[:, :N_PLACES] - 0.5) @ self.slopes)


class Wide(Bowl):
    def __init__(self):
        super().__init__(n_rest=296)

    def excess(self, x):
        return super().excess(x) / 10


class Noisy(Bowl):
    """Normal noise of 5 % of each objective's range."""

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = self.truth(x) + self.rng.normal(0, 0.05, (len(x), N_OBJ))


class Cusp(Bowl):
    """Every further digit of each variable pays."""

    def excess(self, x):
        return (np.abs(self.misses(x)) ** 0.1).mean(axis=1)


HARD = {
    "an infeasible barrier": Barrier,
    "four equalities": Equalities,
    "a narrow valley": Valley,
    "optima that shift along the front": Shifting,
    "300 variables": Wide,
    "noise": Noisy,
    "a cusp": Cusp,
}


def volume(F, front):
    """The hypervolume as a share of the box up to 1.1, in units of the front's ranges."""
    U = (F - front.min(axis=0)) / np.ptp(front, axis=0)
    U = U[(U < REFERENCE).all(axis=1)] / REFERENCE
    if len(U) == 0:
        return 0.0
    if U.shape[1] <= MOST_EXACT_OBJECTIVES:
        return moocore.hypervolume(U, ref=1.0)
    return moocore.hv_approx(U, ref=1.0, nsamples=N_VOLUME_SAMPLES, method="DZ2019-MC", seed=0)


def true_volume(problem, algorithm, seed, budget=BUDGET):
    """That of a run's feasible result, by its values without noise. A focus cuts off the front."""
    res = minimize(problem, algorithm, ("n_eval", budget), seed=seed)
    if res.X is None:
        return 0.0
    F = problem.truth(np.atleast_2d(res.X)) if isinstance(problem, Bowl) else res.F
    front, limits = problem.pareto_front(), getattr(algorithm, "focus", None)
    if limits is not None:
        F, front = (points[(points <= limits).all(axis=1)] for points in (F, front))
    return volume(F, front)


def best_volume():
    """Of 100 points from a sample of the front. Many lie on its edges, where the best points do."""
    places = np.random.default_rng(0).uniform(-0.2, 1.2, (10_000, N_PLACES)).clip(0, 1)
    front = SPHERE.evaluate(np.c_[places, np.full(len(places), 0.5)])
    return volume(front[select_by_hypervolume(front, 100)], SPHERE.pareto_front())


def main():
    best = best_volume()

    def shares(build, algorithm, n_seeds):
        return [true_volume(build(), algorithm, seed) / best for seed in range(1, n_seeds + 1)]

    rows = []
    for trouble, build in HARD.items():
        ours = shares(build, AdaptiveMOEA(), N_SEEDS)
        peers = [np.median(shares(build, peer(N_OBJ), N_PEER_SEEDS)) for peer in QUICK_PEERS.values()]
        rows.append([trouble, *[f"{share:.3f}" for share in (np.median(ours), min(ours), *peers)]])
    print_table(["trouble", "AdaptiveMOEA", f"worst of {N_SEEDS}", *QUICK_PEERS], rows)


if __name__ == "__main__":
    main()
