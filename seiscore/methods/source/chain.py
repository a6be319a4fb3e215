"""Starts for a long rupture: a chain of moment tensors that runs away from the epicentre.

Each link is a triangle in time with a free tensor, so the fit is linear and needs no start. It
shows a weak first shock, a change of mechanism and the direction of the rupture all at once, which
adding one subevent at a time may not.
"""

from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seiscore._arrays import Floats
from seiscore.earth.mechanism import DEVIATORIC, Mechanism, scalar_moment
from seiscore.forward.signals import triangle
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.refine import Fit
from seiscore.methods.source.scan import RUPTURE_VELOCITIES, basis_spectra

_MOST_LINKS = 16
# The chain's length in first guesses at the duration, and at most as a share of the window.
_DURATIONS, _WINDOW_SHARE = 1.8, 0.85
_DAMPING = 0.02


class Chain(NamedTuple):
    """Link k peaks (k + 1) × `step` s after the origin, and has moved at `velocity` until then."""

    misfit: float
    depth: float
    velocity: Floats
    step: float
    tensors: Floats
    lags: Floats

    def share_after(self, time: float) -> float:
        """The moment released after `time` s, as a share of that and the moment before."""
        late = self.step * (1 + np.arange(len(self.tensors))) > time
        before, after = (np.linalg.norm(self.tensors[part].sum(axis=0)) for part in (~late, late))
        return float(after / (before + after))

    def subevents(self, count: int) -> list[Subevent]:
        """The `count` triangles, one after another, that best stand for the chain."""
        links, power = len(self.tensors), np.sum(self.tensors**2, axis=1)
        best: dict[tuple[int, int], tuple[float, int, Floats]] = {}
        for first, last in combinations_with_replacement(range(links), 2):
            shapes = _triangles(last - first + 1)
            tensors = shapes @ self.tensors[first : last + 1]
            peak = int(np.argmax(np.sum(tensors**2, axis=1)))
            tensor = tensors[peak] * shapes[peak].sum()
            best[first, last] = tensors[peak] @ tensors[peak] / power.sum(), first + peak, tensor

        @cache
        def split(start: int, left: int) -> tuple[float, tuple[tuple[int, int], ...]]:
            if not left or start == links:
                return (-np.inf if left else 0.0), ()
            options = [split(start + 1, left)] if start else []
            for last in range(start, links):
                gain, spans = split(last + 1, left - 1)
                options.append((gain + best[start, last][0], ((start, last), *spans)))
            return max(options)

        return [self._subevent(*span, *best[span][1:]) for span in split(0, count)[1]]

    def _subevent(self, first: int, last: int, peak: int, components: Floats) -> Subevent:
        tensor = np.tensordot(components, DEVIATORIC, 1)
        rise, fall = self.step * (peak - first + 1), self.step * (last - peak + 1)
        north, east = (self.velocity * self.step * ((first + peak + last) / 3 + 1)).tolist()
        size, time = scalar_moment(tensor), self.step * first
        plane = Mechanism.from_tensor(tensor)
        return Subevent(*plane, self.depth, rise, fall, size, time, north, east)


@cache
def _triangles(count: int) -> Floats:
    """Rows of unit norm: a triangle over `count` links, peaking at each in turn."""
    links = np.arange(count)
    shapes = np.array([np.interp(links, (-1, peak, count), (0, 1, 0)) for peak in range(count)])
    return shapes / np.linalg.norm(shapes, axis=1, keepdims=True)


def fit_chain(single: Fit) -> Chain:
    """The best chain over depths and rupture velocities, given the fit of one point source."""
    comparison, freedom = single.comparison, single.freedom
    waves = comparison.waves
    span = min(_DURATIONS * waves.duration, _WINDOW_SHARE * waves.times[-1])
    links = int(np.clip(span / (2 * comparison.interval), 2, _MOST_LINKS))
    depths = np.append(waves.origin.depth + np.array([-14, -7, 0, 10]), single.subevents[0].depth)
    depths = np.unique(
        np.clip(depths, min(freedom.depths[0] + 4, freedom.depths[1]), freedom.depths[1])
    )
    solvers = {depth: _Links(comparison, depth, span / links, links) for depth in depths.tolist()}
    velocities = RUPTURE_VELOCITIES if freedom.locate else RUPTURE_VELOCITIES[:1]

    def best(chains: list[Chain]) -> Chain:
        return min(chains, key=lambda chain: chain.misfit)

    # One point source has the right lags only if the earthquake is small.
    starts = (np.zeros(len(waves)), single.match.lags)
    chain = best([each.solve(velocities[0], lags) for each in solvers.values() for lags in starts])
    chain = best([solvers[chain.depth].solve(each, chain.lags) for each in velocities])
    lags = solvers[chain.depth].realigned(chain)
    return best([each.solve(chain.velocity, lags) for each in solvers.values()])


class _Links:
    def __init__(self, comparison: Comparison, depth: float, step: float, count: int) -> None:
        self.comparison, self.depth, self.step = comparison, depth, step
        self.starts = step * np.arange(count)
        radiator, length = comparison.radiator, len(comparison.waves.times)
        self.spectra = basis_spectra(comparison, depth, radiator.waves.descent(depth))
        self.spectra *= triangle(comparison.omega, step, step)
        self.slowness = radiator.horizontal_slowness(depth)
        weights = np.sqrt(comparison.weights)[:, None]
        traces = comparison.traces(self.spectra) * weights / comparison.sizes[:, None]
        self.windows = sliding_window_view(np.tile(traces, 2), length, axis=-1)
        self.data = (comparison.shapes * weights).ravel()

    def _delays(self, velocity: Floats) -> Floats:
        return self.starts[:, None] - np.outer(self.starts + self.step, self.slowness @ velocity)

    def solve(self, velocity: Floats, lags: Floats) -> Chain:
        comparison = self.comparison
        shifts = np.rint((self._delays(velocity) + lags) / comparison.interval).astype(int)
        columns = self.windows[:, np.arange(len(lags)), -shifts % comparison.count]
        columns = (columns * comparison.inside).reshape(-1, len(self.data))
        normal, pull = columns @ columns.T, columns @ self.data
        normal += _DAMPING * normal.diagonal().mean() * np.eye(len(pull))
        tensors = np.linalg.solve(normal, pull)
        return Chain(
            1 - tensors @ pull, self.depth, velocity, self.step, tensors.reshape(5, -1).T, lags
        )

    def realigned(self, chain: Chain) -> Floats:
        delayed = self.comparison.radiator.waves.delayed(self._delays(chain.velocity))
        rates = np.tensordot(chain.tensors.T, delayed, 1)
        return self.comparison.match(np.sum(rates * self.spectra, axis=0)).lags
