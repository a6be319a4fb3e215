"""hypoDD's phase file, the input of ph2dt, and its station list."""

import re

from seiscore.io.dates import full_year, instant
from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import EventRow, PickRow, StationRow, build_picks, build_stations
from seiscore.io.earthquakes.station_table import km_per_elevation
from seiscore.io.lines import expecting, number, opening_lines
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.stations import Stations

_EVENT = re.compile(r"\s*#\s*\d{2,4}(?:\s+\d\d?){4}\s+-?[\d.]")
_DECIMAL = r"\s+[+-]?\d{1,3}[.,]\d+"
_STATION = re.compile(rf"\s*(?![\d+-]*[.,]\d)\S+{_DECIMAL * 2}(?:\s+[+-]?[\d.,]+(?:\s+\d+)?)?\s*")


def is_pha(document: Document) -> bool:
    return any(map(_EVENT.match, opening_lines(document)))


def read_pha(document: Document) -> EarthquakePicks:
    """Events, each a `#` line with its origin and then: station, travel time, weight, phase."""
    origins: list[EventRow] = []
    picks = []
    for at, line in enumerate(document.lines, 1):
        words = line.split()
        if re.match(r"\s*#\s*\d", line[:100]):
            with expecting(document, at, "# date, time, place, magnitude, 3 errors and an id"):
                origins.append(_origin(at, line.partition("#")[2].split()))
        elif words and words[0][0] not in "#*" and origins:
            with expecting(document, at, "a station, a travel time, a weight and a phase"):
                station, seconds, weight, phase = words[:4]
                time = origins[-1].time + round(1e6 * _travel_time(seconds))
                # A negative weight only tells ph2dt to keep the pick whatever its size.
                size = abs(number(weight))
                picks.append(PickRow(at, origins[-1].id, station, phase, time, weight=size))
    return build_picks(document, picks, origins)


def _travel_time(text: str) -> float:
    if abs(seconds := number(text)) > 86_400:
        raise ValueError(text)
    return seconds


def _origin(at: int, words: list[str]) -> EventRow:
    year, month, day, hour, minute = map(int, words[:5])
    second, latitude, longitude, depth = map(number, words[5:9])
    time = instant(full_year(year), month, day, hour, minute, second)
    return EventRow(at, words[13], time, latitude, longitude, depth, float(words[9]))


def is_station_list(document: Document) -> bool:
    rows = [line for line in opening_lines(document) if line.strip()[:1] not in ("", "#", "*")]
    return bool(rows) and bool(_STATION.fullmatch(rows[0]))


def read_station_list(document: Document, elevation_unit: str | None) -> Stations:
    """Lines without a header: station, latitude, longitude, perhaps elevation and model."""
    rows, numbered = [], []
    for at, line in enumerate(document.lines, 1):
        if (words := line.split()) and words[0][0] not in "#*":
            with expecting(document, at, "a station, latitude, longitude and perhaps elevation"):
                if len(words) == 5 and words[4].isdecimal():
                    numbered.append(at)
                    words.pop()
                north, east, height = map(number, words[1:] + ["0"] * (len(words) == 3))
                rows.append(StationRow(at, words[0], north, east, height))
    document.notes.append("Stations were read as name, latitude, longitude and elevation.")
    document.note_lines("A fifth column, taken for the number of a model and not used", numbered)
    km = km_per_elevation(document, [row.elevation for row in rows], elevation_unit)
    return build_stations(document, [row._replace(elevation=km * row.elevation) for row in rows])
