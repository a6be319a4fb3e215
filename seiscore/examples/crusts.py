"""Random crusts of known Moho, each with a basin, patchy rock and a boundary that no pick names.

They are timed on a grid by the eikonal solver, which shares no code with the ray tracer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import ndimage

from seiscore._arrays import Floats
from seiscore.examples.example import Example
from seiscore.forward.eikonal import eikonal
from seiscore.observations import Picks

_CELL = np.array([0.5, 0.25])  # km along the line, and down
_LENGTH, _DEPTH, _WATER = 280.0, 56.0, 1.5
_ERRORS = {"Pg": 0.04, "PmP": 0.08, "Pn": 0.07}


@dataclass(frozen=True, eq=False)
class KnownCrust:
    """`moho` and `sea_floor` are km below sea level at each `x`; the earth is flat."""

    picks: Picks
    x: Floats
    moho: Floats
    sea_floor: Floats


def known_crust(seed: int, *, at_sea: bool = False, gap: float = 4.0) -> KnownCrust:
    """Pg, PmP and Pn between five to eight stations and points `gap` km apart at the surface.

    The stations are shots on land, and instruments on the floor at sea.
    """
    random = np.random.default_rng(seed)
    x, z = np.arange(0, _LENGTH + 0.1, _CELL[0]), np.arange(0, _DEPTH, _CELL[1])
    floor, moho, crust, whole = _earth(random, x, z, at_sea)
    count = random.integers(5, 9)
    stations = (np.linspace(8, _LENGTH - 8, count) + random.uniform(-6, 6, count)).round() + 0.5
    points = np.arange(0, _LENGTH + 0.1, gap)

    def on_moho(times: Floats) -> Floats:
        return ndimage.map_coordinates(times, [np.arange(len(x)), moho / _CELL[1]], order=1)

    upward = np.array([on_moho(eikonal(crust, _CELL, (point, 0))) for point in points])
    rows = []
    for station in stations:
        source, offset = (station, np.interp(station, x, floor)), np.abs(points - station)
        through = eikonal(crust, _CELL, source)
        direct, first = (
            np.interp(points, x, t[:, 0]) for t in (through, eikonal(whole, _CELL, source))
        )
        reflected = (on_moho(through) + upward).min(axis=1)
        mantle = first < direct - 0.05
        for phase, time, seen in (
            ("Pg", direct, ~mantle & (offset > 1 + 3 * source[1]) & (offset < 140)),
            (
                "PmP",
                reflected,
                (offset > random.uniform(35, 70)) & (offset < random.uniform(130, 180)),
            ),
            ("Pn", first, mantle & (offset < 240)),
        ):
            # A picker follows one cycle for a while, so a part of the error is shared.
            noise = 0.9 * random.normal(size=len(points)) + 0.44 * _wander(random, points, 15)
            time = time + _ERRORS[phase] * noise
            rows += [(station, *each, phase) for each in zip(points[seen], time[seen], strict=True)]
    near, far, times, phases = map(np.array, zip(*rows, strict=True))
    errors = np.array([_ERRORS[phase] for phase in phases])
    picks = Picks.from_line(
        near, far, times.round(3), error=errors, phase=phases, name=f"crust {seed}"
    )
    return KnownCrust(picks, x, moho, floor)


def _earth(random: np.random.Generator, x: Floats, z: Floats, at_sea: bool) -> tuple[Floats, ...]:
    """The sea floor, the Moho, and the velocities without the mantle and with it."""
    uniform = random.uniform
    wander = partial(_wander, random, x)
    seaward = (1 + np.tanh((x - uniform(90, 190)) / uniform(30, 60))) / 2
    floor = (0.4 + 3.2 * seaward + 0.05 * wander(10)) * at_sea
    moho = uniform(27, 40) + uniform(1, 3) * wander(uniform(25, 60)) + uniform(0, 0.6) * wander(7)
    moho += (
        uniform(-4, 4) * random.integers(2) * np.tanh((x - uniform(70, 210)) / uniform(5, 20)) / 2
    )
    moho = np.clip(moho * (1 - 0.45 * seaward * at_sea), 12, _DEPTH - 6)
    basin = np.maximum(uniform(0, 1.5) + uniform(0.3, 1) * wander(20), 0.3 * at_sea)
    middle = moho * (uniform(0.4, 0.65) + 0.05 * wander(40))

    def below(level: Floats) -> Floats:
        return np.clip((z - level[:, None]) / _CELL[1] + 0.5, 0, 1)

    def layered(upper: Floats | float, level: Floats, lower: Floats | float) -> Floats:
        return 1 / ((1 - below(level)) / upper + below(level) / lower)

    depth = np.maximum(np.minimum(z, moho[:, None]) - floor[:, None], 0)
    rock = uniform(5.8, 6.1) - uniform(0.3, 1) * np.exp(-depth / 2) + uniform(0.012, 0.022) * depth
    rock = rock + uniform(0, 0.4) * below(middle) + 0.08 * wander(50)[:, None]
    patches = ndimage.gaussian_filter(random.normal(size=rock.shape), np.array([8, 1.5]) / _CELL)
    rock = rock * (1 + uniform(0.005, 0.015) * patches / patches.std())
    rock = layered(uniform(2.6, 4) + 0.4 * depth, floor + basin, rock)
    rock = layered(_WATER, floor, rock) if at_sea else rock
    mantle = uniform(7.9, 8.2) + 0.05 * wander(50)[:, None] + uniform(0, 0.006) * (z - 30)
    # Slower rock under the Moho keeps a reflection from reaching it from beneath.
    slower = 0.95 * ndimage.map_coordinates(rock, [np.arange(len(x)), moho / _CELL[1]], order=1)
    return floor, moho, layered(rock, moho + _CELL[1], slower[:, None]), layered(rock, moho, mantle)


def _wander(random: np.random.Generator, x: Floats, length: float) -> Floats:
    """A smooth random curve of unit variance, which changes over `length` (km)."""
    turns, starts = random.normal(size=(40, 1)) / length, random.uniform(0, 2 * np.pi, (40, 1))
    return np.cos(turns * x + starts).sum(axis=0) / np.sqrt(20)


def _example(seed: int, at_sea: bool) -> Example:
    known = known_crust(seed, at_sea=at_sea)
    settings = {"phases": tuple(_ERRORS), "curvature": False}
    if at_sea:
        settings["sea_floor"] = np.column_stack([known.x, known.sea_floor])[::4].round(3).tolist()
    return Example({"picks": known.picks}, settings, known)


CRUST_EXAMPLES: dict[str, Callable[[], Example]] = {
    "Crust on land: Pg, PmP and Pn (synthetic)": partial(_example, 3, False),
    "Ocean-bottom line across a margin (synthetic)": partial(_example, 1, True),
}
