"""Synthetic picks from the example models, each with the truth that made it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.forward import travel_times
from seiscore.observations import Picks


@dataclass(frozen=True, eq=False)
class ExamplePicks:
    """Picks, the model behind them, and the settings of `depth_bounds` that suit them."""

    picks: Picks
    truth: Model
    settings: Mapping[str, Any] = field(default_factory=dict)


def noisy_first_arrivals(
    model: Model, distances: Floats, sigma: float, *, spherical: bool = False, seed: int = 1
) -> Picks:
    """First arrivals at `distances` (km or degrees) with Gaussian errors of `sigma` (s)."""
    first = travel_times(model, distances, "first", spherical=spherical).first()
    noise = np.random.default_rng(seed).normal(0, sigma, len(first))
    return Picks(
        first.distance,
        (first.time + noise).round(6),
        np.full(len(first), sigma),
        in_degrees=spherical,
        name=f"synthetic: {model.name}",
        units=model.units,
    )


def _from_example(title: str, distances: Floats, sigma: float) -> ExamplePicks:
    model = EXAMPLE_MODELS[title].build()
    return ExamplePicks(noisy_first_arrivals(model, distances.round(9), sigma), model)


@cache
def _soil() -> ExamplePicks:
    return _from_example("Soil over bedrock", np.linspace(0.002, 0.096, 48), 0.0003)


@cache
def _crust() -> ExamplePicks:
    return _from_example("Crust with a Moho", np.linspace(5, 300, 60), 0.03)


@cache
def _gradient() -> ExamplePicks:
    model = Model(np.array([0.0, 40.0]), np.array([4.0, 8.0]), name="steady gradient")
    return ExamplePicks(noisy_first_arrivals(model, np.linspace(5, 100, 20), 0.02), model)


@cache
def _blunders() -> ExamplePicks:
    clean = _gradient()
    picks, time = clean.picks, clean.picks.time.copy()
    time[[8, 14]] += [0.6, -0.5]
    name = "synthetic: steady gradient, with two blunders"
    return ExamplePicks(Picks(picks.distance, time, picks.error, name=name), clean.truth)


EXAMPLE_PICKS: dict[str, Callable[[], ExamplePicks]] = {
    "Soil over bedrock (synthetic)": _soil,
    "Crust with a Moho (synthetic)": _crust,
    "Steady gradient (synthetic)": _gradient,
    "Two blunders (synthetic)": _blunders,
}
