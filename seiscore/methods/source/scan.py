"""Starting models without a guess: a linear moment tensor at each depth, duration and onset."""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy.linalg import orth
from scipy.sparse import csr_array

from seiscore._arrays import Floats, Ints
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
# km/s north and east: a rupture that stays at the epicentre, or runs from it slowly or quickly.
RUPTURE_VELOCITIES = np.array(
    [(0.0, 0.0)]
    + [
        (speed * np.cos(angle), speed * np.sin(angle))
        for speed, count in ((1.2, 6), (2.6, 12))
        for angle in np.linspace(0, 2 * np.pi, count, endpoint=False)
    ]
)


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


def _components(tensor: Floats) -> Floats:
    return np.tensordot(DEVIATORIC, tensor)


@cache
def _coarse_mechanisms() -> Floats:
    """Double couples about 25° apart. Each has a plane that dips 45° or more.

    The odd strike keeps stations at whole degrees off the exact nodes.
    """
    angles = product(np.arange(0.37, 360, 24), (50, 68, 86), range(0, 360, 30))
    return np.array([_components(Mechanism(*each).tensor()) for each in angles])


def basis_spectra(comparison: Comparison, depth: float, delay: Floats) -> Complexes:
    """The spectra of the five deviatoric tensors: tensors × records × frequencies."""
    radiator = comparison.radiator
    return np.moveaxis(
        radiator.excitation(depth, DEVIATORIC) @ radiator.leaving(depth, delay), 1, 0
    )


def scan_depths(comparison: Comparison, freedom: Freedom) -> DepthScan:
    waves = comparison.waves
    count = np.clip(np.ptp(freedom.depths) * waves.band.high * 2, 12, _MOST_DEPTHS)
    depths = np.unique(np.linspace(*freedom.depths, int(count)))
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
        basis = basis_spectra(comparison, depth, comparison.radiator.waves.descent(depth))
        windows = (comparison.windows(basis * pulse) for pulse in pulses)
        found = [_best_tensor(comparison, each, slid, freedom.mechanism) for each in windows]
        k = int(np.argmin([misfit for misfit, _ in found]))
        mechanism, duration = Mechanism.from_tensor(found[k][1]), float(durations[k])
        misfits.append(found[k][0])
        best.append(Subevent(*mechanism, depth, _RISE * duration, (1 - _RISE) * duration))
    return DepthScan(depths, np.array(misfits), tuple(best))


def _best_tensor(
    comparison: Comparison, windows: Floats, slid: Floats, fixed: Mechanism | None
) -> tuple[float, Floats]:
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

    if fixed is not None:
        return float(misfit(_components(fixed.tensor())[None])[0]), fixed.tensor()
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

    Each is judged by the misfit that it removes and that no change to the others could. It may lie
    wherever a rupture could have run by its time.
    """
    comparison, subevents = fit.comparison, fit.trial.subevents
    waves, main = comparison.waves, max(subevents, key=lambda each: each.moment)
    last = int(0.8 * waves.times[-1] / comparison.interval)
    stride = -(-last // _MOST_ONSETS)
    shifts = np.arange(0, last, stride)
    known = orth(fit.jacobian / (np.linalg.norm(fit.jacobian, axis=0) + 1e-300))
    residual = fit.iterate.residual - known @ (fit.iterate.residual @ known)
    against = np.column_stack([residual, known]).reshape(len(waves), -1, known.shape[1] + 1)
    ridge = 0.05 * fit.cost / _LIKELY_MOMENT**2 + 1e-15
    same = _components(subevents[fit.trial.followed].mechanism.tensor())
    depths = main.depth + np.array([-1, 0, 1]) / waves.band.high / 2
    velocities = RUPTURE_VELOCITIES if fit.freedom.locate else RUPTURE_VELOCITIES[:1]
    onsets = np.repeat(shifts * comparison.interval, len(velocities))
    found: dict[bool, list[tuple[float, Subevent]]] = {True: [], False: []}
    for depth, share in product(np.unique(np.clip(depths, *fit.freedom.depths)), _LATER_DURATIONS):
        duration = max(share * main.duration, 2 * comparison.interval)
        rise, fall = _RISE * duration, (1 - _RISE) * duration
        places = np.tile(velocities, (len(shifts), 1)) * (onsets + rise)[:, None]
        heard = onsets[:, None] - places @ comparison.radiator.horizontal_slowness(depth).T
        steps = np.rint(heard / (stride * comparison.interval)).astype(int)
        table = _products(fit, Subevent(0, 0, 0, depth, rise, fall, main.moment), shifts, against)
        sums = _sum_over_records(table, np.clip(steps, 0, len(shifts) - 1))
        pull, explained = sums[..., 5], sums[..., 6:]
        normal = sums[..., :5] - explained @ explained.transpose(0, 2, 1) + ridge * np.eye(5)
        free = np.linalg.solve(normal, pull[..., None])[..., 0]
        tied = np.outer(np.maximum(pull @ same, 1e-30) / (normal @ same @ same), same)
        for shared, solutions in ((True, tied), (False, free)):
            gains = np.vecdot(solutions, pull)
            for k in _peaks(gains, onsets, duration, count):
                tensor = np.tensordot(solutions[k], DEVIATORIC, 1)
                moment = main.moment * float(np.clip(scalar_moment(tensor), 0.02, 3))
                plane = (
                    subevents[fit.trial.followed].mechanism
                    if shared
                    else Mechanism.from_tensor(tensor)
                )
                north, east = places[k].tolist()
                new = Subevent(
                    *plane, float(depth), rise, fall, moment, float(onsets[k]), north, east
                )
                found[shared].append((gains[k], new))
    return {
        shared: [fit.trial.adding(each, shared) for each in _distinct(found[shared], count)]
        for shared in found
    }


def _products(fit: Fit, new: Subevent, shifts: Ints, against: Floats) -> Floats:
    """For each shift and record, the five tensors' effects times themselves and times `against`."""
    comparison = fit.comparison
    delay = comparison.radiator.waves.descent(fit.trial.subevents[0].depth) + fit.match.lags
    spectra = basis_spectra(comparison, new.depth, delay) * new.pulse(comparison.omega)
    index = np.arange(len(comparison.waves.times)) - shifts[:, None]
    windows = comparison.traces(new.moment * spectra)[..., index].transpose(2, 0, 1, 3)
    columns = comparison.linearise(fit.match, windows).reshape(len(shifts), 5, len(against), -1)
    columns = columns.swapaxes(1, 2)
    return np.concatenate([columns @ columns.swapaxes(2, 3), columns @ against], axis=-1)


def _sum_over_records(table: Floats, steps: Ints) -> Floats:
    """Σ table[steps[c, r], r] over the records r, for each candidate c."""
    candidates, records = steps.shape
    picked = (steps * records + np.arange(records)).ravel()
    chooser = csr_array(
        (np.ones(steps.size), picked, records * np.arange(candidates + 1)),
        shape=(candidates, len(table) * records),
    )
    return (chooser @ table.reshape(len(table) * records, -1)).reshape(candidates, 5, -1)


def _peaks(gains: Floats, onsets: Floats, apart: float, count: int) -> list[int]:
    peaks: list[int] = []
    for _ in range(count):
        peaks.append(int(np.argmax(gains)))
        gains = np.where(np.abs(onsets - onsets[peaks[-1]]) > apart, gains, -np.inf)
    return peaks


def _distinct(found: list[tuple[float, Subevent]], count: int) -> list[Subevent]:
    chosen: list[Subevent] = []
    for _, new in sorted(found, key=lambda pair: -pair[0]):
        if all(abs(new.time - each.time) > each.duration for each in chosen):
            chosen.append(new)
    return chosen[:count]
