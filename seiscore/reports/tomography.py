"""A tomogram as tables for a spreadsheet, and as grids for GMT, QGIS and ParaView."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io import format_table
from seiscore.io.grids import GridData, format_netcdf, format_vtk
from seiscore.methods.tomography import Checkerboard, Spread, Tomogram
from seiscore.units import Units

_MOST_ROWS = 1_000


def with_units(frame: pd.DataFrame, units: Units) -> pd.DataFrame:
    """A tomogram's table in `units`, which its column names then state."""
    lengths = ("x", "depth", "elevation", "coverage", "shot_x", "receiver_x")
    times = ("time", "error", "predicted", "residual")
    known = dict.fromkeys(lengths, (units.length, units.per_km))
    known |= dict.fromkeys(times, (units.time, units.per_second))
    known["velocity"] = (units.velocity, units.per_km)
    columns = {}
    for name in frame.columns:
        unit, factor = known.get(name, ("", 1.0))
        columns[f"{name} ({unit})" if unit else name] = (frame[name] * factor).round(7)
    return pd.DataFrame(columns)


def appraisal_layers(
    boards: Sequence[Checkerboard] = (), spreads: Sequence[Spread] = ()
) -> dict[str, Floats]:
    """Node values in per cent, by a name that suits a column or a variable."""
    layers = {f"spread_over_{found.over.split()[0]}": 100 * found.deviation for found in spreads}
    for number, board in enumerate(boards, 1):
        layers[f"checkerboard_{number}"] = 100 * board.true
        layers[f"recovered_{number}"] = 100 * board.recovered
    return layers


def section_grid(tomogram: Tomogram, layers: Mapping[str, Floats] | None = None) -> GridData:
    """The section on level rows, in the picks' units; blank in the air and away from rays."""
    units, heights = tomogram.picks.units, tomogram.elevation
    rows = min(math.ceil(2 * np.ptp(heights) / tomogram.depth[1]) + 1, _MOST_ROWS)
    x = np.linspace(tomogram.x[0], tomogram.x[-1], 2 * len(tomogram.x) - 1)
    elevation = np.linspace(heights.min(), heights.max(), rows)
    values = {"velocity": tomogram.velocity_at(x[:, None], elevation) * units.per_km}
    for name, nodes in {"coverage": tomogram.coverage * units.per_km, **(layers or {})}.items():
        values[name] = tomogram.sample(nodes, x[:, None], elevation)
    named = dict.fromkeys(("x", "elevation", "coverage"), units.length)
    named |= {"velocity": units.velocity} | dict.fromkeys(layers or {}, "percent")
    axes = {"x": x * units.per_km, "elevation": elevation * units.per_km}
    return GridData(axes, values, named, f"Tomogram of {tomogram.picks.name}")


def result_files(
    tomogram: Tomogram, boards: Sequence[Checkerboard] = (), spreads: Sequence[Spread] = ()
) -> dict[str, str | bytes]:
    """The nodes, the fit of each pick, and the section as NetCDF and VTK, by file name."""
    units, layers = tomogram.picks.units, appraisal_layers(boards, spreads)
    nodes = with_units(tomogram.to_dataframe(), units)
    for name, values in layers.items():
        nodes[f"{name} (%)"] = np.where(tomogram.covered, values, np.nan).ravel().round(3)
    tests = [board.sentence() for board in boards] + [found.sentence() for found in spreads]
    about = [tomogram.sentence(), *tomogram.choices(), *tomogram.notes, *tests]
    grid = section_grid(tomogram, layers)
    return {
        "section.csv": format_table(nodes, comments=about),
        "fit.csv": format_table(with_units(tomogram.pick_table(), units)),
        "section.nc": format_netcdf(grid),
        "section.vtk": format_vtk(grid),
    }
