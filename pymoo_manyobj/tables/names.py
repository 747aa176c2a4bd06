"""Headings and units: which expected name a heading stands for, and what looks like a unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .numerals import is_number

LONGEST_HEADING = 200  # characters; a longer cell is a remark

# Gain [dB], Gain (dB), Gain in dB, Gain / dB and Gain, dB
UNIT_BESIDE_NAME = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\)|(?: in |/|,)\s*(\S+))")
UNIT_BESIDE_NUMBER = re.compile(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s+([^\s\d%]\S*)")
BRACKETED = re.compile(r"\[(.*)\]|\((.*)\)")
SIGNS_OF_UNITS = re.compile(r"[\s/·*^()²³⁻¹\d.-]+")
SIMPLE_UNIT = re.compile(
    r"[fpnuµμmcdhkMGT]?(?:m|g|s|A|K|mol|Hz|N|Pa|J|W|Wh|Ah|VA|C|V|F|Ω|[oO]hm|S|T|H|[lL]|t|bar|B|bit|eV|Nm|rad)"
    r"|[kM]?(?:[$€£¥₹]|USD|EUR|GBP|CHF)|(?:wt|vol)?%|°[CF]?|deg[CF]?|dB[a-zA-Z]?|ppm|rpm|psi|ksi|lbf?|in|ft|hp"
    r"|sec|min|h|hrs?|hours|d|days|a|yr|years?|pcs|cycles|[uU]nits?:?"
)


class Match(NamedTuple):
    looseness: int  # 0 for the very name, 1 for another spelling, 2 with a unit beside it
    name: str
    unit: str = ""


class Expected:
    """The names that a caller looks for.

    >>> Expected(["gain", "phase_margin"]).match("Phase margin [°]")
    Match(looseness=2, name='phase_margin', unit='°')
    """

    def __init__(self, names: Sequence[str], options: Mapping[str, Sequence[str]] | None = None) -> None:
        self.names = set(names)
        self._options = {name: {each.casefold() for each in texts} for name, texts in (options or {}).items()}
        self._by_spelling: dict[str, list[str]] = {}
        for name in self.names:
            self._by_spelling.setdefault(_spelling(name), []).append(name)

    def __bool__(self) -> bool:
        return bool(self.names)

    def match(self, heading: str) -> Match | None:
        if heading in self.names:
            return Match(0, heading)
        if not heading or len(heading) > LONGEST_HEADING:
            return None
        if name := self._spelt_as(heading):
            return Match(1, name)
        bare, unit = without_unit(heading)
        if unit and (name := self._spelt_as(bare)):
            return Match(2, name, unit)
        return None

    def options_under(self, headings: Sequence[str]) -> dict[int, set[str]]:
        """By their places, the words that the columns of options may hold, in small letters."""
        return {place: self._options.get(match.name, set()) for place, match in self.assign(headings).items()}

    def count_in(self, cells: Sequence[str]) -> int:
        return len({match.name for match in map(self.match, cells) if match})

    def assign(self, headings: Sequence[str]) -> dict[int, Match]:
        """For each name that is found, the place of the heading that matches it best."""
        matches = {place: match for place, match in enumerate(map(self.match, headings)) if match}
        places: dict[str, int] = {}
        for place in sorted(matches, key=lambda place: matches[place].looseness):
            name = matches[place].name
            best = places.setdefault(name, place)
            if best != place and matches[best].looseness == matches[place].looseness:
                raise ValueError(
                    f"both column {best + 1} ({headings[best]}) and column {place + 1} ({headings[place]}) "
                    f"could be {name}: rename one of them"
                )
        return {place: matches[place] for place in places.values()}

    def _spelt_as(self, text: str) -> str | None:
        """None also where two names, such as R and r, fit equally."""
        if text in self.names:
            return text
        names = self._by_spelling.get(_spelling(text), [])
        return names[0] if len(names) == 1 else None


def without_unit(heading: str) -> tuple[str, str]:
    """A heading's name and its unit, which is empty if there is none.

    >>> without_unit("Power / mW"), without_unit("lift/drag")
    (('Power', 'mW'), ('lift/drag', ''))
    """
    match = UNIT_BESIDE_NAME.fullmatch(heading)
    if match is None or (match[4] and not is_unit(match[4])):
        return heading, ""
    return match[1], (match[2] or match[3] or match[4] or "-").strip()


def is_unit(cell: str) -> bool:
    """Whether it is in brackets, a dash, or made of common units, as kg/m³ is."""
    if cell in ("-", "–") or BRACKETED.fullmatch(cell):
        return True
    parts = [part for part in SIGNS_OF_UNITS.split(cell) if part]
    return bool(parts) and all(map(SIMPLE_UNIT.fullmatch, parts))


def without_cells_unit(cells: list[str], stated: str) -> tuple[list[str], str]:
    """The cells without the unit that their numbers share, and that unit: the `stated` one, if any.

    >>> without_cells_unit(["160 mm", "failed", "180 mm"], "")
    (['160', 'failed', '180'], 'mm')
    """
    if not re.search(r"\s", "".join(cells)):
        return cells, stated  # the usual case, many times as fast
    matches = [UNIT_BESIDE_NUMBER.fullmatch(cell) for cell in cells]
    units = {match[2] for match in matches if match}
    if len(units) != 1:
        return cells, stated
    [unit] = units
    is_on_every_number = is_unit(unit) and not any(map(is_number, cells))
    if unit != stated and (stated or not is_on_every_number):
        return cells, stated
    return [match[1] if match else cell for cell, match in zip(cells, matches, strict=True)], unit


def bare_unit(cell: str) -> str:
    """Without its brackets. A dash says that there is no unit."""
    if bracketed := BRACKETED.fullmatch(cell):
        cell = (bracketed[1] or bracketed[2] or "").strip()
    return "" if cell in ("-", "–") else cell


def _spelling(name: str) -> str:
    """What is left without letter case and the signs between words."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip(" #%'")
