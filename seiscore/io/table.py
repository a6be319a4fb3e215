"""The tolerant table reader that every format with named columns shares."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints, Mask, Strings
from seiscore.io.columns import Column, Heading
from seiscore.io.document import Document
from seiscore.io.export import unescape_text
from seiscore.io.header import Header
from seiscore.io.numbers import BLANKS, is_number, parse_columns, refuse_missing_heights
from seiscore.io.rows import SPACES, Row, split_rows

_LONGEST_TEXT = 100
_SUMMARIES = ("total", "totals", "average")
# A time of day marks a row of data, even one that holds no plain number.
_CLOCK = re.compile(r"\d:\d\d|\d{8}T\d{6}")
_TRAILING_UNIT = re.compile(r"(?<=\d)\s?((?:[^\W\d]|°)[\w/^]{0,12})\s{0,9}$")


@dataclass(frozen=True)
class Table:
    """The declared columns that a file has, by name, with numbers still in the file's units.

    `units` holds only those the file states. A blank is NaN in `numbers` and "" in `text`.
    """

    document: Document
    header_line: int
    lines: Ints
    numbers: dict[str, Floats]
    text: dict[str, Strings]
    units: dict[str, str]

    def __contains__(self, name: str) -> bool:
        return name in self.numbers or name in self.text

    def take(self, rows: Ints | Mask) -> Self:
        numbers = {name: values[rows] for name, values in self.numbers.items()}
        text = {name: values[rows] for name, values in self.text.items()}
        return replace(self, lines=self.lines[rows], numbers=numbers, text=text)

    def stated_unit(self, *names: str) -> str | None:
        """The unit of the first of `names` that has one."""
        return next((self.units[name] for name in names if name in self.units), None)


def read_table(document: Document, header: Header) -> Table:
    """Read the rows under `header`, which comes from `find_header` or `named_header`."""
    places = _place_columns(document, header)
    numeric = {at: found for at, found in places.items() if not found.column.is_text}
    rows = split_rows(document, header.separator, header.line, len(header.cells))
    units = {found.column.name: found.unit for found in numeric.values() if found.unit}
    if rows and (stated := _units_row(document, rows[0], numeric)):
        _add_units(document, units, stated, rows.pop(0).line)
    rows = _without_remarks(document, rows, header)
    if not rows:
        raise document.error("there are no rows of numbers under the header", header.line)
    _square_off(document, rows, header)
    lines = np.array([row.line for row in rows], dtype=np.intp)
    cells = {at: [row.cells[at] for row in rows] for at in places}
    labelled = {}
    for at, (column, *_) in numeric.items():
        if words := column.blank_words.split():
            cells[at] = [
                "" if re.sub(r"[-\s_().]", "", c.lower()) in words else c for c in cells[at]
            ]
        labelled[column.name], unit = _without_unit(column, cells[at])
        _add_units(document, units, {column.name: unit} if unit else {}, lines[0])
    numbers = parse_columns(document, labelled, lines, header.separator)
    for found in numeric.values():
        blank = np.isnan(numbers[found.column.name])
        if blank.any() and not found.column.may_be_blank:
            cause = f"{found.column.name} has no value; fill it in or remove the row"
            raise document.error(cause, lines[blank][0])
    text = {
        found.column.name: _text_column(document, cells[at], lines)
        for at, found in places.items()
        if found.column.is_text
    }
    for name, values in numbers.items():
        if name.endswith(("elevation", "depth")):
            refuse_missing_heights(document, lines, values, name, text.get("station"))
    return Table(document, header.line, lines, numbers, text, units)


def _unknown_unit(column: Column, text: str) -> str:
    return f"unknown unit {text!r} for {column.name}; use one of {', '.join(column.units or ())}"


def _place_columns(document: Document, header: Header) -> dict[int, Heading]:
    """Where each declared column stands. Doubtful or doubled headings are errors."""
    places: dict[Column, int] = {}
    chosen = {}
    for at, found in enumerate(header.headings):
        if found and not found.unknown:
            if (first := places.setdefault(found.column, at)) != at:
                raise document.error(
                    f"both {header.cells[first]!r} and {header.cells[at]!r} name the "
                    f"{found.column.name} column; rename or remove one",
                    header.line,
                )
            chosen[at] = found
    for cell, found in zip(header.cells, header.headings, strict=True):
        if found and found.column not in places:
            cause = _unknown_unit(found.column, found.unknown)
            raise document.error(f"{cause}, or rename the column {cell!r}", header.line)
    if unused := [repr(cell) for at, cell in enumerate(header.cells) if cell and at not in chosen]:
        document.notes.append(f"Columns not used: {', '.join(unused)}.")
    return chosen


def _units_row(document: Document, row: Row, numeric: dict[int, Heading]) -> dict[str, str]:
    """The units in `row`, if it is a row of units rather than of data."""
    cells = {
        found.column: row.cells[at].strip() for at, found in numeric.items() if at < len(row.cells)
    }
    if any(re.match(r"\W{0,3}\d", cell) for cell in cells.values()):
        return {}
    if any(map(_CLOCK.search, row.cells)):
        return {}
    units = {}
    for column, cell in cells.items():
        if unit := column.unit_named(cell):
            units[column.name] = unit
        elif column.units and cell.strip("()[]").lower() not in BLANKS:
            raise document.error(_unknown_unit(column, cell), row.line)
    return units


def _without_unit(column: Column, cells: list[str]) -> tuple[list[str], str | None]:
    """Take the unit off cells such as "12.5 ms". One in another unit stays, and is refused."""
    first = _TRAILING_UNIT.search(cells[0])
    if not first or not (unit := column.unit_named(first[1])):
        return cells, None
    return [re.sub(rf"(?<=[\d ]){re.escape(first[1])}$", "", cell.strip()) for cell in cells], unit


def _add_units(document: Document, units: dict[str, str], more: dict[str, str], line: int) -> None:
    for name, unit in more.items():
        if units.setdefault(name, unit) != unit:
            raise document.error(f"{name} is in {unit} here, but in {units[name]} above", line)


def _without_remarks(document: Document, rows: list[Row], header: Header) -> list[Row]:
    """Drop copies of the header, as in joined files, and lines of prose below the table."""
    end = len(rows)
    while end and _is_prose(rows[end - 1].cells, header.separator):
        end -= 1
    document.note_lines("Text below the table, skipped", [row.line for row in rows[end:]])
    title = document.lines[header.line - 1]
    return [row for row in rows[:end] if not header.line or document.lines[row.line - 1] != title]


def _is_prose(cells: list[str], separator: str) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if filled and filled[0].lower().rstrip(":") in _SUMMARIES:
        return True
    if len(filled) >= 4 and any(map(_CLOCK.search, filled)):
        return False
    numbers = sum(map(is_number, filled))
    starts_with_word = not filled or not any(map(str.isdigit, filled[0][:2]))
    return starts_with_word and (3 * numbers < len(filled) if separator == SPACES else not numbers)


def _square_off(document: Document, rows: list[Row], header: Header) -> None:
    """Give every row one cell per heading, where that can be done without guessing."""
    width = len(header.cells)
    least = _fewest_cells(header)
    for line, cells in rows:
        if len(cells) == width:
            continue
        if header.separator == "\t" and len(words := " ".join(cells).split()) == width < len(cells):
            cells[:] = words  # Tabs used for alignment.
        if len(cells) < least or any(cell.strip() for cell in cells[width:]):
            remedy = "mark a blank with '-'" if len(cells) < width else "name every column"
            if header.separator == "," and len(cells) > width:
                remedy += ", and separate them with semicolons if the numbers hold commas"
            cause = f"the row has {len(cells)} values for {width} columns; {remedy}"
            raise document.error(cause, line)
        cells.extend([""] * (width - len(cells)))


def _fewest_cells(header: Header) -> int:
    """Between spaces a blank leaves no trace, so only the last cell may be left out."""
    if header.separator != SPACES:
        return 1
    *others, last = [found.column if found else None for found in header.headings]
    only_blank = last and last.may_be_blank and all(o and not o.may_be_blank for o in others)
    return len(others) if only_blank or (last and last.is_text) else len(others) + 1


def _text_column(document: Document, cells: Sequence[str], lines: Ints) -> Strings:
    cells = [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
    texts = ["" if cell == "-" else unescape_text(cell) for cell in cells]
    for line, text in zip(lines, texts, strict=True):
        if len(text) > _LONGEST_TEXT:
            raise document.error(f"{text[:20]!r}… is over {_LONGEST_TEXT} characters long", line)
    return np.array(texts, dtype=str)
