"""A network's table whose columns are not named, or not by names that the readers know."""

from collections.abc import Sequence
from typing import NamedTuple

from seiscore.errors import FileError
from seiscore.io.document import open_document
from seiscore.io.preview import Preview, preview_table
from seiscore.io.rows import SEPARATORS, preamble, split_line, without_comment

_ROWS, _SHOWN_ROWS, _MOST_COLUMNS, _LONGEST_ROW = 20, 3, 16, 1000


class UnnamedTable(NamedTuple):
    """A `preview` to ask with, the `lines` of the file, and the index of its `first` row."""

    preview: Preview
    lines: list[str]
    first: int
    separator: str

    def headed(self, names: Sequence[str]) -> bytes:
        """The table under a header of `names`, in place of whatever stood above it."""
        # Blank lines keep the rows' numbers, if the file has a line to spare for the header.
        above = [*[""] * (self.first - 1), self.separator.join(names)]
        return "\n".join(above + self.lines[self.first :]).encode()


def find_unnamed_table(content: bytes, name: str) -> UnnamedTable | None:
    """None unless the first lines that hold a digit all split into equally many cells."""
    try:
        lines = open_document(content, name).lines
    except FileError:
        return None
    bare = ((at - 1, without_comment(line[:_LONGEST_ROW])) for at, line in preamble(lines))
    rows = [(at, line) for at, line in bare if any(map(str.isdigit, line))][:_ROWS]
    split = {mark: [split_line(line, mark) for _, line in rows] for mark in SEPARATORS}
    regular = [mark for mark, cells in split.items() if len(set(map(len, cells))) == 1]
    if len(rows) < 2 or not regular:
        return None
    separator = max(regular, key=lambda mark: len(split[mark][0]))
    columns = list(zip(*split[separator][:_SHOWN_ROWS], strict=True))
    if not 2 <= len(columns) <= _MOST_COLUMNS:
        return None
    preview = Preview(preview_table(content, name).lines, columns)
    return UnnamedTable(preview, list(lines), rows[0][0], separator)
