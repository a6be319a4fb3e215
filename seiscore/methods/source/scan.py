"""Starting models without a guess: a linear moment tensor at each depth, duration and onset."""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from seiscore._arrays import Floats
from seiscore.earth.mechanism import DEVIATORIC, Mechanism, scalar_moment
from seiscore.forward.signals import Complexes, triangle
from seiscore.forward.teleseismic.subevent import Subevent
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.refine import Fit
from seiscore.methods.source.unknowns import Freedom, Trial

_MOST_DEPTHS, _MOST_ONSETS, _MOST_LAGS = 32, 48, 25
# Multiples of the first guess at the duration, and of the longest subevent's.
_DURATIONS, _LATER_DURATIONS = (0.25, 0.5, 1.0, 1.8), (0.3, 0.7)
# A triangle's rise as a share of its duration: earthquakes start faster than they stop.
_RISE = 0.4
_NODAL = 0.01
# The moment, relative to the largest so far, at which a new subevent's size starts to be damped.
_LIKELY_MOMENT = 0.7


@dataclass(frozen=True, eq=False)
class DepthScan:
    """At each `depth` (km), the least `misfit` of one deviatoric source, and its double couple."""

    depth: Floats
    misfit: Floats
    best: tuple[Subevent, ...]

    def starts(self, count: int) -> list[Trial]:
        """The sources at the lowest local minima."""
        padded = np.pad(self.misfit, 1, constant_values=np.inf)
        minima = np.flatnonzero((self.misfit <= padded[:-2]) & (self.misfit <= padded[2:]))
        return [Trial((self.best[k],)) for k in minima[np.argsort(self.misfit[minima])][:count]]


class _Addition(NamedTuple):
    gain: float
    tensor: Floats
    depth: float
    rise: float
    fall: float
    time: float


def _components(tensor: Floats) -> Floats:
    return np.tensordot(DEVIATORIC, tensor)


@cache
def _coarse_mechanisms() -> Floats:
    """Double couples about 25° apart. Each has a plane that dips 45° or more.

    The odd strike keeps stations at whole degrees off the exact nodes.
    """
    angles = product(np.arange(0.37, 360, 24), (50, 68, 86), range(0, 360, 30))
    return np.array([_components(Mechanism(*each).tensor()) for each in angles])


def _basis(comparison: Comparison, depth: float, delay: Floats) -> Complexes:
    """The spectra of the five deviatoric tensors: tensors × records × frequencies."""
    radiator = comparison.radiator
    return np.moveaxis(
        radiator.excitation(depth, DEVIATORIC) @ radiator.leaving(depth, delay), 1, 0
    )


def scan_depths(comparison: Comparison, freedom: Freedom) -> DepthScan:
    waves = comparison.waves
    count = np.clip(np.ptp(freedom.depths) * waves.band.high * 2, 12, _MOST_DEPTHS)
    depths = np.linspace(*freedom.depths, int(count))
    stride = -(-len(comparison.shifts) // _MOST_LAGS)
    shifts = stride * np.unique(np.fix(comparison.shifts / stride)).astype(int)
    # Here the records slide instead of the synthetics, so that each synthetic is made once.
    padded = np.pad(comparison.shapes, ((0, 0), (shifts[-1], shifts[-1])))
    slid = padded[:, shifts[-1] + shifts[:, None] + np.arange(len(waves.times))]
    slid = np.where(comparison.allowed(shifts)[..., None], slid, comparison.shapes[:, None])
    durations = waves.duration * np.array(_DURATIONS)
    pulses = [triangle(comparison.omega, _RISE * each, (1 - _RISE) * each) for each in durations]
    misfits, best = [], []
    for depth in depths.tolist():
        basis = _basis(comparison, depth, comparison.radiator.waves.descent(depth))
        found = [_best_tensor(comparison, comparison.windows(basis * p), slid) for p in pulses]
        k = int(np.argmin([misfit for misfit, _ in found]))
        mechanism, duration = Mechanism.from_tensor(found[k][1]), float(durations[k])
        misfits.append(found[k][0])
        best.append(Subevent(*mechanism, depth, _RISE * duration, (1 - _RISE) * duration))
    return DepthScan(depths, np.array(misfits), tuple(best))


def _best_tensor(comparison: Comparison, windows: Floats, slid: Floats) -> tuple[float, Floats]:
    """Lags from the best coarse mechanism, then the linear tensor and the lags in turn."""
    weights = comparison.weights
    basis = np.moveaxis(windows, 0, 1) / comparison.sizes[:, None, None]
    basis /= np.abs(basis).max()
    gram, products = basis @ basis.transpose(0, 2, 1), slid @ basis.transpose(0, 2, 1)

    floor = _NODAL**2 * np.trace(gram, axis1=1, axis2=2)[:, None] + 1e-30

    def misfit(tensors: Floats) -> Floats:
        # A synthetic on a node has no shape, and must not correlate with anything.
        norms = np.sqrt(np.vecdot(tensors @ gram, tensors) + floor)
        best = (products.astype(np.float32) @ tensors.T.astype(np.float32)).max(axis=1)
        return 1 - weights @ (best / norms)

    coarse = _coarse_mechanisms()
    tried = [coarse[np.argmin(misfit(coarse))]]
    normal = np.tensordot(weights, gram, 1)
    normal += 1e-4 * np.trace(normal) * np.eye(5)
    for _ in range(2):
        lags = (products @ tried[-1]).argmax(axis=1)
        tried.append(np.linalg.solve(normal, weights @ products[np.arange(len(lags)), lags]))
        tried[-1] /= np.linalg.norm(tried[-1]) + 1e-300
    scores = misfit(np.array(tried))
    return float(scores.min()), np.tensordot(tried[int(np.argmin(scores))], DEVIATORIC, 1)


def next_subevents(fit: Fit, count: int) -> dict[bool, list[Trial]]:
    """The likeliest additions, at distinct times, with a shared mechanism (True) and without.

    Each is judged by the misfit that it removes and that no change to the others could.
    """
    comparison, subevents = fit.comparison, fit.trial.subevents
    waves, main = comparison.waves, max(subevents, key=lambda each: each.moment)
    length = len(waves.times)
    last = int(0.8 * waves.times[-1] / comparison.interval)
    onsets = np.arange(0, last, -(-last // _MOST_ONSETS))
    index = np.arange(length) - onsets[:, None]
    known = orth(fit.jacobian / (np.linalg.norm(fit.jacobian, axis=0) + 1e-300))
    residual = fit.iterate.residual - known @ (fit.iterate.residual @ known)
    ridge = 0.05 * fit.cost / _LIKELY_MOMENT**2 + 1e-15
    same = _components(subevents[0].mechanism.tensor())
    depths = np.unique(
        np.clip(main.depth + np.array([-1, 0, 1]) / waves.band.high / 2, *fit.freedom.depths)
    )
    found: dict[bool, list[_Addition]] = {True: [], False: []}
    for depth, share in product(depths.tolist(), _LATER_DURATIONS):
        duration = max(share * main.duration, 2 * comparison.interval)
        rise, fall = _RISE * duration, (1 - _RISE) * duration
        delay = comparison.radiator.waves.descent(subevents[0].depth) + fit.match.lags
        spectra = _basis(comparison, depth, delay) * triangle(comparison.omega, rise, fall)
        windows = comparison.traces(main.moment * spectra)[..., index].transpose(2, 0, 1, 3)
        columns = comparison.linearise(fit.match, windows)
        explained = (columns.reshape(-1, len(known)) @ known).reshape(len(onsets), 5, -1)
        normal = columns @ columns.transpose(0, 2, 1) - explained @ explained.transpose(0, 2, 1)
        normal, pull = normal + ridge * np.eye(5), columns @ residual
        free = np.linalg.solve(normal, pull[..., None])[..., 0]
        tied = np.outer(np.maximum(pull @ same, 1e-30) / (normal @ same @ same), same)
        for shared, solutions in ((True, tied), (False, free)):
            for onset, solution, gain in zip(
                onsets, solutions, np.vecdot(solutions, pull), strict=True
            ):
                tensor = np.tensordot(solution, DEVIATORIC, 1)
                time = float(onset * comparison.interval)
                found[shared].append(_Addition(gain, tensor, depth, rise, fall, time))
    return {shared: _distinct(fit.trial, found[shared], shared, count) for shared in found}


def _distinct(trial: Trial, found: list[_Addition], shared: bool, count: int) -> list[Trial]:
    largest = max(each.moment for each in trial.subevents)
    chosen: list[Subevent] = []
    for _, tensor, depth, rise, fall, time in sorted(found, key=lambda each: -each.gain):
        if len(chosen) < count and all(abs(time - each.time) > each.duration for each in chosen):
            mechanism = trial.subevents[0].mechanism if shared else Mechanism.from_tensor(tensor)
            moment = largest * float(np.clip(scalar_moment(tensor), 0.02, 2))
            chosen.append(Subevent(*mechanism, depth, rise, fall, moment, time))
    return [trial.adding(each, shared) for each in chosen]
