"""The minimum 1-D model (Kissling and others, 1994): layers, corrections and events together."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.pick_errors import estimate_errors
from seiscore.methods.earthquakes.profile_system import Prior, ProfileSystem
from seiscore.methods.earthquakes.relocation import relocate
from seiscore.methods.earthquakes.result import Locations
from seiscore.methods.earthquakes.search import try_other_depths
from seiscore.observations.stations import UNKNOWN
from seiscore.parallel import run_each

MAX_MODEL_ROWS = 300
MAX_CORRECTED_STATIONS = 1_500
MOST_STEPS = 40
NAME = "minimum 1-D model"
_LONGEST_STEP = 0.15
# A step that gains less than this share of the objective ends the inversion.
_SETTLED = 5e-4
# Events are tried at other depths after these steps, when the model has changed the most.
_SEARCH_AFTER = (2, 5)
# The change in ln v at the top and at the bottom of each further starting model.
_OTHER_STARTS = ((-0.1, -0.1), (0.1, 0.1), (-0.1, 0.1), (0.1, -0.1))


def fit_layers(located: Locations) -> Iterator[Locations]:
    """Each step of the inversion that `located.settings` describe, with formal errors."""
    network, settings = located.network, located.settings
    limits.check_count(len(located.model.depth), MAX_MODEL_ROWS, "model rows to invert for")
    limits.check_count(len(network.stations), MAX_CORRECTED_STATIONS, "stations to correct")
    require_spare_picks(located)
    prior = Prior(located.medium, settings.layer_damping, _reference(located, settings.reference))
    unknowns = np.r_[np.zeros(prior.velocities), located.corrections.ravel()]
    system = ProfileSystem(prior, unknowns, located.medium, located.fit, located.errors)
    restraint = 0.0
    for number in range(1, MOST_STEPS + 1):
        before = _objective(system)
        step, fitted = system.steps()
        system, restraint = _improve(system, step, restraint)
        corrections, slight = _corrections(prior, system.unknowns), _SETTLED * before + 1e-6
        if number in _SEARCH_AFTER or before - _objective(system) < slight:
            delay = corrections.ravel()[network.channel]
            fit = try_other_depths(system.medium, system.fit, delay, system.errors.sigma)
            system = replace(system, fit=fit)
        settled = before - _objective(system) < slight and number >= _SEARCH_AFTER[0]
        system = replace(system, errors=estimate_errors(network, system.fit, fitted))
        yield replace(
            located,
            medium=system.medium,
            corrections=corrections,
            fit=system.fit,
            errors=system.errors,
            steps=number,
            profile=system,
            converged=settled,
        )
        if settled:
            return


def require_spare_picks(located: Locations) -> None:
    if (located.network.counts <= located.network.unknowns).all():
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


def _improve(
    system: ProfileSystem, step: Callable[[float], tuple[Floats, Floats]], restraint: float
) -> tuple[ProfileSystem, float]:
    """One step, restrained until the relocated events fit better, and the next step's restraint.

    Shortening the whole step instead would let one layer that few rays cross stall all the others.
    """
    prior, network = system.prior, system.medium.network
    longest = _LONGEST_STEP
    for share in (1.0, 1.0, 0.5, 0.25, 0.1):
        change, shifts = step(restraint)
        while (largest := np.abs(change[: prior.velocities]).max()) > longest:
            change, shifts = step(restraint := max(3 * restraint, 1.0))
        unknowns = system.unknowns + share * change
        medium = Layered(network, prior.start.changed(unknowns[: prior.velocities], NAME))
        start = system.fit.hypocentres + share * _believable(shifts)
        delay = _corrections(prior, unknowns).ravel()[network.channel]
        fit = relocate(medium, start, delay, system.errors.sigma, steps=10)
        trial = ProfileSystem(prior, unknowns, medium, fit, system.errors)
        if _objective(trial) < _objective(system):
            return trial, restraint / 10
        longest = max(largest / 3, 1e-4)
    return system, restraint


def _believable(shifts: Floats) -> Floats:
    """A loosely held event's linear shift can be wild; it then starts from where it was."""
    length = np.linalg.norm(shifts[:, :3], axis=1, keepdims=True)
    return np.where(length < 5 * np.median(length) + 1e-9, shifts, 0)


def other_starts(result: Locations, executor: Executor | None = None) -> list[Locations]:
    """The minimum models reached from starts 10% slower, faster, steeper and flatter.

    Where they agree the picks decide the answer; where they part, the start does. This finds
    trade-offs, above all of depth with shallow velocity, that linearised errors understate.

    Parameters
    ----------
    result
        A result with a minimum 1-D model.
    executor
        Where the four inversions run.

    Returns
    -------
    list of Locations
        One for each start, with formal errors.
    """
    if result.profile is None:
        raise InputError("find the minimum 1-D model first")
    return list(run_each(partial(_from_start, result.formal or result), _OTHER_STARTS, executor))


def _from_start(result: Locations, tilt: tuple[float, float]) -> Locations:
    assert result.profile is not None
    prior, network, fit = result.profile.prior, result.network, result.profile.fit
    log_ratio = np.tile(np.linspace(*tilt, prior.velocities // 2), 2)
    medium = Layered(network, prior.start.changed(log_ratio, "start"))
    delay = network.corrections.ravel()[network.channel]
    for _ in range(2):
        errors = estimate_errors(network, fit)
        fit = relocate(medium, fit.hypocentres, delay, errors.sigma, steps=8, convex=True)
    settings = replace(result.settings, reference=str(network.stations.code[prior.reference]))
    *_, last = fit_layers(Locations(medium, network.corrections, fit, errors, settings=settings))
    return replace(last, finished=True)
