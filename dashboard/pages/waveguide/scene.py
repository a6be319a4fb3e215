"""The work that the page does off the event loop."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from seiscore import Picks
from seiscore._arrays import Floats
from seiscore.examples.broken_curves import EXAMPLE_BROKEN_CURVES
from seiscore.methods.waveguide import Profile, Waveguides, invert_waveguides
from seiscore.methods.waveguide.refractions import Refractions

_RECEIVERS = 40


@dataclass(frozen=True, eq=False)
class Traced:
    """A model with its refracted rays and curves."""

    profile: Profile
    refractions: Refractions
    paths: list[tuple[Floats, Floats]]
    curves: list[tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Solution:
    """A result, with its own model traced and the `twins` of each waveguide by break."""

    result: Waveguides
    options: Mapping[str, Any]
    fit: Traced
    twins: dict[int, list[Profile]]


def trace(profile: Profile) -> Traced:
    receivers = np.linspace(0, profile.distance.max(), _RECEIVERS + 1)[1:]
    refractions = Refractions.of(profile.model, receivers)
    return Traced(profile, refractions, refractions.paths, refractions.curves)


def solve(picks: Picks, options: Mapping[str, Any]) -> Solution:
    result = invert_waveguides(picks, **options)
    twins = {index: result.twins(index) for index in result.waveguides}
    return Solution(result, options, trace(result.profile), twins)


@cache
def solved_example(title: str) -> Solution:
    """Results are frozen, so every visitor can open on the same one."""
    return solve(EXAMPLE_BROKEN_CURVES[title]().picks, {})


def warm_up() -> None:
    solved_example(next(iter(EXAMPLE_BROKEN_CURVES)))
