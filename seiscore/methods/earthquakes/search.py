"""Starting points that owe nothing to a guess: a coarse grid, and depths above and below."""

from collections.abc import Iterable, Iterator

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.relocation import Fit

_NODES_ACROSS = 9
# In apertures of the network: the grid's half-width, and its shallow and deep levels.
_HALF_WIDTH = 0.9
_LEVELS = (0.06, 0.35)


def grid_starts(medium: Layered, corrections: Floats) -> Iterator[Floats]:
    """Hypocentres under the first station to feel each event, and at each level's best node.

    The misfit is the sum of absolute residuals about their median, which removes the origin time
    and shrugs off blunders.
    """
    network = medium.network
    used = np.flatnonzero(network.used)
    observed = (network.time - corrections.ravel()[network.channel])[used]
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


def with_origin_times(medium: Layered, hypocentres: Floats, corrections: Floats) -> Floats:
    """`hypocentres` with the origin times that leave each event a median residual of zero."""
    network = medium.network
    rays = np.flatnonzero(network.used)
    travel = medium.times(hypocentres[network.event[rays], :3], rays)[0]
    origin = network.time[rays] - corrections.ravel()[network.channel[rays]] - travel
    ranked = origin[np.lexsort((origin, network.event[rays]))]
    middle = np.cumsum(network.counts) - network.counts // 2 - 1
    return np.column_stack([hypocentres[:, :3], ranked[middle]])


def best_of(fits: Iterable[Fit]) -> Floats:
    """For each event, the hypocentre with the least loss."""
    losses, places = zip(*((fit.loss, fit.hypocentres) for fit in fits), strict=True)
    return np.array(places)[np.argmin(losses, axis=0), np.arange(len(losses[0]))]
