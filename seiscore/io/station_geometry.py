"""Geometry as crews record it: shots and receivers by station number, and a log of the files."""

import re
from collections.abc import Iterator
from pathlib import PurePath

import numpy as np

from seiscore._arrays import require_finite
from seiscore.io.columns import LENGTH, TIME, Column
from seiscore.io.document import Document
from seiscore.io.header import Header, find_header, named_header
from seiscore.io.options import DeclaredUnits, with_remarked_units
from seiscore.io.rows import Listing, Row
from seiscore.io.table import read_table
from seiscore.io.trace import Trace

GEO_FILES = ("shots.geo", "receivers.geo")
CORRECTIONS_FILE = "file_corrections.dat"
# East, north and elevation (km), by station number.
Stations = dict[float, tuple[float, float, float]]

_WORDS = {"shot": "shot|source|^sp|^s$", "receiver": "rec(?!ord)|geoph|station|^[rg]$"}
_STATION_COLUMNS = (
    Column("station", "number no id point station_number station_no stn peg flag"),
    Column("shot", "shot_point shot_number shot_no shot_station source source_station sp"),
    Column("receiver", "geophone receiver_number receiver_no receiver_station geophone_number"),
    Column("type", "kind role", is_text=True),
    Column("x", "easting east position distance chainage", LENGTH),
    Column("y", "northing north", LENGTH),
    Column("elevation", "z elev height altitude", LENGTH),
    Column("depth", "", LENGTH, may_be_blank=True),
)
_LOG_COLUMNS = (
    Column("file", "filename file_name record gather", is_text=True),
    Column("shot_station", "shot shot_point shot_number sp source_station", may_be_blank=True),
    Column("first_station", "first_receiver first_geophone first_channel", may_be_blank=True),
    Column("station_step", "step", may_be_blank=True),
    Column("trigger", "trigger_correction time_correction correction dt", TIME, may_be_blank=True),
)


def _named(header: Header | None) -> set[str]:
    found = header.headings if header else []
    return {each.column.name for each in found if each and not each.unknown}


def _role(words: str) -> str | None:
    return next((role for role, word in _WORDS.items() if re.search(word, words.lower())), None)


def is_station_table(document: Document) -> bool:
    """Whether the table lists shots or receivers by number, as its name or headings tell."""
    path, named = PurePath(document.name.lower()), _named(find_header(document, _STATION_COLUMNS))
    if path.suffix == ".geo" and _role(path.stem):
        return True
    numbered = len(named & {"station", "shot", "receiver"}) == 1 and "x" in named
    by_name = re.search("shot|source|receiver|geophone", path.stem)
    return numbered and bool(by_name or named & {"shot", "receiver", "type"})


def read_stations(document: Document, declared: str | None, usual: str) -> dict[str, Stations]:
    """The stations of each role in a table. Bare lengths are in `declared`, or else `usual`."""
    header = find_header(document, _STATION_COLUMNS)
    if header is None:
        # A fifth column, the component, may follow.
        width = len(next(iter(Listing(document).rows), Row(0, [])).cells)
        names = ["station", "x", "y", "depth", *["skip"] * (width - 4)]
        header, usual = named_header(document, names, _STATION_COLUMNS), "m"
    table = read_table(document, header)
    remarked = with_remarked_units(DeclaredUnits(declared), document, table.header_line).length
    unit = table.stated_unit("x", "y", "elevation") or remarked or usual
    if not (table.units or remarked):
        document.notes.append(f"{document.name} states no length unit, and was read in {unit}.")
    key = next((name for name in ("station", *_WORDS) if name in table), None)
    if key is None or "x" not in table:
        raise document.error("name the columns, as in 'station, x_m, elevation_m'", header.line)
    x, y, top, depth = (
        table.numbers.get(name, 0 * table.lines) * LENGTH[table.units.get(name, unit)]
        for name in ("x", "y", "elevation", "depth")
    )
    places = np.column_stack([x, y, top - np.nan_to_num(depth)])
    with document.naming_lines(table.lines):
        require_finite(places.sum(axis=1) + table.numbers[key], "a position")
    if not header.line and depth.any():
        document.notes.append(f"The fourth column of {document.name} was read as positive down.")
    own = key if key in _WORDS else _role(PurePath(document.name).stem)
    found: dict[str, Stations] = {}
    for row, line in enumerate(table.lines):
        if (role := _role(table.text["type"][row]) if "type" in table else own) is None:
            raise document.error("the type of a station must be shot or receiver", line)
        number, place = float(table.numbers[key][row]), tuple(places[row].tolist())
        if found.setdefault(role, {}).setdefault(number, place) != place:
            raise document.error(f"{role} {number:g} is listed twice, differently", line)
    return found


def apply_stations(document: Document, traces: list[Trace], declared: str | None) -> None:
    """Place each trace's shot or receiver by its station number."""
    unit = declared or ("ft" if traces[0].length_unit == "ft" else "m")
    for role, stations in read_stations(document, declared, unit).items():
        levelled = any(elevation for *_, elevation in stations.values())
        numbers = _station_numbers(document, traces, role, stations)
        for trace, number in zip(traces, numbers, strict=True):
            if number not in stations:
                raise document.error(f"{role} {number:g}, of {trace.name}, is not listed; add it")
            x, y, elevation = stations[number]
            setattr(trace, role, (x, y))
            if levelled or getattr(trace, f"{role}_elevation") is None:
                setattr(trace, f"{role}_elevation", elevation)
            trace.offset, trace.geographic = None, False
            trace.length_unit = unit


def _station_numbers(
    document: Document, traces: list[Trace], role: str, stations: Stations
) -> list[float]:
    """The headers' numbers; for want of those, the numbers of the files or of the channels."""
    stated = [getattr(trace, f"{role}_station") for trace in traces]
    if None not in stated:
        return stated
    if role == "receiver":
        guesses, how = [float(trace.number) for trace in traces], "their channel numbers"
        places = [trace.number - 1 for trace in traces]
    else:
        guesses, how = (
            [trace.record or _file_number(trace) for trace in traces],
            "their files' numbers",
        )
        records: dict[tuple[str, int], int] = {}
        places = [records.setdefault((t.file, t.record), len(records)) for t in traces]
    lacking = {guess for guess, number in zip(guesses, stated, strict=True) if number is None}
    if not lacking <= stations.keys() and max(places) + 1 == len(stations):
        listed = list(stations)
        guesses, how = [listed[place] for place in places], "the order of its rows"
    document.notes.append(
        f"Traces with no {role} station were matched to {document.name} by {how}."
    )
    return [guess if n is None else n for guess, n in zip(guesses, stated, strict=True)]


def _file_number(trace: Trace) -> float:
    return float(next(reversed(re.findall(r"\d+", PurePath(trace.file).stem)), "nan"))


def is_log(document: Document) -> bool:
    """Whether the table gives each file's stations or trigger correction, and no positions."""
    if PurePath(document.name).name.lower() == CORRECTIONS_FILE:
        return True
    header = find_header(document, _LOG_COLUMNS)
    return header is not None and "file" in _named(header) and not _has_positions(header)


def _has_positions(header: Header) -> bool:
    return any(re.search(r"(\b|_)(x|m|ft|km)\b|offset|dist", cell.lower()) for cell in header.cells)


def apply_log(document: Document, traces: list[Trace]) -> None:
    """Renumber the stations of the files that the log names, and correct their triggers."""
    by_file: dict[object, list[Trace]] = {}
    for trace in traces:
        path = PurePath(trace.file.lower())
        for key in {str(path), path.name, path.stem, float(trace.record or _file_number(trace))}:
            by_file.setdefault(key, []).append(trace)
    unknown = []
    for line, file, (shot, first, step, trigger) in _log_rows(document):
        named = by_file.get(file.lower()) or (by_file.get(float(file)) if file.isdecimal() else [])
        unknown += [] if named else [line]
        for trace in named or ():
            trace.shot_station = trace.shot_station if np.isnan(shot) else shot
            if not np.isnan(first):
                trace.receiver_station = first + (trace.number - 1) * (
                    1 if np.isnan(step) else step
                )
            if not np.isnan(trigger):
                trace.start = (trace.start or 0.0) + trigger
    document.note_lines(f"Rows of {document.name} for files that are not here", unknown)


def _log_rows(document: Document) -> Iterator[tuple[int, str, list[float]]]:
    """The line, the file, and the values of the other `_LOG_COLUMNS`, which are NaN if blank."""
    names = [column.name for column in _LOG_COLUMNS]
    if header := find_header(document, _LOG_COLUMNS):
        table = read_table(document, header)
        values = np.array([table.numbers.get(name, np.nan * table.lines) for name in names[1:]])
        values[-1] *= TIME[table.units.get("trigger", "s")]
        yield from zip(table.lines, table.text["file"], values.T.tolist(), strict=True)
        return
    # In PyRefra's own file, 0 or less leaves a number as it is.
    listing = Listing(document)
    rows = [Row(line, [*cells, "0", "0", "0", "0"][:5]) for line, cells in listing.after_titles()]
    columns, lines = listing.numbers(rows, names)
    for line, (file, *numbers, trigger) in zip(
        lines, zip(*columns.values(), strict=True), strict=True
    ):
        shot, first, step = numbers
        kept = [shot if shot > 0 else np.nan, first if first > 0 else np.nan, step or np.nan]
        yield line, f"{file:.0f}", [*kept, trigger]
