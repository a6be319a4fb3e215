"""Tables that place traces: a row per trace, station or file, or a line's topography."""

from collections import defaultdict
from itertools import product
from pathlib import PurePath

import numpy as np

from seiscore._arrays import Floats, require_finite
from seiscore.io.columns import LENGTH, TIME, Column
from seiscore.io.document import Document
from seiscore.io.header import Header, find_header, named_header
from seiscore.io.options import DeclaredUnits, with_remarked_units
from seiscore.io.pick_table import PICK_COLUMNS
from seiscore.io.table import Table, read_table
from seiscore.io.traces import Trace

_ELEVATIONS = ("shot_elevation", "receiver_elevation")
_PLACES = ("distance", "x", "shot_x", "receiver_x", *_ELEVATIONS)
_COLUMNS = (
    Column("file", "filename file_name record gather", is_text=True),
    Column("name", "station sta id trace_id trace_name code", is_text=True),
    Column("trace", "channel trace_number channel_number trace_no"),
    Column("start", "delay start_time begin", TIME),
    *(column for column in PICK_COLUMNS if column.name in _PLACES),
)
_KEYS = ("file", "name", "trace")


def _named(header: Header | None) -> set[str]:
    return {found.column.name for found in header.headings if found} if header else set()


def is_geometry(document: Document) -> bool:
    """Whether a file found beside the records is plainly meant to place them."""
    named = _named(find_header(document, _COLUMNS))
    if named & set(_KEYS):
        return bool(named & {*_PLACES, "start"})
    return any(word in PurePath(document.name).name.lower() for word in ("topo", "elev", "geom"))


def apply_geometry(document: Document, traces: list[Trace], length_unit: str | None) -> None:
    """Overrule the headers of `traces`. Bare numbers are in `length_unit`, or else the traces'."""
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
    with document.naming_lines(table.lines):
        for name, values in table.numbers.items():
            require_finite(values, name)
    for name, values in places.items():
        places[name] = values * LENGTH.get(table.units.get(name, unit), 1.0)
    keyed = any(key in table for key in _KEYS)
    if not keyed and set(places) in ({along, _ELEVATIONS[1]} for along in ("x", "distance")):
        _drape(
            document, traces, places["x" if "x" in places else "distance"], places[_ELEVATIONS[1]]
        )
        return
    in_degrees = table.stated_unit("distance", "x") == "deg"
    for trace, row in zip(traces, _rows(table, traces), strict=True):
        _place(trace, {name: float(values[row]) for name, values in places.items()}, in_degrees)
        if "start" in table:
            trace.start = table.numbers["start"][row] * TIME[table.units.get("start", "s")]
        if "name" in table and "file" in table:
            trace.name = str(table.text["name"][row])
        trace.length_unit = unit


def _place(trace: Trace, given: dict[str, float], in_degrees: bool) -> None:
    receiver = given.get("receiver_x", given.get("x"))
    if in_degrees:
        trace.degrees = given.get("distance", receiver)
        trace.offset = trace.shot = trace.receiver = None
    elif "shot_x" in given or receiver is not None:
        trace.offset = given.get("distance")
        trace.shot = (given["shot_x"], 0.0) if "shot_x" in given else trace.shot
        trace.receiver = trace.receiver if receiver is None else (receiver, 0.0)
        if trace.shot is None and "receiver_x" not in given and trace.offset is None:
            trace.offset = receiver
    elif "distance" in given:
        trace.offset, trace.shot, trace.receiver = given["distance"], None, None
    for name in given.keys() & _ELEVATIONS:
        setattr(trace, name, given[name])


def _rows(table: Table, traces: list[Trace]) -> list[int]:
    """The row that describes each trace: by file, name and number in the file, or in order."""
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
    rows = []
    for trace in traces:
        group = "" if one_each and "file" not in keys else trace.file
        seen[group] += 1
        path = PurePath(trace.file.lower())
        spellings: dict[str, tuple[object, ...]] = {
            "file": (str(path), path.name, path.stem),
            "name": (trace.name.lower(), trace.station.lower(), path.name, path.stem),
            "trace": (seen[group],),
        }
        found = [index[key] for key in product(*map(spellings.__getitem__, keys)) if key in index]
        if not found:
            raise document.error(f"no row describes {trace.name} of {trace.file}; add one")
        rows.append(found[0])
    return rows


def _drape(document: Document, traces: list[Trace], x: Floats, elevation: Floats) -> None:
    """Give shots and receivers the elevation of the ground at their positions along the line."""
    order = np.argsort(x, kind="stable")
    x, elevation = x[order], elevation[order]
    ends = [(trace.shot, trace.receiver) for trace in traces]
    along = np.array([(shot[0], receiver[0]) for shot, receiver in ends if shot and receiver])
    if len(along) < len(traces):
        raise document.error("topography needs each trace's shot_x and receiver_x; give those too")
    beyond = np.maximum(x[0] - along, along - x[-1])
    if np.median(beyond[:, 1]) > 0 or np.ptp(along) < 0.01 * np.ptp(x):
        raise document.error(
            "these positions do not match the receivers'; name the columns with their unit, as in "
            "x_m, elevation_m"
        )
    if beyond.max() > 1e-9:
        document.notes.append("Beyond the ends of the topography the ground was taken as level.")
    for trace, heights in zip(traces, np.interp(along, x, elevation).tolist(), strict=True):
        trace.shot_elevation, trace.receiver_elevation = heights
