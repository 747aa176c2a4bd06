"""Numbers and lists as the findings write them."""

from collections.abc import Sequence

from ...tables.wording import short

MOST_NAMED = 8  # in a list


def written(value: float | str) -> str:
    return short(value) if isinstance(value, str) else f"{value:g}"


def joined(items: Sequence[str], word: str = "and", most: int = MOST_NAMED, width: int = 60) -> str:
    """
    >>> joined(["a", "b", "c"]), joined(["a", "b", "c", "d"], most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    shown = [short(item, width) for item in items[:most]]
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} {word} {shown[-1]}"
