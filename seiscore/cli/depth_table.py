"""A printed table of depths against velocity."""

import math
from collections.abc import Callable, Mapping

from seiscore._arrays import Floats
from seiscore.cli.output import print_table
from seiscore.units import Units, format_number, round_figures

Depths = tuple[Floats, Callable[[float], int]]


def print_depths(velocity: Floats, depths: Mapping[str, Depths], units: Units) -> None:
    """Each column has depths (km) and the way to round them: outward for a bound."""

    def cell(km: float, way: Callable[[float], int]) -> str:
        if math.isinf(km):
            return "not reached" if way is round else "unbounded"
        return format_number(round_figures(round(km, 9) * units.per_km, 3, way), 4)

    header = [f"velocity ({units.velocity})", *(f"{name} ({units.length})" for name in depths)]
    rows = [
        [
            format_number(speed * units.per_km, 4),
            *(cell(km[row], way) for km, way in depths.values()),
        ]
        for row, speed in enumerate(velocity)
    ]
    print_table(header, rows)
