"""Distances that matter to a survey: crossovers, critical distances and shadow zones."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward import Branch

# A gap narrower than this share of the distance shown is not told from sampling.
_LEAST_SHADOW = 0.005
# Curves whose slopes differ by less than this share touch, and do not cross.
_LEAST_KINK = 0.005
_GRID = 400


class Landmark(NamedTuple):
    """A "crossover", where `branch` becomes the first arrival, or its "critical" distance."""

    kind: str
    branch: Branch
    distance: float
    time: float


def shorter_way(travelled: Floats, spherical: bool) -> Floats:
    """The receiver's distance, which on a sphere is the shorter way round."""
    return np.minimum(travelled, 360 - travelled) if spherical else travelled


def shadow_zones(
    curves: Sequence[Branch], reach: float, spherical: bool
) -> list[tuple[float, float]]:
    """The stretches of distance, out to `reach`, that no curve covers."""
    covered = [shorter_way(curve.distance, spherical) for curve in curves]
    zones, reached = [], 0.0
    for start, end in [*sorted((each.min(), each.max()) for each in covered), (reach, reach)]:
        if min(start, reach) - reached > _LEAST_SHADOW * reach:
            zones.append((float(reached), float(min(start, reach))))
        reached = max(reached, end)
    return zones


def critical_distances(curves: Sequence[Branch], reach: float) -> list[Landmark]:
    """Where each head wave begins."""
    heads = [(curve, curve.distance.argmin()) for curve in curves if curve.kind == "head"]
    return [
        Landmark("critical", curve, float(curve.distance[at]), float(curve.time[at]))
        for curve, at in sorted(heads, key=lambda head: head[0].distance[head[1]])
        if 0 < curve.distance[at] <= reach
    ]


def crossovers(curves: Sequence[Branch], reach: float) -> list[Landmark]:
    """Where the earliest of the unreflected waves passes from one branch to a faster one."""
    pieces = [
        (curve, rows) for curve in curves if curve.kind != "reflected" for rows in _runs(curve)
    ]
    if len(pieces) < 2:
        return []
    grid = np.linspace(0, reach, _GRID)
    time = np.array(
        [np.interp(grid, c.distance[rows], c.time[rows], np.inf, np.inf) for c, rows in pieces]
    )
    earliest, found = time.argmin(axis=0), []
    for at in np.flatnonzero(np.diff(earliest)):
        pair = earliest[at : at + 2]
        if not np.isfinite(times := time[pair, at : at + 2]).all():
            continue
        slower, faster = np.diff(times)[:, 0]
        if slower - faster > _LEAST_KINK * slower:
            share = (times[1, 0] - times[0, 0]) / (slower - faster)
            place = float(grid[at] + share * grid[1]), float(times[0, 0] + share * slower)
            found.append(Landmark("crossover", pieces[pair[1]][0], *place))
    return found


def _runs(curve: Branch) -> Iterator[np.ndarray]:
    """The rows of each stretch between cusps, in order of distance."""
    rising = np.diff(curve.distance) >= 0
    cusps = [0, *(np.flatnonzero(np.diff(rising)) + 1), len(rising)]
    for start, end in pairwise(cusps):
        if end > start:
            yield np.arange(start, end + 1)[:: 1 if rising[start] else -1]
