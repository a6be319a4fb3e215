"""Whole travel-time curves, for drawing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, require_positive
from seiscore.earth import Model
from seiscore.forward.rays.fan import Fan, S, T, X
from seiscore.forward.rays.medium import Medium
from seiscore.forward.rays.names import split_phases
from seiscore.forward.rays.phases import phase_routes

# Evenly spaced distances that are added to each branch's own samples, and their accuracy.
EVEN_POINTS = 81
DRAWING_TOLERANCE = 1e-5
# A relative step in distance between bands that is a shadow, not rounding.
GAP = 1e-6


@dataclass(frozen=True, eq=False)
class Branch:
    """An unbroken stretch of a travel-time curve, in order of falling ray parameter.

    Units are those of `Arrivals`. On a sphere `distance` is the angle travelled, and may pass 180°.
    """

    phase: str
    kind: str
    ray_parameter: Floats
    distance: Floats
    time: Floats
    tau: Floats


def branches(
    model: Model,
    phase: str | Sequence[str] = "P",
    source_depth: float = 0.0,
    receiver_depth: float = 0.0,
    spherical: bool = False,
    *,
    max_distance: float,
) -> list[Branch]:
    """The curves T(X), p(X) and τ(p) = T − pX out to `max_distance`, with their cusps.

    Arguments are those of `travel_times`. "first" gives every branch that competes to be first.
    """
    medium = Medium(model, source_depth, receiver_depth, spherical)
    routes = (route for name in split_phases(phase) for route in phase_routes(medium, name))
    return branches_of(map(Fan, routes), max_distance)


def branches_of(fans: Iterable[Fan], max_distance: float) -> list[Branch]:
    require_positive(max_distance, "the greatest distance")
    found: dict[tuple[str, str, bytes], Branch] = {}
    for fan in fans:
        targets = np.linspace(0, max_distance / fan.route.medium.scale, EVEN_POINTS)
        for branch in _unbroken_stretches(fan, targets):
            found.setdefault((branch.phase, branch.kind, branch.time.tobytes()), branch)
    return list(found.values())


def _unbroken_stretches(fan: Fan, targets: Floats) -> Iterator[Branch]:
    if not len(fan.band):
        return
    rays = fan.solve(targets, DRAWING_TOLERANCE)
    band, s = np.append(fan.band, rays.band), np.append(fan.samples[S], rays.s)
    order = np.lexsort((s, band))
    band, s = band[order], s[order]
    x = np.append(fan.samples[X], targets[rays.target])[order]
    time = np.append(fan.samples[T], rays.time)[order]
    p = np.subtract(*fan.parameters(band, s))
    phase, kind = (labels[band] for labels in fan.labels())
    inside = x <= targets[-1]
    with np.errstate(invalid="ignore"):
        shadow = (band[1:] != band[:-1]) & (np.abs(np.diff(x)) > GAP * x[1:])
    renamed = (phase[1:] != phase[:-1]) | (kind[1:] != kind[:-1])
    cuts = np.flatnonzero(shadow | renamed | (inside[1:] != inside[:-1])) + 1
    scale = fan.route.medium.scale
    for run in np.split(np.arange(len(x)), cuts):
        if inside[run[0]] and np.ptp(x[run]) > 0:
            tau = time[run] - p[run] * x[run]
            yield Branch(
                str(phase[run[0]]),
                str(kind[run[0]]),
                p[run] / scale,
                x[run] * scale,
                time[run],
                tau,
            )
