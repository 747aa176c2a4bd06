"""Making designs meet the constraints that are known before any evaluation."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .constraints import Constraint
from .linear import innermost_design, no_design_meets
from .mixed import MixedVariables
from .steps import log_uniform, stepped

# The next three are shares of the size of what a constraint compares.
EQUALITY_TOLERANCE = 1e-11  # for a design that is to be evaluated
WRITTEN_TOLERANCE = 0.005  # for an earlier one, whose values someone has rounded
MARGIN = 1e-10  # by which a repair aims inside an inequality

N_NEWTON_STEPS = 30
DIFFERENCE_STEP = 1e-7  # of a range
MOST_OF_THE_ROOM = 0.9  # one step goes this far towards a bound, so that repairs do not pile up on it
LEAST_WEIGHT = 1e-3  # of a variable on a bound, which moves only if no other can
WEIGHT_SPREAD = 0.5  # random weights spread repaired mixtures about as widely as uniform ones
RIDGE = 1e-12  # for constraints that repeat each other
N_RANDOM_STEPS = 60  # of a design that Newton's method has left illegal
SPARSE_EVERY = 3  # of those steps, one leaves ingredients out, as "at most two of five" demands
N_HALVINGS = 6
N_DRAWN = (64, 1000, 10_000, 100_000)  # random designs, more each time until a legal one is found near them
MOST_SEARCHED = 200  # the best of those, near which it is looked for
MOST_GAPS = 5_000_000  # designs × constraints among those
DUST = 1e-7  # of a range: nobody can weigh out so little more than a lower bound
N_TYPICAL = 64  # designs that show how large each constraint's sides are


class KnownConstraints:
    """A repair takes Newton's method to the ordered variables, and random steps where that is not enough.

    What is still illegal then moves towards a design that is known to be legal. So a repair never fails.
    """

    def __init__(self, constraints: list[Constraint], variables: MixedVariables) -> None:
        self.constraints = constraints
        self._variables = variables
        named = {name for constraint in constraints for name in constraint.names}
        self._named = [j for j, name in enumerate(variables.names) if name in named]
        self._widths = variables.xu - variables.xl
        is_involved = np.isin(np.arange(len(self._widths)), variables.with_their_parents(self._named))
        self._involved = np.flatnonzero(is_involved & (self._widths > 0))
        self._ordered = self._involved[~(variables.choice | variables.binary)[self._involved]]
        self._smooth = self._ordered[variables.continuous[self._ordered]]
        self._is_equality = np.array([constraint.is_equality for constraint in constraints])
        self._typical = np.zeros(len(constraints))
        probes = variables.on_grid(variables.sample(np.random.default_rng(0), N_TYPICAL))
        sizes = np.nan_to_num(self._gaps_and_sizes(probes)[1], posinf=0.0)
        medians = [np.median(column[column > 0]) if column.any() else 1.0 for column in sizes.T]
        self._typical = np.array(medians)

    # Judging

    def violation(self, codes: NDArray, is_written: bool = False) -> NDArray:
        """0 for a design that meets them all."""
        tolerance = WRITTEN_TOLERANCE if is_written else EQUALITY_TOLERANCE
        return self._violations(*self._gaps_and_sizes(codes), tolerance).sum(axis=1)

    def first_broken_by(self, design: Mapping[str, Any]) -> Constraint | None:
        """For one design, at a fraction of the cost."""
        names = self._variables.names
        numbers = {
            name: self._variables.number_of(name, design[name]) if name in design else np.nan
            for name in [names[j] for j in self._named]
        }
        for constraint, typical in zip(self.constraints, self._typical, strict=True):
            gap, size = (each.item() for each in constraint.gaps(numbers, lambda: [design]))
            is_met = (
                abs(gap) <= EQUALITY_TOLERANCE * max(typical, size) if constraint.is_equality else gap <= 0
            )
            if not is_met:
                return constraint
        return None

    def _gaps_and_sizes(self, codes: NDArray) -> tuple[NDArray, NDArray]:
        columns = self._variables.columns(codes, self._named)
        designs = functools.cache(lambda: list(self._variables.decode(codes)))
        gaps, sizes = np.empty((2, len(codes), len(self.constraints)))
        for k, constraint in enumerate(self.constraints):
            gaps[:, k], sizes[:, k] = constraint.gaps(columns, designs)
        return gaps, np.fmax(sizes, self._typical)

    def _violations(self, gaps: NDArray, sizes: NDArray, tolerance: float = EQUALITY_TOLERANCE) -> NDArray:
        is_met = np.where(
            self._is_equality, (np.abs(gaps) <= tolerance * sizes) & (sizes < np.inf), gaps <= 0
        )
        # A design at which a side has no value is worse than most, and still comparable with its like.
        return np.where(is_met, 0.0, np.nan_to_num(np.abs(gaps) / self._typical, nan=1e30, posinf=1e30))

    # Repairing

    def repaired(self, codes: NDArray, rng: np.random.Generator | None) -> NDArray:
        """Legal designs stay as they are. Without `rng`, the others move as little as they can."""
        codes = self._without_dust(codes)
        rows = np.flatnonzero(self.violation(codes) > 0)
        if len(rows) == 0:
            return codes
        moved, violation = self._searched(codes[rows], rng)
        left = np.flatnonzero(violation > 0)
        if len(left):
            moved[left] = self._from_legal_towards(moved[left], rng or np.random.default_rng(0))
        codes = codes.copy()
        codes[rows] = moved
        return self._without_dust(codes)

    def _without_dust(self, codes: NDArray) -> NDArray:
        """With values on their lower bounds that are all but there, wherever the design stays legal."""
        variables, columns = self._variables, self._smooth
        heights = (codes - variables.xl)[:, columns] / self._widths[columns]
        is_dust = (heights > 0) & (heights < DUST)
        rows = np.flatnonzero(is_dust.any(axis=1))
        if len(rows) == 0:
            return codes
        swept = self._with_some_at_least(codes[rows], heights[rows] < DUST, None)
        is_legal = self.violation(swept) == 0
        codes = codes.copy()
        codes[rows[is_legal]] = swept[is_legal]
        return codes

    def _with_some_at_least(
        self, codes: NDArray, is_held: NDArray, rng: np.random.Generator | None
    ) -> NDArray:
        """These smooth variables go to their lower bounds and stay, as ingredients that are left out do."""
        codes, columns = codes.copy(), self._smooth
        codes[:, columns] = np.where(is_held, self._variables.xl[columns], codes[:, columns])
        return self._variables.on_grid(self._projected(codes, columns, rng, N_NEWTON_STEPS // 3, is_held))

    @functools.cached_property
    def legal_designs(self) -> NDArray:
        """A few. Raises if there seems to be none."""
        rng = np.random.default_rng(0)
        for n in N_DRAWN:
            drawn = self._variables.sample(rng, min(n, MOST_GAPS // len(self.constraints)))
            drawn = self._variables.on_grid(drawn)
            if n == N_DRAWN[0] and self.violation(drawn).all():
                drawn[0] = self._variables.on_grid(innermost_design(self.constraints, self._variables)[None])[
                    0
                ]
            best = np.argsort(self.violation(drawn), kind="stable")[:MOST_SEARCHED]
            codes, violation = self._searched(drawn[best], rng)
            if (violation == 0).any():
                return codes[violation == 0]
        broken = self._violations(*self._gaps_and_sizes(codes[[violation.argmin()]]))[0] > 0
        raise no_design_meets([each for each, is_so in zip(self.constraints, broken, strict=True) if is_so])

    def _searched(self, codes: NDArray, rng: np.random.Generator | None) -> tuple[NDArray, NDArray]:
        """The best designs that were found near these, and their violations."""
        variables, chance = self._variables, rng or np.random.default_rng(0)
        ordered, smooth = self._ordered, self._smooth
        if len(ordered) > len(smooth):
            codes = variables.on_grid(self._projected(codes, ordered, rng), rng)
        codes = variables.on_grid(self._projected(codes, smooth, rng))
        violation = self.violation(codes)
        for attempt in range(N_RANDOM_STEPS if len(self._involved) else 0):
            rows = np.flatnonzero(violation > 0)
            if len(rows) == 0:
                break
            if attempt % SPARSE_EVERY == 1 and len(smooth) > 1:
                trial = self._with_some_at_least(codes[rows], self._least(codes[rows], chance), rng)
            else:
                trial = self._shaken(codes[rows], chance, reach=(attempt + 1) / N_RANDOM_STEPS)
                trial = variables.on_grid(self._projected(trial, smooth, rng, N_NEWTON_STEPS // 3))
            trial_violation = self.violation(trial)
            is_no_worse = trial_violation <= violation[rows]
            if attempt % SPARSE_EVERY == 1:  # or designs would drift to the bounds for nothing
                is_no_worse &= trial_violation < violation[rows] / 2
            codes[rows[is_no_worse]] = trial[is_no_worse]
            violation[rows[is_no_worse]] = trial_violation[is_no_worse]
        return codes, violation

    def _least(self, codes: NDArray, rng: np.random.Generator) -> NDArray:
        """A mask of each design's lowest smooth variables, of which it has some and not all."""
        heights = (codes - self._variables.xl)[:, self._smooth] / self._widths[self._smooth]
        ranks = (heights * rng.random(heights.shape)).argsort(axis=1).argsort(axis=1)
        return ranks < rng.integers(1, len(self._smooth), (len(codes), 1))

    def _shaken(self, codes: NDArray, rng: np.random.Generator, reach: float) -> NDArray:
        """After a step of up to `reach` in one variable, and for half of them in a second."""
        for share in (1.0, 0.5):
            columns = rng.choice(self._involved, len(codes))
            lengths = reach * log_uniform(rng, 0.01, 1.0, len(codes))
            moves = rng.random((len(codes), 1)) < share
            codes = np.where(moves, stepped(self._variables, rng, codes, columns, lengths), codes)
        return self._variables.on_grid(codes, rng)

    def _from_legal_towards(self, codes: NDArray, rng: np.random.Generator) -> NDArray:
        legal = codes.copy()
        starts = self.legal_designs[rng.integers(len(self.legal_designs), size=len(codes))]
        legal[:, self._involved] = starts[:, self._involved]
        legal = self._variables.on_grid(legal)
        for halving in range(1, N_HALVINGS + 1):
            trial = self._variables.on_grid(legal + (codes - legal) / 2**halving)
            legal = np.where(self.violation(trial)[:, None] == 0, trial, legal)
        return legal

    # Newton's method

    def _projected(
        self,
        codes: NDArray,
        columns: NDArray,
        rng: np.random.Generator | None,
        n_steps: int = N_NEWTON_STEPS,
        is_held: NDArray | None = None,
    ) -> NDArray:
        """Only these `columns` move, and as if they were continuous."""
        codes, rows = codes.copy(), np.arange(len(codes))
        for step in range(n_steps if len(columns) else 0):
            gaps, sizes = self._gaps_and_sizes(codes[rows])
            # Half of the tolerance is left for the rounding of the values.
            is_broken = self._violations(gaps, sizes, EQUALITY_TOLERANCE / 2) > 0
            is_open = (is_broken & np.isfinite(gaps)).any(axis=1)
            rows, gaps, sizes, is_broken = rows[is_open], gaps[is_open], sizes[is_open], is_broken[is_open]
            if len(rows) == 0:
                break
            # Going beyond an inequality's edge keeps designs off it, and ends a zigzag between two.
            overshoot = step / n_steps if rng is None else rng.random((len(rows), 1))
            with np.errstate(invalid="ignore"):
                wanted = np.where(self._is_equality, -gaps, -(1 + overshoot) * gaps - MARGIN * sizes)
            is_active = (is_broken | self._is_equality) & np.isfinite(wanted)
            slopes = self._slopes(codes[rows], gaps, columns) * is_active[:, :, None]
            if is_held is not None:
                slopes *= ~is_held[rows, None, :]
            moves = self._moves(codes[rows], columns, slopes, np.where(is_active, wanted, 0.0), rng)
            codes[np.ix_(rows, columns)] += moves * self._widths[columns]
            rows = rows[moves.any(axis=1)]
        return codes

    def _slopes(self, codes: NDArray, gaps: NDArray, columns: NDArray) -> NDArray:
        """Of each design's gaps by each column, over its range."""
        n, variables = len(codes), self._variables
        shares = (codes[:, columns] - variables.xl[columns]) / self._widths[columns]
        steps = np.where(shares < 0.5, DIFFERENCE_STEP, -DIFFERENCE_STEP).T
        shifted = np.tile(codes, (len(columns), 1, 1))
        shifted[np.arange(len(columns)), :, columns] += steps * self._widths[columns, None]
        shifted_gaps, _ = self._gaps_and_sizes(shifted.reshape(-1, codes.shape[1]))
        with np.errstate(all="ignore"):
            slopes = (shifted_gaps.reshape(len(columns), n, -1) - gaps) / steps[:, :, None]
        return np.nan_to_num(slopes, posinf=0.0, neginf=0.0).transpose(1, 2, 0)

    def _moves(
        self,
        codes: NDArray,
        columns: NDArray,
        slopes: NDArray,
        wanted: NDArray,
        rng: np.random.Generator | None,
    ) -> NDArray:
        """In shares of the ranges. A variable near a bound moves little, so a mixture keeps its ratios."""
        shares = (codes[:, columns] - self._variables.xl[columns]) / self._widths[columns]
        lengths = np.linalg.norm(slopes, axis=2)
        lengths[lengths == 0] = np.inf
        slopes, wanted = slopes / lengths[:, :, None], wanted / lengths
        goes_up = _least_moves(slopes, wanted, np.ones(shares.shape)) > 0
        room = np.where(goes_up, 1 - shares, shares)
        weights = room * np.where(goes_up, shares + LEAST_WEIGHT, np.where(shares < 1, 1.0, LEAST_WEIGHT))
        if rng is not None:
            weights *= 1 + rng.uniform(-WEIGHT_SPREAD, WEIGHT_SPREAD, weights.shape)
        moves = _least_moves(slopes, wanted, np.maximum(weights, 0.0))
        return np.clip(moves, -MOST_OF_THE_ROOM * shares, MOST_OF_THE_ROOM * (1 - shares))


def _least_moves(slopes: NDArray, wanted: NDArray, weights: NDArray) -> NDArray:
    """For each design, the shortest weighted move that changes its gaps by `wanted`."""
    weighted = slopes * weights[:, None, :]
    if slopes.shape[1] > slopes.shape[2]:  # the same move, from a system as small as the variables are few
        by_variables = weighted.transpose(0, 2, 1)
        return _solved(by_variables @ slopes, by_variables @ wanted[:, :, None])[:, :, 0]
    multipliers = _solved(weighted @ slopes.transpose(0, 2, 1), wanted[:, :, None])
    return (weighted * multipliers).sum(axis=1)


def _solved(matrices: NDArray, right_sides: NDArray) -> NDArray:
    ridge = RIDGE * matrices.max(axis=(1, 2), keepdims=True) + np.finfo(float).tiny ** 0.5
    return np.linalg.solve(matrices + ridge * np.eye(matrices.shape[1]), right_sides)
