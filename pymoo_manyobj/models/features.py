"""The inputs of the models: numbers between 0 and 1 that stand for the variables."""

import numpy as np
from numpy.typing import NDArray

from ..space.variables import Variables

LEAST_WIDENING = 0.25  # of a range. A model copes with points that lie less far outside


class Features:
    """A feature for each real, integer or bit, and one for each option of a choice. Fixed ones have none.

    The first features are those of the `ordered` variables: the reals, integers and bits. A variable is
    `wide` if it is positive and its bounds differ by `least_log_ratio`. Of those, the ones in `logarithmic`
    are taken on that scale. Earlier results may lie beyond the bounds, and `cover` makes room for them.
    """

    def __init__(self, variables: Variables, least_log_ratio: float) -> None:
        self._xl, self._xu, self._is_choice = variables.xl, variables.xu, variables.choice
        self.wide = np.flatnonzero((self._xl > 0) & (self._xu / least_log_ratio >= self._xl))
        self.logarithmic = self.wide[:0]
        self._span(self._xl, self._xu)

    def cover(self, codes: NDArray) -> bool:
        """Let the features span these points too. Returns whether that has changed them."""
        low, high = np.minimum(self._low, codes.min(axis=0)), np.maximum(self._high, codes.max(axis=0))
        is_wider = (high - low) > (1 + LEAST_WIDENING) * (self._high - self._low)
        if is_wider.any():
            self._span(np.where(is_wider, low, self._low), np.where(is_wider, high, self._high))
        return bool(is_wider.any())

    def _span(self, low: NDArray, high: NDArray) -> None:
        self._low, self._high = low, high
        self.ordered = np.flatnonzero((high > low) & ~self._is_choice)
        choices = np.flatnonzero((high > low) & self._is_choice)
        self._choices = np.repeat(choices, (high - low)[choices].astype(int) + 1)
        self._options = np.array([option for j in choices for option in np.arange(low[j], high[j] + 1)])

    def __len__(self) -> int:
        return len(self.ordered) + len(self._choices)

    def of(self, codes: NDArray) -> NDArray:
        """One row of features for each point."""
        is_chosen = codes[:, self._choices] == self._options
        shares = self.shares(np.vstack([self._low, self._high, codes]))[:, self.ordered]
        return np.hstack([(shares[2:] - shares[0]) / (shares[1] - shares[0]), is_chosen])

    def shares(self, codes: NDArray, logarithmic: NDArray | None = None) -> NDArray:
        """Each variable as a share of its range. Earlier results may lie beyond 0 and 1."""
        columns = self.logarithmic if logarithmic is None else logarithmic
        width = self._xu - self._xl
        shares = (codes - self._xl) / np.where(width > 0, width, 1.0)
        if len(columns):
            low, ratio = self._xl[columns], self._xu[columns] / self._xl[columns]
            shares[:, columns] = np.log(np.maximum(codes[:, columns] / low, 1 / ratio)) / np.log(ratio)
        return shares

    def codes(self, shares: NDArray, logarithmic: NDArray | None = None) -> NDArray:
        """The inverse of `shares`. Nothing is rounded."""
        columns = self.logarithmic if logarithmic is None else logarithmic
        codes = self._xl + shares * (self._xu - self._xl)
        if len(columns):
            low, ratio = self._xl[columns], self._xu[columns] / self._xl[columns]
            codes[:, columns] = low * ratio ** shares[:, columns].clip(0.0, 1.0)
        return codes
