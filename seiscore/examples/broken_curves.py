"""Synthetic curves with shadows, corners and gaps, each with the earth that made it."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.examples.picks import ExamplePicks
from seiscore.methods.waveguide.refractions import Refractions
from seiscore.observations import Picks
from seiscore.units import Units


def visible_arrivals(model: Model, distances: Floats, sigma: float, seed: int = 1) -> Picks:
    """The earliest refraction at each distance (km) outside shadows, with errors of `sigma` (s)."""
    first = Refractions.of(model, distances).earliest
    noise = np.random.default_rng(seed).normal(0, sigma, len(first))
    return Picks(
        first["distance"].to_numpy(),
        (first["time"].to_numpy() + noise).round(6),
        np.full(len(first), sigma),
        name=f"synthetic: {model.name}",
        units=model.units,
    )


def _example(
    name: str, rows: Sequence[tuple[float, float]], x: Floats, sigma: float
) -> ExamplePicks:
    units = Units("m", "ms") if x.max() < 1 else Units()
    model = Model(*np.array(rows, dtype=float).T, name=name, units=units)
    return ExamplePicks(visible_arrivals(model, x.round(9), sigma), model)


@cache
def _crust() -> ExamplePicks:
    rows = [(0, 4.8), (8, 6), (8, 5), (11, 5), (11, 5.6), (14, 5.6), (14, 6), (34, 8)]
    return _example("crustal waveguide", rows, np.arange(2.0, 150, 2), 0.01)


@cache
def _two() -> ExamplePicks:
    rows = [(0, 4), (5, 5), (5, 4.2), (8, 4.2), (8, 5), (16, 6.4), (16, 5.4), (21, 5.4), (21, 6.4)]
    # In the second shadow, only rays that graze the first waveguide's floor arrive.
    x = np.r_[np.arange(1.5, 61, 1.5), np.arange(79.5, 150, 1.5)]
    return _example("two waveguides", [*rows, (40, 8.4)], x, 0.005)


@cache
def _clay() -> ExamplePicks:
    rows = [(0, 0.5), (0.004, 0.9), (0.004, 0.55), (0.008, 0.55), (0.008, 1.1), (0.03, 2.4)]
    return _example("soft clay under a crust", rows, np.arange(1, 73) / 1000, 0.0002)


@cache
def _fragments() -> ExamplePicks:
    x = np.r_[np.arange(2.0, 36, 2), np.arange(70.0, 122, 2)]
    return _example("a gap in the spread", [(0, 4), (40, 8)], x, 0.01)


@cache
def _moho() -> ExamplePicks:
    rows = [(0, 5.6), (30, 6.6), (30, 8), (80, 8.4)]
    return _example("crust over mantle", rows, np.arange(5.0, 305, 5), 0.02)


EXAMPLE_BROKEN_CURVES: dict[str, Callable[[], ExamplePicks]] = {
    "Crustal waveguide (synthetic)": _crust,
    "Two waveguides (synthetic)": _two,
    "Soft clay under a crust (synthetic)": _clay,
    "A gap in the spread (synthetic)": _fragments,
    "A corner at the Moho (synthetic)": _moho,
}
