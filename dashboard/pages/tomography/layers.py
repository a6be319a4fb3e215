"""What a section can show, and in which colours."""

from dataclasses import replace

import numpy as np
from bokeh.palettes import RdBu, Viridis256, YlGnBu, YlOrBr, interp_palette, linear_palette

from dashboard.pages.tomography.section import Layer
from seiscore._arrays import Floats
from seiscore.methods.tomography import Checkerboard, Spread, Tomogram

_MOST_BANDS = 22


def _round_limits(low: float, high: float) -> tuple[float, float, int]:
    """Limits at round numbers, and the count of equal, round bands between them."""
    least = max(high - low, 0.1 * abs(high), 1e-6) / _MOST_BANDS
    decade = 10 ** np.floor(np.log10(least))
    band = next(decade * k for k in (1, 2, 2.5, 5, 10) if decade * k >= least)
    first, last = np.floor(low / band), np.floor(high / band) + 1
    return float(first * band), float(last * band), int(last - first)


def velocity(tomogram: Tomogram, everywhere: bool = False) -> Layer:
    """In bands of colour, whose edges serve as contours."""
    units = tomogram.picks.units
    values = np.exp(tomogram.log_velocity) * units.per_km
    low, high, bands = _round_limits(*np.percentile(values[tomogram.covered], [0, 99]))
    palette = linear_palette(Viridis256, bands)
    return Layer("Velocity", units.velocity, values, palette, (low, high), everywhere)


def other_velocity(tomogram: Tomogram, title: str, km_per_s: Floats) -> Layer:
    """Another model, in the tomogram's own colours."""
    values = km_per_s * tomogram.picks.units.per_km
    return replace(velocity(tomogram, everywhere=True), title=title, values=values)


def coverage(tomogram: Tomogram) -> Layer:
    """Length of ray in a unit area, so that thick rows do not look better covered than thin."""
    units = tomogram.picks.units
    area = (tomogram.x[1] - tomogram.x[0]) * np.gradient(tomogram.depth)
    density = tomogram.coverage / area / units.per_km
    unit = f"{units.length} of ray per {units.length}²"
    return _amount("Ray coverage", unit, density, tomogram, YlGnBu[9][-2::-1])


def spread(found: Spread) -> Layer:
    title = f"Standard deviation of velocity over {found.over}"
    return _amount(title, "%", 100 * found.deviation, found.tomogram, YlOrBr[9][-2::-1])


def recovered(board: Checkerboard) -> Layer:
    most = round(100 * float(np.abs(board.true).max()))
    palette = interp_palette(RdBu[11][-2:0:-1], 21)
    title = "Checkerboard recovered: + should be faster, − slower"
    return Layer(title, "%", 100 * board.recovered, palette, (-most, most))


def _amount(
    title: str, unit: str, values: Floats, tomogram: Tomogram, colours: tuple[str, ...]
) -> Layer:
    most = float(np.percentile(np.nan_to_num(values[tomogram.covered]), 97))
    return Layer(title, unit, values, interp_palette(colours, 64), (0, _round_limits(0, most)[1]))
