"""Finding a table's header among titles and comments."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from seiscore.io.columns import Column, Heading, match_heading
from seiscore.io.document import Document
from seiscore.io.numbers import is_number
from seiscore.io.rows import (
    SEPARATORS,
    SPACES,
    comment_text,
    guess_separator,
    preamble,
    split_line,
    without_comment,
)

_LONGEST_HEADER = 3000
_COLUMNS_PREFIX = re.compile(r"^\s*(columns|fields) ?:", re.IGNORECASE)
_LOOKAHEAD_LINES = 20
# Bounds the time spent on a file of prose.
_PREAMBLE_CHARACTERS = 50_000


class Header(NamedTuple):
    """The `line` that a table's rows follow, their `separator`, and the header's cells."""

    line: int
    separator: str
    cells: list[str]
    headings: list[Heading | None]


def find_header(document: Document, columns: Sequence[Column]) -> Header | None:
    """The line above the data that names two or more of `columns`.

    Titles and comments can name columns too. The line chosen is one with as many cells as the
    rows, then one that is not a comment, then the last.
    """
    best, best_rank = None, (False, False)
    searched = 0
    for number, line in preamble(document.lines):
        comment = comment_text(line)
        if best and (_is_data(line) or (best_rank[0] and _is_row(line, best))):
            break
        if (searched := searched + min(len(line), _LONGEST_HEADER)) > _PREAMBLE_CHARACTERS:
            break
        text = line if comment is None else _COLUMNS_PREFIX.sub("", comment)
        header = _as_header(document, number, text, columns)
        if header and (rank := (fits_rows(document, header), comment is None)) >= best_rank:
            best, best_rank = header, rank
    return best


def named_header(document: Document, names: Sequence[str], columns: Sequence[Column]) -> Header:
    """A header made of the user's `names`, standing in for whatever is above the data."""
    headings = [match_heading(name, columns) for name in names]
    for name, heading in zip(names, headings, strict=True):
        if heading is None and name.lower() not in ("", "-", "_", "skip"):
            known = ", ".join(column.name for column in columns)
            raise document.error(f"unknown column {name!r}; use {known}, or 'skip'")
    header = Header(0, guess_separator(document.lines), list(names), headings)
    for number, line in preamble(document.lines):
        if _is_row(line, header):
            above = number - 1
            skipped = [at + 1 for at in range(above) if without_comment(document.lines[at]).strip()]
            document.note_lines("Text above the table, skipped", skipped)
            return header._replace(line=above)
    raise document.error(f"no row holds numbers in the columns {', '.join(names)}")


def _is_row(line: str, header: Header) -> bool:
    """Whether `line` has numbers in at least two of the places where `header` expects them."""
    cells = split_line(without_comment(line), header.separator)
    pairs = zip(cells, header.headings, strict=False)
    return sum(is_number(cell) for cell, found in pairs if found and found.column.units) >= 2


def _is_data(line: str) -> bool:
    """Whether most of a line's words are numbers."""
    words = re.findall(r'[^\s,;|"]+', without_comment(line[:_LONGEST_HEADER]))
    return 2 * sum(map(is_number, words)) > len(words)


def _rows_below(document: Document, number: int) -> list[str]:
    below = document.lines[number : number + _LOOKAHEAD_LINES]
    rows = (without_comment(line[:_LONGEST_HEADER]) for line in below)
    return [row for row in rows if any(map(str.isdigit, row))]


def fits_rows(document: Document, header: Header) -> bool:
    """Whether any of the first rows has as many cells as `header`."""
    rows = _rows_below(document, header.line)
    return any(len(split_line(row, header.separator)) == len(header.cells) for row in rows)


def _as_header(
    document: Document, number: int, line: str, columns: Sequence[Column]
) -> Header | None:
    if len(line) > _LONGEST_HEADER or not line.strip() or _is_data(line):
        return None
    best, best_rank = None, (False, 0)
    for separator, cells in _splittings(line, columns):
        headings = [match_heading(cell, columns) for cell in cells]
        named = len({heading.column for heading in headings if heading})
        if named < 2:
            continue
        rows = _rows_below(document, number)
        if separator == SPACES or not any(separator in row for row in rows):
            separator = guess_separator(rows)
        header = Header(number, separator, cells, headings)
        if (rank := (fits_rows(document, header), named)) > best_rank:
            best, best_rank = header, rank
    return best


def _splittings(line: str, columns: Sequence[Column]) -> Iterator[tuple[str, list[str]]]:
    """The ways to cut a header into cells. Spaces may lie inside a heading or between two."""
    marked = [separator for separator in SEPARATORS[:-1] if separator in line]
    for separator in marked:
        yield separator, split_line(line, separator)
    if set(marked) <= {"\t"}:
        words = split_line(re.sub(r"[ \t]{1,20}(?=[(\[])", "", without_comment(line)), SPACES)
        yield SPACES, words
        yield SPACES, re.split(r"\s{2,}|\t", line.strip())
        yield SPACES, _join_phrases(words, columns)


def _join_phrases(words: list[str], columns: Sequence[Column]) -> list[str]:
    """Join neighbouring words wherever together they make a heading, as "shot x" does."""
    cells, start = [], 0
    while start < len(words):
        length = 1
        for count in range(2, min(4, len(words) - start) + 1):
            heading = match_heading(" ".join(words[start : start + count]), columns)
            if heading and not heading.unknown:
                length = count
        cells.append(" ".join(words[start : start + length]))
        start += length
    return cells
