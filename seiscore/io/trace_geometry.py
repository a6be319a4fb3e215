"""Tables that place traces: a row per trace, station or file, or a line's topography."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from pathlib import PurePath

import numpy as np

from seiscore._arrays import Floats, require_finite
from seiscore.io.columns import LENGTH, TIME, Column
from seiscore.io.document import Document
from seiscore.io.header import Header, find_header, named_header
from seiscore.io.options import DeclaredUnits, with_remarked_units
from seiscore.io.pick_table import PICK_COLUMNS
from seiscore.io.station_geometry import apply_log, apply_stations, is_log, is_station_table
from seiscore.io.table import Table, read_table
from seiscore.io.trace import Trace

_ELEVATIONS = ("shot_elevation", "receiver_elevation")
_PLACES = ("distance", "x", "shot_x", "receiver_x", *_ELEVATIONS, "first_x", "spacing")
_COLUMNS = (
    Column("file", "filename file_name record gather", is_text=True),
    Column("name", "station sta id trace_id trace_name code", is_text=True),
    Column("trace", "channel trace_number channel_number trace_no"),
    Column("start", "delay start_time begin", TIME),
    Column("trigger", "trigger_correction time_correction", TIME, may_be_blank=True),
    Column("first_x", "first_receiver_x first_geophone_x", LENGTH, "firstreceiver firstgeophone"),
    Column("spacing", "receiver_spacing geophone_spacing dx", LENGTH),
    *(column for column in PICK_COLUMNS if column.name in _PLACES),
)
_KEYS = ("file", "name", "trace")


def _named(header: Header | None) -> set[str]:
    return {found.column.name for found in header.headings if found} if header else set()


def places_traces(document: Document) -> bool:
    """Whether a file found beside the records is plainly meant to place them."""
    if is_log(document) or is_station_table(document):
        return True
    named = _named(find_header(document, _COLUMNS))
    if named & set(_KEYS):
        return bool(named & {*_PLACES, "start"})
    return any(word in PurePath(document.name).name.lower() for word in ("topo", "elev", "geom"))


def apply_tables(
    tables: list[Document], traces: list[Trace], length_unit: str | None, notes: list[str]
) -> Floats | None:
    """Overrule the headers of `traces`, and return any topography as rows of x and elevation.

    Bare numbers are in `length_unit`, or else in the traces' unit.
    """
    ground, named = None, any(trace.station for trace in traces)
    for table in sorted(tables, key=lambda table: (not is_log(table), not is_station_table(table))):
        done = "The traces were placed by"
        if is_log(table):
            apply_log(table, traces)
        elif is_station_table(table) and not named:
            apply_stations(table, traces, length_unit)
        elif (topography := _apply(table, traces, length_unit)) is not None:
            ground, done = topography, "The elevations are from"
        notes += [f"{done} {table.name}.", *table.notes]
    return ground


def _apply(document: Document, traces: list[Trace], length_unit: str | None) -> Floats | None:
    header = find_header(document, _COLUMNS)
    if header is None:
        header = named_header(document, ["x", "elevation"], _COLUMNS)
    table = read_table(document, header)
    remarked = with_remarked_units(DeclaredUnits(length_unit), document, table.header_line)
    stated = next((table.units[n] for n in _PLACES if table.units.get(n) in LENGTH), None)
    unit = stated or remarked.length or traces[0].length_unit
    places = {name: table.numbers[name] for name in _PLACES if name in table}
    if not (stated or remarked.length) and set(places) - set(table.units):
        document.notes.append(f"{document.name} states no length unit, and was read in {unit}.")
    if "trigger" in table:  # A log has a correction only for the records that need one.
        table.numbers["trigger"][np.isnan(table.numbers["trigger"])] = 0
    with document.naming_lines(table.lines):
        for name, values in table.numbers.items():
            require_finite(values, name)
    for name, values in places.items():
        places[name] = values * LENGTH.get(table.units.get(name, unit), 1.0)
    keyed = any(key in table for key in _KEYS)
    if not keyed and set(places) in ({along, _ELEVATIONS[1]} for along in ("x", "distance")):
        x = places["x" if "x" in places else "distance"]
        return np.column_stack([x, places[_ELEVATIONS[1]]])[np.argsort(x, kind="stable")]
    if ("first_x" in places) != ("spacing" in places):
        raise document.error("give both the first receiver's position and the spacing", header.line)
    in_degrees = table.stated_unit("distance", "x") == "deg"
    for trace, row in zip(traces, _rows(table, traces, every=bool(places)), strict=True):
        if row is None:
            continue
        _place(trace, {name: float(values[row]) for name, values in places.items()}, in_degrees)
        if "start" in table:
            trace.start = table.numbers["start"][row] * TIME[table.units.get("start", "s")]
        if "trigger" in table:
            late = table.numbers["trigger"][row] * TIME[table.units.get("trigger", "s")]
            trace.start = (trace.start or 0.0) + late
        if "name" in table and "file" in table:
            trace.name = str(table.text["name"][row])
        trace.length_unit = unit
    return None


def _place(trace: Trace, given: dict[str, float], in_degrees: bool) -> None:
    receiver = given.get("receiver_x", given.get("x"))
    if "spacing" in given:
        receiver = round(given["first_x"] + (trace.number - 1) * given["spacing"], 9)
    if in_degrees:
        trace.degrees = given.get("distance", receiver)
        trace.offset = trace.shot = trace.receiver = None
    elif "shot_x" in given or receiver is not None:
        trace.offset, trace.geographic = given.get("distance"), False
        trace.shot = (given["shot_x"], 0.0) if "shot_x" in given else trace.shot
        trace.receiver = trace.receiver if receiver is None else (receiver, 0.0)
        if trace.shot is None and "receiver_x" not in given and trace.offset is None:
            trace.offset = receiver
    elif "distance" in given:
        trace.offset, trace.shot, trace.receiver = given["distance"], None, None
    for name in given.keys() & _ELEVATIONS:
        setattr(trace, name, given[name])


def _rows(table: Table, traces: list[Trace], *, every: bool) -> Sequence[int | None]:
    """The row that describes each trace: by file, name and number in the file, or in order.

    Unless `every` trace needs one, as for positions, a trace may have None.
    """
    document, keys = table.document, [key for key in _KEYS if key in table]
    if not keys:
        if len(table.lines) != len(traces):
            raise document.error(
                f"there are {len(table.lines)} rows for {len(traces)} traces; give each trace a "
                "row, or add a column named file, station or trace"
            )
        return list(range(len(traces)))
    if "file" in keys and "name" in keys and len(set(table.text["file"])) == len(table.lines):
        keys.remove("name")
    cells = [
        np.char.lower(table.text[key]) if key in table.text else table.numbers[key] for key in keys
    ]
    index: dict[tuple[object, ...], int] = {}
    for row, key in enumerate(zip(*(values.tolist() for values in cells), strict=True)):
        if index.setdefault(key, row) != row:
            cause = f"this row names the same trace as line {table.lines[index[key]]}; remove one"
            raise document.error(cause, table.lines[row])
    seen: defaultdict[str, int] = defaultdict(int)
    one_each = len({trace.file for trace in traces}) == len(traces)
    one_record = len({(t.file, t.record) for t in traces}) == len({t.file for t in traces})
    one_record &= not any(trace.channel for trace in traces)
    rows: list[int | None] = []
    for trace in traces:
        group = "" if one_each and "file" not in keys else trace.file
        seen[group] += 1
        # A dead or auxiliary trace that was left out keeps its number.
        number = trace.number if group and not trace.station and one_record else seen[group]
        path = PurePath(trace.file.lower())
        spellings: dict[str, tuple[object, ...]] = {
            "file": (str(path), path.name, path.stem),
            "name": (trace.name.lower(), trace.station.lower(), path.name, path.stem),
            "trace": (number,),
        }
        found = [index[key] for key in product(*map(spellings.__getitem__, keys)) if key in index]
        if every and not found:
            raise document.error(f"no row describes {trace.name} of {trace.file}; add one")
        rows.append(found[0] if found else None)
    if not every:
        unused = np.setdiff1d(np.arange(len(table.lines)), [row for row in rows if row is not None])
        document.note_lines(f"Rows of {document.name} that name no trace", table.lines[unused])
    return rows
