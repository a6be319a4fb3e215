"""Stations in a plain table, which includes the text that FDSN web services return."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from seiscore.errors import FileError, InputError
from seiscore.io.columns import ANGLE, LENGTH, TIME, Column
from seiscore.io.dates import parse_epochs
from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import StationRow, build_stations
from seiscore.io.earthquakes.sensors import stations_from_epochs
from seiscore.io.export import format_table, scaled
from seiscore.io.header import Header
from seiscore.io.inventory import Epoch
from seiscore.io.lines import number
from seiscore.io.numbers import BLANKS
from seiscore.io.table import Table, read_table
from seiscore.observations.stations import Stations, join_code, split_code

STATION = Column("station", "sta stn stat station_code station_id sta_code", is_text=True)
NETWORK = Column("network", "net network_code", is_text=True)
LOCATION = Column("location", "loc location_code loc_code location_id", is_text=True)
# A heading such as "Longitude (°W)" gives the sign.
_NORTH = ANGLE | {"n": 1.0, "deg/n": 1.0, "s": -1.0, "deg/s": -1.0, "dd": 1.0}
_EAST = ANGLE | {"e": 1.0, "deg/e": 1.0, "w": -1.0, "deg/w": -1.0, "dd": 1.0}
STATION_COLUMNS = (
    STATION,
    NETWORK,
    LOCATION,
    Column("channel", "cha chan channel_code", is_text=True),
    Column("code", is_text=True),
    Column("name", "station_name", is_text=True),
    Column("id", is_text=True),
    Column("latitude", "lat stla station_latitude", _NORTH, is_text=True),
    Column("longitude", "lon long lng stlo station_longitude", _EAST, is_text=True),
    Column("elevation", "elev ele elv alt altitude height stel", LENGTH),
    Column("depth", "burial sensor_depth local_depth stdp", LENGTH, may_be_blank=True),
    Column("p_correction", "p_delay p_corr", TIME, may_be_blank=True),
    Column("s_correction", "s_delay s_corr", TIME, may_be_blank=True),
    Column("start", "start_time start_date on_date", is_text=True),
    Column("end", "end_time end_date off_date", is_text=True),
)
# The columns that may name a station, the likeliest first.
NAMES = ("station", "code", "name", "id")
_SEXAGESIMAL = re.compile(
    r"([+-]?)(\d+)[°º:d ] ?(\d+(?:[.,]\d+)?)(?:['′’:m ] ?(?:(\d+(?:[.,]\d+)?)(?:[\"″”]|'')?)?)?"
)
# No summit is higher in km, and few networks lie wholly lower in m.
_HIGHEST_KM = 9


class AmbiguousElevationsError(FileError):
    """Elevations that could be in m or km. Reading again with their unit settles it."""


def km_per_elevation(document: Document, values: Sequence[float], unit: str | None) -> float:
    """The size of a unit that the file does not state: metres, unless the values suit km."""
    if unit is not None and unit not in LENGTH:
        raise InputError(f"unknown elevation unit {unit!r}; use one of {', '.join(LENGTH)}")
    if unit is None and 0 < (highest := max(map(abs, values), default=0)) < _HIGHEST_KM:
        raise AmbiguousElevationsError(
            f"elevations of up to {highest:g} could be in m or km; name the column elevation_m "
            "or elevation_km, or set the elevation unit to m or km",
            document.name,
        )
    if unit is None and any(values):
        document.notes.append("Elevations were taken to be in m.")
    return LENGTH[unit or "m"]


def station_codes(table: Table, name: str = "station") -> list[str]:
    """Names, with the network and the location code if the table has them."""
    parts = zip(_cells(table, "network"), table.text[name].tolist(), _locations(table), strict=True)
    return [
        code if not code or "." in code else join_code(net, code, at) for net, code, at in parts
    ]


def _cells(table: Table, name: str) -> list[str]:
    return table.text[name].tolist() if name in table else [""] * len(table.lines)


def _locations(table: Table) -> list[str]:
    """A column of that name may instead describe the sites, and a spreadsheet turns 00 into 0."""
    cells = ["" if cell.lower() in BLANKS else cell for cell in _cells(table, "location")]
    if max(map(len, cells)) > 2:
        return [""] * len(cells)
    return [cell.zfill(2) if cell.isdigit() else cell for cell in cells]


def read_station_table(document: Document, header: Header, unit: str | None) -> Stations:
    """`unit` is that of elevations, if the header states none."""
    table = read_table(document, header)
    count = len(table.lines)
    signs = {
        found.column.name: found.column.units[found.unit]
        for found in header.headings
        if found and found.unit and found.column.units
    }
    name = next((name for name in NAMES if name in table), "station")
    for needed in (name, "latitude", "longitude"):
        if needed not in table:
            raise document.error(f"there is no column for {needed}", table.header_line)
    if "elevation" not in table:
        document.notes.append("The stations have no elevations, and are put at sea level.")
    numbers = {key: np.nan_to_num(values, posinf=np.inf) for key, values in table.numbers.items()}
    ground, burial = (numbers.get(key, np.zeros(count)) for key in ("elevation", "depth"))
    stated = table.stated_unit("elevation", "depth") or unit
    km = km_per_elevation(document, [*ground, *burial], stated)
    ground, burial = ground * km, burial * LENGTH.get(table.units.get("depth", ""), km)
    if "channel" in table and burial.any():
        document.notes.append(
            "A channel's elevation is already its sensor's, so the depth was not subtracted."
        )
        burial = np.zeros(count)
    delays = [
        numbers.get(key, np.zeros(count)) * TIME[table.units.get(key, "s")]
        for key in ("p_correction", "s_correction")
    ]
    place = [
        _coordinates(table, key, sides, signs.get(key, 1.0))
        for key, sides in (("latitude", "NS"), ("longitude", "EW"))
    ]
    codes = station_codes(table, name)
    columns = (table.lines, codes, *place, (ground - burial).round(12), *delays)
    rows = [StationRow(*row) for row in zip(*columns, strict=True)]
    # Dates are read only where they decide something, since they may be written in any way.
    places = Counter(split_code(code)[:2] for code, *_ in {row[1:] for row in rows})
    for at, span in enumerate(zip(_cells(table, "start"), _cells(table, "end"), strict=True)):
        if places[split_code(codes[at])[:2]] > 1:
            start, end = parse_epochs(document, *span, rows[at].line)
            rows[at] = rows[at]._replace(start=start, end=end)
    if "channel" in table and not any(delay.any() for delay in delays):
        return stations_from_epochs(document, list(map(_epoch, rows, _cells(table, "channel"))))
    return build_stations(document, rows)


def _epoch(row: StationRow, channel: str) -> Epoch:
    place = (row.latitude, row.longitude, math.nan, 1000 * row.elevation)
    return Epoch(row.line, *split_code(row.code), channel, row.start, row.end, *place)


def _coordinates(table: Table, name: str, sides: str, sign: float) -> list[float]:
    values = []
    for cell, line in zip(table.text[name].tolist(), table.lines, strict=True):
        try:
            values.append(_degrees(cell, sides, sign))
        except ValueError:
            cause = f"{name} {cell[:40]!r} is not an angle; write it as -17.9 or 17.9{sides[1]}"
            raise table.document.error(cause, line) from None
    return values


def _degrees(cell: str, sides: str, sign: float) -> float:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere's letter."""
    text = cell.replace("−", "-").replace("–", "-").strip()
    if letter := re.search(f"^[{sides}]|[{sides}]$", text, re.IGNORECASE):
        text = (text[: letter.start()] + text[letter.end() :]).strip()
        sign = 1 if letter[0].upper() == sides[0] else -1
        if text.startswith("-"):
            raise ValueError(cell)
    if parts := _SEXAGESIMAL.fullmatch(text):
        degrees, minutes, seconds = (number(part or "0") for part in parts.groups()[1:])
        if max(minutes, seconds) >= 60:
            raise ValueError(cell)
        return sign * (-1 if parts[1] == "-" else 1) * (degrees + minutes / 60 + seconds / 3600)
    return sign * number(text.rstrip("°º"))


def format_station_table(stations: Stations) -> str:
    columns = {"station": stations.code, "latitude": stations.latitude}
    columns |= {"longitude": stations.longitude, "elevation_m": scaled(stations.elevation, 1000)}
    if stations.p_correction.any() or stations.s_correction.any():
        columns |= {
            "p_correction_s": stations.p_correction,
            "s_correction_s": stations.s_correction,
        }
    if stations.has_moves:
        columns |= {name: stations.to_dataframe()[name].to_numpy() for name in ("start", "end")}
    return format_table(pd.DataFrame(columns))
