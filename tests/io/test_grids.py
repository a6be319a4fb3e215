from contextlib import suppress
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seiscore.errors import FileError, InputError
from seiscore.io.grids import (
    GridData,
    format_netcdf,
    format_vtk,
    parse_netcdf,
    read_grid,
    write_grid,
)


def volume():
    axes = {"x": [0.0, 1, 2, 4], "y": [-1.0, 0, 1], "depth": [-2.0, 5]}
    x, y, depth = np.meshgrid(*axes.values(), indexing="ij")
    vp = 100 * x + 10 * y + depth
    values = {"vp": vp, "masked": np.where(x > 1, np.nan, vp)}
    return GridData(axes, values, {"x": "km", "vp": "km/s"}, "Hengill, Ísland\nsecond line")


def test_netcdf_reads_back_equal(tmp_path):
    grid = volume()
    write_grid(grid, tmp_path / "model.nc")
    back = read_grid(tmp_path / "model.nc")
    assert list(back.axes) == ["x", "y", "depth"]
    np.testing.assert_equal((back.axes, back.values), (grid.axes, grid.values))
    assert (back.units, back.title) == (grid.units, grid.title)


def block_after(content, heading, count):
    start = content.index(heading + b"\n") + len(heading) + 1
    return np.frombuffer(content, ">f8", count, start)


def test_vtk_has_z_up_and_x_fastest():
    content = format_vtk(volume())
    assert content.split(b"\n")[2:5] == [
        b"BINARY",
        b"DATASET RECTILINEAR_GRID",
        b"DIMENSIONS 4 3 2",
    ]
    assert block_after(content, b"Z_COORDINATES 2 double", 2).tolist() == [-5, 2]
    expected = [100 * x + 10 * y - z for z in (-5, 2) for y in (-1, 0, 1) for x in (0, 1, 2, 4)]
    assert block_after(content, b"vp 1 24 double", 24).tolist() == expected


def test_a_section_stands_upright_in_vtk():
    section = GridData({"x": [0, 1, 2], "elevation": [3, 4]}, {"v": np.ones((3, 2))})
    assert b"DIMENSIONS 3 1 2" in format_vtk(section)


@pytest.mark.parametrize(
    ("axes", "values", "message"),
    [
        ({"x": [0, 1], "z": [1, 0]}, {"v": np.ones((2, 2))}, "rise"),
        ({"x": [0, 1], "z": [0, 1, 2]}, {"v": np.ones((3, 2))}, "shape"),
        ({"x": [0, 1], "z": [0, 1]}, {"v p": np.ones((2, 2))}, "letters"),
    ],
)
def test_inconsistent_grids_are_refused(axes, values, message):
    with pytest.raises(InputError, match=message):
        GridData(axes, values)


@settings(deadline=timedelta(seconds=5))
@given(st.lists(st.tuples(st.integers(0, 700), st.integers(0, 255)), max_size=4), st.integers(0, 9))
def test_a_damaged_file_gives_a_grid_or_a_message(changes, cut):
    content = bytearray(format_netcdf(volume()))
    for place, byte in changes:
        content[place] = byte
    with suppress(FileError):
        assert parse_netcdf(bytes(content[: len(content) - cut**3])).values
