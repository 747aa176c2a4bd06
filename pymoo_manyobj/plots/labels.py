"""The words on pictures and in tables."""

TITLES = {
    "igd_plus": "IGD+",
    "igd": "IGD",
    "hv": "Hypervolume",
    "distance": "Distance to the front",
    "corner_knee_igd": "Corner-and-knee IGD",
    "seconds": "Seconds",
}


def printable(text: str) -> str:
    return "".join(sign if sign.isprintable() else " " for sign in text)
