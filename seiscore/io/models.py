"""Reading and writing 1-D models in any supported format."""

import re
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore.earth import Model
from seiscore.errors import FileError, InputError
from seiscore.io.document import Document, PathLike, open_document, read_bytes, write_text
from seiscore.io.export import format_table, scaled
from seiscore.io.header import find_header
from seiscore.io.model_comments import model_comments
from seiscore.io.model_table import MODEL_COLUMNS, model_from_table
from seiscore.io.options import declare_units, with_remarked_units
from seiscore.io.rows import SPACES, Listing
from seiscore.io.table import Table, read_table
from seiscore.io.taup import format_nd, format_tvel, has_region_labels, has_tvel_shape, taup_table
from seiscore.io.velest_model import format_velest_model, is_velest_model, read_velest_model
from seiscore.units import Units

_STANDARD_MODELS = {"ak135": "ak135.tvel", "iasp91": "iasp91.tvel", "prem": "prem.nd"}


def read_model(source: PathLike, *, length_unit: str | None = None) -> Model:
    """Read a 1-D model from a table, a `.tvel` or `.nd` file, or VELEST's `.mod`.

    Parameters
    ----------
    source
        The path of the file, or "ak135", "iasp91" or "prem".
    length_unit
        "km", "m" or "ft", for a file that does not state its unit of length.

    Returns
    -------
    Model
        The model, in km and km/s.
    """
    if isinstance(source, str) and source.lower() in _STANDARD_MODELS:
        source, length_unit = _obspy_models() / _STANDARD_MODELS[source.lower()], None
    path = Path(source)
    try:
        content = read_bytes(path)
    except FileError as error:
        if path.suffix or len(path.parts) > 1:
            raise
        known = ", ".join(_STANDARD_MODELS)
        raise FileError(f"{error.cause}; the built-in models are {known}", error.file) from None
    return parse_model(content, path.name, length_unit=length_unit)


def _obspy_models() -> Path:
    """Found without importing ObsPy, which takes a second."""
    spec = find_spec("obspy")
    if spec is None or spec.origin is None:
        raise InputError("the standard earth models come with ObsPy; install it with pip")
    return Path(spec.origin).parent / "taup" / "data"


def parse_model(
    content: bytes | str, name: str = "model", *, length_unit: str | None = None
) -> Model:
    """Read a 1-D model from the content of a file, as `read_model` does.

    Parameters
    ----------
    content
        The content of the file.
    name
        A label for messages. It is never opened as a path.
    length_unit
        "km", "m" or "ft", for a file that does not state its unit of length.

    Returns
    -------
    Model
        The model, in km and km/s.
    """
    declared = declare_units(length_unit)
    document = open_document(content, name)
    # Comments and blank lines aside, a longer file is over the limit on rows.
    limits.check_count(len(document.lines), 10 * limits.MAX_MODEL_ROWS, "lines in a model file")
    if is_velest_model(document) and not name.lower().endswith((".tvel", ".nd")):
        return read_velest_model(document)
    table = _model_table(document)
    declared = with_remarked_units(declared, table.document, table.header_line)
    # Absurd values overflow on their way to the checks that refuse them.
    with np.errstate(all="ignore"):
        return model_from_table(table, declared.length, PurePath(name).stem or name)


def _model_table(document: Document) -> Table:
    listing = Listing(document)
    if document.name.lower().endswith((".tvel", ".nd")) or has_region_labels(listing):
        return taup_table(listing)
    if header := find_header(document, MODEL_COLUMNS):
        if header.separator == SPACES:
            lines = [re.sub(r"(?i)\b(half) (space)\b", r"\1-\2", line) for line in document.lines]
            document = replace(document, lines=lines)
        return read_table(document, header)
    if has_tvel_shape(listing):
        return taup_table(listing)
    raise document.error(
        "no header names the columns; add one, such as 'depth_km, vp_km_s' or 'thickness_m, "
        "vp_m_s', or end the file's name in .nd or .tvel if that is its format",
        listing.rows[0].line if listing.rows else None,
    )


def format_model(model: Model, format: str = "csv") -> str:
    """Give the text of a model file.

    Parameters
    ----------
    model
        A 1-D model, in km and km/s.
    format
        "csv", "nd", "tvel" or "mod".

    Returns
    -------
    str
        CSV is in the model's display units, and the other formats are in km.
    """
    writers = {"csv": _format_csv, "nd": format_nd, "tvel": format_tvel, "mod": format_velest_model}
    if format not in writers:
        raise InputError(f"unknown model format {format!r}; use one of {', '.join(writers)}")
    return writers[format](model)


def _format_csv(model: Model) -> str:
    length, per_km = model.units.length, model.units.per_km
    speed = (f"_{length}_s", per_km)
    conversions = {"depth": (f"_{length}", per_km), "vp": speed, "vs": speed}
    conversions["density"] = ("_g_cm3", 1.0)
    columns = {}
    for name, values in model.to_dataframe().items():
        suffix, factor = conversions.get(str(name), ("", 1.0))
        columns[f"{name}{suffix}"] = scaled(values.to_numpy(), factor)
    return format_table(pd.DataFrame(columns), comments=model_comments(model, Units(length)))


def write_model(model: Model, path: PathLike) -> None:
    """Save `model` as `.nd`, `.tvel` or VELEST's `.mod` if `path` ends so, and otherwise as CSV.

    Parameters
    ----------
    model
        A 1-D model, in km and km/s.
    path
        The file to write. It is written whole or not at all.
    """
    suffix = Path(path).suffix.lower()
    if suffix in (".xlsx", ".xls"):
        raise FileError(f"models are not written as {suffix}; use .csv, .nd or .tvel", str(path))
    format = suffix[1:] if suffix in (".nd", ".tvel", ".mod") else "csv"
    write_text(format_model(model, format), path)
