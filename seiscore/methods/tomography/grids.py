"""A tomogram on level rows, for GMT, QGIS and ParaView."""

import math

import numpy as np

from seiscore._arrays import Floats
from seiscore.io.grids import GridData
from seiscore.methods.tomography.solution import Solution

_MOST_ROWS = 1_000


def section_grid(tomogram: Solution, layers: dict[str, Floats], title: str) -> GridData:
    """The section on level rows, in the picks' units; blank in the air and away from rays."""
    units, heights = tomogram.picks.units, tomogram.elevation
    rows = min(math.ceil(2 * np.ptp(heights) / tomogram.depth[1]) + 1, _MOST_ROWS)
    x = np.linspace(tomogram.x[0], tomogram.x[-1], 2 * len(tomogram.x) - 1)
    elevation = np.linspace(heights.min(), heights.max(), rows)
    values = {"velocity": tomogram.velocity_at(x[:, None], elevation) * units.per_km}
    for name, nodes in {"coverage": tomogram.coverage * units.per_km, **layers}.items():
        values[name] = tomogram.sample(nodes, x[:, None], elevation)
    named = dict.fromkeys(("x", "elevation", "coverage"), units.length)
    named |= {"velocity": units.velocity} | dict.fromkeys(layers, "percent")
    axes = {"x": x * units.per_km, "elevation": elevation * units.per_km}
    return GridData(axes, values, named, title)
