"""Numbers as people write them: decimal commas, grouped thousands, Fortran exponents."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np

from seiscore._arrays import Floats, Ints, Strings
from seiscore.io.document import Document

BLANKS = frozenset({"", "-", "--", "—", "na", "n/a", "#n/a", "nan", "null", "none"})

# What programs write for a height that is not known.
_NO_HEIGHT = (-999, -999.25, -999.9, -999.99, -9999, -9999.9, -9999.99, -12345, -32768, -99999)
_NO_ELEVATION = (9999, 99999, 123456)

_SPELLINGS = str.maketrans("−–‐‒’Dd", "----'ee")
_NUMBER = re.compile(r"[+-]?(?:[.,]?\d[\d.,']{0,60}(?:e[+-]?\d+)?|inf)", re.IGNORECASE)
_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ ']\d{3})+(?:[.,]\d*)?")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{decimal}]\d*)?")
    for mark, decimal in (",.", ".,")
}
_HUNDREDS = re.compile(r"[+-]?[1-9]\d\d")
# Normalising would turn a power or a footnote mark into one more digit.
_POWERS = re.compile("[¹²³⁰-₉①-⓿]")
_OTHER_MARK = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    """Whether `cell` looks like a number in some convention."""
    return bool(_NUMBER.fullmatch(_respell(cell)))


def _respell(cell: str) -> str:
    if not cell.isascii() and not _POWERS.search(cell):
        cell = unicodedata.normalize("NFKC", cell)
    cell = cell.translate(_SPELLINGS).strip().removeprefix("'")
    return cell.replace(" ", "").replace("'", "") if _SPACED.fullmatch(cell) else cell


def parse_columns(
    document: Document, columns: Mapping[str, Sequence[str]], lines: Ints, separator: str
) -> dict[str, Floats]:
    """The numbers in each column of cells, with NaN for a blank.

    In `1,234` the comma could be a decimal mark or group thousands. The column's other cells
    settle it, then the other columns; if nothing does, it is an error.
    """
    parsed = {}
    for label, cells in columns.items():
        mark = "."
        if separator == ";" or "," in "".join(cells):
            mark = _decimal_mark(document, label, columns, lines, separator)
        parsed[label] = _parse_column(document, label, cells, lines, mark)
    return parsed


def refuse_missing_heights(
    document: Document, lines: Ints, written: Floats, what: str, names: Strings | None = None
) -> None:
    """Refuse a stand-in such as −9999, unless true heights near it make it believable."""
    marks = _NO_HEIGHT + (() if what == "depth" else _NO_ELEVATION)
    with np.errstate(all="ignore"):
        marked = np.isin(written.round(6), marks)
    for value in np.unique(written[marked]):
        if not (np.abs(written[~marked] - value) < 0.5 * abs(value)).any():
            row = np.argmax(written == value)
            owner = "" if names is None else f" of {names[row]}"
            raise document.error(
                f"the {what}{owner} is {value:g}, which stands for a missing value; fill it in "
                "or remove the row. If it is the true value, change its last decimal",
                lines[row],
            )


def _shown_mark(cells: Sequence[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        cell = _respell(cell)
        mark = cell[max(cell.rfind("."), cell.rfind(","))]
        if cell.count(mark) > 1:
            if _GROUPED[mark].fullmatch(cell):
                return _OTHER_MARK[mark]
        elif not _GROUPED[mark].fullmatch(cell):
            return mark
    return None


def _decimal_mark(
    document: Document,
    label: str,
    columns: Mapping[str, Sequence[str]],
    lines: Ints,
    separator: str,
) -> str:
    cells = columns[label]
    row = next((row for row, cell in enumerate(cells) if "." in cell or "," in cell), None)
    if row is None:
        return "."
    if own := _shown_mark(cells):
        return own
    shown = {_shown_mark(others) for others in columns.values()} - {None}
    if len(shown) == 1:
        return shown.pop() or "."
    # Semicolons go with decimal commas, unless values such as 800 stand beside 1,200.
    value = cells[row].strip()
    mark = "," if "," in value else "."
    if separator == ";" and not any(_HUNDREDS.fullmatch(cell.strip()) for cell in cells):
        document.notes.append(f"In {label}, {value} was read with {mark!r} as the decimal mark.")
        return mark
    raise document.error(
        f"{label} {value!r} is ambiguous: it could be {value.replace(mark, '.')} or "
        f"{value.replace(mark, '')}; save the numbers without thousands separators, with a "
        "decimal point or with other than three decimals",
        lines[row],
    )


def _parse_column(
    document: Document, label: str, cells: Sequence[str], lines: Ints, mark: str
) -> Floats:
    joined = "".join(cells)
    if "_" not in joined and _OTHER_MARK[mark] not in joined:
        try:
            return np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
        except ValueError:
            pass  # Some cell needs respelling, or is at fault: go through them one by one.
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = _parse_cell(cell, mark)
        except ValueError:
            remedy = (
                f"the other numbers have {mark!r} as their decimal mark"
                if is_number(cell)
                else "correct it, and put any unit in the header"
            )
            cause = f"{label} {cell.strip()[:40]!r} is not a number; {remedy}"
            raise document.error(cause, lines[row]) from None
    return values


def _parse_cell(cell: str, mark: str) -> float:
    if cell.strip().lower() in BLANKS:
        return np.nan
    cell, grouping = _respell(cell), _OTHER_MARK[mark]
    if grouping in cell and _GROUPED[grouping].fullmatch(cell):
        cell = cell.replace(grouping, "")
    if grouping in cell or "_" in cell:
        raise ValueError(cell)
    return float(cell.replace(",", "."))
