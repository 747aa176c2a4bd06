"""Searching the models for the points that promise most."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...engine.run import Run
from ...kernels.distances import squared_distances
from ...kernels.variation import binomial_crossover, integers
from ...models.features import Features
from ...space.steps import log_uniform, nudged
from .acquisition import LEAST_GAIN, Acquisition, log_feasibility
from .refinement import refined
from .settings import Settings

FINE_INTEGER = 50  # an integer with this many steps is refined like a real, and then rounded
SAME_POINT = 1e-8  # the squared distance between features below which an evaluation would teach nothing
NEARLY_EQUAL = 0.05  # the tolerance of an equality for a start that is then refined
EQUAL = 1e-5  # and for a point that is handed out
PARTS_OF_THE_WAY = np.array([[0.0], [0.25], [0.5], [0.75], [1.0]])  # from a start to where it was refined
N_KINDS = 4  # of children that have a parent. They come in equal numbers
UNIFORM_SHARE = 0.05  # points from anywhere in the box, on top of those
CROSSED_RATE, DIFFERENCE_RATE, STEPPED_RATE = 0.5, 0.9, 0.3  # the share of the variables that a kind changes
OVERSHOOT = 0.15  # redrawn values reach this far beyond the bounds, where they then land: many optima do
N_REDRAWN = 1.5  # variables on average, besides the one that always is
MOST_SCORED, PORTION = 120_000, 2000  # rows of a catalogue: in one round, and at a time
FULLY_SCORED = 10  # designs of a batch
SHORTEST_STEP, LONGEST_STEP = 0.01, 0.3  # of a range


@dataclass
class Candidates:
    """Points with what the models say of them. One that is known already has a `log_feasibility` of −inf."""

    codes: NDArray
    F: NDArray  # samples
    log_feasibility: NDArray
    log_gains: NDArray

    def __add__(self, other: "Candidates") -> "Candidates":
        return Candidates(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def best(self, n: int) -> "Candidates":
        rows = np.argsort(-self.log_gains - self.log_feasibility, kind="stable")[:n]
        return Candidates(*[field[rows] for field in vars(self).values()])


class ModelSearch:
    """Picks points one by one, each on the assumption that the earlier ones turn out as predicted.

    `known` holds the codes of the points that have been evaluated or handed out.
    """

    def __init__(
        self, run: Run, features: Features, settings: Settings, acquisition: Acquisition, known: NDArray
    ) -> None:
        self._run = run
        self._features = features
        self._settings = settings
        self._acquisition = acquisition
        self._known = features.of(known)
        is_fine = (run.variables.real & (run.xu > run.xl)) | (run.xu - run.xl >= FINE_INTEGER)
        is_fine &= True if run.restriction is None else run.restriction.is_free
        self._fine = features.ordered[is_fine[features.ordered]]

    def corrections(self, near_misses: NDArray, most: int) -> NDArray:
        """Up to `most` of these points, moved the short way onto the equalities, if they then add volume.

        The models are exact next to an evaluated point, as they are nowhere else.
        """
        picked = [near_misses[:0]]
        if len(near_misses) == 0 or len(self._fine) == 0:
            return picked[0]
        for start in self._judged(near_misses, np.inf, may_repeat=True).best(most).codes:
            moved = self._moved(start, longest_move=1.0, seeks_gain=False)
            pick = self._judged(self._run.legal(moved[None]), EQUAL, may_repeat=True)
            if pick.log_gains + pick.log_feasibility > np.log(LEAST_GAIN) and (pick.codes != start).any():
                picked.append(pick.codes)
                self._settle(pick)
        return np.vstack(picked)

    def picks(self, parents: NDArray, n: int, longest_move: float, n_pending: int = 0) -> NDArray:
        """The codes of `n` points. They are the best of the parents' descendants, moved by up to
        `longest_move` times each range towards a greater gain.
        """
        if n == 0:
            return parents[:0]
        run, features, settings = self._run, self._features, self._settings
        pool = self._judged(children(run, features, parents, settings.n_children))
        if run.restriction is not None and run.restriction.rows is not None:
            pool += self._best_of(run.restriction.rows, n_pending)
        best_children = pool.best(settings.n_best_children).codes
        pool += self._judged(children(run, features, best_children, settings.n_grandchildren))
        pool = pool.best(settings.n_shortlisted)
        picked: list[NDArray] = []
        for _ in range(n):
            if picked:
                pool.log_gains = self._acquisition.log_gains(pool.F)
            start = pool.best(1)
            pick = self._refined(self._climbed(start), longest_move)
            picked.append(pick.codes)
            self._settle(pick)
            used = features.of(np.vstack([start.codes, pick.codes]))
            pool.log_feasibility[_are_among(features.of(pool.codes), used)] = -np.inf
        return np.vstack(picked)

    def _best_of(self, catalogue: NDArray, n_pending: int) -> Candidates:
        """All rows are judged for the first picks, and a sample of them once a batch has grown large."""
        n_scored = MOST_SCORED // (1 + n_pending // FULLY_SCORED) ** 2
        rows = catalogue[self._run.rng.permutation(len(catalogue))[: max(n_scored, PORTION)]]
        best = [
            self._judged(portion).best(self._settings.n_shortlisted)
            for portion in np.split(rows, np.arange(PORTION, len(rows), PORTION))
        ]
        return sum(best[1:], start=best[0])

    def _settle(self, pick: Candidates) -> None:
        """From now on, `pick` counts as evaluated with its predicted objectives."""
        self._acquisition.count_in(pick.F)
        self._known = np.vstack([self._known, self._features.of(pick.codes)])

    def _judged(
        self, codes: NDArray, tolerance: float = NEARLY_EQUAL, may_repeat: bool = False
    ) -> Candidates:
        forecast = self._acquisition.forecast(codes)
        feasibility = log_feasibility(forecast, tolerance)
        if not may_repeat:
            feasibility[_are_among(self._features.of(codes), self._known)] = -np.inf
        return Candidates(codes, forecast.F, feasibility, self._acquisition.log_gains(forecast.F))

    def _climbed(self, start: Candidates) -> Candidates:
        """Discrete variables have no gradient, so try steps in one or two of them while that pays."""
        run = self._run
        if len(self._fine) == len(self._features):
            return start
        for _ in range(self._settings.n_climbs):
            copies = np.repeat(start.codes, self._settings.n_neighbours // 2, axis=0)
            neighbours = np.vstack([nudged(run.variables, run.rng, copies, n_steps) for n_steps in (1, 2)])
            best = (start + self._judged(run.legal(neighbours))).best(1)
            if np.array_equal(best.codes, start.codes):
                break
            start = best
        return start

    def _refined(self, start: Candidates, longest_move: float) -> Candidates:
        if len(self._fine) == 0 or self._settings.n_gradient_steps == 0:
            return start
        end = self._moved(start.codes[0], longest_move)
        if self._acquisition.has_equalities:  # the solver may have stopped short of them
            end = self._moved(end, longest_move=1.0, seeks_gain=False)
        on_the_way = start.codes + PARTS_OF_THE_WAY * (end - start.codes)
        return self._judged(self._run.legal(on_the_way), EQUAL).best(1)

    def _moved(self, start: NDArray, longest_move: float, seeks_gain: bool = True) -> NDArray:
        columns = self._fine[self._run.variables.applies(start[None])[0, self._fine]]
        if len(columns) == 0:
            return start
        return refined(
            self._acquisition, self._features, self._settings, start, columns, longest_move, seeks_gain
        )


def _are_among(U: NDArray, others: NDArray) -> NDArray:
    return squared_distances(U, others).min(axis=1) < SAME_POINT


def children(run: Run, features: Features, parents: NDArray, n: int) -> NDArray:
    """About `n` valid points: crossed, moved by a difference, redrawn in part, stepped, or uniform."""
    rng, n_var = run.rng, len(run.xl)
    shares = features.shares(parents)
    shape = (n // N_KINDS, n_var)

    def some_parents() -> NDArray:
        return shares[integers(rng, len(parents), shape[0])]

    def changed(steps: NDArray, rate: float) -> NDArray:
        origins = some_parents()
        return binomial_crossover(rng, origins, origins + steps, rate)

    anywhere = rng.uniform(-OVERSHOOT, 1 + OVERSHOOT, shape)
    lengths = log_uniform(rng, SHORTEST_STEP, LONGEST_STEP, shape[0])
    kinds = [
        binomial_crossover(rng, some_parents(), some_parents(), rate=CROSSED_RATE),
        changed((some_parents() - some_parents()) / 2, rate=DIFFERENCE_RATE),
        binomial_crossover(rng, some_parents(), anywhere, rate=N_REDRAWN / n_var),
        changed(rng.normal(size=shape) * lengths[:, None], rate=STEPPED_RATE),
        rng.random((int(UNIFORM_SHARE * n), n_var)),
    ]
    return run.legal(features.codes(np.vstack(kinds)))
