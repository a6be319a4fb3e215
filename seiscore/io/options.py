"""The units a user declares for a file that states none, and how messages refer to them."""

import re
from typing import NamedTuple

from seiscore.io.columns import LENGTH, Column
from seiscore.io.document import Document
from seiscore.units import SECONDS_PER_TIME, Units

# Worded to suit a keyword argument, a flag and a control on a page alike.
SET_LENGTH_UNIT = "set the length unit"
SET_TIME_UNIT = "set the time unit"

# The flag of each setting that the readers' messages name.
_FLAGS = {
    "set the length unit": "--length-unit",
    "set the time unit": "--time-unit",
    "set the elevation unit": "--elevation-unit",
    "set the date order": "--date-order",
    "name the columns": "--columns",
    "name the stations' columns": "--station-columns",
}

# km/s. Slower than any ground, and faster than any rock that is misread by a factor of 1,000.
SLOWEST_GROUND = 0.02

_UNITS_LINE = re.compile(r"^\W{0,5}units?\b(.{0,80})", re.IGNORECASE)
_UNIT_PHRASE = re.compile(
    r"(?:offset|distance|length|position|coordinate|depth|time)s?(?: are)?(?: in | ?[(\[]|_)"
    r"([a-z]+)(?![\w/])",
    re.IGNORECASE,
)
_MEASURES = (Column("length", units=LENGTH), Column("time", units=SECONDS_PER_TIME))


class DeclaredUnits(NamedTuple):
    length: str | None = None
    time: str | None = None

    def otherwise(self, length: str, time: str) -> Units:
        """The declared units, with a format's usual ones for those not declared."""
        return Units(self.length or length, self.time or time)


def with_flags(message: str) -> str:
    """A reader's message for the command line, with the flag beside each setting that it names."""
    for words, flag in _FLAGS.items():
        message = message.replace(words, f"{words} ({flag})")
    return message


def declare_units(length: str | None, time: str | None = None) -> DeclaredUnits:
    declared = DeclaredUnits(length, time)
    declared.otherwise("km", "s")  # Refuses an unknown unit even if the file has its own.
    return declared


def with_remarked_units(declared: DeclaredUnits, document: Document, above: int) -> DeclaredUnits:
    """Fill gaps in `declared` from remarks above a line: "units: m, ms" or "times in ms"."""
    words = []
    for line in document.lines[: max(above - 1, 0)]:
        listed = _UNITS_LINE.match(line)
        words += re.findall(r"[\w/]+", listed[1]) if listed else _UNIT_PHRASE.findall(line)
    remarked = []
    for measure in _MEASURES:
        units = {measure.unit_named(word) for word in words} - {None}
        remarked.append(units.pop() if len(units) == 1 else None)
    return DeclaredUnits(declared.length or remarked[0], declared.time or remarked[1])
