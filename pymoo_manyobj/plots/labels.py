"""The words on pictures and in tables."""

TITLES = {
    "igd_plus": "IGD+",
    "igd": "IGD",
    "hv": "Hypervolume",
    "distance": "Distance to the front",
    "corner_knee_igd": "Corner-and-knee IGD",
    "seconds": "Seconds",
}


def numbered_objectives(n_obj: int) -> list[str]:
    """What objectives without names are called.

    >>> numbered_objectives(3)
    ['f1', 'f2', 'f3']
    """
    return [f"f{k + 1}" for k in range(n_obj)]


def printable(text: str) -> str:
    """`text` on one line, with a space for each control character."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def short(label: str, most: int = 40) -> str:
    """`label`, printable and cut to about `most` characters. Similar names differ at an end, so both stay.

    >>> short("expected flood damage", 10)
    'expec…mage'
    """
    label = printable(label)
    if len(label) <= most:
        return label
    half = most // 2
    return f"{label[:half]}…{label[-(half - 1) :]}"
