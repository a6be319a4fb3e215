"""A glimpse of a table, to show someone who is asked what its columns and units are."""

from typing import NamedTuple

from seiscore.errors import SeiscoreError
from seiscore.io.document import Document, open_document
from seiscore.io.rows import Listing, preamble

_LINES, _WIDTH, _MOST_COLUMNS = 6, 120, 10


class Preview(NamedTuple):
    """The first `lines` of a file, and the first few values in each of its `columns`."""

    lines: list[str]
    columns: list[tuple[str, ...]]


def preview_table(content: bytes, name: str) -> Preview:
    """Empty for a file that is not text or a workbook."""
    try:
        lines = open_document(content, name).lines
    except SeiscoreError:
        return Preview([], [])
    lines = [line[: 10 * _WIDTH] for _, line in preamble(lines)]
    rows = [row.cells for row in Listing(Document(name, lines)).after_titles()[:3]]
    regular = len(set(map(len, rows))) == 1 and 2 <= len(rows[0]) <= _MOST_COLUMNS
    shown = [line.expandtabs(4)[:_WIDTH] for line in lines if line.strip()]
    return Preview(shown[:_LINES], list(zip(*rows, strict=True)) if regular else [])
