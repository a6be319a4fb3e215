"""Synthetic shot lines over two-dimensional ground, each with the truth that made it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from seiscore._arrays import Floats
from seiscore.examples.example import Example
from seiscore.forward.eikonal import Grid, time_field
from seiscore.observations import Picks
from seiscore.units import Units

_METRES = Units("m", "ms")


@dataclass(frozen=True, eq=False)
class ExampleLine:
    """Picks, and the true velocity (m/s) as a function of x and depth below the ground (m)."""

    picks: Picks
    velocity: Callable[[Floats, Floats], Floats]

    def truth(self, x: Floats, depth: Floats) -> Floats:
        """km/s at each pair of `x` and `depth` below the ground (km), indexed [x, depth]."""
        return self.velocity(1e3 * x[:, None], 1e3 * depth[None, :]) / 1e3


def synthetic_line(
    name: str,
    velocity: Callable[[Floats, Floats], Floats],
    elevation: Callable[[Floats], Floats],
    shots: Floats,
    receivers: Floats,
    *,
    sigma: float = 0.0005,
    spacing: float = 0.5,
    seed: int = 1,
) -> ExampleLine:
    """Every shot to every receiver, in m and m/s, with Gaussian errors of `sigma` (s).

    The times are read from a grid of `spacing` m, and owe nothing to the tomography's own rays.
    """
    places = np.append(shots, receivers)
    heights = elevation(np.linspace(places.min(), places.max(), 500))
    low = np.array([places.min() - spacing, -heights.max() - spacing])
    high = np.array([places.max() + spacing, -heights.min() + np.ptp(places) / 2])
    grid = Grid.covering(low / 1e3, high / 1e3, spacing / 1e3)
    x, z = (1e3 * axis for axis in grid.axes)
    speed = velocity(x[:, None], np.maximum(z + elevation(x)[:, None], 0)) / 1e3
    sources, ends = (np.column_stack([at, -elevation(at)]) / 1e3 for at in (shots, receivers))
    fields = (time_field(grid, speed, shot, ground=-elevation(x) / 1e3) for shot in sources)
    time = np.concatenate([field.at(ends) for field in fields])
    time += np.random.default_rng(seed).normal(0, sigma, len(time))
    near, far = np.repeat(sources, len(ends), axis=0), np.tile(ends, (len(sources), 1))
    picks = Picks.from_line(
        near[:, 0].round(9),
        far[:, 0].round(9),
        time.round(6),
        error=sigma,
        shot_elevation=-near[:, 1].round(6),
        receiver_elevation=-far[:, 1].round(6),
        name=f"synthetic: {name}",
        units=_METRES,
    )
    return ExampleLine(picks, velocity)


def _over_bedrock(depth: Floats, top: Floats, soil: Floats, rock: Floats) -> Floats:
    return soil + (rock - soil) * (1 + np.tanh((depth - top) / 1.5)) / 2


@cache
def buried_channel() -> ExampleLine:
    def velocity(x: Floats, depth: Floats) -> Floats:
        top = 6 + 9 * np.exp(-(((x - 62) / 16) ** 2))
        return _over_bedrock(depth, top, 450 + 45 * depth, 2100 + 30 * depth)

    def elevation(x: Floats) -> Floats:
        return 212 - 0.045 * x + 1.5 * np.cos(x / 15)

    spread = np.linspace(0, 141, 48)
    return synthetic_line("buried channel", velocity, elevation, np.arange(-4.5, 150, 15), spread)


@cache
def faulted_bedrock() -> ExampleLine:
    def velocity(x: Floats, depth: Floats) -> Floats:
        top = 9 + 4 * np.tanh((x - 70) / 3)
        rock = (2600 + 25 * depth) * (1 - 0.35 * np.exp(-(((x - 68) / 6) ** 2)))
        return _over_bedrock(depth, top, 600 + 40 * depth, rock)

    spread = np.linspace(0, 141, 48)
    shots = np.arange(-4.5, 150, 15)
    return synthetic_line("faulted bedrock", velocity, lambda x: 80 - 0.02 * x, shots, spread)


@cache
def slow_lens(spacing: float = 0.5) -> ExampleLine:
    def velocity(x: Floats, depth: Floats) -> Floats:
        lens = 0.25 * np.exp(-((x - 60) ** 2) / 200 - (depth - 8) ** 2 / 32)
        return (500 + 60 * depth) * np.exp(-lens)

    def elevation(x: Floats) -> Floats:
        return 2 * np.sin(2 * np.pi * x / 120) - 4

    shots, spread = 2.85 + 11.25 * np.arange(11), 1.3 + 2.5 * np.arange(48)
    return synthetic_line("slow lens", velocity, elevation, shots, spread, spacing=spacing)


EXAMPLE_LINES: dict[str, Callable[[], ExampleLine]] = {
    "Buried channel (synthetic)": buried_channel,
    "Faulted bedrock (synthetic)": faulted_bedrock,
    "Slow lens under a hill (synthetic)": slow_lens,
}


def _example(build: Callable[[], ExampleLine]) -> Example:
    return Example({"picks": build().picks}, truth=build().truth)


TOMOGRAPHY_EXAMPLES = {title: partial(_example, build) for title, build in EXAMPLE_LINES.items()}
