"""Locating earthquakes: in the given model, in one fitted to their picks, or in a calibration."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore import limits
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.io.document import PathLike
from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.catalogue import too_far
from seiscore.methods.earthquakes.checkerboard import checkerboard
from seiscore.methods.earthquakes.double_difference import MAX_PAIRED_EVENTS
from seiscore.methods.earthquakes.fields import choose_nodes
from seiscore.methods.earthquakes.finishing import finish
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.matching import build_network
from seiscore.methods.earthquakes.minimum_model import fit_layers, other_starts
from seiscore.methods.earthquakes.network import BEYOND_REACH, Network
from seiscore.methods.earthquakes.result import Locations
from seiscore.methods.earthquakes.search import (
    below_the_sensors,
    rough_fit,
    settle,
    try_other_depths,
)
from seiscore.methods.earthquakes.settings import BELIEVABLE_RATIOS, DAMPING, LocateSettings
from seiscore.methods.earthquakes.tomography import fit_volume
from seiscore.methods.earthquakes.wadati import wadati
from seiscore.observations.differential_times import DifferentialTimes
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.events import Events
from seiscore.observations.stations import Stations
from seiscore.settings import takes

_POISSON_SOLID = 3**0.5
# A larger catalogue lends an even sample of this many picks: to calibrate, and to fit a model.
_PICKS_TO_CALIBRATE, _PICKS_TO_FIT = 60_000, 500_000


@takes(LocateSettings)
def locate(
    picks: EarthquakePicks,
    stations: Stations,
    model: Model | None = None,
    *,
    delays: DifferentialTimes | None = None,
    known: Events | None = None,
    calibration: Calibration | None = None,
    resume: PathLike | None = None,
    executor: Executor | None = None,
    **settings: Any,
) -> Locations:
    """Locate every event, so that arrival = t₀ + T + correction + delay.

    T is the first P or S arrival in the flat `model`, or in one fitted to the picks. The delay is
    what the real earth adds to it, learned from the residuals of all the events; its uncertainty
    is part of every error region. Picks that cannot be used are reported, and the rest go on.

    Parameters
    ----------
    picks
        Arrival times of P and S waves.
    stations
        Where they were recorded.
    model
        The 1-D velocities, in km and km/s.
    delays
        Differential times, with which the events are finally relocated in pairs.
    known
        Origins to hold. Whatever they leave NaN is fitted.
    calibration
        What an earlier catalogue taught, in place of `model`.
    resume
        A folder in which the finished pieces of a large catalogue are kept and found again.
    executor
        Where independent pieces of work run.

    Returns
    -------
    Locations
        The events with their covariances (km² and s²), and the model that located them.
    """
    more: dict[str, Any] = {
        "delays": delays,
        "known": known,
        "calibration": calibration,
        "resume": resume,
    }
    return deque(locate_steps(picks, stations, model, executor=executor, **more, **settings), 1)[0]


@takes(LocateSettings)
def locate_steps(
    picks: EarthquakePicks,
    stations: Stations,
    model: Model | None = None,
    *,
    delays: DifferentialTimes | None = None,
    known: Events | None = None,
    calibration: Calibration | None = None,
    resume: PathLike | None = None,
    executor: Executor | None = None,
    **settings: Any,
) -> Iterator[Locations]:
    """`locate`, yielding the result of each step.

    Parameters
    ----------
    picks, stations, model, delays, known, calibration, resume, executor
        As for `locate`.

    Yields
    ------
    Locations
        Each step. Only the last is finished.
    """
    if not isinstance(calibration, Calibration | None):
        raise InputError("calibration must be a result's, or come from read_calibration")
    chosen = LocateSettings(
        delays=delays, known=known, calibration=calibration, resume=resume, **settings
    )
    if chosen.error is not None:
        picks = replace(picks, error=np.array(chosen.error))
    network = build_network(picks, stations, chosen)
    if chosen.in_pairs:
        limits.check_count(
            len(network.event_id), MAX_PAIRED_EVENTS, "events for double differences"
        )
    if chosen.calibration is not None:
        yield from finish(network, None, chosen, executor)
        return
    if model is None:
        raise InputError("give a velocity model, or a calibration")
    most = _PICKS_TO_FIT if chosen.in_1d or chosen.formal_errors else _PICKS_TO_CALIBRATE
    count = len(network.event_id)
    size = min(max(count * most // len(network.time), 1), count)
    sample = network.take(np.linspace(0, count - 1, size).astype(int))
    model, notes = _with_s_velocities(model, sample, chosen.vp_vs)
    result = _search(Layered(sample, model), chosen, notes)
    if chosen.max_distance is not None and result.distance.max() > chosen.max_distance:
        beyond = np.zeros(len(sample.picks), bool)
        beyond[sample.row] = result.distance > chosen.max_distance
        near = build_network(sample.picks, stations, chosen, beyond) if size == count else None
        near = near or sample.without(
            too_far(sample, result.fit, chosen.max_distance), BEYOND_REACH
        )
        result = _search(Layered(near, model), chosen, notes)
    yield result
    if chosen.grid is not None:  # Refuses a grid that is too large before any time is spent.
        choose_nodes(result.medium, result.fit.hypocentres, chosen.grid)
    if chosen.in_1d:
        for result in fit_layers(result.onward(chosen)):  # noqa: B020
            yield result
    if chosen.other_starts:
        result = replace(result, others=tuple(other_starts(result, executor)))
    if chosen.in_3d:
        for result in fit_volume(result.onward(chosen), executor):  # noqa: B020
            yield result
    if chosen.checkerboard is not None:
        result = replace(result, board=checkerboard(result, chosen.checkerboard, executor=executor))
    yield from finish(result.network if size == count else network, result, chosen, executor)


def minimum_model(
    located: Locations, *, damping: float = 1.0, reference: str | None = None
) -> Locations:
    """Fit Vp, Vs, station corrections and hypocentres together, starting from `located`.

    The model keeps its depths and its form, constant layers or gradients. `damping` scales the
    pull towards the starting model, and the `reference` station keeps its corrections; by default
    it is a much-picked one near the events.

    Parameters
    ----------
    located
        The result of `locate`.
    damping
        A factor on the pull towards the starting model.
    reference
        The code of the station whose corrections are held.

    Returns
    -------
    Locations
        The events with their covariances (km² and s²), and the model that located them.
    """
    return deque(minimum_model_steps(located, damping=damping, reference=reference), 1)[0]


def minimum_model_steps(
    located: Locations, *, damping: float = 1.0, reference: str | None = None
) -> Iterator[Locations]:
    """`minimum_model`, yielding the result of each step.

    Parameters
    ----------
    located, damping, reference
        As for `minimum_model`.

    Yields
    ------
    Locations
        Each step. Only the last is finished.
    """
    changes: dict[str, Any] = {
        "layer_damping": damping,
        "reference": reference,
        "calibration": None,
    }
    settings = replace(located.settings, invert_velocity=True, **changes)
    yield from _finished(located, fit_layers(located.onward(settings)), None)


def local_tomography(
    located: Locations,
    spacing: float | None = None,
    *,
    smoothing: float | None = None,
    damping: float = DAMPING,
    executor: Executor | None = None,
) -> Locations:
    """Add 3-D changes to the 1-D model of `located`, and relocate its events in them.

    Nodes are `spacing` km apart, and half that in depth. `smoothing` and `damping` are defined
    with `Volume`; by default the smoothing is that which best predicts withheld picks. Each
    station's time field is solved on `executor`.

    Parameters
    ----------
    located
        The result of `locate` or `minimum_model`.
    spacing
        Between nodes, in km; by default, one that suits the number of picks.
    smoothing, damping
        The weights of the penalties on roughness and on change.
    executor
        Where the time fields are solved.

    Returns
    -------
    Locations
        The events with their covariances (km² and s²), and the model that located them.
    """
    steps = local_tomography_steps(
        located, spacing, smoothing=smoothing, damping=damping, executor=executor
    )
    return deque(steps, 1)[0]


def local_tomography_steps(
    located: Locations,
    spacing: float | None = None,
    *,
    smoothing: float | None = None,
    damping: float = DAMPING,
    executor: Executor | None = None,
) -> Iterator[Locations]:
    """`local_tomography`, yielding the 1-D start with its rays and then each step's result.

    Parameters
    ----------
    located, spacing, smoothing, damping, executor
        As for `local_tomography`.

    Yields
    ------
    Locations
        Each step. Only the last is finished.
    """
    changes: dict[str, Any] = {
        "grid": spacing,
        "smoothing": smoothing,
        "damping": damping,
        "calibration": None,
    }
    settings = replace(located.settings, tomography=True, **changes)
    yield from _finished(located, fit_volume(located.onward(settings), executor), executor)


def _finished(
    located: Locations, steps: Iterator[Locations], executor: Executor | None
) -> Iterator[Locations]:
    for result in steps:
        yield result
    whole = len(result.network.event_id) == len(located.network.event_id)
    yield from finish(
        result.network if whole else located.network, result, result.settings, executor
    )


def _with_s_velocities(
    model: Model, network: Network, ratio: float | None
) -> tuple[Model, tuple[str, ...]]:
    if ratio is not None:
        return replace(model, vs=model.vp / ratio), ()
    if model.vs is not None and model.vs.any():
        return model, ()
    line, (least, greatest) = wadati(network), BELIEVABLE_RATIOS
    measured = line is not None and line.error < 0.05 and least <= line.ratio <= greatest
    ratio = line.ratio if line and measured else _POISSON_SOLID
    source = "from the Wadati plot" if measured else "assumed"
    note = f"The model has no S velocities; Vp/Vs = {ratio:.3f} ({source}) gives them."
    return replace(model, vs=model.vp / ratio), (note,) if network.wave.any() else ()


def _search(medium: Layered, settings: LocateSettings, notes: tuple[str, ...]) -> Locations:
    corrections = medium.network.corrections
    if corrections.any():
        notes += ("The station corrections in the station file were applied.",)
    delay = corrections.ravel()[medium.network.channel]
    fit = rough_fit(medium, delay, from_origins=settings.start_from_origins or settings.in_pairs)
    fit, errors = settle(medium, fit, delay)
    fit = try_other_depths(medium, fit, delay, errors.sigma)
    medium, fit = below_the_sensors(medium, fit, delay, errors.sigma)
    return Locations(medium, corrections, *settle(medium, fit, delay), notes, settings=settings)
