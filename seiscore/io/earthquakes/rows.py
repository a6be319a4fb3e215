"""What the readers of every format collect, line by line, and how it becomes data."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seiscore.io.document import Document
from seiscore.io.lines import label
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events
from seiscore.observations.stations import Stations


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


def build_stations(document: Document, rows: Sequence[StationRow]) -> Stations:
    """Rows that repeat a station exactly, as a list of channels does, count once."""
    if not rows:
        raise document.error("there are no stations in this file")
    distinct = {row[1:]: row for row in rows}.values()
    lines, *place, p, s = map(np.array, zip(*distinct, strict=True))
    with document.naming_lines(lines):
        return Stations(
            *place,
            p_correction=p,
            s_correction=s,
            name=label(document),
            notes=tuple(document.notes),
        )
