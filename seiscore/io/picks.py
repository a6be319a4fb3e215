"""Reading picks in any supported format, and writing them as a table."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from seiscore.errors import FileError
from seiscore.io.document import Document, PathLike, open_document, read_bytes, write_text
from seiscore.io.export import format_table, scaled
from seiscore.io.header import Header, find_header, fits_rows, named_header
from seiscore.io.options import DeclaredUnits, declare_units
from seiscore.io.pick_formats import format_sgt, format_tx, format_vs
from seiscore.io.pick_table import PICK_COLUMNS, picks_from_table
from seiscore.io.pyrefra import is_pyrefra, read_pyrefra
from seiscore.io.rayinvr import is_rayinvr, read_rayinvr
from seiscore.io.rows import Listing
from seiscore.io.seisimager import is_seisimager, read_seisimager
from seiscore.io.sgt import is_sgt, read_sgt
from seiscore.io.shot_tables import table_by_shot
from seiscore.io.station_geometry import GEO_FILES
from seiscore.io.table import read_table
from seiscore.observations import Picks

_FORMATS = ((is_sgt, read_sgt), (is_seisimager, read_seisimager), (is_rayinvr, read_rayinvr))
_WRITERS = {".sgt": format_sgt, ".vs": format_vs, ".in": format_tx}


def read_picks(
    source: PathLike,
    *,
    length_unit: str | None = None,
    time_unit: str | None = None,
    columns: str | Sequence[str] | None = None,
) -> Picks:
    """Read picks from a table, a workbook, or a `.sgt`, SeisImager `.vs` or rayinvr `tx.in` file.

    The format is recognised by its content. PyRefra's `picks.dat` is read with the `shots.geo` and
    `receivers.geo` beside it.

    Parameters
    ----------
    source
        The path of the file.
    length_unit
        "km", "m" or "ft", for a file that does not state its unit of length.
    time_unit
        "s" or "ms", for a file that does not state its unit of time.
    columns
        The names of the columns in order, as in "offset_m,skip,time_ms", in place of any header.

    Returns
    -------
    Picks
        The picks, in km and s. Their `notes` say what was assumed, skipped or repeated.
    """
    content, name = read_bytes(source), Path(source).name
    stations = (Path(source).with_name(file) for file in GEO_FILES)
    beside = {file.name: read_bytes(file) for file in stations if file.is_file()}
    return parse_picks(
        content, name, length_unit=length_unit, time_unit=time_unit, columns=columns, beside=beside
    )


def parse_picks(
    content: bytes | str,
    name: str = "picks",
    *,
    length_unit: str | None = None,
    time_unit: str | None = None,
    columns: str | Sequence[str] | None = None,
    beside: Mapping[str, bytes] | None = None,
) -> Picks:
    """Read picks from the content of a file, as `read_picks` does.

    Parameters
    ----------
    content
        The content of the file.
    name
        A label for messages. It is never opened as a path.
    length_unit, time_unit, columns
        As for `read_picks`.
    beside
        The content of any files that came with it, by name.

    Returns
    -------
    Picks
        The picks, in km and s. Their `notes` say what was assumed, skipped or repeated.
    """
    declared = declare_units(length_unit, time_unit)
    document = open_document(content, name)
    names = _column_names(columns or ())
    # Absurd values overflow on their way to the checks that refuse them.
    with np.errstate(all="ignore"):
        if names:
            header = named_header(document, names, PICK_COLUMNS)
            return picks_from_table(read_table(document, header), declared)
        return _recognise(document, declared, beside or {})


def _column_names(columns: str | Sequence[str]) -> list[str]:
    if isinstance(columns, str):
        columns = columns.split("," if "," in columns else None)
    return [name.strip() for name in columns]


def _recognise(document: Document, declared: DeclaredUnits, beside: Mapping[str, bytes]) -> Picks:
    if table := table_by_shot(document):
        return picks_from_table(table, declared)
    header = find_header(document, PICK_COLUMNS)
    if header and _heads_the_file(document, header):
        return picks_from_table(read_table(document, header), declared)
    listing = Listing(document)
    rows = listing.after_titles()
    for recognises, read in _FORMATS:
        if recognises(rows):
            return read(listing, declared)
    if header:
        return picks_from_table(read_table(document, header), declared)
    if is_pyrefra(rows):
        return read_pyrefra(document, beside, declared)
    if document.name.lower().endswith(".sgt"):
        return read_sgt(listing, declared)
    if rows and "reduced" in document.lines[rows[0].line - 1].lower() + document.lines[0].lower():
        raise document.error("these are reduced times; add offset ÷ the reduction velocity to each")
    raise document.error(
        "no header names the columns; add one, such as 'offset_m, time_ms' or 'shot_x, "
        "receiver_x, time', or name the columns in order (as offset_m,time_ms)",
        listing.rows[0].line if listing.rows else None,
    )


def _heads_the_file(document: Document, header: Header) -> bool:
    """A title or comment in another format can pass for a header, but fails one of these."""
    above = Listing(Document(document.name, document.lines[: header.line]))
    return fits_rows(document, header) and not above.after_titles()


def format_picks(picks: Picks) -> str:
    """Give picks as the text of a CSV file.

    Parameters
    ----------
    picks
        The picks, in km and s.

    Returns
    -------
    str
        The table in the picks' display units, which its header names.
    """
    units = picks.units
    length, time = (units.length, units.per_km), (units.time, units.per_second)
    distance = ("deg", 1.0) if picks.in_degrees else length
    conversions = {
        "shot_x": length,
        "receiver_x": length,
        "distance": distance,
        "time": time,
        "error": time,
        "shot_elevation": length,
        "receiver_elevation": length,
        "ray_parameter": (f"{time[0]}_per_{distance[0]}", time[1] / distance[1]),
    }
    columns = {
        f"{name}_{unit}": scaled(values, factor)
        for name, (unit, factor) in conversions.items()
        if (values := getattr(picks, name)) is not None
    }
    for name in ("phase", "amplitude", "layer"):
        if (values := getattr(picks, name)) is not None:
            columns[name] = values
    return format_table(pd.DataFrame(columns))


def write_picks(picks: Picks, path: PathLike) -> None:
    """Save `picks` as `.sgt`, `.vs` or `tx.in` if the name ends so, and otherwise as CSV.

    Parameters
    ----------
    picks
        The picks, in km and s.
    path
        The file to write. It is written whole or not at all.
    """
    if (suffix := Path(path).suffix.lower()) in (".xlsx", ".xls"):
        raise FileError(f"picks are not written as {suffix}; end the name in .csv", str(path))
    write_text(_WRITERS.get(suffix, format_picks)(picks), path)
