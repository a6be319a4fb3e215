"""First breaks from SeisImager's Pickwin and Plotrefa (.vs)."""

from collections.abc import Sequence

import numpy as np

from seiscore.io.columns import LENGTH, TIME
from seiscore.io.options import DeclaredUnits
from seiscore.io.rows import Listing, Row
from seiscore.io.survey import build_picks, line_geometry, require_coordinates
from seiscore.observations import Picks


def is_seisimager(rows: Sequence[Row]) -> bool:
    return (
        len(rows) > 2
        and rows[0].cells[:2] == ["1996", "0"]
        and len(rows[0].cells) == len(rows[1].cells) == 3
    )


def read_seisimager(listing: Listing, declared: DeclaredUnits) -> Picks:
    """After two header lines, each shot has a line of its position and count, then its picks."""
    document = listing.document
    _, summary, *rows = listing.after_titles()
    shots: list[float] = []
    picks: list[Row] = []
    start = 0
    for _ in range(_announced(listing, summary, len(rows), "shots")[1]):
        if start >= len(rows):
            raise document.error("the file ends before the last shot announced", summary.line)
        position, count = _announced(listing, rows[start], len(rows) - start - 1, "picks")
        shots += [position] * count
        picks += rows[start + 1 : start + 1 + count]
        start += 1 + count
    if start < len(rows) and len(rows[start].cells) == 3:
        raise document.error("there are more shots or picks than announced", rows[start].line)
    extra = [line for line, cells in rows[start:] if set("".join(cells)) - set("0.,")]
    document.note_lines("Values after the picks, not used", extra)

    values, lines = listing.numbers(picks, ("position", "time", "flag"))
    units = declared.otherwise("m", "ms")
    document.notes.append(f"Read as SeisImager picks, in {units.length} and {units.time}.")
    shot_x, receiver_x = np.array([shots, values["position"]]) * LENGTH[units.length]
    require_coordinates(document, lines, np.maximum(abs(shot_x), abs(receiver_x)), "position")
    fields = line_geometry(shot_x, receiver_x) | {"time": values["time"] * TIME[units.time]}
    return build_picks(document, lines, fields, units)


def _announced(listing: Listing, row: Row, available: int, what: str) -> tuple[float, int]:
    """The first value of a heading row, and the count that is its second."""
    if len(row.cells) == 3 and row.cells[1].isdecimal() and len(row.cells[1]) < 10:
        values, _ = listing.numbers([row], ("position", "count", "spacing"))
        if (count := int(row.cells[1])) <= available:
            return values["position"][0], count
        cause = f"{count} {what} are announced, but the file ends before they do"
    else:
        cause = f"expected three values, the second being the number of {what}"
    raise listing.document.error(cause, row.line)
