"""The words and colours of pictures and tables."""

from ..tables.wording import printable, short

__all__ = ["TITLES", "numbered_objectives", "printable", "short"]

TITLES = {
    "igd_plus": "IGD+",
    "igd": "IGD",
    "hv": "Hypervolume",
    "distance": "Distance to the front",
    "corner_knee_igd": "Corner-and-knee IGD",
    "seconds": "Seconds",
}
# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
PALETTE = (
    "#0072b2",  # blue
    "#d55e00",  # vermilion
    "#009e73",  # bluish green
    "#cc79a7",  # reddish purple
    "#e69f00",  # orange
    "#56b4e9",  # sky blue
    "#000000",  # black
    "#8c564b",  # brown
    "#7f3fbf",  # violet
    "#808080",  # grey
)


def numbered_objectives(n_obj: int) -> list[str]:
    """What objectives without names are called.

    >>> numbered_objectives(3)
    ['f1', 'f2', 'f3']
    """
    return [f"f{k + 1}" for k in range(n_obj)]


def colour(index: int) -> str:
    """The colour of the series with this index. Colours repeat once they are used up."""
    return PALETTE[index % len(PALETTE)]
