"""What is known about one row while it is polished: the points met, their gradients, and the best so far."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...space.solutions import violation
from .gradients import Differences
from .noise import Noise, measure_noise
from .oracle import GradientFailure, RowFunction, succeeded

NOISE_WIDTH = 3  # standard deviations: a difference within this may be noise alone
LEAST_CHANGE = 1e-8  # in units: less is not worth another evaluation
SURE_SLOPE = 2  # times its error: a slope below this may be noise alone
FAR_AHEAD = 1.25  # times the gain of another point: more than a detour in the same valley tends to bring

# A gain under random noise is confirmed by repeating both points. By Student's t with 8 degrees of freedom,
# chance alone passes in one objective of 500.
REPEATS = 5
SIGNIFICANT = 4  # standard errors


@dataclass(eq=False)
class Point:
    u: NDArray
    values: NDArray
    jacobian: NDArray | None = None


class LocalSearchState:
    """No point is evaluated twice, so even a random problem is one function to the solver."""

    noise: Noise

    def __init__(self, function: RowFunction, use_autograd: bool, check_autograd: bool) -> None:
        oracle = function.oracle
        self.function = function
        self.objectives = slice(0, oracle.n_obj)
        self.inequalities = slice(oracle.n_obj, oracle.n_obj + oracle.n_ieq)
        self.equalities = slice(oracle.n_obj + oracle.n_ieq, oracle.n_outputs)
        self.start = Point(function.start_u, function.start_values)
        self.best = self.start
        self.units = np.ones(oracle.n_outputs)
        self.budget = np.zeros(oracle.n_obj)  # by how much each objective may seem to rise
        self.uses_autograd = use_autograd
        self.has_seen_slope = False
        self._check_autograd = check_autograd
        self._differences: Differences | None = None
        self._points = {self.start.u.tobytes(): self.start}

    def survey(self) -> None:
        """Measure the noise at the best point, and settle how gradients are found from there on."""
        self.noise = measure_noise(self.function, self.best.u, self.best.values)
        # Autograd sees no slope in what was rounded or computed elsewhere, and does not say so.
        if self.uses_autograd and self._check_autograd and self.noise.contradicts(self.jacobian(self.best)):
            self.uses_autograd = False
        if not self.uses_autograd:
            self._differences = Differences(self.function, self.noise)
            self.best.jacobian = None

    def point(self, u: NDArray) -> Point:
        """The evaluated point, which becomes the best one if it is better."""
        key = u.tobytes()
        if key not in self._points:
            point = Point(u, self.function.values(u[None])[0])
            self._points[key] = point
            if self.is_acceptable(point) and self._gain(self.best, point) > 0:
                self.best = point
        return self._points[key]

    def settle_on(self, optimum: Point) -> None:
        """Prefer the solver's optimum to a point on the way, which can have a lower sum off the front.

        A point that is far ahead has found a deeper valley, and stays the best.
        """
        is_better_somewhere = (optimum.values < self.best.values)[self.objectives].any()
        is_far_behind = self._gain(self.start, self.best) > FAR_AHEAD * self._gain(self.start, optimum)
        if self.is_acceptable(optimum) and is_better_somewhere and not is_far_behind:
            self.best = optimum

    def jacobian(self, point: Point) -> NDArray:
        if not succeeded(point.values):
            raise GradientFailure
        if point.jacobian is None:
            if self._differences is None:
                point.jacobian = self.function.autograd_jacobian(point.u)
            else:
                point.jacobian = self._differences.jacobian(point.u, point.values)
        return point.jacobian

    def slope_errors(self, free: NDArray) -> NDArray:
        """About how far noise moves each output's gradient in the `free` variables."""
        if self._differences is None:
            return np.zeros(len(self.units))
        return _lengths(self._differences.errors()[:, free])

    def measure_units(self, free: NDArray) -> NDArray:
        """Take each output's slope in the `free` variables as its unit. Returns which have a sure slope."""
        slopes = _lengths(self.jacobian(self.best)[:, free])
        self.units = np.where(slopes > 0, slopes, 1.0)
        sloped = slopes > SURE_SLOPE * self.slope_errors(free)
        self.has_seen_slope |= sloped[self.objectives].any()
        if self.noise.is_random:
            # An objective that only jitters would otherwise veto every point after a lucky first draw.
            jitter = 2 * NOISE_WIDTH * self.noise.level  # both values are draws
            self.budget = np.where(sloped, 0.0, jitter)[self.objectives]
        return sloped

    @property
    def resolution(self) -> NDArray:
        """The least change of each output that means something."""
        return NOISE_WIDTH * self.noise.level + LEAST_CHANGE * self.units

    def is_feasible(self, point: Point) -> bool:
        constraints = point.values[None, self.inequalities.start :]
        return bool(violation(constraints, self.function.oracle.n_ieq)[0] == 0)

    def is_acceptable(self, point: Point) -> bool:
        """Whether it is feasible and nowhere worse than the start. A failed point is not."""
        ceiling = self.start.values[self.objectives] + self.budget
        return bool((point.values[self.objectives] <= ceiling).all()) and self.is_feasible(point)

    def is_level_with_best(self, point: Point) -> bool:
        differences = np.abs(point.values - self.best.values)
        return bool((differences <= self.resolution)[self.objectives].all())

    def gain_is_real(self) -> bool:
        """Whether the best point is better than the start by more than luck, and nowhere clearly worse."""
        if not self.noise.is_random:
            return True
        samples = []
        for point in (self.start, self.best):
            values = self.function.values(np.tile(point.u, (REPEATS, 1)))
            samples.append(values[succeeded(values), self.objectives])
        before, after = samples
        if min(len(before), len(after)) < 2:
            return False
        gains = before.mean(axis=0) - after.mean(axis=0)
        errors = np.sqrt(sum(sample.var(axis=0, ddof=1) / len(sample) for sample in samples))
        threshold = SIGNIFICANT * errors
        return bool((gains > threshold).any() and (gains >= -threshold).all())

    def _gain(self, before: Point, after: Point) -> float:
        """By how many units the objectives have fallen in all, leaving out those that only jitter."""
        gains = ((before.values - after.values) / self.units)[self.objectives]
        return gains[self.budget == 0].sum()


def _lengths(rows: NDArray) -> NDArray:
    """hypot does not overflow or underflow where squares would."""
    return np.hypot.reduce(rows, axis=1, initial=0.0)
