"""One set of designs, as the page takes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

# A browser needs some seconds to open a page of this size, and nobody can mail a larger one.
MOST_POINTS = 50_000
MOST_COLUMNS = 10_000
MOST_VALUES = 5_000_000


@dataclass(frozen=True, eq=False)
class Front:
    """Designs that are drawn in one colour. They need not be non-dominated."""

    label: str
    F: NDArray  # finite, and minimised as pymoo has it
    columns: Mapping[str, Any] = field(default_factory=dict)  # the variables, and whatever else is known
    names: Sequence[str] | None = None  # of the objectives
    maximized: frozenset[int] = frozenset()  # the objectives that are shown with their sign turned
    rows: Sequence[int] | None = None  # each design's place in its source, if some were left out
    notes: Sequence[str] = ()  # what a reader of the page should know


def check_size(n_points: int, n_columns: int) -> None:
    if n_points > MOST_POINTS:
        raise ValueError(f"a page holds at most {MOST_POINTS:,} designs: give it fewer rows")
    if n_columns > MOST_COLUMNS or n_points * n_columns > MOST_VALUES:
        raise ValueError(
            f"a page holds at most {MOST_COLUMNS:,} columns and {MOST_VALUES:,} values: "
            "give it fewer rows or columns"
        )
