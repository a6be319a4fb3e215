"""The columns a reader declares, and how a header's words and units are matched to them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from seiscore.units import KM_PER_LENGTH, SECONDS_PER_TIME

# Each quantity's units, as multiples of the library's own.
LENGTH = KM_PER_LENGTH
TIME = SECONDS_PER_TIME | {"us": 1e-6}
ANGLE = {"deg": 1.0}
VELOCITY = {f"{unit}/s": km for unit, km in LENGTH.items()} | {"m/ms": 1.0}
SLOWNESS = {
    f"{time}/{length}": seconds / km
    for time, seconds in TIME.items()
    for length, km in (LENGTH | ANGLE).items()
}
DENSITY = {"g/cm3": 1.0, "kg/m3": 1e-3}

_UNIT_WORDS = {
    word: unit
    for unit, words in {
        "km": "kilometre kilometres kilometer kilometers kms",
        "m": "metre metres meter meters masl",
        "ft": "foot feet",
        "s": "sec secs second seconds",
        "ms": "msec msecs millisecond milliseconds",
        "us": "μs usec microsecond microseconds",
        "deg": "degree degrees degs",
        "cm3": "cc",
        "m/s": "mps",
        "km/s": "kmps",
        "ft/s": "fps",
        "g/cm3": "gcc gcm3",
        "kg/m3": "kgm3",
    }.items()
    for word in words.split()
}
_FILLER = frozenset({"in", "per", "1", "asl"})
_BRACKETS = re.compile(r"[(\[{]([^(\[{]*?)[)\]}]")
_LONGEST_HEADING = 80
_MOST_WORDS = 4


@dataclass(frozen=True, eq=False)
class Column:
    """A column that a reader looks for.

    `synonyms` are its other headings, separated by spaces; letter case and punctuation do not
    count. Those in `synonyms_with_unit` need a unit beside them: "shot (m)" is a position, but
    "shot" may be a serial number. `units` gives the factor from each unit to the library's.
    `blank_words` mean no value, as an empty cell does.
    """

    name: str
    synonyms: str = ""
    units: dict[str, float] | None = None
    synonyms_with_unit: str = ""
    is_text: bool = False
    may_be_blank: bool = False
    blank_words: str = ""

    @cached_property
    def headings(self) -> frozenset[str]:
        return frozenset(f"{self.name} {self.synonyms}".replace("_", "").split())

    @cached_property
    def headings_with_unit(self) -> frozenset[str]:
        return frozenset(self.synonyms_with_unit.split())

    def unit_named(self, text: str) -> str | None:
        """The unit that `text` spells, if it is one of this column's."""
        words = [word for word in _words(text.lower().replace("^", "")) if word not in _FILLER]
        spelt = "/".join(_UNIT_WORDS.get(word, word) for word in words)
        if self.units is VELOCITY and words in (["ms"], ["kms"]):
            spelt = f"{words[0][:-1]}/s"
        spelt = spelt.replace("m/3", "m3")
        return spelt if spelt in (self.units or ()) else None


class Heading(NamedTuple):
    """A header cell's column and unit. `unknown` holds what stands where a unit should."""

    column: Column
    unit: str | None = None
    unknown: str = ""


def _words(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).replace("°", " deg ")
    return re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower())


def match_heading(cell: str, columns: Sequence[Column]) -> Heading | None:
    """The column that a header cell such as `Offset (m)` or `time_ms` names, if any."""
    if len(cell) > _LONGEST_HEADING:
        return None
    bracketed = " ".join(_BRACKETS.findall(cell))
    words = _words(_BRACKETS.sub(" ", cell))
    doubtful = None
    # Shortest name first, so that "time_s" is a time in s and not "times".
    for count in range(1, min(len(words), _MOST_WORDS) + 1):
        name, suffix = "".join(words[:count]), words[count:]
        rest = " ".join([*suffix, *_words(bracketed)])
        for column in columns:
            plain = name in column.headings
            if not plain and name not in column.headings_with_unit:
                continue
            if unit := column.unit_named(rest):
                return Heading(column, unit)
            if plain and (not rest or (column.units is None and not suffix)):
                return Heading(column)
            # "x_ray" is some other column, but "time_min" and "t (min)" are times in minutes.
            if plain and column.units and len(suffix) <= 2 and (len(name) > 2 or not suffix):
                doubtful = Heading(column, unknown=rest)
    return doubtful
