"""A hypocentre's covariance from its probability at each depth.

The misfit has a kink at every layer's top and ends at the ground, so its curvature at one point
can be far from its width. Across and in time it is nearly quadratic at any one depth.
"""

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats
from seiscore.methods.earthquakes.relocation import (
    Medium,
    bounds,
    inverse_normal,
    normal_matrices,
)
from seiscore.methods.earthquakes.settings import DEEPEST

_MOST_SLICES = 16
# Of the misfit, where the probability has fallen to a thousandth.
_RISE = 7.0
_OTHERS = [0, 1, 3]


def depth_moments(
    medium: Medium, best: Floats, delay: Floats, whiten: sparse.csr_array
) -> tuple[Floats, Floats]:
    """The hypocentres to report, and the mean square of the truth's distance from them.

    They are the `best` ones, except on a kink or beside a better minimum. A kink draws the best
    fit of all events near it to one depth, so these get their mean instead.
    """
    network, (low, high) = medium.network, bounds(medium)
    time, gradient = np.zeros(len(delay)), np.zeros((len(delay), 3))

    def at_depth(places: Floats, active: np.ndarray) -> tuple[Floats, ...]:
        """At the depths of `places`: the best places, their misfit, and the normal matrices."""
        rays = np.flatnonzero(active[network.event] & network.used)
        time[rays], gradient[rays] = medium.times(places[network.event[rays], :3], rays)
        rows = whiten @ network.design(gradient)
        misfit = whiten @ network.residuals(places, time + delay)
        normal = normal_matrices(rows, network.starts)
        moment = network.sum_by_event(rows * misfit[:, None])[:, _OTHERS]
        spread = np.zeros_like(normal)
        spread[np.ix_(range(len(places)), _OTHERS, _OTHERS)] = np.linalg.inv(
            normal[:, _OTHERS][:, :, _OTHERS]
        )
        step = (spread[:, :, _OTHERS] @ moment[..., None])[..., 0]
        loss = (network.sum_by_event(misfit**2) - (step[:, _OTHERS] * moment).sum(axis=1)) / 2
        # How the rest follows a change of depth, and how well depth is then known.
        follow = np.eye(4)[2] - (spread @ normal[:, :, 2:3])[..., 0]
        width = np.maximum((follow * normal[:, :, 2]).sum(axis=1), 1e-12) ** -0.5
        return places + step, loss, spread, follow, width, normal

    everyone = np.ones(len(best), bool)
    first = at_depth(best, everyone)
    slices, unbounded = [(*first[:3], np.zeros(len(best)))], ~everyone
    for sign, limit in ((-1, low[:, 2]), (1, high[:, 2])):
        (place, loss, _, follow, width, _), behind = first, slices[0][3]
        stride, active = np.full(len(best), network.aperture / 50), place[:, 2] != limit
        for _ in range(_MOST_SLICES):
            if not active.any():
                break
            room = np.abs(limit - place[:, 2])
            stride = np.minimum(np.minimum(0.8 * width, 1.6 * stride), room) * active
            trial = place + sign * stride[:, None] * follow
            place, loss, spread, follow, width, _ = at_depth(trial, active)
            place, follow = (
                np.where(active[:, None], a, b) for a, b in ((place, trial), (follow, 0))
            )
            behind += stride / 2
            slices.append((place, np.where(active, loss, np.inf), spread, behind := stride / 2))
            active = active & (loss < first[1] + _RISE)
            unbounded |= active & (place[:, 2] > 0.99 * DEEPEST)
            active &= stride < room
    places, losses, spreads, thickness = map(np.array, zip(*slices, strict=True))
    weight = np.exp(losses.min(axis=0) - losses) * np.maximum(thickness, 1e-300)
    weight /= weight.sum(axis=0)
    on_kink = np.abs(best[:, 2:3] - medium.flat.kinks).min(axis=1, initial=np.inf) < 0.03 * np.sqrt(
        np.einsum("se,se->e", weight, (places[..., 2] - best[:, 2]) ** 2)
    )
    moved = (on_kink | (losses.min(axis=0) < first[1] - 1)) & ~unbounded
    chosen = np.where(moved[:, None], np.einsum("se,sei->ei", weight, places), best)
    away = places - chosen
    covariance = np.einsum("se,seij->eij", weight, spreads + away[..., None] * away[..., None, :])
    covariance[unbounded] = inverse_normal(first[5][unbounded])
    return np.clip(chosen, low, high), covariance * network.free[:, None] * network.free[..., None]
