"""pyGIMLi's unified data format (.sgt): numbered points, then picks between pairs of them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.io.columns import LENGTH, TIME, Column, match_heading
from seiscore.io.document import Document
from seiscore.io.numbers import refuse_missing_heights
from seiscore.io.options import DeclaredUnits
from seiscore.io.rows import Listing, Row, comment_text
from seiscore.io.survey import (
    HIGHEST_KM,
    Fields,
    build_picks,
    line_geometry,
    map_geometry,
    require_coordinates,
)
from seiscore.observations import Picks
from seiscore.units import Units

_POINT_COLUMNS = (
    Column("x", "position distance easting east", LENGTH),
    Column("y", "northing north", LENGTH),
    Column("z", "elevation elev height h altitude alt topo topography", LENGTH),
    Column("depth", "dep", LENGTH),
)
_PICK_COLUMNS = (
    Column("s", "shot source"),
    Column("g", "geophone receiver"),
    Column("t", "time tt", TIME),
    Column("err", "error", TIME),
    Column("valid"),
)


def is_sgt(rows: Sequence[Row]) -> bool:
    """A count on its own, then rows of coordinates, then another count."""
    return (
        len(rows) > 2
        and _count(rows[0]) is not None
        and len(rows[1].cells) in (2, 3)
        and any(_count(row) is not None for row in rows[2:-1])
    )


def _count(row: Row) -> int | None:
    is_count = len(row.cells) == 1 and re.fullmatch(r"[0-9]{1,9}", row.cells[0])
    return int(row.cells[0]) if is_count else None


def read_sgt(listing: Listing, declared: DeclaredUnits) -> Picks:
    document = listing.document
    point_rows, rest = _take_block(document, listing.after_titles(), "points")
    pick_rows, rest = _take_block(document, rest, "picks")
    document.note_lines("Topography after the picks, not used", [row.line for row in rest[1:]])
    points, point_units, point_lines = _read_block(listing, point_rows, _POINT_COLUMNS, 1)
    data, pick_units, lines = _read_block(listing, pick_rows, _PICK_COLUMNS, 3)

    usual = declared.otherwise("m", "s")
    length, time = point_units.get("x", usual.length), pick_units.get("t", usual.time)
    document.notes.append(f"Read as .sgt, with lengths in {length} and times in {time}.")
    for axis in points:
        if axis in ("z", "depth") or (axis == "y" and len(points) == 2):
            refuse_missing_heights(document, point_lines, points[axis], "elevation")
        points[axis] = points[axis] * LENGTH[point_units.get(axis, length)]
        require_coordinates(document, point_lines, points[axis], axis)

    valid = data.get("valid", np.ones(len(lines))) != 0
    document.note_lines("Picks marked as not valid, skipped", lines[~valid])
    if not valid.any():
        raise document.error("there are no picks: every one is marked as not valid")
    data, lines = {name: values[valid] for name, values in data.items()}, lines[valid]
    shot, geophone = (_indices(document, data[key], lines, len(point_rows)) for key in "sg")
    fields = _geometry(document, points, shot, geophone, Units(length))
    fields["time"] = data["t"] * TIME[time]
    if "err" in data:
        fields["error"] = data["err"] * TIME[pick_units.get("err", time)]
    picks = build_picks(document, lines, fields, Units(length, "s" if time == "s" else "ms"))
    return picks if length == "km" else replace(picks, units=Units(length, "ms"))


def _take_block(document: Document, rows: list[Row], what: str) -> tuple[list[Row], list[Row]]:
    """The rows that a count announces, and those after them."""
    count = _count(rows[0]) if rows else None
    if not count:
        line = rows[0].line if rows else None
        raise document.error(f"expected the number of {what}, on a line of its own", line)
    if len(rows) > 1 and rows[1].cells[0].isalpha():
        rows = [rows[0], *rows[2:]]  # Column names that have lost their "#".
    found = next((at for at, row in enumerate(rows[1:]) if len(row.cells) == 1), len(rows) - 1)
    if found != count:
        raise document.error(
            f"{count} {what} are announced but {found} follow; correct the count or the rows",
            rows[0].line,
        )
    return rows[1 : count + 1], rows[count + 1 :]


def _read_block(
    listing: Listing, rows: list[Row], columns: Sequence[Column], required: int
) -> tuple[Fields, dict[str, str], Ints]:
    """A block's known columns, their stated units, and each row's line."""
    document = listing.document
    needed = [column.name for column in columns[:required]]
    line, words = _column_comment(document, rows[0].line, columns, needed)
    if not words:
        words = [
            column.name
            for column in columns[: max(required, len(rows[0].cells))]
            if column.name != "depth"
        ]
        document.notes.append(f"With no comment to name them, columns are {' '.join(words)}.")
    names, units = [], {}
    for word in words:
        found = match_heading(word, columns)
        unit = word.partition("/")[2] if not found else found.unknown
        if unit and (found or match_heading(word.partition("/")[0], columns)):
            raise document.error(f"unknown unit {unit!r} in {word!r}", line)
        names.append(found.column.name if found else word)
        if found and found.unit:
            units[found.column.name] = found.unit
    if len(set(names)) < len(names):
        raise document.error("a column is named twice", line)
    unknown = [name for name in names if name not in {column.name for column in columns}]
    if unknown and len(names) - len(unknown) == 1:
        raise document.error(f"{unknown[0]!r} is no known coordinate; name it y, z or depth", line)
    document.note_names("Columns not used", map(repr, unknown))
    values, lines = listing.numbers(rows, names)
    return {c.name: values[c.name] for c in columns if c.name in values}, units, lines


def _column_comment(
    document: Document, first_line: int, columns: Sequence[Column], needed: list[str]
) -> tuple[int, list[str]]:
    """The line and words of the comment above a block that names its columns."""
    for number in range(first_line - 1, max(0, first_line - 20), -1):
        line = document.lines[number - 1]
        if line.strip(' \t"')[:1].isdigit():
            break
        words = re.findall(r'[^\s,;|"]+', re.sub(r" (?=[(\[])", "", comment_text(line) or line))
        named = (match_heading(word.partition("/")[0], columns) for word in words[:50])
        if {found.column.name for found in named if found} >= set(needed):
            return number, words
    return first_line, []


def _indices(document: Document, numbers: Floats, lines: Ints, count: int) -> Ints:
    bad = ~((numbers >= 1) & (numbers <= count) & (numbers == np.round(numbers)))
    if bad.any():
        raise document.error(
            f"sensor number {numbers[bad][0]:g} is out of range: the points are 1 to {count}",
            lines[bad][0],
        )
    return numbers.astype(np.intp) - 1


def _geometry(
    document: Document, points: Fields, shot: Ints, geophone: Ints, units: Units
) -> Fields:
    """A profile keeps its elevation in y or in z; otherwise x and y are a map."""
    x = points["x"]
    y, z, depth = (points.get(axis, np.zeros_like(x)) for axis in ("y", "z", "depth"))
    if depth.any():
        document.notes.append("Depths count downwards from z, or from 0 if there is no z.")
    z, has_height = z - depth, "z" in points or "depth" in points
    is_steep = has_height and np.ptp(y) > np.ptp(x)
    if is_steep and not z.any() and _is_section(x, y):
        is_steep = False
        document.notes.append(
            "z is 0 throughout, so y was read as the elevation in a vertical section. If x and y "
            "are a map, give the sensors their elevations in z."
        )
    y_is_no_height = np.abs(y).max() > HIGHEST_KM or is_steep
    if y_is_no_height or (z.any() and np.ptp(y) > 0):
        places = np.column_stack([x, y])
        fields, height = map_geometry(document, places[shot], places[geophone], units), z
    else:
        fields, height = line_geometry(x[shot], x[geophone]), z if z.any() else y
    return fields | {"shot_elevation": height[shot], "receiver_elevation": height[geophone]}


def _is_section(x: Floats, y: Floats) -> bool:
    """Whether points lie down wells or spread in two dimensions, and not along a line on a map."""
    if np.ptp(x) == 0:
        return False
    across, along = np.linalg.eigvalsh(np.cov(x, y))
    in_wells = 2 * len(np.unique(x)) <= len(x) and len(np.unique(y)) < len(y)
    return bool(in_wells or (across > 1e-3 * along and y.max() <= 0) or across > 0.1 * along)
