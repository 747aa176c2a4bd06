"""Measuring how exact a problem's outputs are near a point.

Along a short line, a smooth output is a parabola. Whatever a fitted parabola leaves over is noise, whether
it comes from printed digits, float32, an inner solver's tolerance or chance. Moré and Wild (2011) estimate
noise from differences along a line in much the same way.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .oracle import RowFunction, succeeded

# Lines are tried from the shortest on, as shares of the variables' ranges. A rounded output is constant on
# a line that is too short. The longest has room in one direction from any point of the box.
LINE_LENGTHS = (1e-5, 1e-3, 0.03, 0.3)
# Where a line is evaluated. The gaps differ, or a rounded output could rise in equal steps and look exact.
PLACES = np.array([0.11, 0.23, 0.38, 0.47, 0.62, 0.71, 0.87, 1.0])
LEAST_DISTINCT = 5  # values on a line: the parabola takes three, and the others show the noise
CLEAR_SIGNAL = 100  # an output that changes by this many times its noise has shown its slope
DIRECTION_SEED = 0  # the same call gives the same result

# With noise below this share of an output's slope, the usual tiny step still gives four correct digits.
NEGLIGIBLE = 1e-11
# The fitted slope at a line's start has a standard error of 5 × noise / length, and this allows four such.
SLOPE_TOLERANCE = 20
SLOPE_MISMATCH = 0.1  # of a slope: more than curvature explains


@dataclass
class Noise:
    """What lines from one point have shown. Each array has an entry for each output."""

    level: NDArray  # the standard deviation of the noise
    change: NDArray  # by how much the output changed on its line, per length; 0 if it is constant
    slope: NDArray  # along its line, at the start
    length: NDArray  # of its line
    direction: NDArray  # of its line, in a row
    is_random: bool = False  # whether the same point has given different values

    @property
    def relative(self) -> NDArray:
        """The noise as a share of the change over the variables' whole range."""
        return np.divide(self.level, self.change, out=np.zeros_like(self.level), where=self.change > 0)

    @property
    def matters(self) -> NDArray:
        return self.relative > NEGLIGIBLE

    def contradicts(self, jacobian: NDArray) -> bool:
        """Whether some output changed otherwise than `jacobian` says."""
        predicted = (jacobian * self.direction).sum(axis=1)
        size = np.linalg.norm(jacobian, axis=1) + self.change
        tolerance = SLOPE_MISMATCH * size + SLOPE_TOLERANCE * self.level / self.length
        return bool(((np.abs(predicted - self.slope) > tolerance) & (self.change > 0)).any())


def measure_noise(function: RowFunction, u: NDArray, values: NDArray) -> Noise:
    """The noise near `u`, at which `function` has given `values`. Exact outputs cost nine evaluations."""
    n = len(values)
    noise = Noise(np.zeros(n), np.zeros(n), np.zeros(n), np.ones(n), np.zeros((n, len(u))))
    has_level = np.zeros(n, dtype=bool)
    is_clear = np.zeros(n, dtype=bool)
    for length in LINE_LENGTHS:
        direction = _direction_with_room(u, length)
        line = function.values(u + length * PLACES[:, None] * direction)
        worked = succeeded(line)
        if worked.sum() < LEAST_DISTINCT:
            continue
        line = line[worked]
        slope, scatter = _fit_parabolas(PLACES[worked], line)
        spread = np.ptp(line, axis=0)

        # The shortest line on which an output varies enough gives its noise, with the least curvature in it.
        noise.level[~has_level] = scatter[~has_level]
        has_level |= np.array([len(set(column)) for column in line.T]) >= LEAST_DISTINCT

        unclear = ~is_clear
        noise.change[unclear] = spread[unclear] / length
        noise.slope[unclear] = slope[unclear] / length
        noise.length[unclear] = length
        noise.direction[unclear] = direction
        is_clear |= has_level & (spread > CLEAR_SIGNAL * noise.level)
        if is_clear.all():
            break

    again = function.values(u[None])[0]
    noise.is_random = bool(succeeded(again) and (noise.matters & (again != values)).any())
    return noise


def _direction_with_room(u: NDArray, length: float) -> NDArray:
    """Every variable moves, each by its own amount so that their effects do not cancel."""
    rng = np.random.default_rng(DIRECTION_SEED)
    direction = rng.uniform(0.5, 1, len(u)) * rng.choice([-1, 1], len(u))
    end = u + length * direction
    return np.where((end < 0) | (end > 1), -direction, direction)


def _fit_parabolas(places: NDArray, line: NDArray) -> tuple[NDArray, NDArray]:
    """For each column of `line`, the slope at place 0 and the standard deviation around the parabola."""
    changes = line - line[0]  # a large offset would add the fit's own rounding errors
    powers = np.vander(places, 3, increasing=True)
    coefficients = np.linalg.lstsq(powers, changes, rcond=None)[0]
    residuals = changes - powers @ coefficients
    degrees_of_freedom = len(places) - len(coefficients)
    # hypot does not overflow or underflow where squares would.
    return coefficients[1], np.hypot.reduce(residuals, axis=0) / np.sqrt(degrees_of_freedom)
