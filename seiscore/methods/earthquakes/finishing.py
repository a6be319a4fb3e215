"""From a model and its formal locations to the final ones: calibrated, and perhaps paired."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes import double_difference
from seiscore.methods.earthquakes.batches import matrix_power
from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.catalogue import gathered, in_pieces
from seiscore.methods.earthquakes.error_model import Rays
from seiscore.methods.earthquakes.fields import Mesh
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import BEYOND_REACH, Network
from seiscore.methods.earthquakes.pairs import pair_up, usual_separation
from seiscore.methods.earthquakes.pick_errors import PickErrors
from seiscore.methods.earthquakes.prediction import Solution
from seiscore.methods.earthquakes.relocation import Medium, relocate
from seiscore.methods.earthquakes.result import Locations
from seiscore.methods.earthquakes.settings import LocateSettings
from seiscore.methods.earthquakes.training import train

_PICKS_BESIDE_DELAYS = 5_000


def finish(
    network: Network, formal: Locations | None, settings: LocateSettings, executor: Executor | None
) -> Iterator[Locations]:
    """Locate all of `network`, of which `formal` has some or all events in the model to be used."""
    complete = formal is not None and formal.network is network
    if formal is not None and complete and settings.formal_errors:
        result = formal
    else:
        for result in _located(network, formal, settings, executor):
            yield result
    if settings.in_pairs:
        for result in _paired(result, executor):  # noqa: B020
            yield result
    yield replace(result, finished=True)


def _medium(network: Network, result: Locations, executor: Executor | None) -> Medium:
    if result.calibration is not None:
        return result.calibration.medium(network, executor)
    layered, volume = Layered(network, result.model), result.volume
    if volume is None:
        return layered
    return Mesh(layered, volume.nodes).perturbed(volume.log_slowness, executor)


def _trained(formal: Locations, medium: Medium) -> tuple[Calibration, Ints, Solution]:
    """A fitted model's corrections are dropped, and fitted anew as terms of field and stations."""
    network, volume = formal.network, formal.volume
    # Delays of a few milliseconds will overrule the details of a calibration.
    brief = formal.settings.delays is not None and network.used.sum() > _PICKS_BESIDE_DELAYS
    return train(
        medium,
        formal.fit,
        formal.errors.sigma,
        volume,
        fitted=formal.profile is not None,
        brief=brief,
    )


def _located(
    network: Network, formal: Locations | None, settings: LocateSettings, executor: Executor | None
) -> Iterator[Locations]:
    calibration, parts, start = settings.calibration, list[tuple[Ints, Solution]](), None
    rest, beyond = np.arange(len(network.event_id)), np.zeros(len(network.time), bool)
    if formal is None:
        medium, corrections = (
            calibration.medium(network, executor),
            calibration.corrections(network),
        )
    else:
        medium, corrections = _medium(network, formal, executor), formal.corrections
        start = formal.fit.hypocentres if formal.network is network else None
        if not settings.formal_errors:
            calibration, events, solution = _trained(formal, medium.on(formal.network))
            corrections, taught = calibration.corrections(network), formal.network.take(events)
            events = np.flatnonzero(np.isin(network.event_id, taught.event_id))
            own = network.rays_of(events)
            beyond[own] = network.used[own] & ~taught.used
            parts, rest = [(events, solution)], np.setdiff1d(rest, events)

    def result_of(own: Network, solution: Solution, done: float) -> Locations:
        errors = PickErrors(solution.sigma, np.inf, "estimated from the residuals")
        flat, fit = medium.flat.on(own), solution.fit
        base = formal or Locations(flat, corrections, fit, errors, settings=settings)
        found = {"solution": solution, "calibration": calibration, "formal": formal, "done": done}
        return replace(base, medium=flat, fit=fit, errors=errors, **found)

    for events, solution, far in in_pieces(
        medium, corrections, calibration, rest, start, settings, executor
    ):
        parts.append((events, solution))
        beyond[network.rays_of(events)] = far
        if (done := sum(len(own) for own, _ in parts) / len(network.event_id)) < 1:
            yield result_of(network.take(events).without(far, BEYOND_REACH), solution, done)
    yield result_of(network.without(beyond, BEYOND_REACH), gathered(network, parts), 1.0)


def _learned_delays(
    calibration: Calibration | None, medium: Layered, places: Floats
) -> tuple[Floats, Floats]:
    """Each ray's mean delay (s), and its departures from that in earths that fit the picks."""
    network, draws = medium.network, double_difference.DRAWS
    every = np.arange(len(network.event))
    if calibration is None:
        return np.zeros(len(every)), np.zeros((len(every), draws))
    time = medium.times(places[network.event, :3], every)[0]
    rays = Rays.traced(medium, places, calibration.terms(network), time)
    normal = np.random.default_rng(1).standard_normal((len(calibration.mean), draws), "f4")
    delays = calibration.delays(rays, every, np.c_[calibration.mean, calibration.root @ normal])
    return delays[:, 0], delays[:, 1:]


def _paired(result: Locations, executor: Executor | None) -> Iterator[Locations]:
    network, settings, calibration = result.network, result.settings, result.calibration
    located, sigma = (
        result.fit.hypocentres,
        np.where(result.is_blunder, np.inf, result.errors.sigma),
    )
    separation = settings.max_separation or usual_separation(network, located)
    pairs = pair_up(network, located, sigma, settings.delays, separation)
    medium, own = _medium(pairs.rays, result, executor), result.relative_covariance
    learned = partial(_learned_delays, calibration, medium.flat)
    for relocation in double_difference.relocate_pairs(
        medium, pairs, located, own, separation, learned
    ):
        yield replace(result, relocation=relocation)
    by_ray = np.where(pairs.pick >= 0, sigma[pairs.pick], np.inf)
    whole, relative = double_difference.pair_errors(relocation, own, by_ray)
    whole += matrix_power(result.covariance - own, 1)
    linked = (relocation.partners().sum(axis=1) > 0)[:, None, None]
    held = network.free[:, None] * network.free[..., None]
    delay, formal = result.delay, result if result.solution is None else result.formal
    fit = relocate(medium.on(network), relocation.after, delay, result.errors.sigma, steps=0)
    whole, relative = np.where(linked, whole, result.covariance), np.where(linked, relative, own)
    solution = Solution(fit, delay, result.errors.sigma, held * whole, held * relative)
    yield replace(result, fit=fit, solution=solution, relocation=relocation, formal=formal)
