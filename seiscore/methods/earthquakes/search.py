"""Finding events in a 1-D model without a guess: a coarse grid, and depths above and below."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats, Mask
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.pick_errors import PickErrors, estimate_errors
from seiscore.methods.earthquakes.relocation import Fit, Medium, bounds, relocate

_NODES_ACROSS = 9
# In apertures of the network: the grid's half-width, and its shallow and deep levels.
_HALF_WIDTH = 0.9
_LEVELS = (0.06, 0.35)
# s per km of aperture: an error so small that the search minimises absolute residuals.
_SEARCH_ERROR = 5e-4
# A difference in loss that chance seldom makes.
_DECISIVE = 6.0


def rough_fit(medium: Layered, delay: Floats, *, from_origins: bool, steps: int = 8) -> Fit:
    """The least sum of absolute residuals, found from the file's origins or from several starts.

    Each start gets `steps` to show its merit.
    """
    network = medium.network
    doubtful = impossible_picks(medium)
    if doubtful.any():
        medium = replace(medium, network=network.without(doubtful, "blunder"))
    sigma = _SEARCH_ERROR * network.aperture * (1 + network.wave)
    sigma[~medium.network.used] = np.inf

    def descend(start: Floats, steps: int) -> Fit:
        return relocate(medium, start, delay, sigma, steps=steps, tolerance=0.05, convex=True)

    given = from_origins & np.isfinite(network.origins[:, :3]).all(axis=1, keepdims=True)
    starts = [network.origins] if given.all() else grid_starts(medium, delay)
    places = (np.clip(np.where(given, network.origins, each), *bounds(medium)) for each in starts)
    tried = (descend(with_origin_times(medium, each, delay), steps) for each in places)
    return descend(best_of(tried), 8)


def impossible_picks(medium: Layered) -> Mask:
    """Picks that no wave could have made.

    Two stations cannot feel one wave farther apart in time than it needs from one to the other.
    Each pick is compared with the middle one of its event and wave.
    """
    network = medium.network
    rays = np.flatnonzero(network.used & (network.pair < 0))
    group = 2 * network.event[rays] + network.wave[rays]
    rays = rays[np.lexsort((network.time[rays], group))]
    _, first, own, size = np.unique(
        np.sort(group), return_index=True, return_inverse=True, return_counts=True
    )
    middle = rays[first + size // 2][own]
    sites = network.position[network.station[rays]] - network.position[network.station[middle]]
    longest = np.linalg.norm(sites, axis=1) / medium.speeds.min(axis=1)[network.wave[rays]]
    found = np.zeros(len(network.time), bool)
    apart = np.abs(network.time[rays] - network.time[middle])
    found[rays] = (apart > 1.5 * longest + 1 + network.rounding) & (size[own] > 2)
    spare = network.counts - network.unknowns
    return found & (network.sum_by_event(found * 1) <= spare)[network.event]


def settle(medium: Medium, fit: Fit, delay: Floats) -> tuple[Fit, PickErrors]:
    """Estimate the errors and relocate with them, in turn, until they agree."""
    used, before = medium.network.used, None
    for _ in range(6):
        errors = estimate_errors(medium.network, fit)
        fit = relocate(medium, fit.hypocentres, delay, errors.sigma, tolerance=1e-4)
        if before is not None and np.allclose(errors.sigma[used], before, rtol=0.05):
            break
        before = errors.sigma[used]
    return fit, errors


def try_other_depths(medium: Layered, fit: Fit, delay: Floats, sigma: Floats) -> Fit:
    """`fit`, with each event moved to a better minimum above or below it if there is one."""

    def descend(start: Floats) -> Fit:
        return relocate(medium, start, delay, sigma, steps=6, tolerance=0.02)

    starts = other_depths(medium, fit.hypocentres)
    others = [descend(with_origin_times(medium, start, delay)) for start in starts]
    return relocate(medium, best_of([fit, *others]), delay, sigma)


def below_the_sensors(
    medium: Layered, fit: Fit, delay: Floats, sigma: Floats
) -> tuple[Layered, Fit]:
    """Where all sensors are deep, keep events under them unless the picks demand otherwise.

    A flat array, as on the sea floor, cannot tell an event from its mirror image above it.
    """
    network = medium.network
    top, places = network.position[:, 2].min(), fit.hypocentres.copy()
    if top <= medium.ceiling:
        return medium, fit

    def limited(events: Mask) -> Layered:
        low = network.low.copy()
        low[events & np.isnan(low[:, 2]) & (network.high[:, 2] > top), 2] = top
        return replace(medium, network=replace(network, low=low))

    places[:, 2] = top + np.abs(places[:, 2] - top)
    under = relocate(limited(np.ones(len(places), bool)), places, delay, sigma)
    fits = (under.loss < fit.loss + _DECISIVE) & ~under.at_ceiling
    places = np.where(fits[:, None], under.hypocentres, fit.hypocentres)
    return (medium := limited(fits)), relocate(medium, places, delay, sigma)


def grid_starts(medium: Layered, delay: Floats) -> Iterator[Floats]:
    """Hypocentres under the first station to feel each event, and at each level's best node.

    The misfit is the sum of absolute residuals about their median, which removes the origin time
    and shrugs off blunders.
    """
    network = medium.network
    used = np.flatnonzero(network.used)
    observed = (network.time - delay)[used]
    own_rays = np.split(np.arange(len(used)), np.cumsum(network.counts)[:-1])
    first = used[[rays[np.argmin(observed[rays])] for rays in own_rays]]
    beneath = network.position[network.station[first]] + [0, 0, _LEVELS[0] * network.aperture / 2]
    yield np.column_stack([beneath, np.zeros(len(first))])

    places = network.position[network.station[used], :2]
    across = np.linspace(-1, 1, _NODES_ACROSS) * _HALF_WIDTH * network.aperture
    plane = np.dstack(np.meshgrid(across, across)).reshape(-1, 2)
    plane += (places.min(axis=0) + places.max(axis=0)) / 2
    _, sample, channel = np.unique(network.channel[used], return_index=True, return_inverse=True)
    for level in _LEVELS:
        nodes = np.insert(plane, 2, medium.ceiling + level * network.aperture, axis=1)
        table = medium.times(np.repeat(nodes, len(sample), 0), np.tile(used[sample], len(nodes)))[0]
        table = table.reshape(len(nodes), -1)
        best = []
        for rays in own_rays:
            origin = np.sort(observed[rays] - table[:, channel[rays]], axis=1)
            best.append(np.abs(origin - origin[:, [len(rays) // 2]]).sum(axis=1).argmin())
        yield np.column_stack([nodes[best], np.zeros(len(best))])


def other_depths(medium: Layered, hypocentres: Floats) -> Iterator[Floats]:
    """The same epicentres, shallower and deeper: layers give the misfit several minima."""
    below = hypocentres[:, 2] - medium.ceiling
    for depth in (0.5 * below, 1.4 * below + 0.03 * medium.network.aperture):
        moved = hypocentres.copy()
        moved[:, 2] = medium.ceiling + depth
        yield moved


def with_origin_times(medium: Layered, hypocentres: Floats, delay: Floats) -> Floats:
    """`hypocentres` with the origin times that leave each event a median residual of zero."""
    network = medium.network
    rays = np.flatnonzero(network.used)
    travel = medium.times(hypocentres[network.event[rays], :3], rays)[0]
    origin = network.time[rays] - delay[rays] - travel
    ranked = origin[np.lexsort((origin, network.event[rays]))]
    middle = np.cumsum(network.counts) - network.counts // 2 - 1
    return np.column_stack([hypocentres[:, :3], ranked[middle]])


def best_of(fits: Iterable[Fit]) -> Floats:
    """For each event, the hypocentre with the least loss."""
    losses, places = zip(*((fit.loss, fit.hypocentres) for fit in fits), strict=True)
    return np.array(places)[np.argmin(losses, axis=0), np.arange(len(losses[0]))]
