"""The work that the page does off the event loop."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from seiscore import Picks
from seiscore.examples.ray_data import EXAMPLE_RAYS
from seiscore.methods.bounds import Envelope
from seiscore.methods.envelope import (
    ExtremalInversion,
    ExtremalSettings,
    RangeCurve,
    extremal_inversion,
)
from seiscore.methods.envelope.amplitudes import Amplitudes
from seiscore.methods.envelope.result import Which
from seiscore.observations.delays import Delays
from seiscore.observations.seismograms import Seismograms
from seiscore.units import round_figures

_DEFAULTS = {each.name: each.default for each in fields(ExtremalSettings)}


@dataclass(frozen=True, eq=False)
class Scene:
    """A sweep, its `curves` for one velocity (km/s), and the `section` of the one `shown`."""

    result: ExtremalInversion
    options: Mapping[str, Any]
    bounds: Envelope | None
    velocity: float
    curves: dict[Which, RangeCurve]
    amplitudes: dict[Which, Amplitudes]
    shown: Which
    section: Seismograms
    frequency: float


def compose(
    data: Picks | Delays,
    options: Mapping[str, Any],
    earlier: Scene | None = None,
    *,
    velocity: float | None = None,
    which: Which = "smoothest",
    frequency: float | None = None,
) -> Scene:
    """Solve, reusing as much of an `earlier` scene as the changes allow."""
    if earlier is None or earlier.result.data is not data:
        result = extremal_inversion(data, **options)
    elif earlier.options == options:
        result = earlier.result
    else:
        result = earlier.result.update(**(_DEFAULTS | dict(options)))
    velocity = velocity or round_figures(result.typical_velocity, 3)
    frequency = frequency or result.frequency
    curves = result.curves(velocity)
    sections = {name: result.section(curve, frequency) for name, curve in curves.items()}
    amplitudes = {name: result.amplitudes(section) for name, section in sections.items()}
    shown = which if which in curves else "smoothest"
    return Scene(
        result,
        options,
        result.bounds,
        velocity,
        curves,
        amplitudes,
        shown,
        sections[shown],
        frequency,
    )


def warm_up() -> None:
    for build in EXAMPLE_RAYS.values():
        compose(build().picks, build().settings)
