"""Dates and times of day as people and spreadsheets write them."""

import calendar
import math
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from seiscore._arrays import Ints
from seiscore.errors import FileError, InputError
from seiscore.io.document import Document
from seiscore.io.numbers import BLANKS
from seiscore.observations.events import INSTANT, Instants

DATE_ORDERS = ("dmy", "mdy", "ymd")
SET_DATE_ORDER = "set the date order to dmy, mdy or ymd"
# Two-digit years from this one on belong to the twentieth century.
CENTURY_PIVOT = 60

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(?:\.\d{1,9})?Z?")
_ZONE = r"\s*(?:z|utc?|gmt)?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?"
_SPELLINGS = (
    re.compile(
        r"(?P<date>.*?\d\.?)(?:t|_|,?\s+(?:at )?)(?P<hour>\d\d?):(?P<minute>\d\d?)"
        rf"(?::(?P<second>\d\d?(?:[.,]\d*)?))?\s*(?P<half>[ap]\.?m\.?)?{_ZONE}"
    ),
    re.compile(
        r"(?P<date>\d{8})[t _]?(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d(?:[.,]\d*)?)"
        rf"(?P<half>){_ZONE}"
    ),
)
_MONTH_NAMES = "january february march april may june july august september october november"
_MONTHS = [*_MONTH_NAMES.split(), "december"]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_OPEN = BLANKS | {"-1", "open", "present", "now", "nat"}
_EPOCH = date(1970, 1, 1).toordinal()


class AmbiguousDatesError(FileError):
    """Dates that can be read in more than one order. Reading again with a date order settles it."""


def full_year(year: int) -> int:
    return year if year >= 100 else year + (1900 if year >= CENTURY_PIVOT else 2000)


def instant(year: int, month: int, day: int, hour: int, minute: int, second: float) -> int:
    """Microseconds since 1970. Seconds may run past 60, as location programs let them."""
    if not (0 <= hour <= 24 and 0 <= minute <= 60 and abs(second) < 1e5):
        raise ValueError("the time of day is out of range")
    days = date(year, month, day).toordinal() - _EPOCH
    return ((days * 24 + hour) * 60 + minute) * 60_000_000 + round(second * 1e6)


def parse_instants(
    document: Document, cells: Sequence[str], lines: Ints, order: str | None = None
) -> Instants:
    """UTC from cells that each hold a date and a time of day.

    A date such as 03/04/2020 is read in the one order that suits every cell, or else in `order`.
    """
    if order is not None and order not in DATE_ORDERS:
        raise InputError(f"unknown date order {order!r}; use one of {', '.join(DATE_ORDERS)}")
    if all(map(_ISO.fullmatch, cells)):
        try:
            return np.array([cell.rstrip("Z") for cell in cells], dtype=INSTANT)
        except ValueError:
            pass  # The slow way names the line.
    matches = [_match(document, cell, line) for cell, line in zip(cells, lines, strict=True)]
    if not any(match["second"] for match in matches):
        cause = f"{cells[0]!r} has no seconds; format the column to show them, with decimals"
        raise document.error(cause, lines[0])
    dates = [match["date"] for match in matches]
    order = order or _only_order(document, dates, lines)
    stamps = []
    for match, cell, line in zip(matches, cells, lines, strict=True):
        day, clock = _calendar_day(match["date"], order), _seconds_of_day(match)
        if day is None or clock is None:
            raise document.error(f"{cell!r} is not a possible date and time; correct it", line)
        stamps.append((day - _EPOCH) * 86_400_000_000 + round(clock * 1e6))
    return np.array(stamps, dtype=INSTANT)


def parse_epochs(document: Document, start: str, end: str, line: int) -> tuple[float, float]:
    """A span in s since 1970, from dates with or without a time of day. A blank leaves it open."""
    span = [-math.inf, math.inf]
    for side, cell in enumerate((start, end)):
        if (cell := cell.strip()[:100]).lower() not in _OPEN:
            cell = re.sub(r"[T ](\d\d?:\d\d)$", r" \1:00", cell)
            cells = [cell if ":" in cell else f"{cell.rstrip('Z')} 00:00:00"]
            span[side] = parse_instants(document, cells, np.array([line])).astype(int)[0] / 1e6
    return span[0], span[1]


def _match(document: Document, cell: str, line: int) -> re.Match[str]:
    text = " ".join(cell.lower().replace("−", "-").split())
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            return match
    cause = f"{cell[:40]!r} is not a date and time; write it as 2020-03-04T05:06:07.89"
    raise document.error(cause, line)


def _seconds_of_day(match: re.Match[str]) -> float | None:
    hour, minute = int(match["hour"]), int(match["minute"])
    second = float((match["second"] or "0").replace(",", "."))
    if hour > (12 if match["half"] else 23) or minute > 59 or second >= 61:
        return None
    if match["half"]:
        hour = hour % 12 + 12 * match["half"].startswith("p")
    ahead = 60 * int(match["hours"] or 0) + int(match["minutes"] or 0)
    return 60 * (60 * hour + minute - (-ahead if match["sign"] == "-" else ahead)) + second


def _only_order(document: Document, dates: list[str], lines: Ints) -> str:
    distinct = list(dict.fromkeys(dates))
    readings = {order: [_calendar_day(text, order) for text in distinct] for order in DATE_ORDERS}
    possible = [order for order, days in readings.items() if None not in days]
    if not possible:  # The commonest order then finds the line at fault.
        return min(readings, key=lambda order: readings[order].count(None))
    for at, text in enumerate(distinct):
        if len(days := sorted({readings[order][at] or 0 for order in possible})) > 1:
            choices = " or ".join(f"{date.fromordinal(day):%d %B %Y}".lstrip("0") for day in days)
            cause = f"the date {text} could be {choices}; {SET_DATE_ORDER}"
            raise AmbiguousDatesError(cause, document.name, int(lines[dates.index(text)]))
    return possible[0]


@lru_cache(maxsize=4096)
def _calendar_day(text: str, order: str) -> int | None:
    """The date's ordinal. `order` counts only where the spelling leaves a doubt."""
    text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", _WEEKDAY.sub("", text))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[^\W0-9]+", text)
    named = [at for at, part in enumerate(parts) if not part.isdecimal()]
    try:
        for at in named:
            (month,) = (n for n, name in enumerate(_MONTHS, 1) if name.startswith(parts[at]))
            parts[at] = str(month)
        if [len(part) for part in parts] == [4, 3]:  # A year, and a day of that year.
            year, day = map(int, parts)
            in_year = 1 <= day <= 365 + calendar.isleap(year)
            return date(year, 1, 1).toordinal() + day - 1 if in_year else None
        if len(parts[0]) == 4:
            order = "ymd"
        elif named:
            order = "mdy" if named == [0] else "dmy"
        fields = dict(zip(order, map(int, parts), strict=True))
        if len(parts[order.index("y")]) not in (2, 4):
            return None
        return date(full_year(fields["y"]), fields["m"], fields["d"]).toordinal()
    except (ValueError, OverflowError):
        return None
