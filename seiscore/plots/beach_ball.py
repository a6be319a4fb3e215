"""Mechanisms on the lower focal hemisphere, in equal-area projection."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism
from seiscore.plots import colours
from seiscore.plots.figure import Layer, image, joined, labels, line

_PIXELS_PER_RADIUS = 110
_TURN = np.linspace(0, 2 * np.pi, 97)[:, None]
# A mechanism, the centre of its ball (east, north), and the radius.
Ball = tuple[Mechanism, float, float, float]


def project(directions: Floats) -> Floats:
    """East and north on the unit disc, of downward unit vectors (north, east, down)."""
    north, east, down = np.moveaxis(directions, -1, 0)
    return np.array([east, north]) / np.sqrt(1 + down)


def shading(balls: Sequence[Ball]) -> Layer:
    """The quadrants from which P leaves as a push. The first ball is the unit disc."""
    right = max(x + radius for _, x, _, radius in balls)
    across, up = (np.linspace(-1, end, round((end + 1) * _PIXELS_PER_RADIUS)) for end in (right, 1))
    pushed = np.full((len(up), len(across)), np.nan)
    for mechanism, x, y, radius in balls:
        east, north = np.meshgrid((across - x) / radius, (up - y) / radius)
        inside = east**2 + north**2 < 1
        east, north = east[inside], north[inside]
        square = east**2 + north**2
        rays = np.column_stack(
            [north * np.sqrt(2 - square), east * np.sqrt(2 - square), 1 - square]
        )
        pushed[inside] = np.where(np.vecdot(rays @ mechanism.tensor(), rays) > 0, 1, np.nan)
    return image(
        pushed, (-1, right), (-1, 1), palette=(colours.GUIDE,) * 2, alpha=0.4, framed=False
    )


def rims(balls: Sequence[Ball]) -> Layer:
    circles = [np.hstack([np.cos(_TURN), np.sin(_TURN)]).T * r + [[x], [y]] for _, x, y, r in balls]
    return _curves(circles, colour=colours.GUIDE, width=1)


def nodal_planes(balls: Iterable[Ball], **options: Any) -> Layer:
    half = _TURN[: len(_TURN) // 2 + 1]
    arcs = [
        project(np.cos(half) * along - np.sin(half) * up) * radius + [[x], [y]]
        for mechanism, x, y, radius in balls
        for along, up, _ in (mechanism.tidy().frame(), mechanism.other_plane().frame())
    ]
    return _curves(arcs, **options)


def axes(mechanism: Mechanism, error: float | None, **options: Any) -> list[Layer]:
    """The P and T axes, each in the cone to which a rotation of `error` degrees can take it."""
    normal, slip = mechanism.vectors()
    pressure, tension = (normal - slip) / 2**0.5, (normal + slip) / 2**0.5
    outlines = []
    for axis, other in ((pressure, tension), (tension, pressure)) if error and error < 90 else ():
        angle = np.radians(error or 0)
        around = np.cos(_TURN) * other + np.sin(_TURN) * np.cross(axis, other)
        cone = np.cos(angle) * axis + np.sin(angle) * around
        # What rises above the horizon comes back on the opposite side.
        outlines += [project(np.where(side[:, 2:] >= 0, side, np.nan)) for side in (cone, -cone)]
    places = project(np.array([axis * np.copysign(1, axis[2]) for axis in (pressure, tension)]))
    return [_curves(outlines, **options), labels(places[0], places[1], "PT", size=12)]


def _curves(curves: Sequence[Floats], **options: Any) -> Layer:
    return line(joined(each[0] for each in curves), joined(each[1] for each in curves), **options)
