"""The colours of all pictures."""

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


def colour(index: int) -> str:
    """The colour of the series with this index. Colours repeat once they are used up."""
    return PALETTE[index % len(PALETTE)]
