"""Values on a grid as NetCDF (for GMT, xarray and QGIS) and as VTK (for ParaView)."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from seiscore._arrays import Floats, column
from seiscore.errors import FileError, InputError
from seiscore.io.adapter import reading
from seiscore.io.document import VERSION_COMMENT, PathLike, read_bytes, write_file
from seiscore.io.netcdf import read_variables

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_UPWARDS = {"depth": "down", "elevation": "up"}


@dataclass(frozen=True, eq=False)
class GridData:
    """Named `values` on the nodes of two or three rising `axes`, indexed in the axes' order.

    NaN marks a node without a value. `units` gives a unit for any axis or value, by name, and
    `title` is free text. Call the vertical axis "depth" or "elevation", and put it last.
    """

    axes: Mapping[str, Floats]
    values: Mapping[str, Floats]
    units: Mapping[str, str] = field(default_factory=dict)
    title: str = ""

    def __post_init__(self) -> None:
        names = [*self.axes, *self.values]
        if len(self.axes) not in (2, 3) or not self.values:
            raise InputError("a grid needs 2 or 3 axes and at least one array of values")
        if len(set(names)) < len(names) or not all(map(_NAME.fullmatch, names)):
            raise InputError(f"names must differ, and be letters, digits and _; got {names}")
        axes = {name: column(axis, name) for name, axis in self.axes.items()}
        for name, axis in axes.items():
            if not (len(axis) and np.isfinite(axis).all() and (np.diff(axis) > 0).all()):
                raise InputError(f"the axis {name} must be finite numbers that rise")
        values = {name: np.asarray(array, dtype=float) for name, array in self.values.items()}
        shape = tuple(map(len, axes.values()))
        for name, array in values.items():
            if array.shape != shape:
                raise InputError(f"{name} has the shape {array.shape}, and the axes {shape}")
        object.__setattr__(self, "axes", axes)
        object.__setattr__(self, "values", values)


def format_netcdf(grid: GridData) -> bytes:
    """A classic NetCDF file in the CF convention, in which the first axis varies fastest."""
    from scipy.io import netcdf_file

    buffer = io.BytesIO()
    with netcdf_file(buffer, "w", version=2) as file:
        file.Conventions, file.source = "CF-1.8", VERSION_COMMENT
        file.title = (grid.title or " ").encode(errors="replace")
        for name, axis in grid.axes.items():
            file.createDimension(name, len(axis))
        for name, array in {**grid.axes, **grid.values}.items():
            is_axis = name in grid.axes
            variable = file.createVariable(name, "d", [name] if is_axis else [*grid.axes][::-1])
            variable[:] = array.T
            if grid.units.get(name):
                variable.units = grid.units[name].encode()
            if not is_axis:
                variable._FillValue = np.float64(np.nan)
            elif name in _UPWARDS:
                variable.positive = _UPWARDS[name]
        file.flush()
        return buffer.getvalue()


def parse_netcdf(content: bytes, name: str = "grid.nc") -> GridData:
    """Read what `format_netcdf` wrote, or another classic or netCDF-4 file of one grid."""
    with reading("NetCDF", name):
        found, title = read_variables(content, name)
        dimensions = max((variable.dimensions for variable in found.values()), key=len, default=())
        if not dimensions or not found.keys() >= set(dimensions):
            raise FileError("this file holds no grid with coordinates", name)
        axes = {axis: found[axis].values for axis in dimensions[::-1]}
        # Maps are often stored from north to south.
        steps = tuple(slice(None, None, -1 if a[0] > a[-1] else 1) for a in axes.values())
        axes = {axis: nodes[step] for (axis, nodes), step in zip(axes.items(), steps, strict=True)}
        values = {
            k: each.values.T[steps] for k, each in found.items() if each.dimensions == dimensions
        }
        units = {key: found[key].unit for key in (*axes, *values) if found[key].unit}
        try:
            return GridData(axes, values, units, title)
        except InputError as error:
            raise FileError(error.cause, name) from None


def format_vtk(grid: GridData) -> bytes:
    """A legacy VTK rectilinear grid. Its z points up, so depth is negated; a section has y = 0.

    It is binary because VTK's text reader does not take NaN.
    """
    axes, values = list(grid.axes.values()), dict(grid.values)
    if list(grid.axes)[-1] == "depth":
        axes[-1] = 0.0 - axes[-1][::-1]
        values = {name: array[..., ::-1] for name, array in values.items()}
    if len(axes) == 2:
        axes.insert(1, np.zeros(1))
    units = ", ".join(f"{name} in {unit}" for name, unit in grid.units.items())
    title = " ".join(f"{VERSION_COMMENT}; {units}; {grid.title}".split())
    counts = [len(axis) for axis in axes]
    lines = [
        b"# vtk DataFile Version 3.0",
        title.encode("ascii", "replace")[:255],
        b"BINARY\nDATASET RECTILINEAR_GRID",
        "DIMENSIONS {} {} {}".format(*counts).encode(),
    ]
    for letter, axis in zip("XYZ", axes, strict=True):
        lines += [f"{letter}_COORDINATES {len(axis)} double".encode(), _big_endian(axis)]
    # As a field, because readers keep only the first of several SCALARS unless told otherwise.
    lines.append(f"POINT_DATA {np.prod(counts)}\nFIELD values {len(values)}".encode())
    for name, array in values.items():
        lines += [f"{name} 1 {array.size} double".encode(), _big_endian(array)]
    return b"\n".join([*lines, b""])


def _big_endian(array: Floats) -> bytes:
    return array.astype(">f8").tobytes(order="F")


def write_grid(grid: GridData, destination: PathLike) -> None:
    """Write NetCDF or VTK, as the name ends in .nc or .vtk.

    Parameters
    ----------
    grid
        The axes and the values at their nodes, with the unit of each.
    destination
        The file to write.
    """
    formats = {".nc": format_netcdf, ".vtk": format_vtk}
    suffix = Path(destination).suffix.lower()
    if suffix not in formats:
        raise FileError("a grid's name must end in .nc or .vtk", str(destination))
    write_file(formats[suffix](grid), destination)


def read_grid(source: PathLike) -> GridData:
    """Read a classic or netCDF-4 file of one grid.

    Parameters
    ----------
    source
        The path of the file.

    Returns
    -------
    GridData
        The axes and values, in the units that the file names.
    """
    return parse_netcdf(read_bytes(source), Path(source).name)
