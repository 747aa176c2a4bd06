"""What a point that has not been evaluated promises, by the models."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..kernels.hypervolume import rays
from ..kernels.improvement import improvement_with_gradient, improvements, raise_levels
from .constraints import ConstraintModel
from .frame import Frame
from .objectives import ObjectiveModel

N_RAYS = 4096


@dataclass
class Acquisition:
    """The hypervolume that a point would add to those that are `assume`d, and its violation.

    Objectives are taken `optimism` standard deviations below their prediction, and inequalities `caution`
    standard deviations above theirs.
    """

    objectives: ObjectiveModel
    constraints: ConstraintModel
    frame: Frame
    optimism: float
    caution: float
    seed: int  # of the rays along which hypervolume is estimated

    def __post_init__(self) -> None:
        exits = rays(len(self.frame.span), N_RAYS, self.seed)
        self._slopes = np.ascontiguousarray(1 / exits.T)
        self._levels = np.zeros(len(exits))

    def sides(self, U: NDArray) -> NDArray:
        """The predicted box of each point."""
        return self.frame.sides(self.objectives.predict(U, -self.optimism))

    def assume(self, sides: NDArray) -> None:
        """Count these boxes as covered from now on."""
        raise_levels(self._levels, sides, self._slopes)

    def gains(self, sides: NDArray) -> NDArray:
        """The volume that each box would add. It is negative for those that are some way from adding any."""
        return improvements(self._levels, sides, self._slopes)

    def gain_with_gradient(self, u: NDArray) -> tuple[float, NDArray]:
        f, jacobian = self.objectives.predict_with_jacobian(u, -self.optimism)
        gain, by_sides = improvement_with_gradient(self._levels, self.frame.sides(f), self._slopes)
        return gain, -(by_sides / self.frame.span) @ jacobian

    def violation(self, U: NDArray, tolerance: float) -> NDArray:
        return self.constraints.violation(U, self.caution, tolerance)
