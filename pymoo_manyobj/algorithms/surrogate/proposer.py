"""From the evaluated points to the next ones, in rounds that fill the known front or widen it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.run import Run
from ...kernels.conflict import champions
from ...models.learner import Learner
from ...problem.focus import Focus
from ...space.steps import log_uniform
from .acquisition import Acquisition, Utility, Volume, corners, nearness
from .noise import first_replicate
from .probes import probe
from .reference_box import ReferenceBox, around_knee, within_limits
from .search import ModelSearch
from .settings import Settings
from .surrogate import Surrogate
from .training_data import LEAST_PARENTS, TrainingData

# A share of the budget, and a number of evaluations: younger models cry noise.
REPLICATE_PROGRESS, LEAST_BEFORE_REPLICATE = 0.5, 20
SUSPECT_NOISE = 0.01  # of an objective's range


class Proposer:
    """What it does follows from the trials, so a script that starts anew for each batch searches alike."""

    def __init__(self, learner: Learner, settings: Settings) -> None:
        self._learner = learner
        self._settings = settings

    def propose(self, run: Run, model: Any, pending: NDArray, n: int, focus: Focus) -> NDArray:
        """`n` points to evaluate beside the `pending` ones, by a `MeasurementModel` or a `Standing`."""
        data = TrainingData(model)
        surrogate = Surrogate(model, self._learner, self._settings)
        noise = model.noise()
        box = ReferenceBox.around(data.best.F, data.usable.F, noise)
        handed_out = np.vstack([pending, self._check(run, data, noise, pending, n)])
        while (n_left := len(pending) + n - len(handed_out)) > 0:
            n_picks = min(self._settings.round_size, n_left)
            picks = self._round(run, data, surrogate, box, focus, handed_out, n_picks)
            handed_out = np.vstack([handed_out, picks])
        return handed_out[len(pending) :]

    def _check(self, run: Run, data: TrainingData, noise: NDArray, pending: NDArray, n: int) -> NDArray:
        """A replicate or a probe of a bound, if one of the next `n` trials is due for it, or no point."""
        settings, first = self._settings, run.n_trials + len(pending)
        number = math.ceil(first / settings.probe_interval) * settings.probe_interval
        if number >= first + n:
            return pending[:0]
        is_suspect = (noise > SUSPECT_NOISE * np.ptp(data.usable.F, axis=0)).any()
        is_late = run.progress >= REPLICATE_PROGRESS and number >= LEAST_BEFORE_REPLICATE
        if settings.checks_noise and run.conditions is None and is_suspect and is_late:
            replicate = first_replicate(run, data.usable.X[-1:], np.vstack([data.evaluated.X, pending]))
            if len(replicate):
                return replicate
        if 0 <= number - settings.first_probe < settings.most_probes * settings.probe_interval:
            return probe(run, self._learner.features, data)
        return pending[:0]

    def _round(
        self,
        run: Run,
        data: TrainingData,
        surrogate: Surrogate,
        box: ReferenceBox,
        focus: Focus,
        pending: NDArray,
        n: int,
    ) -> NDArray:
        rng, settings = run.rng, self._settings
        is_wide = is_due((run.n_trials + len(pending)) // n, settings.wide_share)
        box, utility = self._box_and_utility(rng, data, box, is_wide, focus)
        has_floors = not is_wide or rng.random() >= settings.unfloored_share
        acquisition = Acquisition(rng, surrogate, box, utility, has_floors)
        # Evaluated points count by their predictions too, or noise would make a lucky one unbeatable.
        counted = np.vstack([data.feasible.X, pending])
        if len(counted):
            F = acquisition.forecast(counted).F
            acquisition.count_in(F[np.argsort(-box.sides(F[:, 0]).sum(axis=1))])
        known = np.vstack([data.evaluated.X, pending])
        search = ModelSearch(run, self._learner.features, settings, acquisition, known)
        corrected = search.corrections(data.near_misses(), n)
        parents = data.parents(box, also_infeasible=is_wide)
        if len(data.feasible) == 0 and run.specification.is_named:
            parents = np.vstack(
                [parents, self._give_way(run, data, acquisition, run.n_trials + len(pending))]
            )
        longest_move = settings.long_move if is_wide else settings.short_move
        return np.vstack([corrected, search.picks(parents, n - len(corrected), longest_move, len(pending))])

    def _give_way(self, run: Run, data: TrainingData, acquisition: Acquisition, number: int) -> NDArray:
        """If nothing is feasible for long, most rounds ask how little one limit would have to give.

        Returns the designs from which such a round starts.
        """
        settings, usable, n_limits = self._settings, data.usable, run.problem.n_ieq_constr
        broken = np.flatnonzero((usable.GH[:, :n_limits] > 0).any(axis=0))
        is_late = run.progress >= settings.conflict_progress or number >= settings.conflict_trials
        if len(broken) < 2 or not is_late or not is_due(number, settings.conflict_share):
            return usable.X[:0]
        G = acquisition.forecast(usable.X).G
        found = champions(usable.GH[:, :n_limits], usable.cv)
        # A limit that no design breaks alone is less likely to be part of the conflict.
        weights = np.where(np.isin(broken, list(found)), 1.0, 1 / len(broken))
        k = run.rng.choice(broken, p=weights / weights.sum())
        step = log_uniform(run.rng, *settings.conflict_steps, 1)[0]
        allowances = np.zeros(G.shape[1])
        allowances[k] = G[found[k], k] * (1 - step) if k in found else G[:, k].max()
        acquisition.seek_only(allowances)
        return usable.X[np.argsort(np.maximum(G - allowances, 0.0).sum(axis=1))[:LEAST_PARENTS]]

    def _box_and_utility(
        self, rng: np.random.Generator, data: TrainingData, box: ReferenceBox, is_wide: bool, focus: Focus
    ) -> tuple[ReferenceBox, Utility]:
        settings, front = self._settings, data.best.F
        n_obj = front.shape[1]
        n_rays = min(max(settings.rays_per_point * len(front), settings.least_rays), settings.most_rays)
        volume = Volume(n_obj, settings.n_samples, n_rays, seed=int(rng.integers(2**31)))
        is_young = len(front) < settings.young_front * n_obj
        wider = box.widened(data.usable.F, share=rng.random() ** 2) if is_wide or is_young else box
        if is_wide and not is_young:
            wider = wider.opened(box.slivers(data.usable.F, settings.sliver_share))
        if focus.limits is not None:
            if is_wide and rng.random() < settings.unfocused_share:
                return wider, volume
            if focus.is_met_by(front).any():
                return within_limits(wider, front, focus), volume
            return box, nearness(box.sides(focus.limits))
        # The knee is defined by the front's ranges, so it needs the corners too.
        if (focus.corners and not is_wide) or (focus.knee and is_wide):
            return box, corners(n_obj)
        if focus.knee:
            return around_knee(box, front, radius=log_uniform(rng, *settings.knee_radii, 1)[0]), volume
        return wider, volume


def is_due(number: int, share: float) -> bool:
    """True for this `share` of all numbers, at even distances."""
    return math.floor((number + 1) * share + 0.5) > math.floor(number * share + 0.5)
