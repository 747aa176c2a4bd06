"""Variables as the inputs of a model, and designs drawn evenly over the values that were tried."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..designs import Quantity

MOST_LEVELS = 20  # a variable with no more different values is drawn among just those
NARROW = 0.1  # of the range between its bounds; a variable that keeps to less was hardly tried
TIED = 0.05  # the share of a variable's variance that is left where the others all but fix it
RIDGE = 1e-9  # lets the correlations be inverted where a variable is fixed exactly


class NumberInput:
    """One feature from 0 to 1. A design without a value stands in the middle."""

    def __init__(self, variable: Quantity) -> None:
        values = np.log(variable.numbers) if variable.is_logarithmic else variable.numbers
        self.is_absent = ~np.isfinite(values)
        given = values[~self.is_absent]
        shares = (values - given.min()) / np.ptp(given)
        self.features = np.where(self.is_absent, 0.5, shares)[:, None]
        self.levels = np.unique(shares[~self.is_absent])

    def draw(self, uniform: NDArray) -> NDArray:
        if len(self.levels) > MOST_LEVELS:
            return uniform[:, None]
        return self.levels[(uniform * len(self.levels)).astype(int)][:, None]


class ChoiceInput:
    """A feature of 0 and 1 for each option."""

    def __init__(self, variable: Quantity) -> None:
        self.is_absent = np.array([cell is None for cell in variable.cells])
        texts = np.array([str(cell) for cell in variable.cells])
        options = np.unique(texts[~self.is_absent])
        self.features = (texts[:, None] == options).astype(float)
        self.levels = np.eye(len(options))

    def draw(self, uniform: NDArray) -> NDArray:
        return self.levels[(uniform * len(self.levels)).astype(int)]


class Inputs:
    """All variables of a model. Each has to vary."""

    def __init__(self, variables: Sequence[Quantity]) -> None:
        self.names = [variable.name for variable in variables]
        self.parts = [NumberInput(each) if each.is_numeric else ChoiceInput(each) for each in variables]
        self.features = np.hstack([part.features for part in self.parts])

    def draw(self, uniform: NDArray) -> NDArray:
        """The features of a design for each row of `uniform`, which has a column for each variable."""
        drawn = [part.draw(column) for part, column in zip(self.parts, uniform.T, strict=True)]
        features = []
        for part, own in zip(self.parts, drawn, strict=True):
            if part.is_absent.any():
                own = np.where(
                    self._is_switched_off(part, drawn)[:, None], part.features[part.is_absent][0], own
                )
            features.append(own)
        return np.hstack(features)

    def tied(self) -> list[str]:
        """The numbers that follow from the other numbers, as the parts of a mixture do."""
        places = [j for j, part in enumerate(self.parts) if isinstance(part, NumberInput)]
        if len(places) < 2 or len(self.features) < 3 * len(places):
            return []
        correlations = np.corrcoef([self.parts[j].features[:, 0] for j in places])
        unexplained = 1 / np.diag(np.linalg.inv(correlations + RIDGE * np.eye(len(places))))
        return [self.names[j] for j, share in zip(places, unexplained, strict=True) if share < TIED]

    def _is_switched_off(self, part: NumberInput | ChoiceInput, drawn: list[NDArray]) -> NDArray:
        """In which drawn designs a variable is absent: those with a setting that it was never given with."""
        is_off = np.zeros(len(drawn[0]), dtype=bool)
        for other, settings in zip(self.parts, drawn, strict=True):
            if other is part or len(other.levels) > MOST_LEVELS:
                continue
            for level in other.levels:
                if part.is_absent[(other.features == level).all(axis=1)].all():
                    is_off |= (settings == level).all(axis=1)
        return is_off


def is_untried(variable: Quantity) -> bool:
    if count_values(variable) < 2:
        return True
    if variable.bounds is None or not variable.is_numeric:
        return False
    return bool(np.ptp(np.nanquantile(variable.heights(*variable.bounds), [0.05, 0.95])) < NARROW)


def count_values(variable: Quantity) -> int:
    """How many different values it takes."""
    if variable.is_numeric:
        return len(np.unique(variable.numbers[np.isfinite(variable.numbers)]))
    return len({str(cell) for cell in variable.cells if cell is not None})
