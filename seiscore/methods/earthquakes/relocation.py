"""Geiger's method for all events at once, in any medium that gives times and their gradients."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.methods.earthquakes.network import MAX_RADIUS, Network
from seiscore.methods.earthquakes.weights import HUBER, robust_loss, robust_weight

DEEPEST = 800.0
# A prior of 10,000 km or s, so that what the picks leave free gets a huge error, not a NaN.
RIDGE = 1e-8
_OTHERS = [0, 1, 3]


class Medium(Protocol):
    @property
    def network(self) -> Network: ...

    @property
    def ceiling(self) -> float: ...

    def times(self, points: Floats, rays: Ints) -> tuple[Floats, Floats]: ...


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


def _huber_loss(misfit: Floats) -> Floats:
    core = np.minimum(np.abs(misfit), HUBER)
    return core * (np.abs(misfit) - core / 2)


def _huber_weight(misfit: Floats) -> Floats:
    return HUBER / np.maximum(np.abs(misfit), HUBER)


def design_rows(gradient: Floats) -> Floats:
    """∂(arrival time)/∂(east, north, depth, origin time)."""
    return np.column_stack([gradient, np.ones(len(gradient))])


def normal_matrices(rows: Floats, starts: Ints) -> Floats:
    """HᵀH for each event, whose weighted `rows` begin at `starts`."""
    normal = np.add.reduceat(rows[:, :, None] * rows[:, None, :], starts)
    return normal * (1 + 1e-14 * np.eye(4)) + RIDGE * np.eye(4)


def relocate(
    medium: Medium,
    start: Floats,
    corrections: Floats,
    sigma: Floats,
    *,
    steps: int = 20,
    tolerance: float = 1e-3,
    convex: bool = False,
) -> Fit:
    """Move each event downhill until a step promises less than `tolerance` of loss.

    `convex` keeps Huber's loss for every misfit, as is safer far from the answer.
    """
    network = medium.network
    loss_of: Callable[[Floats], Floats] = _huber_loss if convex else robust_loss
    weight_of = _huber_weight if convex else robust_weight
    observed = network.time - corrections.ravel()[network.channel]
    low = np.array([-2 * MAX_RADIUS, -2 * MAX_RADIUS, medium.ceiling, -np.inf])
    high = np.array([2 * MAX_RADIUS, 2 * MAX_RADIUS, DEEPEST, np.inf])
    best = np.clip(start, low, high)
    travel, gradient = medium.times(best[network.event, :3], np.arange(len(observed)))
    residual = observed - travel - best[network.event, 3]
    loss = network.sum_by_event(loss_of(residual / sigma))
    active, failures = np.ones(len(best), bool), np.zeros(len(best))
    for _ in range(steps):
        events, rays, starts = _subset(network, active)
        root = np.sqrt(weight_of(residual[rays] / sigma[rays])) / sigma[rays]
        rows = design_rows(gradient[rays]) * root[:, None]
        moment = np.add.reduceat(rows * (root * residual[rays])[:, None], starts)
        headroom = medium.ceiling - best[events, 2]
        step = _step(normal_matrices(rows, starts), moment, headroom, failures[events], network)
        trial = best.copy()
        trial[events] = np.clip(best[events] + step, low, high)
        active[events] = (step * moment).sum(axis=1) > 2 * tolerance
        if not active.any():
            break
        events, rays, starts = _subset(network, active)
        owner = network.event[rays]
        new_travel, new_gradient = medium.times(trial[owner, :3], rays)
        new_residual = observed[rays] - new_travel - trial[owner, 3]
        new_loss = loss.copy()
        new_loss[events] = np.add.reduceat(loss_of(new_residual / sigma[rays]), starts)
        better = new_loss < loss
        best[better], loss[better] = trial[better], new_loss[better]
        taken = better[owner]
        travel[rays[taken]], gradient[rays[taken]] = new_travel[taken], new_gradient[taken]
        residual[rays[taken]] = new_residual[taken]
        failures = np.where(better, np.maximum(failures - 0.5, 0), failures + 1)
    return Fit(best, residual, travel, gradient, loss, best[:, 2] <= medium.ceiling + 1e-9)


def _subset(network: Network, active: Mask) -> tuple[Ints, Ints, Ints]:
    """The active events, their rays, and where each event starts among those rays."""
    events, rays = np.flatnonzero(active), np.flatnonzero(active[network.event])
    return events, rays, np.searchsorted(network.event[rays], events)


def _step(
    normal: Floats, moment: Floats, headroom: Floats, failures: Floats, network: Network
) -> Floats:
    """Gauss-Newton steps, shortened after `failures`.

    Depth is shortened first, and the rest solved again to suit it: the misfit has a kink at each
    layer's top, and an event caught on one must still be free to move sideways.
    """
    reach = network.aperture / 2
    step = np.linalg.solve(normal, moment[:, :, None])[:, :, 0]
    down = np.maximum(np.clip(step[:, 2], -reach, reach) * 0.3**failures, headroom)
    rest = (moment - normal[:, :, 2] * down[:, None])[:, _OTHERS, None]
    step[:, _OTHERS] = np.linalg.solve(normal[:, _OTHERS][:, :, _OTHERS], rest)[:, :, 0]
    step[:, 2] = down
    within_reach = reach / np.maximum(np.hypot(step[:, 0], step[:, 1]), reach)
    return step * (within_reach * 0.5 ** np.maximum(failures - 1, 0))[:, None]
