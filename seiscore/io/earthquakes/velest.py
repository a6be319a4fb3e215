"""VELEST's `.cnv` picks and `.sta` stations, which are laid out in fixed columns."""

import math
import re
from itertools import accumulate

import numpy as np
import pandas as pd

from seiscore._arrays import Strings
from seiscore.errors import InputError
from seiscore.io.dates import CENTURY_PIVOT, full_year, instant
from seiscore.io.document import Document
from seiscore.io.earthquakes.rows import (
    UNUSED_CLASS,
    EventRow,
    PickRow,
    StationRow,
    build_picks,
    build_stations,
    class_weight,
)
from seiscore.io.lines import expecting, number, opening_lines
from seiscore.io.rows import is_aside
from seiscore.observations.earthquake_picks import LATER_PHASE, WAVES, EarthquakePicks
from seiscore.observations.events import Events, seconds_between
from seiscore.observations.stations import Stations, split_code

_PICKS_PER_LINE = 6
_PAIR, _REAL = r"([ \d]\d)", r" *(-?\d*[.,]\d+)"
_EVENT = re.compile(
    rf"{_PAIR * 3} {_PAIR * 2}{_REAL}{_REAL}([NS]){_REAL}([EW]){_REAL}(?:{_REAL})?", re.IGNORECASE
)
_EVENT_ID = re.compile(r"EVID: *(\S.*)", re.IGNORECASE)
# Station names have four columns, or six in later versions.
_PICKS = {
    width: re.compile(rf"(.{{{width}}})([A-Za-z-])([ \d])([ \d.,-]{{6}})") for width in (4, 6)
}
_LONE_PICK = re.compile(r" *(\S{1,6}) +([A-Za-z-]) +(\d) +(-?\d*[.,]\d+)")
_S_MINUS_P = "-"
_STATION_FORMAT = "(a4,f7.4,a1,1x,f8.4,a1,1x,i5,1x,i1,1x,i3,1x,f5.2,2x,f5.2)"
_FORMAT_LINE = re.compile(r"\s*\(\s*a\d\s*,.*f\d.*\)", re.IGNORECASE)
_DESCRIPTOR = re.compile(r"(\d{0,2})(?:x|([aif])(\d{1,2})(?:\.(\d))?)")


def is_cnv(document: Document) -> bool:
    return any(_event_line(line) for line in opening_lines(document))


def _event_line(line: str) -> re.Match[str] | None:
    # A year before 2010 may begin with a blank, which an editor may have trimmed.
    return _EVENT.match(line[:100]) or _EVENT.match(" " + line[:100])


def read_cnv(document: Document) -> EarthquakePicks:
    """Events, each a line with its origin and then picks as times after that origin."""
    origins: list[EventRow] = []
    picks: list[PickRow] = []
    for at, line in enumerate(map(str.rstrip, document.lines), 1):
        if fields := _event_line(line):
            with expecting(document, at, "an event's date, time and place"):
                origins.append(_origin(at, fields, line, len(origins) + 1))
        elif line.strip() in ("", "9999") or line.startswith("#"):
            continue
        elif origins or any(pattern.match(line) for pattern in _PICKS.values()):
            with expecting(document, at, "an event, or picks such as 'STA1P0  1.23' below one"):
                picks += _picks(at, line, origins[-1])
    differences = [pick.line for pick in picks if pick.phase == _S_MINUS_P]
    document.note_lines("S−P times (phase '-'), set aside", differences)
    return build_picks(document, [pick for pick in picks if pick.phase != _S_MINUS_P], origins)


def _origin(at: int, fields: re.Match[str], line: str, serial: int) -> EventRow:
    year, month, day, hour, minute = map(int, fields.groups()[:5])
    second, north, north_side, east, east_side, depth, magnitude = fields.groups()[5:]
    named = _EVENT_ID.search(line)
    return EventRow(
        at,
        named[1] if named else str(serial),
        instant(full_year(year), month, day, hour, minute, number(second)),
        _signed(number(north), north_side, "NS"),
        _signed(number(east), east_side, "EW"),
        number(depth),
        number(magnitude) if magnitude else math.nan,
    )


def _signed(degrees: float, side: str, sides: str) -> float:
    return degrees * {sides[0]: 1, sides[1]: -1}.get(side.upper(), math.nan)


def _picks(at: int, line: str, origin: EventRow) -> list[PickRow]:
    return [
        PickRow(
            at,
            origin.id,
            station.strip(),
            phase.upper(),
            origin.time + round(1e6 * number(time)),
            weight=class_weight(int(quality.strip() or 0)),
        )
        for station, phase, quality, time in _pick_fields(line)
    ]


def _pick_fields(line: str) -> list[tuple[str, ...]]:
    if lone := _LONE_PICK.fullmatch(line[:100]):
        return [lone.groups()]
    for width, pattern in _PICKS.items():
        if len(fields := pattern.findall(line)) * (width + 8) == len(line):
            return fields
    raise ValueError(line)


def is_sta(document: Document) -> bool:
    lines = [line for line in opening_lines(document) if not is_aside(line)]
    return any(map(_FORMAT_LINE.match, lines[:10]))


def read_sta(document: Document) -> Stations:
    """Stations in the columns that the Fortran format on the first line lays down."""
    start = next(at for at, line in enumerate(document.lines, 1) if _FORMAT_LINE.match(line[:300]))
    with expecting(document, start, f"a Fortran format such as {_STATION_FORMAT}"):
        fields = _fields(document.lines[start - 1][:300])
    rows = []
    for at, line in enumerate(document.lines[start:], start + 1):
        if line.strip() and not line.startswith("#"):
            with expecting(document, at, f"a station in the columns given on line {start}"):
                rows.append(_station(at, line, fields))
    return build_stations(document, rows)


def _fields(format_line: str) -> list[slice]:
    kinds, widths = [], []
    for item in format_line.lower().replace(" ", "").strip("()\t").split(","):
        if not (parts := _DESCRIPTOR.fullmatch(item)):
            raise ValueError(item)
        kinds += [parts[2]] * int(parts[1] or 1)
        widths += [int(parts[3] or 1)] * int(parts[1] or 1)
    edges = [0, *accumulate(widths)]
    return [slice(edges[at], edges[at + 1]) for at, kind in enumerate(kinds) if kind]


def _station(at: int, line: str, fields: list[slice]) -> StationRow:
    code, north, north_side, east, east_side, metres, *others = (line[cut] for cut in fields)
    # A digit just past its columns means that the line has slipped.
    if line[fields[5].stop :][:1].strip() and fields[5].stop not in [cut.start for cut in fields]:
        raise ValueError(line)
    latitude = _signed(number(north), north_side, "NS")
    longitude = _signed(number(east), east_side, "EW")
    if math.isnan(latitude + longitude):
        raise ValueError(line)
    delays = [number(cell.strip() or "0") for cell in others[2:4]]
    return StationRow(at, code.strip(), latitude, longitude, number(metres) / 1000, *delays)


def _fit(value: object, layout: str, field: str) -> str:
    """`value` in its columns, or an error: Fortran would misread whatever spilt over."""
    text, width = format(value, layout), int(re.findall(r"\d+", layout)[0])
    if len(text) > width or not (text.isascii() and text.isprintable()):
        raise InputError(
            f"the {field} {text.strip()} does not fit the {width} ASCII columns that VELEST's "
            "format has for it; write CSV or QuakeML instead"
        )
    return text


def _place(latitude: float, longitude: float) -> str:
    east = (longitude + 180) % 360 - 180
    return f"{abs(latitude):7.4f}{'NS'[int(latitude < 0)]} {abs(east):8.4f}{'EW'[int(east < 0)]}"


def _short_names(codes: Strings) -> tuple[list[str], str]:
    """Names, and their layout of 4 or 6 columns. Long ones lose their network, if none clash."""
    names = codes.tolist()
    bare = [split_code(name)[1] for name in names]
    if max(map(len, names)) > 4 and len(set(bare)) == len(set(names)):
        names = bare
    return names, "<4" if max(map(len, names)) <= 4 else "<6"


def format_sta(stations: Stations) -> str:
    if stations.has_moves:
        raise InputError("VELEST's format cannot hold a station that was moved; write CSV instead")
    names, layout = _short_names(stations.code)
    lines = [_STATION_FORMAT.replace("a4", f"a{layout[1:]}")]
    for serial, row in enumerate(stations.to_dataframe().to_dict("records"), 1):
        lines.append(
            f"{_fit(names[serial - 1], layout, 'station name')}"
            f"{_place(row['latitude'], row['longitude'])} "
            f"{_fit(round(1000 * row['elevation']), '5d', 'elevation')} 1 "
            f"{_fit(serial, '3d', 'station number')} "
            f"{_fit(row['p_correction'], '5.2f', 'P correction')}  "
            f"{_fit(row['s_correction'], '5.2f', 'S correction')}"
        )
    return "\n".join([*lines, "", ""])


def format_cnv(picks: EarthquakePicks, events: Events) -> str:
    """Times are kept to 0.01 s and errors become classes. Later phases are left out."""
    wave, classes = picks.wave, _classes(picks)
    names, layout = _short_names(picks.station)
    rows_of = pd.Series(picks.event).groupby(picks.event).indices
    # Rounded first, so that the origin and a travel time add up to the pick.
    origins = pd.DatetimeIndex(events.time).round("10ms")
    lines = []
    for at, origin in enumerate(origins):
        lines.append(_format_origin(events, at, origin))
        rows = np.array(rows_of.get(events.id[at], []), dtype=np.intp)
        rows = rows[wave[rows] != LATER_PHASE]
        times = seconds_between(np.array(origin.to_datetime64()), picks.time[rows])
        fields = [
            f"{_fit(names[row], layout, 'station name')}{WAVES[wave[row]]}{classes[row]}"
            f"{_fit(time, '6.2f', 'travel time')}"
            for row, time in zip(rows, times, strict=True)
        ]
        starts = range(0, len(fields), _PICKS_PER_LINE)
        lines += ["".join(fields[start : start + _PICKS_PER_LINE]) for start in starts] + [""]
    return "\n".join([*lines, "9999", ""])


def _format_origin(events: Events, at: int, origin: pd.Timestamp) -> str:
    if full_year(origin.year % 100) != origin.year:
        raise InputError(
            f"the year {origin.year} does not fit VELEST's two digits, which run from "
            f"{1900 + CENTURY_PIVOT}; write CSV or QuakeML instead"
        )
    magnitude, gap, rms = np.nan_to_num([events.magnitude[at], events.gap[at], events.rms[at]])
    return (
        f"{origin:%y%m%d %H%M} {origin.second + origin.microsecond / 1e6:5.2f} "
        f"{_place(events.latitude[at], events.longitude[at])} "
        f"{_fit(events.depth[at], '6.2f', 'depth')} {_fit(magnitude, '6.2f', 'magnitude')}"
        f"{gap:7.0f}{rms:10.2f}  EVID: {' '.join(events.id[at].split())}"
    )


def _classes(picks: EarthquakePicks) -> np.ndarray:
    """One class for each doubling of the error beyond the smallest."""
    error = picks.error / np.nanmin(np.append(picks.error, np.inf))
    relative = np.nan_to_num(error, nan=1.0) / np.maximum(picks.weight, 1e-9)
    classes = np.clip(np.round(np.log2(relative)), 0, UNUSED_CLASS - 1).astype(int)
    return np.where(picks.weight > 0, classes, UNUSED_CLASS)
