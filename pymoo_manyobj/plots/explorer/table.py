"""What every source becomes, before its objectives are picked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from ..labels import short


@dataclass(eq=False)
class Column:
    name: str  # empty if the source gives none
    values: Any  # one for each design, as the page shows them
    numbers: NDArray | None = None  # the values as floats with NaN for a gap, if they can be an objective
    fault: str = ""  # otherwise, why not
    mostly_numbers: bool = False


@dataclass(eq=False)
class Table:
    """Columns of equal length. Messages call it `origin`."""

    origin: str
    columns: list[Column]
    n_obj: int | None = None  # if it is known that the first so many columns are the objectives
    from_pymoo: bool = False  # the objectives are as a problem returned them, so all are minimised
    rows: Sequence[int] | None = None  # each design's place in its source, if some were left out
    notes: list[str] = field(default_factory=list)


def setting(name: str, value: str = "...") -> str:
    """An option as messages name it, since they are read both at the command line and in Python.

    >>> setting("decimal", "','")
    "--decimal ',' (in Python, decimal=',')"
    """
    if value == "...":
        return f"--{name} (in Python, {name}=)"
    return f"--{name} {value} (in Python, {name}={value})"


def listed(items: Sequence[Any], most: int = 8) -> str:
    """The first few items, for a message.

    >>> listed(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    text = ", ".join(short(str(item)) for item in items[:most])
    return text if len(items) <= most else f"{text} and {len(items) - most:,} more"
