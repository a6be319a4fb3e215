"""From a list of channels and epochs to the distinct places where a network's sensors stood."""

import math
from collections import defaultdict
from collections.abc import Sequence

from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import StationRow, build_stations
from seiscore.io.inventory import Epoch, read_inventory
from seiscore.observations.stations import Stations, join_code

# km. Sensors nearer than this are at one place: a P wave crosses it in 2 ms.
_SAME_PLACE = 0.01
_KM_PER_DEGREE = 111.195
# SEED's instrument letters for seismometers and geophones, and then for accelerometers.
_INSTRUMENTS = {"H": 0, "L": 0, "P": 0, "N": 1, "G": 1}


def read_inventory_stations(document: Document) -> Stations:
    return stations_from_epochs(document, read_inventory(document))


def stations_from_epochs(document: Document, epochs: Sequence[Epoch]) -> Stations:
    """Each station as NET.STA, or as NET.STA.LOC for each of its sensors if they stand apart."""
    if any(math.isnan(epoch.latitude) for epoch in epochs):
        raise document.error("this file gives responses but no positions; use StationXML")
    by_station = defaultdict(list)
    for epoch in sorted(epochs, key=_rank):
        by_station[epoch.network, epoch.station].append(epoch)
    rows: list[StationRow] = []
    doubtful: list[str] = []
    for key in dict.fromkeys((epoch.network, epoch.station) for epoch in epochs):
        for code, own in _sensors(by_station[key]).items():
            places = [_row(epoch, code) for epoch in own]
            # An accelerometer under a seismometer's code counts only for times that it alone saw.
            best = [
                place for place, e in zip(places, own, strict=True) if _rank(e) == _rank(own[0])
            ]
            first, last = min(row.start for row in best), max(row.end for row in best)
            others = [row for row in places[len(best) :] if row.end <= first or row.start >= last]
            if any(not any(_together(row, kept) for kept in best + others) for row in places):
                doubtful.append(code)
            rows += _stays(best + others, doubtful)
    document.note_names(
        "These stations have sensors at several places under one code, and the first "
        "seismometer's was used",
        doubtful,
    )
    lowered = [e.station for e in epochs if _repeats_ground(e) and e.depth > 1000 * _SAME_PLACE]
    document.note_names(
        "These channels have a depth but repeat their station's elevation, so the depth was "
        "subtracted from it",
        lowered,
    )
    return build_stations(document, rows)


def _rank(epoch: Epoch) -> int:
    return _INSTRUMENTS.get(epoch.channel[1:2], 2)


def _repeats_ground(epoch: Epoch) -> bool:
    return abs(epoch.elevation - epoch.ground) < 1


def _row(epoch: Epoch, code: str) -> StationRow:
    """A channel's elevation should be the sensor's, but many files repeat the station's there."""
    is_ground = math.isnan(epoch.elevation) or _repeats_ground(epoch)
    metres = epoch.ground - epoch.depth if is_ground else epoch.elevation
    place = (epoch.latitude, epoch.longitude, metres / 1000)
    return StationRow(epoch.line, code, *place, start=epoch.start, end=epoch.end)


def _sensors(epochs: list[Epoch]) -> dict[str, list[Epoch]]:
    """One station's epochs, by the name that each goes under."""
    # A barometer on a mast or a log channel at 0°, 0° says nothing of the seismometers.
    seismic = [epoch for epoch in epochs if _rank(epoch) < 2] or epochs
    first = _row(seismic[0], "")
    apart = not all(_together(first, _row(epoch, "")) for epoch in seismic)
    several = apart and len({epoch.location for epoch in seismic}) > 1
    named = defaultdict(list)
    for epoch in seismic:
        named[join_code(epoch.network, epoch.station, epoch.location * several)].append(epoch)
    return named


def _together(one: StationRow, other: StationRow) -> bool:
    north = (one.latitude - other.latitude) * _KM_PER_DEGREE
    east = (one.longitude - other.longitude) * _KM_PER_DEGREE * math.cos(math.radians(one.latitude))
    return math.hypot(north, east, one.elevation - other.elevation) <= _SAME_PLACE


def _stays(rows: list[StationRow], doubtful: list[str]) -> list[StationRow]:
    """A row for each stay at one place. Of rows that start together, the first is kept."""
    stays: list[StationRow] = []
    previous = None
    for row in sorted(rows, key=lambda row: row.start):
        if stays and _together(stays[-1], row):
            stays[-1] = row._replace(start=stays[-1].start, end=max(stays[-1].end, row.end))
        elif row.start == previous:
            doubtful.append(row.code)
        else:
            stays.append(row)
        previous = row.start
    return stays
