"""TauP's model formats: .tvel, and .nd with its named discontinuities."""

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.io.export import comment_lines
from seiscore.io.model_comments import REGION_BELOW, is_standard_label, model_comments
from seiscore.io.numbers import is_number
from seiscore.io.rows import Listing, Row
from seiscore.io.table import Table
from seiscore.units import Units

_COLUMNS = ("depth", "vp", "vs", "density", "qp", "qs")
_UNITS = {"depth": "_km", "vp": "_km_s", "vs": "_km_s", "density": "_g_cm3"}
_TVEL_TITLES, _TVEL_COLUMNS = 2, 4
_ESTIMATED = "estimated from vp, since TauP needs them:"


def has_region_labels(listing: Listing) -> bool:
    return any(is_standard_label(" ".join(row.cells)) for row in listing.after_titles())


def has_tvel_shape(listing: Listing) -> bool:
    """Two titles, then four columns that start at depth 0."""
    rows = listing.after_titles()
    return (
        len(rows) > 1
        and rows[0].line == _TVEL_TITLES + 1
        and not rows[0].cells[0].strip("0.,")
        and all(len(row.cells) == _TVEL_COLUMNS for row in rows)
    )


def taup_table(listing: Listing) -> Table:
    """Rows of depth, vp, vs, density, qp and qs. A word on its own names the next row's depth."""
    document = listing.document
    rows: list[Row] = []
    labels: list[str] = []
    label: Row | None = None
    for row in _without_titles(listing):
        if _is_data(row):
            rows.append(row)
            labels.append(" ".join(label.cells) if label else "")
            label = None
        elif label:
            raise document.error("expected a row of numbers after the label above", row.line)
        else:
            label = row
    if not rows:
        raise document.error("there are no rows of depth and velocity")
    if label and is_standard_label(" ".join(label.cells)):
        raise document.error("the file ends after this label; it may be cut short", label.line)
    width = min(max(len(rows[0].cells), 2), len(_COLUMNS))
    numbers, lines = listing.numbers(rows, _COLUMNS[:width])
    for name, estimate in _estimates(numbers["vp"]).items():
        is_ours = any(_ESTIMATED in line and name in line for line in document.lines[:10])
        if is_ours and np.array_equal(numbers.get(name, ()), estimate):
            del numbers[name]
    return Table(document, 0, lines, numbers, {"interface": np.array(labels, dtype=str)}, {})


def _is_data(row: Row) -> bool:
    """Mostly numbers: a mistyped row must be reported, not taken for a label."""
    return 2 * sum(map(is_number, row.cells)) >= max(len(row.cells), 2) and (
        len(row.cells) > 2 or any(map(str.isdigit, row.cells[0][:2]))
    )


def _without_titles(listing: Listing) -> list[Row]:
    rows = listing.rows
    if listing.document.name.lower().endswith(".tvel") and rows:
        # The titles may say anything, numbers included, but some files lack them.
        width = len(rows[-1].cells)
        rows = [
            row
            for row in rows
            if row.line > _TVEL_TITLES or sum(map(is_number, row.cells)) >= max(width - 1, 2)
        ]
    first = next((at for at, row in enumerate(rows) if _is_data(row)), len(rows))
    labelled = first > 0 and is_standard_label(" ".join(rows[first - 1].cells))
    return rows[first - labelled :]


def _estimates(vp: Floats) -> dict[str, Floats]:
    """A Poisson solid, with the density of Gardner's relation."""
    with np.errstate(all="ignore"):
        return {"vs": (vp / np.sqrt(3)).round(4), "density": (1.741 * vp**0.25).round(3)}


def _complete(model: Model) -> pd.DataFrame:
    frame = model.to_dataframe()
    frame = frame.assign(**{k: v for k, v in _estimates(model.vp).items() if k not in frame})
    return frame[[name for name in _COLUMNS if name in frame]]


def format_nd(model: Model) -> str:
    """TauP accepts only its own labels, so comments carry the other interfaces."""
    lines = _format_rows(model, "nd", len(_COLUMNS))
    for name, region in REGION_BELOW.items():
        rows = np.flatnonzero(model.depth == model.interfaces.get(name, np.nan))
        if len(rows) > 1:
            lines[rows[-1]] = f"{region}\n{lines[rows[-1]]}"
    return "\n".join([*_titles(model), *lines, ""])


def format_tvel(model: Model) -> str:
    return "\n".join([*_titles(model), *_format_rows(model, "tvel", _TVEL_COLUMNS), ""])


def _titles(model: Model) -> list[str]:
    """Comments, of which the first two serve as the titles of a .tvel file."""
    names = " ".join(name + _UNITS.get(name, "") for name in _complete(model).columns)
    if lacking := [name for name in ("vs", "density") if getattr(model, name) is None]:
        names += f" ({_ESTIMATED} {' and '.join(lacking)})"
    return comment_lines([names, *model_comments(model, Units())])


def _format_rows(model: Model, suffix: str, most_columns: int) -> list[str]:
    frame = _complete(model)
    if tuple(frame.columns) != _COLUMNS[: min(len(frame.columns), most_columns)]:
        raise InputError(
            f"a .{suffix} file holds {', '.join(_COLUMNS[:most_columns])}, in that order and "
            f"with none skipped, but this model has {', '.join(frame.columns)}; save it as CSV"
        )
    return [" ".join(f"{value!s:>10}" for value in row) for row in frame.to_numpy().tolist()]
