"""Children that a model of the latest evaluations has improved."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

from ....engine.run import Run
from ....kernels.distances import squared_leads
from ....kernels.scaling import in_spans, spans
from ....kernels.threads import one_thread
from ....operators.sbx_mating import winners
from ....problem.focus import Focus, knee_costs
from ....space.solutions import Solutions
from ....space.steps import log_uniform
from ..settings import Settings
from .interpolant import Interpolant
from .kind import Backoff, Findings, Offspring, VariationOperator

MOST_GUIDED = 100  # children that compete with each other for the gaps; more are made in several rounds
STALE_SHARE = 0.05  # of the modelled points: fewer new ones are not worth a fit
LARGEST_OUTPUT = 1e100  # its square, and sums of those, stay finite
TINY = 1e-30
MOST_GROWTH = 1000.0  # of a step, where the model hardly curves


class Guided(VariationOperator):
    """Parents descend on the model, each toward an aim of its own, and the most promising become children.

    A gradient moves all variables at once, so it needs no roles. Bits and integers descend as if they were
    real, and are then rounded at random.
    """

    name = "guided"
    is_costly = True

    def begin(self, run: Run, findings: Findings) -> None:
        super().begin(run, findings)
        self._movable = ~run.variables.choice & (run.xu > run.xl)
        self._rest = Backoff(*self.settings.guided_rests)
        self._is_judged = True  # its latest children
        self._recent: deque[Solutions] = deque()
        self._n_recent = self._n_unfitted = 0
        self._model: Interpolant | None = None

    def look_at(self, run: Run, parents: Solutions) -> None:
        """The model takes long, so it rests while its children do no better than others."""
        self._rest.left -= run.generation_share
        if not self._is_judged:
            self._is_judged = True
            if self.findings.beside_usual(self.name) < 1:
                self._rest.begin(has_paid=False)
            else:
                self._rest.shorten()
        is_active = self._movable.any() and self._rest.left <= 0
        self.least_share = self.settings.least_guided_share if is_active else 0.0

    def see(self, children: Solutions) -> None:
        self._recent.append(children)
        self._n_recent += len(children)
        self._n_unfitted += len(children)
        n_kept = self.settings.n_modelled / self.settings.modelled_share
        while self._n_recent - len(self._recent[0]) >= n_kept:
            self._n_recent -= len(self._recent.popleft())

    def least_batch(self, run: Run) -> float:
        early, late = self.settings.guided_batches
        return late if self.is_settled(run) else early

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        self._is_judged = False
        sizes = [min(MOST_GUIDED, n - start) for start in range(0, n, MOST_GUIDED)]
        return np.concatenate([self._children(run, parents, size) for size in sizes]), None

    @one_thread()
    def _children(self, run: Run, parents: Solutions, n: int) -> NDArray:
        settings = self.settings
        model = self._fitted(run, parents)
        if_real, if_rounded = settings.n_candidates
        n_candidates = n * (if_real if run.variables.all_real else if_rounded)
        origins = parents.take(winners(run, len(parents), (n_candidates,)))
        goals = Goals(run, parents, origins, self._output_spans, settings)
        reaches = model.radius * log_uniform(run.rng, *settings.reaches, len(origins))
        starts = run.variables.coordinates(origins.X)
        n_steps = int(np.clip(len(run.xl) // 2, *settings.n_model_steps))
        ends = descended(model, goals, starts, reaches, self._movable, n_steps)
        # The model knows nothing of a variable far beyond the values that its points have.
        leeway = np.where(run.variables.real, settings.most_deviations * model.deviations, 1.0)
        ends = np.clip(ends, starts - leeway, starts + leeway)
        if run.progress < settings.wary_until:
            # A first model sees only the broad slopes, which may lead to a local optimum on the bounds.
            halfway = np.clip(ends, starts / 2, (starts + 1) / 2)
            ends = np.where(run.variables.real, halfway, ends)
        codes = np.where(self._movable, run.xl + ends * (run.xu - run.xl), origins.X)
        codes = run.variables.snap(run.rng, codes)
        outputs = model.at(run.variables.coordinates(codes)).values
        rivals = goals.scaled(parents.F)
        return codes[most_promising(goals.scaled(outputs), goals.violations(outputs), rivals, n)]

    def _fitted(self, run: Run, parents: Solutions) -> Interpolant:
        """A model of the objectives and then the constraints."""
        if self._model is None or self._n_unfitted >= STALE_SHARE * len(self._model.points):
            modelled = self._nearest_the_front(parents)
            outputs = np.clip(np.hstack([modelled.F, modelled.GH]), -LARGEST_OUTPUT, LARGEST_OUTPUT)
            self._model = Interpolant(run.variables.coordinates(modelled.X), outputs, self._model)
            self._output_spans = spans(outputs)
            self._n_unfitted = 0
        return self._model

    def _nearest_the_front(self, parents: Solutions) -> Solutions:
        """The best parents, and those other recent children whose worst objective is least."""
        most = self.settings.n_modelled
        parents = parents.take(np.arange(min(len(parents), most // 2)))
        if not self._recent:
            return parents
        recent = Solutions.joined(list(self._recent))
        recent = recent.where(~recent.failed & ~np.isin(recent.tag, parents.tag))
        worst = in_spans(recent.F - parents.F.min(axis=0), spans(parents.F)).max(axis=1)
        n = min(most, int(self.settings.modelled_share * (len(parents) + len(recent)))) - len(parents)
        return parents + recent.take(np.argsort(worst, kind="stable")[: max(n, 0)])


class Goals:
    """What each candidate minimises: by how much it misses its aim at worst, plus a penalty for violation.

    An aim is the parent's objectives, shifted at random. A focus counts as constraints on the objectives.
    """

    def __init__(
        self, run: Run, parents: Solutions, origins: Solutions, output_spans: NDArray, settings: Settings
    ) -> None:
        n, n_obj = origins.F.shape
        self._settings = settings
        self._low = parents.F.min(axis=0)
        self._spans = spans(parents.F)
        shifts = log_uniform(run.rng, *settings.aim_shifts, n)[:, None] * run.rng.standard_normal((n, n_obj))
        self._aims = self.scaled(origins.F) + shifts
        self._margins = log_uniform(run.rng, *settings.margins, n)[:, None]
        self._bounds = np.zeros(len(output_spans))
        self._bounds[:n_obj] = self._limits(run, parents.F)
        self._units = np.concatenate([self._spans, output_spans[n_obj:]])
        self._is_equality = np.arange(len(output_spans)) >= n_obj + run.problem.n_ieq_constr

    def scaled(self, outputs: NDArray) -> NDArray:
        """The objectives among them, in the parents' ranges."""
        return in_spans(outputs[:, : len(self._low)] - self._low, self._spans)

    def violations(self, outputs: NDArray) -> NDArray:
        """Of the inequalities and the limits. The projection sees to the equalities."""
        excess = np.maximum(self._excess(outputs), 0.0)
        return np.square(excess[:, ~self._is_equality]).sum(axis=1)

    def costs(self, outputs: NDArray) -> tuple[NDArray, NDArray]:
        """Each candidate's cost, and its derivatives by the outputs."""
        softness, penalty = self._settings.softness, self._settings.penalty
        misses = self.scaled(outputs) - self._aims
        worst = misses.max(axis=1, keepdims=True)
        weights = np.exp((misses - worst) / softness)
        total = weights.sum(axis=1, keepdims=True)
        soft_worst = worst + softness * np.log(total)
        excess = self._excess(outputs)
        excess = np.where(self._is_equality, excess, np.maximum(excess + self._margins, 0.0))
        derivatives = 2 * penalty * excess
        derivatives[:, : len(self._low)] += weights / total
        return soft_worst[:, 0] + penalty * np.square(excess).sum(axis=1), derivatives / self._units

    def _excess(self, outputs: NDArray) -> NDArray:
        is_bounded = np.isfinite(self._bounds)
        return np.where(
            is_bounded, in_spans(outputs - np.where(is_bounded, self._bounds, 0.0), self._units), -1.0
        )

    def _limits(self, run: Run, F: NDArray) -> NDArray | float:
        """For the knee, they lie anywhere between the ideal and the best compromise so far.

        Near the compromise they are exact. Near the ideal they also reward a gain in one of several worst
        objectives, without which a search stalls.
        """
        focus = Focus.of(run.algorithm)
        if focus.knee:
            return self._low + run.rng.random() * knee_costs(self.scaled(F)).min() * self._spans
        # A first model would find a poor way to barely meet the limits, and all others would follow.
        is_early = run.progress < self._settings.limits_from
        return np.inf if focus.limits is None or is_early else focus.limits


def descended(
    model: Interpolant, goals: Goals, starts: NDArray, reaches: NDArray, movable: NDArray, n_steps: int
) -> NDArray:
    """Projected gradient steps in the unit cube, of the lengths of Barzilai and Borwein (1988).

    No row goes farther from its start than its reach, and none takes a step that raises its cost.
    """

    def costs_and_gradients(X: NDArray) -> tuple[NDArray, NDArray]:
        prediction = model.at(X)
        costs, derivatives = goals.costs(prediction.values)
        return costs, np.where(movable, prediction.gradients(derivatives), 0.0)

    X = starts
    costs, gradients = costs_and_gradients(X)
    rates = reaches / 2 / (np.linalg.norm(gradients, axis=1) + TINY)
    for _ in range(n_steps):
        moves = np.clip(X - rates[:, None] * gradients, 0.0, 1.0) - starts
        moves *= np.minimum(reaches / (np.linalg.norm(moves, axis=1) + TINY), 1.0)[:, None]
        trials = starts + moves
        trial_costs, trial_gradients = costs_and_gradients(trials)
        is_better = trial_costs < costs
        steps = trials - X
        curvatures = np.einsum("ij,ij->i", steps, trial_gradients - gradients)
        secant_rates = np.where(
            curvatures > TINY, np.square(steps).sum(axis=1) / np.maximum(curvatures, TINY), 4 * rates
        )
        rates = np.minimum(secant_rates, np.where(is_better, MOST_GROWTH * rates, rates / 2))
        X = np.where(is_better[:, None], trials, X)
        gradients = np.where(is_better[:, None], trial_gradients, gradients)
        costs = np.minimum(costs, trial_costs)
    return X


def most_promising(U: NDArray, violations: NDArray, rivals: NDArray, n: int) -> NDArray:
    """`n` rows of scaled objectives: in turn the one whose least gain over the rivals and picks is largest.

    Rows with a violation come last, the least first.
    """
    worth = np.where(violations > 0, -violations, squared_leads(U, rivals, 0.0).min(axis=1))
    gains = squared_leads(U, U, 0.0)
    picks = np.empty(n, dtype=np.int64)
    for place in range(n):
        best = picks[place] = worth.argmax()
        np.minimum(worth, gains[:, best], out=worth)
        worth[best] = -np.inf
    return picks
