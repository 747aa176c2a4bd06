"""The table that every source of results is read into."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..tables import Table
from .measurements import error_in, measurements_in


@dataclass(frozen=True, eq=False)
class Trials:
    """One row for each simulation, as its source has it. `Specification.judge` says what the rows mean."""

    origin: str  # what messages call the source
    X: NDArray  # the user's values, as a vector or a dict for each row
    extras: Sequence[dict[str, Any]]  # the measurements or other outputs, and the text of an error
    outputs: dict[str, NDArray]  # F, G, H and CV, with NaN where the source gives none
    has_outputs: NDArray
    is_under_way: NDArray
    seconds: NDArray  # the run's clock; NaN for a row that no run has paid for
    table: Table | None = None  # if the source is one
    notes: Sequence[str] = field(default_factory=list)  # what the reader has left out or changed

    def __len__(self) -> int:
        return len(self.extras)

    @property
    def measurements(self) -> list[dict[str, Any]]:
        return [measurements_in(extras) for extras in self.extras]

    @property
    def errors(self) -> list[str | None]:
        return [error_in(extras) for extras in self.extras]

    def where(self, row: int) -> str:
        """A row as a message names it."""
        return f"row {row}" if self.table is None else self.table.place(row)


def no_outputs(n_rows: int, widths: dict[str, int]) -> dict[str, NDArray]:
    outputs = {key: np.full((n_rows, width), np.nan) for key, width in widths.items()}
    return outputs | {"CV": np.full(n_rows, np.nan)}


def objects(values: Sequence[Any]) -> NDArray:
    """An array with one entry for each value, whatever the values hold."""
    return np.fromiter(values, dtype=object, count=len(values))
