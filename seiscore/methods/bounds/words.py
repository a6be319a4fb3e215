"""The answer in words, rounded outward so that it is still a bound."""

import math

import numpy as np

from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.knowledge import known_label
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.units import Units, format_number, round_figures


def _outward(least: float, greatest: float, units: Units, digits: int) -> tuple[str, str]:
    return (
        format_number(round_figures(least * units.per_km, digits, math.floor)),
        format_number(round_figures(greatest * units.per_km, digits, math.ceil)),
    )


def depth_range(least: float, greatest: float, units: Units, digits: int = 2) -> str:
    low, high = _outward(least, greatest, units, digits)
    if np.isinf(greatest):
        return f"{low} {units.length} or deeper"
    return f"{low} to {high} {units.length}"


def where_reached(here: Envelope, units: Units, digits: int) -> str:
    least, greatest = _outward(here.depth_min[0], here.depth_max[0], units, digits)
    if here.depth_max[0] == 0:
        return "is already reached at the surface"
    if np.isfinite(here.depth_max[0]):
        return f"is reached between {least} and {greatest} {units.length}"
    if here.depth_min[0] == 0:
        return "may lie at any depth"
    return f"lies at {least} {units.length} or any greater depth"


def conditions(
    settings: BoundsSettings, units: Units, surface: float, limits: tuple[float, float]
) -> str:
    """The chief assumptions, to follow "if"."""
    trend = "velocity does not decrease with depth"
    if settings.min_velocity is not None:
        trend = f"no buried zone is slower than {units.format_velocity(settings.min_velocity)}"
    elif settings.no_triplication:
        trend = "velocity rises smoothly enough to make no triplication"
    extras = (
        "later arrivals" if settings.uses_later else "",
        "amplitudes" if settings.amplitude_factor else "",
        known_label(settings),
    )
    listed = " and ".join(", ".join(filter(None, extras)).rsplit(", ", 1))
    given = f", given also the {listed}" if listed else ""
    least, greatest = map(units.format_time, limits)
    error = greatest if least == greatest else f"its own limit, which is {least} to {greatest}"
    return (
        f"the earth is 1-D, {trend}, the surface is no slower than "
        f"{units.format_velocity(surface)}, and no pick is wrong by more than "
        f"{error}{given}"
    )


def why_unbounded(envelope: Envelope, velocity: float, units: Units) -> str:
    proven = envelope.velocity[np.isfinite(envelope.depth_max)].max()
    return (
        f"The greatest depth of {units.format_velocity(velocity, 4)} is unbounded: the picks prove "
        f"only that {units.format_velocity(round_figures(proven, 3, math.floor))} is reached. "
        "Longer offsets or smaller errors would prove more."
    )
