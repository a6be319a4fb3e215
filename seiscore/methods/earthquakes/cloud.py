"""Where one event may be, as samples of its probability, with no assumption about their shape."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.earthquakes.batches import diagonal, matrix_power, whitening
from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.error_model import Rays
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.relocation import Fit, bounds
from seiscore.methods.earthquakes.weights import doubt_of

_WALKERS, _STEPS, _KEPT = 200, 90, (50, 70, 89)


def probability_cloud(
    medium: Layered, fit: Fit, sigma: Floats, covariance: Floats, calibration: Calibration | None
) -> Floats:
    """Hypocentres (km) of the one event of `medium`, by differential-evolution Metropolis steps.

    Its picks err by `sigma` (s), and by what a `calibration` leaves unknown along their rays.
    """
    network, best, random = medium.network, fit.hypocentres[0, :3], np.random.default_rng(0)
    rays = np.flatnonzero(network.used)
    errors = diagonal(sigma[rays] ** 2) + 900 * (network.pair[rays, None] == network.pair[rays]) * (
        network.pair[rays] >= 0
    )
    if calibration is not None:
        traced = Rays.traced(medium, fit.hypocentres, calibration.terms(network), fit.travel_time)
        (batch,) = calibration.predict(traced)
        errors = (batch.shared + batch.scatter)[0]
    whiten = whitening(errors + diagonal(doubt_of(fit.residual, sigma**2)[rays]))
    clock = whiten.sum(axis=1) * network.free[0, 3]
    whiten -= np.outer(clock, clock @ whiten) / max(clock @ clock, 1e-300)
    observed = fit.residual[rays] + medium.times(np.tile(best, (len(rays), 1)), rays)[0]
    low, high = (limit[0, :3] for limit in bounds(medium))

    def misfit(places: Floats) -> Floats:
        times = medium.times(np.repeat(places, len(rays), axis=0), np.tile(rays, len(places)))[0]
        loss = (((observed - times.reshape(len(places), -1)) @ whiten.T) ** 2).sum(axis=1) / 2
        return np.where(((places >= low) & (places <= high)).all(axis=1), loss, np.inf)

    root = matrix_power(covariance[:3, :3], 0.5)
    root *= min(0.5, network.aperture / 4 / max(np.abs(root).max(), 1e-30))
    places = np.clip(best + random.standard_normal((_WALKERS, 3)) @ root, low, high)
    loss, kept = misfit(places), []
    for step in range(_STEPS):
        apart = places[random.permutation(_WALKERS)] - places[random.permutation(_WALKERS)]
        trial = places + apart * 10 ** random.uniform(-1, 0.1, (_WALKERS, 1))
        taken = (new := misfit(trial)) - loss < random.exponential(size=_WALKERS)
        places, loss = np.where(taken[:, None], trial, places), np.where(taken, new, loss)
        kept += [places] * (step in _KEPT)
    return np.concatenate(kept)
