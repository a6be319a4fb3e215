"""What the readers of every format collect, line by line, and how it becomes data."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seiscore.io.document import Document
from seiscore.io.lines import label
from seiscore.io.numbers import refuse_missing_heights
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events
from seiscore.observations.stations import Stations, split_code

# Each class has half the weight of the one before, up to this one, which has none.
UNUSED_CLASS = 4


def class_weight(rank: int) -> float:
    return 0.5**rank if 0 <= rank < UNUSED_CLASS else 0.0


class PickRow(NamedTuple):
    """`time` is in microseconds since 1970."""

    line: int
    event: str
    station: str
    phase: str
    time: int
    error: float = math.nan
    weight: float = 1.0
    residual: float = math.nan


class EventRow(NamedTuple):
    line: int
    id: str
    time: int
    latitude: float
    longitude: float
    depth: float
    magnitude: float = math.nan


class StationRow(NamedTuple):
    line: int
    code: str
    latitude: float
    longitude: float
    elevation: float = 0.0
    p_correction: float = 0.0
    s_correction: float = 0.0
    start: float = -math.inf
    end: float = math.inf


def build_picks(
    document: Document, rows: Sequence[PickRow], origins: Sequence[EventRow] = ()
) -> EarthquakePicks:
    if not rows:
        raise document.error("there are no picks in this file")
    events = None
    if origins:
        lines, names, *place, magnitude = map(np.array, zip(*origins, strict=True))
        with document.naming_lines(lines):
            events = Events(names, *place, magnitude=magnitude)
    lines, *named, weight, residual = map(np.array, zip(*rows, strict=True))
    with document.naming_lines(lines):
        return EarthquakePicks(
            *named,
            weight=weight,
            residual=residual,
            events=events,
            name=label(document),
            notes=tuple(document.notes),
        )


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().replace("..", ".").strip(".")


def build_stations(document: Document, rows: Sequence[StationRow]) -> Stations:
    """Rows that repeat a station exactly, as a list of channels does, count once."""
    if not rows:
        raise document.error("there are no stations in this file")
    distinct = {row[1:]: row for row in rows}.values()
    lines, code, north, east, height, p, s, start, end = map(np.array, zip(*distinct, strict=True))
    for written in (1000 * height, height):
        refuse_missing_heights(document, lines, written, "elevation", code)
    names = Counter(code.tolist())
    document.note_names(
        "These stations were moved, and each pick is given the place of its own date",
        (name for name, count in names.items() if count > 1),
    )
    spellings = Counter(map(_plain, names))
    document.note_names(
        "These names are spelt nearly alike, but were taken for different stations",
        (name for name in names if spellings[_plain(name)] > 1),
    )
    sensors = Counter(split_code(name)[:2] for name in names)
    document.note_names(
        "These stations have several sensors. A pick without a location code is given the sensor "
        "that has none, or else the first that was running",
        (name for name in names if sensors[split_code(name)[:2]] > 1),
    )
    with document.naming_lines(lines):
        return Stations(
            code,
            north,
            east,
            height,
            p_correction=p,
            s_correction=s,
            start=start,
            end=end,
            name=label(document),
            notes=tuple(document.notes),
        )
