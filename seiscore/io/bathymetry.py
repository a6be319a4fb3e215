"""The depth of the sea floor along a line: two columns, position and depth."""

from pathlib import Path

import numpy as np

from seiscore._arrays import Floats, reject_rows, require_finite
from seiscore.io.columns import LENGTH, Column
from seiscore.io.document import PathLike, open_document, read_bytes
from seiscore.io.header import find_header, named_header
from seiscore.io.survey import HIGHEST_KM
from seiscore.io.table import read_table

_COLUMNS = (
    Column("x", "position distance offset", LENGTH),
    Column("depth", "z water_depth bathymetry sea_floor", LENGTH),
    Column("elevation", "elev height", LENGTH),
)


def read_bathymetry(source: PathLike) -> Floats:
    """Rows of position and water depth (km, positive down), for `water_depth`.

    A header may name the columns and their units; without one they are x and depth, in km.
    """
    return parse_bathymetry(read_bytes(source), Path(source).name)


def parse_bathymetry(content: bytes | str, name: str = "bathymetry") -> Floats:
    document = open_document(content, name)
    header = find_header(document, _COLUMNS) or named_header(document, ["x", "depth"], _COLUMNS)
    table = read_table(document, header)
    if "elevation" in table and "depth" not in table:
        table.numbers["depth"] = -table.numbers["elevation"]
    if "x" not in table or "depth" not in table:
        raise document.error("the sea floor needs a column for x and one for depth", header.line)
    x = table.numbers["x"] * LENGTH[table.stated_unit("x", "depth", "elevation") or "km"]
    depth = table.numbers["depth"] * LENGTH[table.stated_unit("depth", "elevation", "x") or "km"]
    with document.naming_lines(table.lines):
        require_finite(x, "x")
        reject_rows(
            ~((depth >= 0) & (depth <= HIGHEST_KM)),
            lambda row: (
                f"a water depth of {depth[row]:g} km is implausible; depth is positive down, and "
                "if it is in m, head the columns x_km, depth_m"
            ),
        )
    return np.column_stack([x, depth])[np.argsort(x, kind="stable")]
