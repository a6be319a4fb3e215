"""Synthetic picks from the example models, each with the truth that made it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.examples.example import Example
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


@cache
def _reflections() -> ExamplePicks:
    first, model = _crust().picks, _crust().truth
    echo = travel_times(model, np.linspace(40, 200, 33), "PmP")
    time = (echo.time + np.random.default_rng(2).normal(0, 0.04, len(echo))).round(6)
    picks = Picks(
        np.append(first.distance, echo.distance),
        np.append(first.time, time),
        np.repeat([0.03, 0.04], [len(first), len(echo)]),
        phase=np.repeat(["P", "PmP"], [len(first), len(echo)]),
        name="synthetic: crust and mantle, with the Moho reflection",
    )
    return ExamplePicks(picks, model, {"later_arrivals": True})


@cache
def _amplitudes() -> ExamplePicks:
    picks, model = _gradient().picks, _gradient().truth
    # In a steady gradient, geometrical spreading leaves an amplitude of p v0 / x.
    p = travel_times(model, picks.distance, "first").first().ray_parameter
    scatter = np.random.default_rng(2).uniform(0.95, 1.05, len(p))
    amplitude = (scatter * p * model.vp[0] / picks.distance).round(6)
    picks = replace(picks, amplitude=amplitude, name="synthetic: steady gradient, with amplitudes")
    known = {"amplitude_factor": 1.2, "max_gradient": 0.2, "no_triplication": True}
    return ExamplePicks(picks, model, known | {"surface_velocity": 3.9})


@cache
def _shadow() -> ExamplePicks:
    model = EXAMPLE_MODELS["Low-velocity zone"].build()
    picks = noisy_first_arrivals(model, np.linspace(4, 220, 55), 0.02)
    return ExamplePicks(picks, model, {"min_velocity": 5.0})


@cache
def _whole_earth() -> ExamplePicks:
    model = EXAMPLE_MODELS["Whole earth (ak135)"].build()
    picks = noisy_first_arrivals(model, np.arange(1.0, 96.0), 0.05, spherical=True)
    return ExamplePicks(picks, model)


EXAMPLE_PICKS: dict[str, Callable[[], ExamplePicks]] = {
    "Soil over bedrock (synthetic)": _soil,
    "Crust with a Moho (synthetic)": _crust,
    "Steady gradient (synthetic)": _gradient,
    "Two blunders (synthetic)": _blunders,
    "Crust with reflections (synthetic)": _reflections,
    "Amplitudes and a gradient limit (synthetic)": _amplitudes,
    "Shadow zone (synthetic)": _shadow,
    "Whole earth (synthetic)": _whole_earth,
}


def as_examples(
    builders: Mapping[str, Callable[[], ExamplePicks]], *names: str
) -> dict[str, Callable[[], Example]]:
    """Examples for a method's record, with the picks as each of the inputs named."""

    def example(build: Callable[[], ExamplePicks]) -> Example:
        return Example(dict.fromkeys(names, build().picks), build().settings, build().truth)

    return {title: partial(example, build) for title, build in builders.items()}


BOUNDS_EXAMPLES = as_examples(EXAMPLE_PICKS, "picks")
