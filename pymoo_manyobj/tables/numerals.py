"""Cells as people and spreadsheets write them."""

import math
import re
from typing import NamedTuple

# What programs write where they have no value.
GAPS = frozenset(
    {"", "-", "--", "–", "—", "?", ".", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "none", "null", "missing"}
    | {"#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
)
LIBREOFFICES_ERROR = re.compile(r"err:\d{3}")
AND_A_REASON = r"(?:[:,(!. ].*)?"
FAILURE = re.compile(
    rf"(?:fail(?:ed|ure)?|error|crash(?:ed)?|timed? ?out|diverged|aborted){AND_A_REASON}", re.I | re.DOTALL
)
PENDING = re.compile(
    rf"(?:pending|running|queued|waiting|planned|ongoing|in progress|under ?way|tbd|to ?do){AND_A_REASON}",
    re.I,
)
# As spreadsheets save them in the commonest languages.
TRUE_WORDS = {"true", "yes", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "ja", "1"}
FALSE_WORDS = {"false", "no", "falsch", "faux", "falso", "onwaar", "nein", "0"}
INFINITE = re.compile(r"([+-]?)(?:inf|infinity|∞)", re.IGNORECASE)

PLAIN_SIGNS = str.maketrans({"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " ", "\u2009": " "})
FULL_WIDTH = str.maketrans(
    "０１２３４５６７８９．，＋－％", "0123456789.,+-%"
)  # as East Asian keyboards type them
CURRENCY = re.compile(r" ?(?:[$€£¥₹]|\b(?:USD|EUR|GBP|CHF)\b) ?")
FORCED_TEXT = re.compile(r"""'(.*)|="(.*)\"""")  # the two ways to keep a spreadsheet from changing a cell
BOOKKEEPERS_MINUS = re.compile(r"\((.*)\)|(.*)-")
GUARD = "'"
FORMULA_SIGNS = tuple("=+-@＝＋－＠")
COMMENT_SIGNS = ("#", "%", "!", "//")


def _pattern(decimal: str, group_signs: str) -> re.Pattern[str]:
    # Groups have three digits, or two before the last one as in India, and one sign throughout.
    grouped = rf"[1-9]\d{{0,2}}(?P<sign>[{group_signs}])(?:(?:\d{{3}}(?P=sign))*|(?:\d\d(?P=sign))*)\d{{3}}"
    whole = rf"(?P<whole>\d*|{grouped})"
    fraction = rf"(?:[{decimal}](?P<fraction>\d*))?"
    exponent = r"(?:(?:e|d(?=[+-]))(?P<exponent>[+-]?\d{1,4}))?"  # Fortran writes 1.0D+03
    return re.compile(rf"(?P<minus>[+-]?)(?=[{decimal}]?\d){whole}{fraction}{exponent}", re.I | re.ASCII)


WITH_POINT = _pattern(".", ", '")
WITH_COMMA = _pattern(",", ". '")

# Most cells are one of these, which have one reading and need no cleaning.
WHOLE = re.compile(r"-?\d+", re.ASCII)
LONG_FRACTION = re.compile(r"-?\d+\.\d{4,}(?:e[+-]?\d{1,4})?", re.I | re.ASCII)


class Readings(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. None where it is no number."""

    point: float | None
    comma: float | None


TEXT = Readings(None, None)


class Stored(str):
    """The text of a cell that its source holds as a number, so that its decimal mark is beyond doubt."""


class StoredPerCent(Stored):
    """A share that a spreadsheet shows with a per cent sign."""


def readings(cell: str) -> Readings:
    """Both readings of a cell.

    >>> readings("1,234")
    Readings(point=1234.0, comma=1.234)
    >>> readings("−1 234,5 €")
    Readings(point=None, comma=-1234.5)
    """
    if isinstance(cell, Stored) or WHOLE.fullmatch(cell):
        return Readings(float(cell), float(cell))
    if LONG_FRACTION.fullmatch(cell):
        return Readings(float(cell), None)
    cell = _bare(cell)
    if infinite := INFINITE.fullmatch(cell):
        value = -math.inf if infinite[1] == "-" else math.inf
        return Readings(value, value)
    power = 0
    if cell.endswith("%"):
        cell, power = cell[:-1].rstrip(), -2
    return Readings(_value(WITH_POINT, cell, power), _value(WITH_COMMA, cell, power))


def is_number(cell: str) -> bool:
    return readings(cell) != TEXT


def is_gap(cell: str) -> bool:
    return cell.lower() in GAPS or LIBREOFFICES_ERROR.fullmatch(cell.lower()) is not None


def is_pending(cell: str) -> bool:
    return PENDING.fullmatch(cell.strip()) is not None


def stands_for_a_number(cell: str) -> bool:
    """Whether it says why there is none."""
    return is_gap(cell) or is_failure(cell) or is_pending(cell)


def is_per_cent(cell: object) -> bool:
    return isinstance(cell, StoredPerCent) or (isinstance(cell, str) and cell.rstrip().endswith(("%", "％")))


def truth_of(cell: object) -> bool | None:
    """None for a cell that is neither true nor false."""
    word = str(int(cell) if isinstance(cell, float) and cell in (0, 1) else cell).strip().casefold()
    return word in TRUE_WORDS if word in TRUE_WORDS | FALSE_WORDS else None


def is_failure(cell: str) -> bool:
    return FAILURE.fullmatch(cell.strip()) is not None


def _bare(cell: str) -> str:
    """Without what a cell's format adds to its number."""
    cell = cell.translate(PLAIN_SIGNS).translate(FULL_WIDTH)
    if forced := FORCED_TEXT.fullmatch(cell):
        cell = forced[1] or forced[2] or ""
    cell = CURRENCY.sub("", cell)
    if negative := BOOKKEEPERS_MINUS.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2] or "")
    return cell


def _value(pattern: re.Pattern[str], cell: str, power: int) -> float | None:
    """The number times ten to the `power`. It is put together as text, so that it is rounded only once."""
    match = pattern.fullmatch(cell)
    if match is None:
        return None
    whole = match["whole"].replace(match["sign"] or " ", "")
    exponent = int(match["exponent"] or 0) + power
    return float(f"{match['minus']}0{whole}.{match['fraction'] or ''}e{exponent}")


def guarded(text: str) -> str:
    """
    >>> guarded("=A1"), guarded("007"), guarded("air")
    ("'=A1", "'007", 'air')
    """
    return GUARD + text if _needs_guard(text) else text


def unguarded(cell: str) -> str:
    """The text that `guarded` was given."""
    return cell[1:] if cell.startswith(GUARD) and _needs_guard(cell[1:]) else cell


def _needs_guard(text: str) -> bool:
    text = text.lstrip(GUARD)
    if text[:1].isspace() or text.startswith(FORMULA_SIGNS + COMMENT_SIGNS):
        return True
    # A word such as "none" is a common option, and is a gap only among numbers.
    return is_number(text) or (bool(text) and is_gap(text) and not text.isalpha())
