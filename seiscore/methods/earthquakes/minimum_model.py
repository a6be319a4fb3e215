"""The minimum 1-D model (Kissling and others, 1994): layers, corrections and events together."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.location import try_other_depths
from seiscore.methods.earthquakes.pick_errors import estimate_errors
from seiscore.methods.earthquakes.profile_system import Prior, ProfileSystem
from seiscore.methods.earthquakes.relocation import relocate
from seiscore.methods.earthquakes.result import Locations
from seiscore.observations.stations import UNKNOWN
from seiscore.parallel import run_each

MAX_MODEL_ROWS = 300
MAX_CORRECTED_STATIONS = 1_500
MOST_STEPS = 15
NAME = "minimum 1-D model"
_LONGEST_STEP = 0.15
# Events are tried at other depths after these steps, when the model has changed the most.
_SEARCH_AFTER = (2, 5)
# The change in ln v at the top and at the bottom of each further starting model.
_OTHER_STARTS = ((-0.1, -0.1), (0.1, 0.1), (-0.1, 0.1), (0.1, -0.1))


def minimum_model(
    located: Locations, *, damping: float = 1.0, reference: str | None = None
) -> Locations:
    """Fit Vp, Vs, station corrections and hypocentres together, starting from `located`.

    The model keeps its depths and its form, constant layers or gradients. `damping` scales the
    pull towards the starting model, and the `reference` station keeps its corrections; by default
    it is a much-picked one near the events.
    """
    return deque(minimum_model_steps(located, damping=damping, reference=reference), 1)[0]


def minimum_model_steps(
    located: Locations, *, damping: float = 1.0, reference: str | None = None
) -> Iterator[Locations]:
    """`minimum_model`, yielding the result of each step."""
    network = located.network
    limits.check_count(len(located.model.depth), MAX_MODEL_ROWS, "model rows to invert for")
    limits.check_count(len(network.stations), MAX_CORRECTED_STATIONS, "stations to correct")
    if not 0 <= damping < np.inf:
        raise InputError(f"the damping must be zero or more, not {damping:g}")
    require_spare_picks(located)
    prior = Prior(located.medium, damping, _reference(located, reference))
    unknowns = np.r_[np.zeros(prior.velocities), located.corrections.ravel()]
    system = ProfileSystem(prior, unknowns, located.medium, located.fit, located.errors)
    for number in range(1, MOST_STEPS + 1):
        before = _objective(system)
        change, shifts, fitted = system.step()
        system = _improve(system, change, shifts)
        corrections = _corrections(prior, system.unknowns)
        if number in _SEARCH_AFTER:
            fit = try_other_depths(system.medium, system.fit, corrections, system.errors)
            system = replace(system, fit=fit)
        settled = before - _objective(system) < 1e-3 * before + 1e-6
        errors = estimate_errors(network, system.fit, fitted)
        system = replace(system, errors=errors)
        yield Locations(
            system.medium, corrections, system.fit, errors, located.remarks, number, system
        )
        if settled and number >= _SEARCH_AFTER[0]:
            return


def require_spare_picks(located: Locations) -> None:
    if (located.network.counts <= 4).all():
        raise InputError(
            "every event needs all four of its picks for its own location, which leaves nothing to "
            "say about velocities; add picks, or only locate"
        )


def _reference(located: Locations, code: str | None) -> int:
    network = located.network
    if code is not None:
        if (found := int(network.stations.find([code])[0])) == UNKNOWN:
            raise InputError(f"the reference station {code} has no picks; choose another")
        return found
    picks = np.bincount(network.channel[network.used], minlength=2 * len(network.position))
    # It must see both waves, or the other one's corrections would have nothing to hold them.
    merit = np.sqrt((1 + picks.reshape(-1, 2)).prod(axis=1))
    centre = np.median(located.fit.hypocentres[:, :2], axis=0)
    distance = np.hypot(*(network.position[:, :2] - centre).T)
    return int(np.argmin(np.where(merit >= 0.8 * merit.max(), distance, np.inf)))


def _corrections(prior: Prior, unknowns: Floats) -> Floats:
    return unknowns[prior.velocities :].reshape(-1, 2)


def _objective(system: ProfileSystem) -> float:
    return system.errors.loss(system.fit.residual) + system.prior.penalty(system.unknowns)


def _improve(system: ProfileSystem, change: Floats, shifts: Floats) -> ProfileSystem:
    """One step, shortened until the relocated events fit better."""
    prior = system.prior
    share = _LONGEST_STEP / max(np.abs(change[: prior.velocities]).max(), _LONGEST_STEP)
    for _ in range(4):
        unknowns = system.unknowns + share * change
        medium = Layered(
            system.medium.network, prior.start.changed(unknowns[: prior.velocities], NAME)
        )
        start = system.fit.hypocentres + share * _believable(shifts)
        fit = relocate(medium, start, _corrections(prior, unknowns), system.errors.sigma, steps=8)
        trial = ProfileSystem(prior, unknowns, medium, fit, system.errors)
        if _objective(trial) < _objective(system):
            return trial
        share /= 2.5
    return system


def _believable(shifts: Floats) -> Floats:
    """A loosely held event's linear shift can be wild; it then starts from where it was."""
    length = np.linalg.norm(shifts[:, :3], axis=1, keepdims=True)
    return np.where(length < 5 * np.median(length) + 1e-9, shifts, 0)


def other_starts(result: Locations, executor: Executor | None = None) -> list[Locations]:
    """The minimum models reached from starts 10% slower, faster, steeper and flatter.

    Where they agree the picks decide the answer; where they part, the start does. This finds
    trade-offs, above all of depth with shallow velocity, that linearised errors understate.
    """
    if result.profile is None:
        raise InputError("find the minimum 1-D model first")
    return list(run_each(partial(_from_start, result.profile), _OTHER_STARTS, executor))


def _from_start(system: ProfileSystem, tilt: tuple[float, float]) -> Locations:
    prior, network = system.prior, system.medium.network
    log_ratio = np.tile(np.linspace(*tilt, prior.velocities // 2), 2)
    medium = Layered(network, prior.start.changed(log_ratio, "start"))
    corrections = np.column_stack([network.stations.p_correction, network.stations.s_correction])
    fit = system.fit
    for _ in range(2):
        errors = estimate_errors(network, fit)
        fit = relocate(medium, fit.hypocentres, corrections, errors.sigma, steps=8, convex=True)
    located = Locations(medium, corrections, fit, errors)
    reference = str(network.stations.code[prior.reference])
    return minimum_model(located, damping=prior.damping, reference=reference)
