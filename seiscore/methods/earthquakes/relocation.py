"""Geiger's method for all events at once, in any medium that gives times and their gradients."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Ints, Mask
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.weights import CONVEX, ROBUST, SQUARES

# A prior of 10,000 km or s, so that what the picks leave free gets a huge error, not a NaN.
RIDGE = 1e-8
_OTHERS = [0, 1, 3]


class Medium(Protocol):
    @property
    def network(self) -> Network: ...

    @property
    def flat(self) -> Layered: ...

    def times(self, points: Floats, rays: Ints) -> tuple[Floats, Floats]: ...

    def on(self, network: Network) -> Self: ...

    def take(self, events: Ints) -> Self: ...


@dataclass(frozen=True, eq=False)
class Fit:
    """`hypocentres` as east, north, depth (km) and time (s), and what they leave of each pick.

    `gradient` is that of each ray's travel time, `loss` is each event's share of the misfit, and
    `at_ceiling` marks events that the picks would lift above the ground.
    """

    hypocentres: Floats
    residual: Floats
    travel_time: Floats
    gradient: Floats
    loss: Floats
    at_ceiling: Mask

    def take(self, events: Ints, rays: Ints) -> "Fit":
        by_ray = self.residual[rays], self.travel_time[rays], self.gradient[rays]
        return Fit(self.hypocentres[events], *by_ray, self.loss[events], self.at_ceiling[events])


def bounds(medium: Medium) -> tuple[Floats, Floats]:
    """The least and greatest coordinates of each hypocentre."""
    low, high = medium.network.low, medium.network.high
    return np.where(np.isnan(low), np.minimum(medium.flat.ceiling, high), low), high


def normal_matrices(rows: Floats, starts: Ints) -> Floats:
    """HᵀH for each event, whose weighted `rows` begin at `starts`."""
    normal = np.add.reduceat(rows[:, :, None] * rows[:, None, :], starts)
    return normal * (1 + 1e-14 * np.eye(4)) + RIDGE * np.eye(4)


def inverse_normal(normal: Floats) -> Floats:
    values, vectors = np.linalg.eigh(normal)
    # Rounding makes a direction that the picks leave free look slightly bound.
    values = np.where(values > 1e-12 * values[:, -1:], values, RIDGE)
    return vectors / values[:, None, :] @ vectors.mT


def formal_covariance(network: Network, fit: Fit, root_weight: Floats) -> Floats:
    """(HᵀWH)⁻¹ of each event, which takes the velocities as right."""
    rows = network.design(fit.gradient) * root_weight[:, None]
    covariance = inverse_normal(normal_matrices(rows, network.starts))
    return covariance * network.free[:, None] * network.free[..., None]


def relocate(
    medium: Medium,
    start: Floats,
    delay: Floats,
    errors: Floats | sparse.csr_array,
    *,
    steps: int = 20,
    tolerance: float = 1e-3,
    convex: bool = False,
) -> Fit:
    """Move each event downhill until a step promises less than `tolerance` of loss.

    `delay` (s) is added to each ray's time. `errors` are the picks' standard deviations, for a
    robust loss, or a matrix that whitens the residuals, for least squares. `convex` keeps Huber's
    loss for every misfit, as is safer far from the answer.
    """
    network, (low, high) = medium.network, bounds(medium)
    robust = isinstance(errors, np.ndarray)
    whiten = sparse.diags_array(1 / errors, format="csr") if robust else errors
    loss_of, weight_of = SQUARES if not robust else CONVEX if convex else ROBUST
    best = np.clip(start, low, high)
    travel, gradient = medium.times(best[network.event, :3], np.arange(len(delay)))
    misfit = whiten @ network.residuals(best, travel + delay)
    loss = network.sum_by_event(loss_of(misfit))
    active, failures = np.ones(len(best), bool), np.zeros(len(best))
    for _ in range(steps):
        events, rays, starts = _subset(network, active)
        root = np.sqrt(weight_of(misfit[rays]))
        rows = (whiten @ network.design(gradient))[rays] * root[:, None]
        moment = np.add.reduceat(rows * (root * misfit[rays])[:, None], starts)
        room = low[events, 2] - best[events, 2], high[events, 2] - best[events, 2]
        step = _step(normal_matrices(rows, starts), moment, room, failures[events], network)
        trial = best.copy()
        trial[events] = np.clip(best[events] + step, low[events], high[events])
        active[events] = (step * moment).sum(axis=1) > 2 * tolerance
        if not active.any():
            break
        events, rays, starts = _subset(network, active)
        owner, new_travel, new_loss = network.event[rays], travel.copy(), loss.copy()
        new_travel[rays], new_gradient = medium.times(trial[owner, :3], rays)
        new_misfit = whiten @ network.residuals(trial, new_travel + delay)
        new_loss[events] = np.add.reduceat(loss_of(new_misfit[rays]), starts)
        better = new_loss < loss
        best[better], loss[better] = trial[better], new_loss[better]
        taken = rays[better[owner]]
        travel[taken], misfit[taken] = new_travel[taken], new_misfit[taken]
        gradient[taken] = new_gradient[better[owner]]
        failures = np.where(better, np.maximum(failures - 0.5, 0), failures + 1)
    lifted = (best[:, 2] <= low[:, 2] + 1e-9) & network.free[:, 2]
    return Fit(best, network.residuals(best, travel + delay), travel, gradient, loss, lifted)


def _subset(network: Network, active: Mask) -> tuple[Ints, Ints, Ints]:
    """The active events, their rays, and where each event starts among those rays."""
    events, rays = np.flatnonzero(active), np.flatnonzero(active[network.event])
    return events, rays, np.searchsorted(network.event[rays], events)


def _step(
    normal: Floats, moment: Floats, room: tuple[Floats, Floats], failures: Floats, network: Network
) -> Floats:
    """Gauss-Newton steps, shortened after `failures`.

    Depth is shortened first, and the rest solved again to suit it: the misfit has a kink at each
    layer's top, and an event caught on one must still be free to move sideways.
    """
    reach = network.aperture / 2
    step = np.linalg.solve(normal, moment[:, :, None])[:, :, 0]
    down = np.clip(np.clip(step[:, 2], -reach, reach) * 0.3**failures, *room)
    rest = (moment - normal[:, :, 2] * down[:, None])[:, _OTHERS, None]
    step[:, _OTHERS] = np.linalg.solve(normal[:, _OTHERS][:, :, _OTHERS], rest)[:, :, 0]
    step[:, 2] = down
    within_reach = reach / np.maximum(np.hypot(step[:, 0], step[:, 1]), reach)
    return step * (within_reach * 0.5 ** np.maximum(failures - 1, 0))[:, None]
