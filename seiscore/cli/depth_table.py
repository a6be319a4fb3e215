"""A printed table of depths against velocity."""

import math
from collections.abc import Callable, Mapping

from seiscore._arrays import Floats
from seiscore.cli.output import print_table
from seiscore.units import Units, format_number, round_figures

Depths = tuple[Floats, Callable[[float], int]]


def depth_cell(
    km: float, way: Callable[[float], int], units: Units, figures: int = 3, missing: str = ""
) -> str:
    """A depth in the user's unit. `way` rounds it: outward for a bound, `round` for a model."""
    if not math.isfinite(km):
        return missing or ("not reached" if way is round else "unbounded")
    return format_number(round_figures(round(km, 9) * units.per_km, figures, way), 4)


def print_depths(
    velocity: Floats, depths: Mapping[str, Depths], units: Units, figures: int = 3
) -> None:
    """Each column has depths (km) and the way to round them."""
    header = [f"velocity ({units.velocity})", *(f"{name} ({units.length})" for name in depths)]
    rows = [
        [
            format_number(speed * units.per_km, 4),
            *(depth_cell(km[row], way, units, figures) for km, way in depths.values()),
        ]
        for row, speed in enumerate(velocity)
    ]
    print_table(header, rows)
