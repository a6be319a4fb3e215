"""Excel workbooks, turned into the tab-separated text that pasting their cells would give."""

import warnings
import zipfile
from collections.abc import Iterable
from io import BytesIO

from seiscore import limits
from seiscore.errors import FileError, SeiscoreError

# A worksheet's XML is several times the size of the same table as text.
_MAX_UNPACKED_BYTES = 4 * limits.MAX_FILE_BYTES


def worksheet_lines(content: bytes, name: str) -> tuple[list[str], list[str]]:
    """The rows of the visible sheet that holds the most numbers, and a note of the choice."""
    try:
        sheets = _read_sheets(content, name)
    except SeiscoreError:
        raise
    except Exception as error:  # openpyxl reports damage through many unrelated exceptions.
        raise FileError(
            "this is not a readable .xlsx workbook; unpack it if it is an archive, or save the "
            "table as CSV",
            name,
        ) from error
    if not sheets:
        raise FileError("the workbook holds no numbers", name)
    title = max(sheets, key=lambda title: sheets[title][1])
    notes = [f"Read the sheet {title!r}, the largest of {len(sheets)}."] if len(sheets) > 1 else []
    return sheets[title][0], notes


def _read_sheets(content: bytes, name: str) -> dict[str, tuple[list[str], int]]:
    import openpyxl

    with zipfile.ZipFile(BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.check_count(unpacked, _MAX_UNPACKED_BYTES, f"unpacked bytes in {name}")
    sheets = {}
    with warnings.catch_warnings(action="ignore"):  # They concern styles, which are not read.
        for sheet in openpyxl.load_workbook(BytesIO(content), True, data_only=True).worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # Some programs record the wrong extent.
                sheets[sheet.title] = _as_text(sheet.iter_rows(values_only=True), name)
    return {title: sheet for title, sheet in sheets.items() if sheet[1]}


def _as_text(rows: Iterable[tuple[object, ...]], name: str) -> tuple[list[str], int]:
    """One line per row, and the count of cells that end in a digit."""
    lines: list[str] = []
    size = numbers = 0
    for row in rows:
        cells = ["" if value is None else " ".join(str(value).split()) for value in row]
        numbers += sum(cell[-1:].isdigit() for cell in cells)
        lines.append("\t".join(cell.replace('"', "'") for cell in cells))
        size += len(lines[-1])
        limits.check_count(len(lines), limits.MAX_FILE_LINES, f"rows in {name}")
        limits.check_count(size, limits.MAX_FILE_BYTES, f"characters in {name}")
    return lines, numbers
