"""Locating earthquakes in a fixed 1-D model."""

from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats, require_positive
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import Network, build_network
from seiscore.methods.earthquakes.pick_errors import PickErrors, estimate_errors
from seiscore.methods.earthquakes.relocation import Fit, relocate
from seiscore.methods.earthquakes.result import Locations
from seiscore.methods.earthquakes.search import (
    best_of,
    grid_starts,
    other_depths,
    with_origin_times,
)
from seiscore.methods.earthquakes.wadati import wadati
from seiscore.observations.earthquake_picks import EarthquakePicks
from seiscore.observations.stations import Stations

_POISSON_SOLID = 3**0.5
_BELIEVABLE_RATIOS = (1.25, 4.0)
# s per km of aperture: an error so small that the search minimises absolute residuals.
_SEARCH_ERROR = 5e-4


def locate(
    picks: EarthquakePicks,
    stations: Stations,
    model: Model,
    *,
    error: float | None = None,
    max_distance: float | None = None,
    vp_vs: float | None = None,
) -> Locations:
    """Locate every event, without a starting guess, so that arrival = t₀ + T + correction.

    T is the first P or S arrival in the flat `model`. `error` (s) replaces the picks' own,
    `max_distance` (km) sets aside stations farther than that from an event, and `vp_vs` replaces
    the model's S velocities. Picks that cannot be used are reported, and the rest go on.
    """
    if error is not None:
        require_positive(error, "the pick error")
        picks = replace(picks, error=np.array(error))
    if max_distance is not None:
        require_positive(max_distance, "the distance limit")
    network = build_network(picks, stations)
    model, notes = _with_s_velocities(model, network, vp_vs)
    located = _search(Layered(network, model), notes)
    if max_distance is None or located.distance.max() <= max_distance:
        return located
    beyond = np.zeros(len(picks), bool)
    beyond[network.row] = located.distance > max_distance
    return _search(Layered(build_network(picks, stations, beyond), model), notes)


def _with_s_velocities(
    model: Model, network: Network, ratio: float | None
) -> tuple[Model, tuple[str, ...]]:
    least, greatest = _BELIEVABLE_RATIOS
    if ratio is not None and not least <= ratio <= greatest:
        raise InputError(f"Vp/Vs must lie between {least:g} and {greatest:g}, not {ratio:g}")
    if ratio is not None:
        return replace(model, vs=model.vp / ratio), ()
    if model.vs is not None and model.vs.any():
        return model, ()
    line = wadati(network)
    measured = line is not None and line.error < 0.05 and least <= line.ratio <= greatest
    ratio = line.ratio if line and measured else _POISSON_SOLID
    source = "from the Wadati plot" if measured else "assumed"
    note = f"The model has no S velocities; Vp/Vs = {ratio:.3f} ({source}) gives them."
    return replace(model, vs=model.vp / ratio), (note,) if network.wave.any() else ()


def _search(medium: Layered, notes: tuple[str, ...]) -> Locations:
    network = medium.network
    corrections = np.column_stack([network.stations.p_correction, network.stations.s_correction])
    if corrections.any():
        notes += ("The station corrections in the station file were applied.",)
    sigma = np.where(network.used, _SEARCH_ERROR * network.aperture * (1 + network.wave), np.inf)

    def descend(start: Floats) -> Fit:
        return relocate(medium, start, corrections, sigma, steps=8, tolerance=0.05, convex=True)

    starts = grid_starts(medium, corrections)
    fit = descend(best_of(descend(with_origin_times(medium, s, corrections)) for s in starts))
    fit, errors = _settle(medium, fit, corrections)
    fit, errors = _settle(medium, try_other_depths(medium, fit, corrections, errors), corrections)
    return Locations(medium, corrections, fit, errors, remarks=notes)


def _settle(medium: Layered, fit: Fit, corrections: Floats) -> tuple[Fit, PickErrors]:
    """Estimate the errors and relocate with them, in turn, until they agree."""
    used, before = medium.network.used, None
    for _ in range(6):
        errors = estimate_errors(medium.network, fit)
        fit = relocate(medium, fit.hypocentres, corrections, errors.sigma, tolerance=1e-4)
        if before is not None and np.allclose(errors.sigma[used], before, rtol=0.05):
            break
        before = errors.sigma[used]
    return fit, errors


def try_other_depths(medium: Layered, fit: Fit, corrections: Floats, errors: PickErrors) -> Fit:
    """`fit`, with each event moved to a better minimum above or below it if there is one."""

    def descend(start: Floats) -> Fit:
        return relocate(medium, start, corrections, errors.sigma, steps=6, tolerance=0.02)

    starts = other_depths(medium, fit.hypocentres)
    others = [descend(with_origin_times(medium, start, corrections)) for start in starts]
    return relocate(medium, best_of([fit, *others]), corrections, errors.sigma)
