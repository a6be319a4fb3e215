"""Starting models from the slopes and intercepts of branches that nobody has labelled.

Over plane layers each branch is a plane, t = s × offset + a + b × midpoint, and the first
arrival is the least of them. Many guesses at the crossover distances are improved together, by
fitting the planes and handing each pick to the earliest in turn (Magnani and Boyd, 2009).
"""

from collections.abc import Iterator

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.forward.head_waves import EARLIEST
from seiscore.methods.refractors.arrivals import FirstBreaks
from seiscore.methods.refractors.unknowns import Unknowns

_GUESSES_PER_INTERFACE = 24
_ROUNDS = 7
_LEAST_CONTRAST = 1.01


def starting_models(
    breaks: FirstBreaks, unknowns: Unknowns, simpler: Ints | None
) -> Iterator[tuple[Floats, Ints]]:
    """Distinct starts with their picks' branches, the most promising first.

    `simpler` has the branches of the best model with one layer fewer.
    """
    held = breaks.held(unknowns.count)
    label = _guesses(breaks, unknowns, simpler)
    planes = _Planes(breaks, unknowns, len(label))
    for _ in range(_ROUNDS):
        times = planes.fit(np.where(held == EARLIEST, label, held))
        label = np.where(held == EARLIEST, times.argmin(axis=1), held)
    residual = breaks.time - np.take_along_axis(times, label[:, None], axis=1)[:, 0]
    unphysical = (np.diff(planes.slowness, axis=1) >= 0).any(axis=1)
    order = np.lexsort((((residual * breaks.weight) ** 2).sum(axis=1), unphysical))
    offered: list[Ints] = []
    for guess in order:
        if all(np.mean(label[guess] != other) > 0.02 for other in offered):
            offered.append(label[guess])
            yield planes.strip(guess), label[guess]


def _guesses(breaks: FirstBreaks, unknowns: Unknowns, simpler: Ints | None) -> Ints:
    """Branches from random crossover distances, and from cutting one of `simpler`'s in two."""
    offset, interfaces = breaks.spread.offset, unknowns.count - 1
    if not interfaces:
        return np.zeros((1, len(offset)), dtype=np.intp)
    random = np.random.default_rng(0)
    shape = (_GUESSES_PER_INTERFACE * interfaces // 2, interfaces)
    by_rank = np.quantile(offset, random.random(shape))
    by_ratio = offset.min() * (offset.max() / offset.min()) ** random.random(shape)
    crossover = np.sort(np.vstack([by_rank, by_ratio]), axis=1)[..., None]
    place = (breaks.spread.x.mean(axis=1) - unknowns.ends.mean()) / np.ptp(unknowns.ends)
    tilt = random.normal(0, 0.7 * unknowns.dipping, crossover.shape)
    guesses = list((offset > crossover * (1 + tilt * place)).sum(axis=1))
    if simpler is not None:
        for layer in np.unique(simpler):
            for cut in np.quantile(offset[simpler == layer], [0.1, 0.3, 0.5, 0.8]):
                guesses.append(simpler + ((simpler > layer) | (simpler == layer) & (offset > cut)))
    return np.array(guesses)


class _Planes:
    """The planes of every guess. Offsets and places are in units of the line's length."""

    def __init__(self, breaks: FirstBreaks, unknowns: Unknowns, guesses: int) -> None:
        spread, self._unknowns = breaks.spread, unknowns
        self._length = float(np.ptp(unknowns.ends))
        place = (spread.x.mean(axis=1) - unknowns.ends.mean()) / self._length
        offset = spread.offset / self._length
        self._terms = np.column_stack([offset, np.ones(len(breaks)), place * unknowns.dipping])
        self._chord = np.hypot(spread.offset, spread.z[:, 1] - spread.z[:, 0]) / self._length
        self._level = spread.z.mean()
        self._relief = (self._level - spread.z).sum(axis=1) / self._length
        self._time, self._weight = breaks.time, (breaks.weight / breaks.weight.max()) ** 2
        self._products = (self._terms[:, :, None] * self._terms[:, None]).reshape(-1, 9)
        self._coefficients = np.zeros((guesses, unknowns.count, 3))

    @property
    def slowness(self) -> Floats:
        return self._coefficients[..., 0] / self._length

    def fit(self, label: Ints) -> Floats:
        """Refit each branch to its picks; returns times [guess, branch, pick]."""
        member = (label[:, None] == np.arange(self._unknowns.count)[:, None]) * self._weight
        nearest = member[:, 0] + 1e-9 * (self._chord == self._chord.min())
        direct = nearest @ (self._chord * self._time) / (nearest @ self._chord**2)
        # Higher ground delays a head wave by its vertical slowness in the top layer.
        vertical = np.sqrt(np.maximum(direct[:, None] ** 2 - self._coefficients[..., 0] ** 2, 0))
        static = vertical[..., None] * self._relief
        normal = (member @ self._products).reshape(*member.shape[:2], 3, 3)
        normal += np.diag([1e-9, 1e-9, 1e-5])
        target = (member * (self._time - static)) @ self._terms
        self._coefficients = np.linalg.solve(normal, target[..., None])[..., 0]
        self._coefficients[:, 0] = direct[:, None] * [1, 0, 0]
        times = self._coefficients @ self._terms.T + static
        times[~member.any(axis=2)] = np.inf
        times[:, 0] = direct[:, None] * self._chord
        return times

    def strip(self, guess: int) -> Floats:
        """Velocities from the slopes, and thicknesses from the intercepts, from the top down."""
        unknowns = self._unknowns
        slowness = np.clip(self.slowness[guess], 2 / limits.MAX_VELOCITY, 1 / limits.MIN_VELOCITY)
        for layer in range(1, unknowns.count):
            slowness[layer] = min(slowness[layer], slowness[layer - 1] / _LEAST_CONTRAST)
        _, intercept, trend = self._coefficients[guess, 1:].T
        delay = (intercept + trend * np.array([[-0.5], [0.5]])) / 2
        thickness = np.zeros_like(delay)
        for layer in range(1, unknowns.count):
            vertical = np.sqrt(slowness[:layer] ** 2 - slowness[layer] ** 2)
            left = delay[:, layer - 1] - thickness[:, : layer - 1] @ vertical[:-1]
            thickness[:, layer - 1] = np.clip(
                left / vertical[-1], 1e-4 * self._length, self._length
            )
        thickness[:, :1] += (self._level - unknowns.end_z)[:, None]
        return unknowns.within_limits(unknowns.pack(1 / slowness, thickness))
