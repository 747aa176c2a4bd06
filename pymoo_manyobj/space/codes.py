"""The one place that knows what a variable is.

The search works on *codes*: a table of floats with a column per variable. A real or an integer is its own
code, a bit is 0 or 1, and an option is its place in the list. With `log=True` the code is log₁₀ of the value,
and with a step it counts the steps. What only the user's operators understand has no code.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..kernels.scaling import rescale
from ..kernels.variation import clip
from .declarations import BINARY, CHOICE, INTEGER, REAL, Declaration


class Variables:
    """Variables that the problem takes as one vector of reals, integers or bits."""

    numeric = True
    as_dict = False  # whether the problem takes a design as a dict
    is_by_name = False  # whether a journal of its designs may outlive the scales, and so holds no codes

    def __init__(self, declared: Declaration) -> None:
        self.names = declared.names
        self.xl, self.xu = declared.xl, declared.xu
        self.dtype = declared.dtype
        self.real = declared.kinds == REAL
        self.integer = declared.kinds == INTEGER
        self.binary = declared.kinds == BINARY
        self.choice = declared.kinds == CHOICE
        self.continuous = self.real  # a whole number on a logarithmic scale is searched as a real, and is not
        self.all_real = bool(self.real.all())

    @property
    def discrete(self) -> bool:
        """Whether some variable takes separate values, so that a search would meet points again."""
        return not self.all_real or self.dtype.kind in "biu"

    @property
    def is_box(self) -> bool:
        """Whether every table of floats inside the bounds holds legal points."""
        return not self.discrete

    @property
    def size(self) -> float:
        """The number of different points."""
        width = self.xu - self.xl
        if (width[self.real] > 0).any():
            return math.inf
        return math.prod(int(steps) + 1 for steps in width)

    def encode(self, X: Any, name: str = "X") -> NDArray:
        """The codes of the user's points. Errors call them `name`."""
        return checks.points(name, X, len(self.xl))

    def decode(self, codes: NDArray, with_idle: bool = False) -> NDArray:
        """A copy of the points as the problem takes them. Operators need the variables that are idle too."""
        typed = codes.astype(self.dtype)
        if self.dtype.kind == "f" or np.array_equal(typed, codes):
            return typed
        return codes.copy()  # points that were evaluated elsewhere need not be whole, and must stay true

    def snap(self, rng: np.random.Generator | None, codes: NDArray) -> NDArray:
        """Valid codes: inside the box, and rounded up or down at random, the nearer way more often.

        Plain rounding would undo every step that is shorter than a half. Without `rng`, it is plain.
        """
        codes = clip(codes, self.xl, self.xu)
        if self.all_real:
            return codes
        below = np.floor(codes)
        rounded = below + ((0.5 if rng is None else rng.random(codes.shape)) < codes - below)
        return np.where(self.real, codes, rounded)

    def sample(self, rng: np.random.Generator, n: int) -> NDArray:
        """`n` uniform points."""
        return self.from_unit_cube(rng.random((n, len(self.xl))))

    def draw(self, rng: np.random.Generator, column: int) -> float:
        """A uniform value of one variable."""
        low, high = self.xl[column], self.xu[column]
        if self.real[column]:
            return low + rng.random() * (high - low)
        return low + math.floor(rng.random() * (high - low + 1))

    def from_unit_cube(self, shares: NDArray) -> NDArray:
        """Valid codes for points of the unit cube. Each value of a discrete variable has an equal part."""
        width = self.xu - self.xl
        whole = np.minimum(np.floor(shares * (width + 1)), width)
        return self.xl + np.where(self.real, shares * width, whole)

    def numbered(self, numbers: NDArray) -> NDArray:
        """The points with these numbers, from 0 to `size` − 1."""
        codes = np.empty((len(numbers), len(self.xl)))
        for column, steps in enumerate(self.xu - self.xl):
            numbers, digit = np.divmod(numbers, int(steps) + 1)
            codes[:, column] = self.xl[column] + digit
        return codes

    def numbers(self, codes: NDArray) -> NDArray:
        """The points in the units in which a person would write them down, and round them."""
        return codes

    def applies(self, codes: NDArray) -> NDArray:
        """For each point, which variables it has."""
        return np.ones(codes.shape, dtype=bool)

    def completed(self, design: Any) -> tuple[Any, list[Any]]:
        """An earlier design with the variables that apply today, and those of them without a usable value."""
        return design, []

    def excess(self, codes: NDArray) -> NDArray:
        """How far each point lies outside the bounds, as a sum of shares of the ranges."""
        return self._beyond(codes).sum(axis=1)

    def culprit(self, codes: NDArray) -> str:
        """What puts one point outside: the name of a variable, or the text of a constraint."""
        return str(self.names[self._beyond(codes[None]).argmax()])

    def _beyond(self, codes: NDArray) -> NDArray:
        width = self.xu - self.xl
        beyond = np.maximum(self.xl - codes, codes - self.xu)
        shares = beyond / np.where(width > 0, width, 1.0)
        return np.where(shares > checks.BOUND_SLACK, shares, 0.0)

    def coordinates(self, codes: NDArray) -> Any:
        """The points in the unit cube, for distances; None if they are no numbers."""
        return rescale(codes, self.xl, self.xu)

    def follow(self, repaired: NDArray) -> None:
        """Reals that a repair has made whole stay of that type, since the problem may index with them."""
        if self.all_real and repaired.dtype.kind in "biuf":
            self.dtype = repaired.dtype
