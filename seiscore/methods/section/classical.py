"""The plus-minus method (Hagedoorn, 1959) and the generalized reciprocal method (Palmer, 1981).

All the shots are first merged into one forward and one reverse curve by phantoming: each shot's
arrivals from the refractor are shifted in time until they overlap those of the others.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from seiscore._arrays import Floats, Mask
from seiscore.methods.section.layout import Layout


@dataclass(frozen=True, eq=False)
class Classical:
    """Depths (km) under the geophones at `x` (km), NaN without arrivals from both directions.

    `refractor` and `cover` are the velocities (km/s) that turned times into depths, and `xy` (km)
    is the distance between the two geophones that the generalized reciprocal method pairs.
    """

    x: Floats
    plus_minus: Floats
    grm: Floats
    refractor: float
    cover: float
    xy: float


def classical_depths(layout: Layout, refracted: Mask, cover: float) -> Classical | None:
    """From the picks that are `refracted` along one interface, under a `cover` of this velocity.

    With forward and reverse times f and r, and the time T between their shots, the time-depth is
    (f(x + XY/2) + r(x − XY/2) − T − XY/v) / 2, where XY is 0 for plus-minus and 2 z tan i for the
    other. The depth is the time-depth times v₁ / cos i, where sin i = v₁ / v. There is no result
    unless a forward and a reverse shot record each other's place.
    """
    forward, reverse = (_phantom(layout, refracted & (layout.picks.side == way)) for way in (1, -1))
    pairs = (
        _from_pair(layout, f[0], f[1], r[0], r[1], cover) for f, r in product(forward, reverse)
    )
    stretches = sorted(filter(None, pairs), key=lambda each: -np.isfinite(each.plus_minus).sum())
    if not stretches:
        return None
    # The stretches share no geophone. The velocity and XY reported are those of the longest.
    plus_minus, grm = np.fmax.reduce([[each.plus_minus, each.grm] for each in stretches])
    return replace(stretches[0], plus_minus=plus_minus, grm=grm)


def _from_pair(
    layout: Layout, forward: Floats, early: Floats, reverse: Floats, late: Floats, cover: float
) -> Classical | None:
    """From one forward and one reverse curve, and the shifts of their shots."""
    x = layout.geophones
    both = np.isfinite(forward + reverse)
    if both.sum() < 3:
        return None
    slowness = np.polyfit(x[both], (forward - reverse)[both] / 2, 1)[0]
    # A's time to B is early[A] + forward(B), and B's to A is late[B] + reverse(A). So the constant
    # that f + r − T needs is forward(B) − late[B] at any shot B, or reverse(A) − early[A].
    constants = np.concatenate(
        [
            _at_shots(layout, forward, slowness) - late,
            _at_shots(layout, reverse, -slowness) - early,
        ]
    )
    if np.isnan(constants).all() or not 0 < slowness * cover < 1:
        return None
    cosine = np.sqrt(1 - (slowness * cover) ** 2)

    def depths(xy: float) -> Floats:
        ahead = np.interp(x + xy / 2, x, forward, left=np.nan, right=np.nan)
        behind = np.interp(x - xy / 2, x, reverse, left=np.nan, right=np.nan)
        time_depth = (ahead + behind - np.nanmedian(constants) - xy * slowness) / 2
        return np.maximum(time_depth, 0) * cover / cosine

    plus_minus = depths(0.0)
    optimum = 2 * np.nanmedian(plus_minus) * slowness * cover / cosine
    xy = float(np.round(optimum / layout.spacing) * layout.spacing)
    return Classical(x, plus_minus, depths(xy), float(1 / slowness), cover, xy)


def _phantom(layout: Layout, chosen: Mask) -> list[list[Floats]]:
    """For each set of shots that overlap: a curve at the geophones and a shift for each shot, whose
    sums fit the `chosen` picks. Both are NaN outside the set."""
    geophones, size = len(layout.geophones), len(layout.geophones) + len(layout.shots)
    count = int(chosen.sum())
    receiver = np.searchsorted(layout.geophones, layout.line.receivers[chosen, 0])
    pairs = np.column_stack([receiver, geophones + layout.shot_of[chosen]]).ravel()
    rows = sparse.csr_array((np.ones(2 * count), pairs, 2 * np.arange(count + 1)), (count, size))
    normal = (rows.T @ rows + 1e-9 * sparse.eye_array(size)).tocsc()
    fitted = spsolve(normal, rows.T @ layout.picks.time[chosen])
    group = connected_components(normal)[1]
    joined = np.flatnonzero(np.bincount(group) > 3)
    return [np.split(np.where(group == each, fitted, np.nan), [geophones]) for each in joined]


def _at_shots(layout: Layout, curve: Floats, slope: float) -> Floats:
    """The curve at each shot that has a geophone on it within a spacing and a half."""
    known = np.isfinite(curve)
    x, shots = layout.geophones[known], layout.shots
    near = np.abs(shots[:, None] - x).min(axis=1) <= 1.5 * layout.spacing
    return np.where(near, np.interp(shots, x, curve[known] - slope * x) + slope * shots, np.nan)
