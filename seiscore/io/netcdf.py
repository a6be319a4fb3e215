"""The numeric variables in a NetCDF file: classic through SciPy, and netCDF-4 through pyfive."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import FileError

MAX_VALUES = 30_000_000
# What NetCDF leaves in a cell of real numbers that was never written.
_DEFAULT_FILL = 9.969209968386869e36


class Variable(NamedTuple):
    """`values` are unpacked, with NaN for those that are missing."""

    dimensions: tuple[str, ...]
    values: Floats
    unit: str


def read_variables(content: bytes, name: str) -> tuple[dict[str, Variable], str]:
    """The variables by name, and the file's title."""
    if content.startswith(b"\x89HDF"):
        return _netcdf4(content, name)
    if content.startswith(b"CDF\x05"):
        raise FileError("CDF-5 is not supported; convert it with `nccopy -k nc4`", name)
    if content[:4] not in (b"CDF\x01", b"CDF\x02"):
        raise FileError("this is not a NetCDF file", name)
    from scipy.io import netcdf_file

    with netcdf_file(io.BytesIO(content)) as file:
        found = {
            key: _variable(each.dimensions, each.data, partial(getattr, each))
            for key, each in file.variables.items()
            if each.data.dtype.kind in "iuf"
        }
        return found, _text(getattr(file, "title", ""))


def _netcdf4(content: bytes, name: str) -> tuple[dict[str, Variable], str]:
    """pyfive is pure Python: the HDF5 library itself crashes on some damaged files."""
    import pyfive

    with pyfive.File(io.BytesIO(content)) as file:
        arrays = {
            key: each
            for key, each in file.items()
            if isinstance(each, pyfive.Dataset)
            and each.dtype.kind in "iuf"
            and "not a netCDF variable" not in _text(each.attrs.get("NAME", ""))
        }
        limits.check_count(sum(a.size for a in arrays.values()), MAX_VALUES, f"values in {name}")
        found = {}
        for key, each in arrays.items():
            axes = [axis[0].name.lstrip("/") if len(axis) else key for axis in each.dims]
            found[key] = _variable(tuple(axes), each[()], each.attrs.get)
        return found, _text(file.attrs.get("title", ""))


def _variable(dimensions: tuple[str, ...], stored: Any, attribute: Callable[..., Any]) -> Variable:
    marks = [attribute(key, np.nan) for key in ("_FillValue", "missing_value")]
    missing = np.isin(stored, np.hstack([*marks, _DEFAULT_FILL]))
    scale, offset = attribute("scale_factor", 1.0), attribute("add_offset", 0.0)
    values = np.where(missing, np.nan, np.asarray(stored, float) * scale + offset)
    return Variable(dimensions, values, _text(attribute("units", "")))


def _text(value: object) -> str:
    if isinstance(value, np.ndarray):
        return " ".join(map(_text, value.ravel()))
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()
