"""Splitting lines into cells: separators, quotes and comments."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice
from typing import NamedTuple

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.io.document import PREAMBLE_LINES, Document
from seiscore.io.numbers import is_number, parse_columns

SPACES = " "
SEPARATORS = ("\t", ";", "|", ",", SPACES)

# A spreadsheet's #N/A or #DIV/0! is a cell, not a comment.
_HASH = r"#(?!N/A|REF!|DIV/0!|VALUE!|NUM!|NAME\?)"
_COMMENT = re.compile(rf'\s*"?(?:{_HASH}|//|%|!)[#/%!]*')
_TRAILING_COMMENT = re.compile(rf"(?<=[\d \t]){_HASH}|(?<=[ \t])(?://|!)")
_SAMPLE_LINES = 60
_BLOCK_ENDS, _LONGEST_PREAMBLE = 50, 50_000


class Row(NamedTuple):
    line: int
    cells: list[str]


def comment_text(line: str) -> str | None:
    """What a comment line says, or None if `line` is not one."""
    marker = _COMMENT.match(line)
    return line[marker.end() :] if marker else None


def without_comment(line: str) -> str:
    if _COMMENT.match(line):
        return ""
    if ("#" in line or "!" in line or "//" in line) and '"' not in line:
        return _TRAILING_COMMENT.split(line, maxsplit=1)[0]
    return line


def preamble(lines: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The numbered lines at the top of a file, less the middle of any long block of comments."""

    def kept() -> Iterator[tuple[int, str]]:
        numbered = enumerate(islice(lines, _LONGEST_PREAMBLE), 1)
        for aside, run in groupby(numbered, lambda each: is_aside(each[1])):
            block = list(islice(run, None if aside else PREAMBLE_LINES))
            if aside:
                del block[_BLOCK_ENDS:-_BLOCK_ENDS]
            yield from block

    return islice(kept(), PREAMBLE_LINES)


def is_aside(line: str) -> bool:
    return not line.strip() or bool(_COMMENT.match(line))


def split_line(line: str, separator: str) -> list[str]:
    """The cells of one line, leniently: for looking at a file rather than reading it."""
    try:
        return [cell.strip() for cell in _split(line, separator, iter(()), strict=False)]
    except csv.Error:
        return [line]


def _split(line: str, separator: str, following: Iterator[str], *, strict: bool) -> list[str]:
    if '"' not in line:
        return line.split() if separator == SPACES else line.split(separator)
    if separator == SPACES:
        line = line.replace("\t", " ")
    # A quoted cell may go on over the following lines.
    source = chain([line.strip(" ") + "\n"], following)
    return next(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict))


def guess_separator(lines: Sequence[str]) -> str:
    """The separator that leaves the most lines as clean numbers, judged across the file."""
    spread = lines[:: max(1, len(lines) // _SAMPLE_LINES)]
    first = islice((line for _, line in preamble(lines) if not is_aside(line)), _SAMPLE_LINES)
    sample = [without_comment(line[:2000]) for line in chain(spread, first)]

    def score(separator: str) -> int:
        total = 0
        for line in sample:
            cells = [cell for cell in split_line(line, separator) if any(map(str.isdigit, cell))]
            numbers = sum(map(is_number, cells))
            total += (numbers > 1) + (numbers > 1 and numbers == len(cells))
        return total

    # On a tie spaces beat commas, which are then decimal marks.
    return max(("\t", ";", "|", SPACES, ","), key=score)


def split_rows(document: Document, separator: str, after: int, width: int) -> list[Row]:
    """Rows of about `width` cells below line `after`, without comments, rules and empty rows."""
    numbered = enumerate(document.lines[after:], after + 1)
    following = (line + "\n" for _, line in numbered)
    rows, commented = [], []
    for number, line in numbered:
        bare = without_comment(line)
        if line and not bare and _is_full_row(line, separator, width):
            commented.append(number)
        # In a cell such as "trace #3" the mark starts no comment, and the row needs the rest.
        if not (bare and separator != SPACES and bare.count(separator) < width - 1):
            line = bare
        if line.strip(' \t,;|"-=_:+\u00a0'):
            try:
                rows.append(Row(number, _split(line, separator, following, strict=True)))
            except csv.Error:
                cause = "a quotation mark is misplaced or never closed"
                raise document.error(cause, number) from None
    document.note_lines(
        "Full rows taken for comments and skipped (to keep a name that begins with #, put an "
        "apostrophe before it)",
        commented,
    )
    return rows


def _is_full_row(comment: str, separator: str, width: int) -> bool:
    text = (comment_text(comment) or "").replace('"', "")
    cells = split_line(text, separator)
    numeric = sum(cell.lstrip("+-.")[:1].isdigit() for cell in cells)
    return len(cells) == width and numeric >= (width / 4 if separator == SPACES else 1)


class Listing:
    """A file whose numbers are known by their place in a row, as in most programs' own formats."""

    def __init__(self, document: Document) -> None:
        self.document = document
        guess = guess_separator(document.lines)
        self.separator = SPACES if guess == "\t" else guess
        self.rows = []
        for number, line in enumerate(document.lines, 1):
            cells = split_line(
                without_comment(line).partition("#")[0].replace('"', ""), self.separator
            )
            if filled := [cell for cell in cells if cell]:
                self.rows.append(Row(number, filled))

    def after_titles(self) -> list[Row]:
        """The rows from the first that holds only numbers."""
        numeric = (at for at, row in enumerate(self.rows) if all(map(is_number, row.cells)))
        return self.rows[next(numeric, len(self.rows)) :]

    def numbers(self, rows: Sequence[Row], names: Sequence[str]) -> tuple[dict[str, Floats], Ints]:
        """The columns of `rows`, each of which must hold a number per name, and their lines."""
        for line, cells in rows:
            if len(cells) != len(names):
                raise self.document.error(
                    f"expected {len(names)} values ({', '.join(names)}) but found {len(cells)}",
                    line,
                )
        lines = np.array([row.line for row in rows], dtype=np.intp)
        columns = {name: [row.cells[at] for row in rows] for at, name in enumerate(names)}
        return parse_columns(self.document, columns, lines, self.separator), lines
