"""Under scatter, AdaptiveMOEA measures the margins of a few designs, and all others borrow theirs.

Only a design whose own scatter has been simulated is ever returned. So the last part of the budget goes to
the designs that the result would hold.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...engine.budget import evaluation_limit
from ...engine.plan import Plan
from ...engine.run import Run
from ...kernels.distances import spread_out
from ...kernels.keys import row_keys
from ...models.conditions import with_assessments
from ...models.spread import Assessment, MarginMap, Response, Spread
from ...space.solutions import Solutions, violation
from ...trials.measurements import BY_SCENARIO
from .settings import Settings

N_RANDOM = 2  # parts of each assessed design, which show what its parabolas miss anywhere
WIDER = 1.5  # times as widely as real parts, they are drawn
MOST_MAPPED = 200  # of the latest assessed designs lend their margins
MOST_KEPT = 2000  # sound designs, among which the result is chosen
UNASSESSED = 1.0  # the violation of a design that nobody has scattered, or that has crashed when scattered


@dataclass
class Candidate:
    """A design whose scatter is being simulated."""

    design: Solutions  # with its nominal outputs
    scenarios: NDArray
    wanted: NDArray  # its arms at first, and then its checks
    response: Response | None = None


class BorrowedMargins(Plan):
    def __init__(self, run: Run, settings: Settings) -> None:
        super().__init__(run)
        self._settings = settings
        self._spread = Spread(self.specification)
        self._scattered: dict[int, Solutions] = {}  # trials by their keys
        self._candidates: list[Candidate] = []
        self._tried: set[int] = set()  # the keys of the designs that have been candidates
        self._assessed: list[tuple[Solutions, Assessment]] = []
        self._map: MarginMap | None = None
        self._n_scattered = 0

    # What the algorithm asks

    def with_margins(self, designs: Solutions) -> Solutions:
        """With borrowed margins and mean shifts on their nominal outputs."""
        rows = np.flatnonzero(
            [bool(each) and BY_SCENARIO in each for each in designs.extras] & ~designs.failed
        )
        if self._map is None or len(rows) == 0:
            return designs
        own = self._nominal(designs.take(rows))
        F, GH, cv = designs.F.copy(), designs.GH.copy(), designs.cv.copy()
        F[rows], GH[rows] = self._map.applied(self.run.variables.coordinates(own.X), own.F, own.GH)
        cv[rows] = violation(GH[rows], GH.shape[1]) + self.run.variables.excess(own.X)
        return replace(designs, F=F, GH=GH, cv=cv)

    def assessed(self, members: Solutions) -> Solutions:
        """The designs whose own scatter is known, or else the `members` as infeasible."""
        if not self._assessed:
            return replace(members, cv=members.cv + UNASSESSED)
        designs, assessments = zip(*self._assessed, strict=True)
        return with_assessments(self.specification, Solutions.joined(list(designs)), assessments)

    # What the engine asks

    def take(self, trials: Solutions, slots: NDArray) -> tuple[Solutions | None, NDArray]:
        is_scattered = self.conditions.is_scattered(trials.X)
        for row, key in zip(
            np.flatnonzero(is_scattered), row_keys(trials.X[is_scattered]).tolist(), strict=True
        ):
            self._scattered[key] = trials.take(np.array([row]))
        self._n_scattered += int(is_scattered.sum())
        self._advance()
        designs, slots = super().take(trials.take(np.flatnonzero(~is_scattered)), slots[~is_scattered])
        return None if designs is None else self.with_margins(designs), slots

    def further_trials(self, n: int | None, room: float, busy: NDArray) -> NDArray:
        if len(unfinished := super().further_trials(n, room, busy)) or not self.run.is_started:
            return unfinished
        owed = sum(len(each.wanted) + (each.response is None) * self._n_checks for each in self._candidates)
        for design in self._next_candidates(room - owed):
            scenarios = self._spread.scenarios_for(design.extras[0][BY_SCENARIO][:, design.F.shape[1] :])
            self._candidates.append(
                Candidate(design, scenarios, self._spread.arms_of(design.X[0], scenarios))
            )
            self._tried.add(int(row_keys(design.X)[0]))
        self._advance()  # a journal may hold their trials already
        wanted = np.vstack([busy[:0], *(each.wanted for each in self._candidates)])
        out = set(row_keys(busy).tolist())
        rows = {
            key: row
            for row, key in enumerate(row_keys(wanted).tolist())
            if key not in out and key not in self._scattered
        }
        return wanted[list(rows.values())[: int(min(room, len(rows)))]]

    def trials(self) -> list[Solutions]:
        return super().trials() + (
            [Solutions.joined(list(self._scattered.values()))] if self._scattered else []
        )

    # Choosing designs to assess

    @property
    def _n_checks(self) -> int:
        return N_RANDOM + min(len(self.specification.limits), self._settings.usual_near_limits)

    def _next_candidates(self, room: float) -> list[Solutions]:
        run, algorithm, settings = self.run, self.run.algorithm, self._settings
        members = algorithm.members.where(~algorithm.members.failed)
        n_scenarios = len(
            self._spread.scenarios_for(np.eye(self.conditions.n_scenarios, max(members.GH.shape[1], 1)))
        )
        cost = n_scenarios * len(self._spread.arms) + self._n_checks
        budget = evaluation_limit(algorithm.termination)
        n_finalists = algorithm._result_size if members.F.shape[1] > 1 else 1
        reserve = min(
            settings.spare_finalists * max(n_finalists, settings.least_finalists) * cost,
            settings.most_final_share * budget,
        )
        is_last_part = (
            room <= max(reserve, 2 * cost)
            if budget < math.inf
            else run.progress >= 1 - settings.most_final_share
        )
        self.leaves_room = not is_last_part
        n_affordable = int(min(room / cost, algorithm._result_size))
        if n_affordable <= 0 or (is_last_part and self._candidates):
            return []
        if is_last_part:
            tried = self.assessed(members)
            n_sound = len(tried.optimum()) if n_affordable < n_finalists and tried.cv.min() == 0 else 0
            designs = algorithm._finalists(max(min(n_finalists, n_affordable + n_sound // 2), 1))
            n = min(n_affordable, max(n_affordable // 2, settings.least_finalists))
            designs = self._untried(designs)
            designs = designs.take(run.rng.permutation(len(designs))[:n])
        else:
            n_due = (settings.margins_share * run.n_trials - self._n_scattered) // cost - len(
                self._candidates
            )
            n = int(min(max(n_due, not self._tried), n_affordable))
            if n == 0:
                return []
            designs = self._farthest(self._most_feasible(self._untried(members), n), n)
        designs = self._nominal(designs) if len(designs) else designs
        return [designs.take(np.array([row])) for row in range(len(designs))]

    def _untried(self, designs: Solutions) -> Solutions:
        is_new = [key not in self._tried for key in row_keys(designs.X).tolist()]
        has_outputs = [bool(each) and BY_SCENARIO in each for each in designs.extras]
        return designs.take(np.flatnonzero(np.logical_and(is_new, has_outputs)))

    def _most_feasible(self, designs: Solutions, n: int) -> Solutions:
        """Those that are feasible without their margins, or the `n` nearest. The others' margins mislead."""
        if len(designs) == 0:
            return designs
        violations = self._nominal(designs).cv
        return designs.take(
            np.argsort(violations, kind="stable")[: max(n, np.count_nonzero(violations == 0))]
        )

    def _farthest(self, designs: Solutions, n: int) -> Solutions:
        """From the designs that lend their margins, and from each other."""
        known = [design.X for design, _ in self._assessed[-MOST_MAPPED:]]
        if len(designs) <= n or not known:
            return designs.take(np.arange(min(n, len(designs))))
        places = self.run.variables.coordinates(np.vstack([*known, designs.X]))
        rows = spread_out(places, len(known) + n, np.arange(len(known)))
        return designs.take(rows[rows >= len(known)] - len(known))

    # Assessing

    def _advance(self) -> None:
        """Candidates whose wanted trials are all there go on to their checks, or are assessed."""
        waiting, n_before = [], len(self._assessed)
        for candidate in self._candidates:
            while (values := self._values(candidate.wanted)) is not None:
                if not self._step(candidate, values):
                    break
            else:
                waiting.append(candidate)
        self._candidates = waiting
        if len(self._assessed) > n_before:
            self._assessed = self._assessed[-MOST_KEPT:]
            designs, assessments = zip(*self._assessed[-MOST_MAPPED:], strict=True)
            lenders = Solutions.joined(list(designs))
            growths = np.array([limit.growth for limit in self.specification.limits])
            self._map = MarginMap(
                self.run.variables.coordinates(lenders.X), lenders.GH, list(assessments), growths
            )

    def _step(self, candidate: Candidate, values: NDArray) -> bool:
        """Returns whether the candidate wants more trials. One whose simulation has failed is not sound."""
        design, conditions = candidate.design, self.conditions
        if not np.isfinite(values).all():
            return False
        rng = np.random.default_rng(row_keys(design.X))  # a restart draws the same parts
        drawn = conditions.deviations(WIDER * rng.standard_normal((N_RANDOM, len(conditions.scatter))))
        if candidate.response is None:
            nominal = design.extras[0][BY_SCENARIO]
            candidate.response = Response(self._spread, design.X[0], candidate.scenarios, nominal, values)
            random_parts = conditions.scattered(design.X[0], candidate.scenarios[0], drawn)
            candidate.wanted = np.vstack([candidate.response.checks()[1], random_parts])
            return True
        response, n_obj = candidate.response, design.F.shape[1]
        errors = values[-N_RANDOM:, n_obj:] - response.gaps_at(drawn)[0]
        doubts = np.sqrt(np.square(np.maximum(errors, 0.0)).mean(axis=0)) / WIDER
        self._assessed.append((design, response.assessed(response.misfits(values[:-N_RANDOM]), doubts)))
        return False

    def _values(self, trials: NDArray) -> NDArray | None:
        """F and the gaps side by side, with NaN for a failure; None until all are there."""
        keys = row_keys(trials).tolist()
        if not all(key in self._scattered for key in keys):
            return None
        found = Solutions.joined([self._scattered[key] for key in keys])
        return np.where(found.failed[:, None], np.nan, np.hstack([found.F, found.GH]))

    def _nominal(self, designs: Solutions) -> Solutions:
        n_obj = designs.F.shape[1]
        values = np.array([each[BY_SCENARIO] for each in designs.extras])
        F, GH = self.specification.reduction.objectives(values[..., :n_obj]), values[..., n_obj:].max(axis=1)
        return replace(
            designs, F=F, GH=GH, cv=violation(GH, GH.shape[1]) + self.run.variables.excess(designs.X)
        )
