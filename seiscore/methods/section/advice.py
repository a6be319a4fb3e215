"""What first arrivals cannot see, and where one more shot would help most."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.layered import Survey, trace
from seiscore.methods.refractors.hidden import hidden_layers
from seiscore.methods.section.fit import Fit
from seiscore.methods.section.settings import MODEL_ERROR

_CANDIDATES = 12
# The slow layer that is imagined: its part of the cover's thickness, and of the cover's velocity.
SLOW_SHARE, SLOW_RATIO = 1 / 4, 2 / 3


@dataclass(frozen=True)
class Unseen:
    """A thin layer of this `velocity` (km/s) and `thickness` (km) on top of an `interface` (from 1)
    would give no first arrival, and put it `deeper` (km). A slow one would put it `shallower`."""

    interface: int
    velocity: float
    thickness: float
    deeper: float
    shallower: float


def unseen_layers(fit: Fit, interface: int) -> Unseen | None:
    """For flat layers with the section's median thicknesses and velocities."""
    section, inside = fit.section, fit.unknowns.layout.inside
    velocity = np.median(((section.top + section.bottom) / 2)[:interface, inside], axis=1)
    velocity = np.append(velocity, np.median(section.top[interface, inside]))
    thickness = np.median(np.diff(section.z, axis=0)[:interface, inside], axis=1)
    found = hidden_layers(velocity, thickness, np.full(len(velocity), True))
    if len(found) < interface:
        return None
    thin, depth = found[-1], float(thickness.sum())
    shallower = depth * (1 - 1 / (1 + SLOW_SHARE * (1 / SLOW_RATIO - 1)))
    return Unseen(interface, thin.velocity, thin.thickness, thin.depth - depth, shallower)


def best_shot(fit: Fit) -> tuple[float, float]:
    """Where (km) one more shot would narrow the band of the deepest interface most, and by what
    part of its width. The shot is recorded by as many geophones as the others were."""
    layout, section = fit.unknowns.layout, fit.section
    places = _candidates(layout.shots, section.x)
    channels = min(int(np.bincount(layout.shot_of).max()), len(layout.geophones), 96)
    live = layout.geophones[np.abs(layout.geophones - places[:, None]).argsort()[:, :channels]]
    ends = (np.c_[x, layout.ground(x)] for x in (places.repeat(channels), live.ravel()))
    jacobian = trace(section, Survey(*ends), tolerance=1e-2).jacobian @ fit.derivatives
    columns = np.flatnonzero(layout.inside)
    depth = fit.derivatives[(fit.layers - 1) * len(section.x) + columns]
    response = fit.posterior.solve(depth.T.toarray())
    added = MODEL_ERROR * (section.z[-2] - section.z[0])[columns] * fit.tightness
    variance = (depth @ response).diagonal() + added**2
    noise = (np.median(fit.noise) * fit.tightness) ** 2
    widths = []
    for start in range(0, jacobian.shape[0], channels):
        rows = jacobian[start : start + channels]
        # The new shot has a trigger error of its own, about as great as a pick's.
        spread = rows @ fit.posterior.solve(rows.T.toarray()) + noise * (np.eye(channels) + 1)
        shared = rows @ response
        explained = (shared * np.linalg.solve(spread, shared)).sum(axis=0)
        widths.append(np.sqrt(np.maximum(variance - explained, 0)).sum() / np.sqrt(variance).sum())
    return float(places[np.argmin(widths)]), float(1 - min(widths))


def _candidates(shots: Floats, columns: Floats) -> Floats:
    """Columns that are each as far as possible from the shots, and from those chosen before."""
    gaps, chosen = np.abs(columns[:, None] - shots).min(axis=1), []
    for _ in range(_CANDIDATES):
        chosen.append(columns[gaps.argmax()])
        gaps = np.minimum(gaps, np.abs(columns - chosen[-1]))
    return np.unique(chosen)
