"""What all runs on one instance are measured against."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any
from unittest import mock

import moocore
import numpy as np
from numpy.typing import NDArray
from pymoo.problems.many.wfg import WFG
from pymoo.util.remote import Remote

from .. import checks
from ..kernels.distances import squared_distances
from ..kernels.dominance import non_dominated
from ..kernels.gain import gain_matrix
from ..kernels.hypervolume import estimate_volume
from ..kernels.scaling import rescale
from .suites import front_of

MOST_POOLED = 2000
CURVE_POINTS = 500


@dataclass(frozen=True)
class Yardstick:
    """Points of the front, the box that normalises objectives, and the hypervolume's reference point."""

    front: NDArray
    ideal: NDArray
    nadir: NDArray
    reference: float = 1.1

    def scale(self, F: NDArray) -> NDArray:
        flat = self.nadir <= self.ideal  # an objective that is constant on the front keeps its unit
        return rescale(np.ascontiguousarray(F), self.ideal, np.where(flat, self.ideal + 1, self.nadir))

    def scores(self, F: NDArray, pop_size: int) -> dict[str, float]:
        """Hypervolume is the share of the box from the ideal to the reference point."""
        if len(F) == 0:
            return {"igd": np.inf, "igd_plus": np.inf, "hv": 0.0}
        front, F = self.scale(self.front), self.scale(F)
        sides = 1 - F[(self.reference > F).all(axis=1)] / self.reference
        if len(sides) == 0:
            volume = 0.0
        elif hypervolume_is_exact(F.shape[1], pop_size):
            volume = moocore.hypervolume(-sides, ref=np.zeros(F.shape[1]))
        else:
            volume = estimate_volume(sides)
        # The same as moocore's IGD and IGD+, which would take longer than many a run.
        igd = np.sqrt(squared_distances(F, front).min(axis=0)).mean()
        return {"igd": float(igd), "igd_plus": _igd_plus(F, front), "hv": float(volume)}

    def curve(self, snapshots: Iterable[NDArray]) -> list[float]:
        """IGD+ of each snapshot, against a thinned front."""
        front = self.scale(self.front[:: -(-len(self.front) // CURVE_POINTS)])
        return [_igd_plus(self.scale(F), front) if len(F) else np.inf for F in snapshots]


def _igd_plus(F: NDArray, front: NDArray) -> float:
    return float(np.sqrt(gain_matrix(-F, squared=True, rivals=-front).min(axis=0)).mean())


def hypervolume_is_exact(n_obj: int, pop_size: int) -> bool:
    return n_obj <= 4 or pop_size <= {5: 500, 6: 120}.get(n_obj, 0)


def known_yardstick(problem: Any) -> Yardstick | None:
    """From the problem's front, if all of it is known and needs no download."""
    if front := front_of(problem):
        return (
            Yardstick(front.from_unit(front.sample()), front.ideal, front.nadir) if front.complete else None
        )
    if isinstance(problem, WFG):  # pymoo's takes 2^k points
        return None
    with mock.patch.object(Remote, "load", side_effect=OSError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            points = checks.matrix(
                "the front", problem.pareto_front(use_cache=False, set_cache=False), problem.n_obj
            )
        except Exception:  # pymoo raises a bare Exception for a front that it cannot give
            return None
    return Yardstick(points, points.min(axis=0), points.max(axis=0))


def pooled_yardstick(sets: Callable[[], Iterable[NDArray]]) -> Yardstick | None:
    """From a seeded sample of the points that no run dominates, at a cost linear in the number of runs."""
    rng = np.random.default_rng(0)
    pool = ideal = None
    for F in _batches(sets()):
        tickets = np.c_[F, rng.random(len(F))]  # the lowest tickets stay, whichever run came first
        pool = tickets if pool is None else np.vstack([pool, tickets])
        ideal = F.min(axis=0) if ideal is None else np.minimum(ideal, F.min(axis=0))
        pool = pool[non_dominated(pool[:, :-1])]
        pool = pool[np.argsort(pool[:, -1])[:MOST_POOLED]]
    if pool is None or ideal is None:
        return None
    front = pool[:, :-1]
    for F in _batches(sets()):  # a point's dominator may have been thinned out before it came
        beaten = ~moocore.is_nondominated(np.vstack([front, F]), keep_weakly=True)[: len(front)]
        front = front if beaten.all() else front[~beaten]
    return Yardstick(front, ideal, front.max(axis=0))


def _batches(sets: Iterable[NDArray]) -> Iterable[NDArray]:
    waiting: list[NDArray] = []
    for F in sets:
        waiting.append(F)
        if sum(map(len, waiting)) >= MOST_POOLED:
            yield np.vstack(waiting)
            waiting = []
    if sum(map(len, waiting)):
        yield np.vstack(waiting)
