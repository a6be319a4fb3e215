"""Refraction lines over known ground, most of which no stack of layers can represent.

The times come from the eikonal solver on a fine grid. Inside this module, lengths are in metres.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.examples.example import Example
from seiscore.forward.eikonal import eikonal
from seiscore.observations import Picks
from seiscore.units import Units

# Geophones, their spacing (m), and the places of the shots in geophone spacings from the first.
SPREADS: dict[str, tuple[int, float, tuple[float, ...]]] = {
    "standard": (48, 3.0, (-10, -0.5, 5.5, 11.5, 17.5, 23.5, 29.5, 35.5, 41.5, 47.5, 57)),
    "short": (24, 4.0, (-6, -0.5, 5.5, 11.5, 17.5, 23.5, 29)),
    "sparse": (48, 2.5, (-12, -1, 11.5, 23.5, 35.5, 48, 59)),
    "dense": (36, 3.0, tuple(np.arange(-3.5, 40, 3))),
}
_CELL = 0.2
_DEEPEST = 45.0


@dataclass(frozen=True, eq=False)
class KnownSection:
    """`picks` over ground of a `kind`, where the velocity `target` (km/s) is first reached at
    `depth` (km below the ground) under the geophones at `x` (km).

    `triggers` (s) are the shots' timing errors, and `blunders` the rows of picks that are late.
    """

    kind: str
    picks: Picks
    target: float
    x: Floats
    depth: Floats
    triggers: Floats
    blunders: np.ndarray
    _origin: float
    _velocity: Floats

    def depth_to(self, velocity: float | None = None) -> Floats:
        """Where a velocity (km/s), by default the `target`, is first reached; NaN if nowhere."""
        return _first_reached(self._velocity, 1e3 * self.x - self._origin, velocity or self.target)

    def velocity(self, x: ArrayLike, depth: ArrayLike) -> Floats:
        """The true velocity (km/s) at `x` and at `depth` below the ground (km)."""
        along, down = np.broadcast_arrays(
            np.multiply(x, 1e3) - self._origin, np.multiply(depth, 1e3)
        )
        cells = np.array([along, down]) / _CELL
        return ndimage.map_coordinates(self._velocity, cells, order=1, mode="nearest") / 1e3


class _Ground:
    """Random parts of an earth, as arrays that broadcast over x and the depth below the ground."""

    def __init__(self, random: np.random.Generator, x: Floats, spread: float) -> None:
        self.random, self.uniform, self.spread = random, random.uniform, spread
        self.x, self.depth = x[:, None], np.arange(0, _DEEPEST, _CELL)
        self.elevation = self.uniform(0.2, 2) * self.waves(20) + self.uniform(-0.04, 0.04) * self.x

    def waves(self, length: float) -> Floats:
        """Unit variance, with a Gaussian spectrum of this correlation length."""
        number, phase = self.random.normal(0, 1 / length, 40), self.uniform(0, 2 * np.pi, 40)
        return np.cos(self.x * number + phase).sum(axis=1, keepdims=True) / np.sqrt(20)

    def roughness(self, length: float) -> Floats:
        noise = self.random.normal(size=(len(self.x), len(self.depth)))
        smooth = ndimage.gaussian_filter(noise, (length / _CELL, length / _CELL / 2), truncate=3)
        return smooth / smooth.std()

    def surface(self, low: float, high: float, relief: float) -> Floats:
        waves = self.waves(self.uniform(7, 18)) + 0.25 * self.waves(3)
        return self.uniform(low, high) * np.exp(relief * waves)

    def layer(self, low: float, high: float, gradient: float, top: Floats | float = 0.0) -> Floats:
        speed = self.uniform(low, high) * np.exp(0.07 * self.waves(self.uniform(15, 40)))
        return speed + self.uniform(0.1, 1) * gradient * np.maximum(self.depth - top, 0)

    def bump(self, low: float, high: float) -> Floats:
        middle = self.uniform(0.25, 0.75) * self.spread
        return np.exp(-(((self.x - middle) / self.uniform(low, high)) ** 2))

    def soil(self) -> Floats:
        return self.layer(350, 750, 30)

    def on_rock(self, cover: Floats, top: Floats, low: float = 2100, high: float = 3600) -> Floats:
        return np.where(self.depth < top, cover, self.layer(low, high, 30, top))


Earth = tuple[Floats, float]


def _undulating(g: _Ground) -> Earth:
    return g.on_rock(g.soil(), g.surface(5, 11, 0.25)), 1500


def _channel(g: _Ground) -> Earth:
    return g.on_rock(g.soil(), g.surface(4, 7, 0.1) + g.uniform(4, 9) * g.bump(6, 16)), 1500


def _step(g: _Ground) -> Earth:
    thrown = g.random.choice([-1, 1]) * (g.x - g.uniform(0.3, 0.7) * g.spread) > 0
    return g.on_rock(g.soil(), g.surface(3.5, 7, 0.13) + g.uniform(3, 6) * thrown), 1500


def _water_table(g: _Ground) -> Earth:
    table = np.maximum(g.uniform(2.5, 5) + 0.6 * (g.elevation - g.elevation.mean()), 1)
    cover = np.where(g.depth < table, g.soil(), g.layer(1450, 1750, 12, table))
    return g.on_rock(cover, table + g.surface(9, 14, 0.15), 3200, 4500), 2500


def _weathering(g: _Ground) -> Earth:
    slow, fast = g.uniform(350, 600), g.uniform(3200, 4500)
    fresh = 1 - np.exp(-((g.depth / g.surface(11, 18, 0.2)) ** g.uniform(1, 1.6)))
    return slow + (fast - slow) * fresh, 2000


def _fracture_zone(g: _Ground) -> Earth:
    top = g.surface(6, 11, 0.2)
    rock = g.layer(2900, 4000, 25, top) * (1 - g.uniform(0.25, 0.42) * (g.bump(4, 10) > 0.37))
    return np.where(g.depth < top, g.soil(), rock), 1500


def _compaction(g: _Ground) -> Earth:
    cover = g.layer(280, 420, 0) * (1 + g.depth / g.uniform(0.5, 1.5)) ** g.uniform(0.2, 0.35)
    return g.on_rock(cover, g.surface(6, 12, 0.2)), 1600


def _boulders(g: _Ground) -> Earth:
    cover = g.soil() * np.where((g.roughness(1.2) > 1.6) & (g.depth > 1), 1.45, 1)
    return g.on_rock(cover, g.surface(6, 10, 0.18), 2600, 3800), 2000


def _pinnacles(g: _Ground) -> Earth:
    top = g.surface(6, 10, 0.1) * np.exp(0.15 * np.tanh(2 * g.waves(3.5)))
    return g.on_rock(g.soil(), top, 2800, 4200), 1800


def _wedge(g: _Ground) -> Earth:
    soil = g.surface(2, 4, 0.15)
    reach = g.random.choice([-1, 1]) * (g.x / g.spread - g.uniform(0.35, 0.65))
    cover = np.where(g.depth < soil, g.layer(300, 450, 30), g.layer(900, 1300, 15, soil))
    return g.on_rock(cover, soil + np.clip(g.uniform(20, 35) * (reach + 0.15), 0, 13), 2700), 2000


def _weathered_rock(g: _Ground) -> Earth:
    top = g.surface(4, 8, 0.22)
    slow, fast = g.uniform(1750, 2100), g.uniform(3200, 4500)
    rock = fast - (fast - slow) * np.exp(-np.maximum(g.depth - top, 0) / g.surface(3, 8, 0.3))
    return np.where(g.depth < top, g.soil(), rock), 1400


KINDS: dict[str, Callable[[_Ground], Earth]] = {
    "undulating": _undulating,
    "channel": _channel,
    "step": _step,
    "water-table": _water_table,
    "weathering": _weathering,
    "fracture-zone": _fracture_zone,
    "compaction": _compaction,
    "boulders": _boulders,
    "pinnacles": _pinnacles,
    "wedge": _wedge,
    "weathered-rock": _weathered_rock,
}


def known_section(
    kind: str, seed: int, spread: str = "standard", *, buried: float = 0.0, spreads: int = 1
) -> KnownSection:
    """A random line of one of the `KINDS`, recorded on one of the `SPREADS`.

    The shots are `buried` so many km. With several `spreads`, the line is that many times as long
    and each shot is recorded by the nearest geophones. Every velocity carries 3% of roughness. The
    noise is 0.3 ms plus 0.6% of the time, triggers are off by 0.4 ms, and 1% of picks are 4 to
    10 ms late.
    """
    if kind not in KINDS or spread not in SPREADS:
        raise InputError(
            f"choose a kind of {', '.join(KINDS)} and a spread of {', '.join(SPREADS)}"
        )
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    channels, spacing, places = SPREADS[spread]
    geophones = spacing * np.arange(channels * spreads)
    shots = spacing * np.linspace(
        places[0], places[-1] + channels * (spreads - 1), len(places) * spreads
    )
    shots = spacing * np.array(places) if spreads == 1 else shots.round(1)
    x = np.arange(shots[0] - 2, shots[-1] + 2, _CELL)
    ground = _Ground(random, x, geophones[-1])
    velocity, target = KINDS[kind](ground)
    velocity = velocity * np.exp(0.03 * ground.roughness(1.5))

    height = ground.elevation[:, 0]
    rows = []
    for shot in shots:
        live = np.sort(geophones[np.argsort(np.abs(geophones - shot))[:channels]])
        first, last = np.searchsorted(x, [min(shot, live[0]) - 1, max(shot, live[-1]) + 1])
        up, level = np.interp(shot, x, height) - 1e3 * buried, np.interp(live, x, height)
        summit = height[first:last].max()
        below = ((ground.depth + height[first:last, None] - summit) / _CELL).round()
        grid = np.take_along_axis(velocity[first:last], np.maximum(below, 0).astype(int), axis=1)
        source = np.array([shot - x[first], summit - up]) / 1e3
        field = eikonal(grid / 1e3, _CELL / 1e3, source)
        cells = np.array([live - x[first], summit - level]) / _CELL
        time = ndimage.map_coordinates(field, cells, order=1)
        rows.append(np.broadcast_arrays(shot, live, up + 100, level + 100, time))
    shot_x, receiver_x, shot_up, receiver_up, time = np.hstack(rows)

    triggers = random.normal(0, 4e-4, len(shots))
    time += random.normal(0, 3e-4 + 0.006 * time) + triggers.repeat(channels)
    blunders = np.flatnonzero(random.random(len(time)) < 0.01)
    time[blunders] += random.uniform(4e-3, 1e-2, len(blunders))
    picks = Picks.from_line(
        shot_x / 1e3,
        receiver_x / 1e3,
        time.round(5),
        shot_elevation=shot_up.round(2) / 1e3,
        receiver_elevation=receiver_up.round(2) / 1e3,
        name=f"{kind} {seed}",
        units=Units("m", "ms"),
    )
    depth = _first_reached(velocity, geophones - x[0], target / 1e3)
    truth = target / 1e3, geophones / 1e3, depth, triggers, blunders
    return KnownSection(kind, picks, *truth, x[0], velocity)


def _first_reached(grid: Floats, along: Floats, velocity: float) -> Floats:
    faster = grid[(along / _CELL).round().astype(int)] >= 1e3 * velocity
    depth = np.maximum(faster.argmax(axis=1) - 0.5, 0) * _CELL / 1e3
    return np.where(faster.any(axis=1), depth, np.nan)


@cache
def _example(kind: str, seed: int) -> Example:
    known = known_section(kind, seed)
    picks = replace(known.picks, name=f"synthetic: {kind.replace('-', ' ')}")
    settings = {"velocity": known.target} if kind == "weathering" else {}
    return Example({"picks": picks}, settings, known)


SECTION_EXAMPLES: dict[str, Callable[[], Example]] = {
    "Buried channel (synthetic)": partial(_example, "channel", 1),
    "Water table above rock (synthetic)": partial(_example, "water-table", 1),
    "Step in the bedrock (synthetic)": partial(_example, "step", 1),
    "Weathering with no interface (synthetic)": partial(_example, "weathering", 1),
}
