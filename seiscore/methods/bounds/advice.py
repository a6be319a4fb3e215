"""Warnings that the error limits or the surface velocity do not suit the picks."""

import math

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.bounds.gathering import Gathering
from seiscore.methods.curves.scatter import covering_multiple, roughness
from seiscore.units import Units, round_figures


def oversized_errors(gathered: Gathering, stated: float, units: Units) -> str | None:
    """The file's standard error, `stated` (s), is far above the scatter."""
    scatter, show = gathered.scatter, units.format_time
    if stated <= 2.5 * scatter.sigma or scatter.freedom <= 20:
        return None
    multiple = max(3.0, covering_multiple(len(gathered.selection.first), scatter.freedom))
    enough = round_figures(multiple * scatter.sigma, 2, math.ceil)
    return (
        f"The file's errors ({show(stated, 2)}) are much larger than the picks' scatter "
        f"({show(scatter.sigma, 2)}). If they are placeholders, an error limit of {show(enough)} "
        "covers that scatter and narrows the bounds."
    )


def oversized_limit(gathered: Gathering, limit: float, units: Units) -> str | None:
    """A `limit` (s) above every travel time was most likely meant in milliseconds."""
    if limit < gathered.time[gathered.selection.first].max():
        return None
    return (
        f"The error limit ({units.format_time(limit)}) exceeds every travel time, so the picks "
        "say almost nothing. Check its unit: 2 ms is 0.002 s."
    )


def absorbed_misfit(gathered: Gathering, units: Units) -> str | None:
    """An error estimated from the scatter is really a trend that no concave curve can follow."""
    rows, sigma = gathered.selection.first, gathered.scatter.sigma
    # Pooled shots have a test of their own, and a few picks cannot tell trend from noise.
    if gathered.by_shot is not None or len(rows) < 12:
        return None
    time = gathered.time[rows]
    noise = roughness(gathered.relief.offset[rows], time)
    if sigma < max(4 * noise, 0.02 * time.max()):
        return None
    return (
        f"The picks depart steadily from every first-arrival curve, so the estimated error "
        f"({units.format_time(sigma, 2)}) is misfit, not noise. Look for a low-velocity zone, "
        "lateral change, later arrivals or reduced times, and set the error limit yourself."
    )


def unseen_surface(gathered: Gathering, units: Units) -> str | None:
    """The nearest pick may be a refraction, which makes the surface look faster than it is."""
    scatter = gathered.scatter
    offsets = np.unique(gathered.relief.offset[gathered.selection.first])
    # Among a few picks the scatter is mostly curvature, and the second pick may be far out.
    few = scatter.freedom < 10
    reach = max(1.5, offsets[1] / offsets[0]) if few else 1.5
    time, further = scatter.curve.time_at(offsets[0] * np.array([1.0, reach]))
    # A direct wave would take half as long again to go half as far again.
    straight = further - time > (0.8 if few else 0.7) * time * (reach - 1)
    if straight or (time < 10 * scatter.sigma and not few):
        return None
    return (
        f"The nearest pick, at {units.format_length(offsets[0])}, may already be a refraction, so "
        "the surface velocity is a guess, set low. Give it if you know it."
    )


def costly_datum(allowance: Floats, limit: Floats) -> str | None:
    """The `allowance` (s) for elevation, not picking error, sets the width of the bounds."""
    if np.median(allowance) < 3 * np.median(limit):
        return None
    return (
        "The allowance for elevation is much larger than the picking error. If the layers follow "
        "the ground, measuring depth from the ground narrows the bounds."
    )
