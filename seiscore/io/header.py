"""Finding a table's header among titles and comments."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from seiscore.io.columns import Column, Heading, match_heading
from seiscore.io.document import PREAMBLE_LINES, Document
from seiscore.io.numbers import is_number
from seiscore.io.rows import (
    SEPARATORS,
    SPACES,
    comment_text,
    guess_separator,
    split_line,
    without_comment,
)

_LONGEST_HEADER = 10_000


class Header(NamedTuple):
    """The `line` that a table's rows follow, their `separator`, and the header's cells."""

    line: int
    separator: str
    cells: list[str]
    headings: list[Heading | None]


def find_header(document: Document, columns: Sequence[Column]) -> Header | None:
    """The last line above the data that names two of `columns`; failing that, such a comment."""
    plain = commented = None
    for number, line in enumerate(document.lines[:PREAMBLE_LINES], 1):
        comment = comment_text(line)
        if comment is None and _is_data(line):
            if plain or commented:
                break
        elif comment is None:
            plain = _as_header(document, number, line, columns) or plain
        else:
            text = re.sub(r"(?i)^\s*(columns|fields)\s*:", "", comment)
            commented = _as_header(document, number, text, columns) or commented
    return plain or commented


def named_header(document: Document, names: Sequence[str], columns: Sequence[Column]) -> Header:
    """A header made of the user's `names`, standing in for whatever is above the data."""
    headings = [match_heading(name, columns) for name in names]
    for name, heading in zip(names, headings, strict=True):
        if heading is None and name.lower() not in ("", "-", "_", "skip"):
            known = ", ".join(column.name for column in columns)
            raise document.error(f"unknown column {name!r}; use {known}, or 'skip'")
    separator = guess_separator(document.lines)
    numeric = [at for at, found in enumerate(headings) if found and not found.column.is_text]
    for above, line in enumerate(document.lines[:PREAMBLE_LINES]):
        cells = split_line(without_comment(line), separator)
        if len(cells) > 1 and any(is_number(cells[at]) for at in numeric[:1] if at < len(cells)):
            return Header(above, separator, list(names), headings)
    raise document.error(f"no row holds numbers in the columns {', '.join(names)}")


def _is_data(line: str) -> bool:
    line = without_comment(line[:_LONGEST_HEADER])
    cells = [cell for cell in re.split(r'[\s,;|"]+', line) if cell]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _as_header(
    document: Document, number: int, line: str, columns: Sequence[Column]
) -> Header | None:
    if len(line) > _LONGEST_HEADER or not any(map(str.isalpha, line)):
        return None
    below = document.lines[number : number + 50]
    best, best_score = None, (False, 0)
    for separator, cells in _splittings(line, columns):
        headings = [match_heading(cell, columns) for cell in cells]
        named = len({heading.column for heading in headings if heading})
        if named < 2:
            continue
        rows = [row for row in map(without_comment, below) if any(map(str.isdigit, row))]
        if separator == SPACES or not any(separator in row for row in rows):
            separator = guess_separator(below)
        fits = any(len(split_line(row, separator)) == len(cells) for row in rows[:5])
        if (fits, named) > best_score:
            best, best_score = Header(number, separator, cells, headings), (fits, named)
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
        for count in (2, 3, 4):
            heading = match_heading(" ".join(words[start : start + count]), columns)
            if heading and not heading.unknown:
                length = count
        cells.append(" ".join(words[start : start + length]))
        start += length
    return cells
