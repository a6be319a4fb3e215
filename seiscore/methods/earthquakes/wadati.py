"""Vp/Vs from the picks alone, whatever the locations and the model (Wadati, 1933)."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Ints, Mask
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.weights import robust_weight
from seiscore.solvers.robust import robust_spread


@dataclass(frozen=True, eq=False)
class Wadati:
    """Vp/Vs with its standard `error`, and the P and S rays that were paired to get it."""

    ratio: float
    error: float
    p_rays: Ints
    s_rays: Ints


def wadati(network: Network, blunders: Mask | None = None) -> Wadati | None:
    """Fit tS = a + (Vp/Vs) tP with an intercept for each event; None if pairs are too few.

    Leave out `blunders`: a late clock moves P and S alike, far enough to turn the line to slope 1.
    """
    timed = network.used & (network.pair < 0)
    if blunders is not None:
        timed &= ~blunders
    p_rays, s_rays = (np.flatnonzero(timed & (network.wave == wave)) for wave in (0, 1))
    path = network.event * len(network.position) + network.station
    _, in_p, in_s = np.intersect1d(path[p_rays], path[s_rays], return_indices=True)
    p_rays, s_rays = p_rays[in_p], s_rays[in_s]
    _, event, pairs = np.unique(network.event[p_rays], return_inverse=True, return_counts=True)
    freedom = len(p_rays) - len(pairs) - 1
    if freedom < 1:
        return None
    weight = np.ones(len(p_rays))
    for _ in range(15):
        p, s = (
            time - (np.bincount(event, weight * time) / np.bincount(event, weight))[event]
            for time in (network.time[p_rays], network.time[s_rays])
        )
        if (spread := weight @ p**2) == 0:
            return None
        ratio = weight @ (p * s) / spread
        residual = s - ratio * p
        scatter = robust_spread(residual[pairs[event] > 1])
        weight = robust_weight(residual / max(scatter, 1e-6))
    error = np.sqrt(weight @ residual**2 / freedom / spread)
    return Wadati(float(ratio), float(error), p_rays, s_rays)
