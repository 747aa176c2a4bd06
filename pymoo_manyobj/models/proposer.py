"""From the evaluated points to the next ones: fit the models, choose between care and boldness, search."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.run import Run
from ..core.solutions import Solutions
from ..kernels.compiled import deferred
from ..kernels.dominance import non_dominated
from ..kernels.hypervolume import estimate_volume
from .acquisition import N_RAYS, Acquisition
from .constraints import ConstraintModel
from .features import Features
from .frame import Frame
from .learner import Learner
from .objectives import ObjectiveModel
from .search import ModelSearch
from .targets import unusable

ROUND_SIZE = 5  # points that are picked from one set of candidates
# Rounds come in cycles. One of each is bold, and two more are while the front has stopped growing.
CYCLE, BOLD_ROUNDS, BOLD_ROUNDS_IF_STALLED = 5, {4}, {1, 2, 4}
N_RECENT, LEAST_GROWTH = 25, 0.002  # stalled: the latest evaluations added less than this share of volume
CAUTION = 0.5  # standard deviations inside each inequality; a bold round goes as far outside
LEAST_OPTIMISM, MOST_OPTIMISM = 0.5, 2.0  # of a bold round. A careful one takes predictions as they are
LEAST_PARENTS = 10


@dataclass
class Knowledge:
    """The evaluated points, oldest first, and the models of them."""

    usable: Solutions
    objectives: ObjectiveModel
    constraints: ConstraintModel

    @functools.cached_property
    def feasible(self) -> Solutions:
        return self.usable.where(self.usable.cv == 0)

    @functools.cached_property
    def best(self) -> Solutions:
        """The feasible front, or else the points that violate least."""
        if len(self.feasible):
            return self.feasible.take(non_dominated(self.feasible.F))
        return self.usable.take(np.argsort(self.usable.cv, kind="stable")[:LEAST_PARENTS])


class Proposer:
    """It keeps only hyperparameters from step to step, so a checkpoint stays small."""

    def __init__(self, run: Run) -> None:
        self.features = Features(run.variables)
        self.learner = Learner()
        self._n_rounds = 0

    def propose(self, run: Run, evaluated: Solutions, pending: NDArray, n: int) -> NDArray:
        """`n` points to evaluate beside the `pending` ones. Not all of `evaluated` may have failed."""
        if len(self.features) == 0:
            return run.variables.sample(run.rng, n)
        # On matrices this small, more threads only burn the processors that the simulations need.
        with _thread_pools().limit(limits=1, user_api="blas"):
            knowledge = self._learn(run, evaluated)
            is_stalled = _is_stalled(knowledge)
            handed_out = pending
            for n_picked in range(0, n, ROUND_SIZE):
                is_bold = self._n_rounds % CYCLE in (BOLD_ROUNDS_IF_STALLED if is_stalled else BOLD_ROUNDS)
                self._n_rounds += 1
                acquisition = self._acquisition(run, knowledge, handed_out, is_bold)
                search = ModelSearch(run, self.features, acquisition, np.vstack([evaluated.X, handed_out]))
                # The gradient of an optimistic model leads into the corners of the box.
                refine = not is_bold or knowledge.constraints.has_equalities
                parents = _parents(knowledge, acquisition.frame, is_bold)
                picks = search.picks(parents, min(ROUND_SIZE, n - n_picked), refine)
                handed_out = np.vstack([handed_out, picks])
        return handed_out[len(pending) :]

    def _learn(self, run: Run, evaluated: Solutions) -> Knowledge:
        evaluated = evaluated.take(np.argsort(evaluated.born, kind="stable"))
        is_usable = ~unusable(evaluated)
        usable = evaluated.where(is_usable)
        U = self.features.of(evaluated.X)
        objectives = ObjectiveModel(self.learner, U[is_usable], usable.F)
        constraints = ConstraintModel(self.learner, U, is_usable, usable.GH, run.problem.n_ieq_constr)
        return Knowledge(usable, objectives, constraints)

    def _acquisition(self, run: Run, knowledge: Knowledge, handed_out: NDArray, is_bold: bool) -> Acquisition:
        if is_bold:
            frame = Frame.beyond(knowledge.best.F, knowledge.usable.F, share=run.rng.random() ** 2)
            optimism, caution = run.rng.uniform(LEAST_OPTIMISM, MOST_OPTIMISM), -CAUTION
        else:
            frame = Frame.around(knowledge.best.F, knowledge.usable.F)
            optimism, caution = 0.0, CAUTION
        seed = int(run.rng.integers(2**31))
        acquisition = Acquisition(knowledge.objectives, knowledge.constraints, frame, optimism, caution, seed)
        # Evaluated points count by their predictions too, or noise would make a lucky one unbeatable.
        covered = np.vstack([knowledge.feasible.X, handed_out])
        if len(covered):
            sides = acquisition.sides(self.features.of(covered))
            acquisition.assume(sides[non_dominated(-sides)])
        return acquisition


def _parents(knowledge: Knowledge, frame: Frame, is_bold: bool) -> NDArray:
    usable = knowledge.usable
    parents = [knowledge.best.X]
    if is_bold:
        parents.append(usable.X[non_dominated(usable.F)])
    if len(knowledge.best) < LEAST_PARENTS:
        runners_up = np.lexsort((-frame.sides(usable.F).sum(axis=1), usable.cv))
        parents.append(usable.X[runners_up[:LEAST_PARENTS]])
    return np.vstack(parents)


def _is_stalled(knowledge: Knowledge) -> bool:
    usable = knowledge.usable
    sides = Frame.around(knowledge.best.F, usable.F).sides(usable.F)
    counts = (usable.cv == 0) & (sides > 0).all(axis=1)
    counted_before = counts & (np.arange(len(usable)) < len(usable) - N_RECENT)
    if not counted_before.any():
        return False
    before, now = (estimate_volume(sides[rows], N_RAYS) for rows in (counted_before, counts))
    return now < (1 + LEAST_GROWTH) * before


@functools.cache
def _thread_pools() -> Any:
    deferred("scipy.linalg")  # SciPy brings a BLAS of its own, which must be loaded to be found
    return deferred("threadpoolctl").ThreadpoolController()
