"""Move each pick's ray parameter to where the smoothest solution says that it is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seiscore._arrays import Floats, Mask
from seiscore.methods.envelope.basis import Basis
from seiscore.methods.envelope.curve import RangeCurve
from seiscore.methods.envelope.rays import Rays
from seiscore.methods.envelope.settings import ExtremalSettings
from seiscore.methods.envelope.system import System

MOST_PASSES = 20
# As a share of the surface slowness.
_SETTLED = 5e-4


@dataclass(frozen=True, eq=False)
class Refinement:
    """The rays after a pass, and the largest `change` (s/km) that it made to any."""

    rays: Rays
    change: float
    settled: bool


def refinements(rays: Rays, basis: Basis, movable: Mask) -> Iterator[Refinement]:
    """Solve with no depth row, update the `movable` ray parameters, and repeat until settled.

    Between sparse picks the curve is loose, and can lead rays to where no curve fits them. So the
    passes end before one that would fit worse than the first rays.
    """
    curve = _smoothest(rays, basis)
    most_miss = curve.miss.sum() + 0.1 * rays.limit.mean()
    for _ in range(MOST_PASSES):
        p = np.where(movable, _arriving(curve, rays), rays.ray_parameter)
        change = float(np.abs(p - rays.ray_parameter).max())
        rays = replace(rays, ray_parameter=p)
        if (curve := _smoothest(rays, basis)).miss.sum() > most_miss:
            return
        yield (latest := Refinement(rays, change, change < _SETTLED * basis.nodes[0]))
        if latest.settled:
            return


def _smoothest(rays: Rays, basis: Basis) -> RangeCurve:
    delays = rays.delays
    thickness = System(basis, delays, ExtremalSettings()).smoothest()
    return RangeCurve(basis, delays, thickness, "smoothest")


def _arriving(curve: RangeCurve, rays: Rays) -> Floats:
    """For a first arrival, the p that minimises tau(p) + p x; for a later one, the nearest ray."""
    roots = curve.rays_to(rays.distance)
    found = rays.ray_parameter.copy()
    for index, (x, candidates) in enumerate(zip(rays.distance, roots, strict=True)):
        p = candidates[np.isfinite(candidates)]
        if rays.first[index]:
            p = np.append(p, curve.ray_parameter[-1])
            found[index] = p[np.argmin(curve.delay(p) + p * x)]
        elif len(p):
            found[index] = p[np.argmin(np.abs(p - found[index]))]
    return found
