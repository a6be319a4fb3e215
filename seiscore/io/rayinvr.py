"""Wide-angle picks in rayinvr's tx.in (Zelt and Smith, 1992)."""

from collections.abc import Sequence

import numpy as np

from seiscore.io.columns import LENGTH, TIME
from seiscore.io.numbers import is_number
from seiscore.io.options import DeclaredUnits
from seiscore.io.rows import Listing, Row
from seiscore.io.survey import build_picks, line_geometry, require_coordinates
from seiscore.observations import Picks

_FIELD_WIDTH = 10
_SHOT_CODE, _END_CODE = 0, -1


def is_rayinvr(rows: Sequence[Row]) -> bool:
    """The file opens with a shot: its position, a direction of ±1, and two zeros."""
    cells = rows[0].cells if rows else []
    digits = [cell.replace(",", ".").lstrip("+-").partition(".") for cell in cells[1:]]
    return [whole + decimals.strip("0") for whole, _, decimals in digits] == ["1", "0", "0"]


def read_rayinvr(listing: Listing, declared: DeclaredUnits) -> Picks:
    """Rows of x, time, error and phase code; a row with code 0 starts a shot, and -1 ends all."""
    document = listing.document
    rows = [_by_position(listing, row) for row in listing.after_titles()]
    values, lines = listing.numbers(rows, ("x", "time", "error", "phase code"))
    code = values["phase code"]
    if (bad := ~((code >= _END_CODE) & (code < 1e9) & (code == code.round()))).any():
        raise document.error(f"{code[bad][0]:g} is not a phase code", lines[bad][0])
    if (stray := (code[:-1] == _END_CODE) & (code[1:] > 0)).any():
        raise document.error("a pick follows the end line, with no shot", lines[1:][stray][0])
    document.note_lines("End lines with more shots after them", lines[:-1][code[:-1] == _END_CODE])
    if code[-1] != _END_CODE:
        document.notes.append("There is no end line (code -1): the file may have been cut short.")

    units = declared.otherwise("km", "s")
    document.notes.append(
        f"Read as rayinvr picks, in {units.length} and {units.time}, with phase codes as phases."
    )
    x = values["x"] * LENGTH[units.length]
    require_coordinates(document, lines, x, "x")
    shot_row = np.maximum.accumulate(np.where(code == _SHOT_CODE, np.arange(len(code)), 0))
    picked = code > 0
    fields = line_geometry(x[shot_row][picked], x[picked])
    fields |= {name: values[name][picked] * TIME[units.time] for name in ("time", "error")}
    fields["phase"] = np.array([f"{number:.0f}" for number in code[picked].tolist()], dtype=str)
    return build_picks(document, lines[picked], fields, units)


def _by_position(listing: Listing, row: Row) -> Row:
    """Values that fill their ten columns touch each other, and are cut apart by position."""
    if len(row.cells) >= 4:
        return row
    line = listing.document.lines[row.line - 1]
    cells = [line[at * _FIELD_WIDTH : (at + 1) * _FIELD_WIDTH].strip() for at in range(4)]
    return Row(row.line, cells) if all(map(is_number, cells)) else row
