"""Local earthquake tomography: 3-D Vp and Vs, station corrections and hypocentres together."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from seiscore.errors import InputError
from seiscore.methods.earthquakes.fields import Fields, Mesh, Perturbed, choose_nodes
from seiscore.methods.earthquakes.minimum_model import require_spare_picks
from seiscore.methods.earthquakes.pick_errors import estimate_errors
from seiscore.methods.earthquakes.relocation import relocate
from seiscore.methods.earthquakes.result import Locations
from seiscore.methods.earthquakes.volume import Volume
from seiscore.methods.earthquakes.weights import robust_loss

MOST_STEPS = 5
_SMOOTHINGS = (640.0, 320.0, 160.0, 80.0, 40.0, 20.0, 10.0, 5.0)
_WITHHELD = 0.2
_LONGEST_STEP = 0.3


def fit_volume(located: Locations, executor: Executor | None) -> Iterator[Locations]:
    """The 1-D start with its rays, and then each step that `located.settings` describe."""
    if located.volume is not None:
        raise InputError("start from the 1-D result, not from one that is already 3-D")
    require_spare_picks(located)
    settings = located.settings
    smoothing, damping = settings.smoothing, settings.damping
    mesh = Mesh(
        located.medium, choose_nodes(located.medium, located.fit.hypocentres, settings.grid)
    )
    flat = np.zeros((2, *mesh.nodes.shape))
    background, jacobian = mesh.linearise(flat, located.fit.hypocentres, executor, less={})
    unknowns = np.r_[flat.ravel(), flat[:, 0, 0].ravel(), located.corrections.ravel()]
    first = _SMOOTHINGS[0] if smoothing is None else smoothing
    volume = Volume(mesh, unknowns, first, damping, jacobian, located.fit, located.errors)
    del jacobian
    if smoothing is None:
        volume = replace(volume, smoothing=_best_smoothing(volume), cross_validated=True)
    yield replace(located, steps=0, volume=volume)
    fitted = volume.effective_unknowns()
    for number in range(1, MOST_STEPS + 1):
        before, volume = volume.objective(), _improve(volume, background, executor)
        yield _result(located, volume, number, fitted)
        if volume.objective() > 0.99 * before:
            return


def _result(located: Locations, volume: Volume, steps: int, fitted: float) -> Locations:
    """The inversion keeps the 1-D errors, so that its objective is one; the ellipsoids do not."""
    fit = volume.fit
    errors = estimate_errors(located.network, fit, fitted)
    return replace(
        located, corrections=volume.corrections, fit=fit, errors=errors, steps=steps, volume=volume
    )


def _best_smoothing(volume: Volume) -> float:
    """Lower the smoothing for as long as a random fifth of the picks is predicted better."""
    network, residual = volume.mesh.medium.network, volume.fit.residual
    withheld = np.random.default_rng(0).random(len(residual)) < _WITHHELD
    # Each event keeps enough picks to be located without them.
    kept = network.sum_by_event((network.used & ~withheld).astype(float))
    withheld &= network.used & (kept > network.unknowns)[network.event]
    separation = volume.separation(np.where(withheld, 0.0, 1.0))
    best, least, change = _SMOOTHINGS[0], np.inf, None
    for smoothing in _SMOOTHINGS:
        change = replace(volume, smoothing=smoothing).step(separation, residual, change)
        left = separation.after_shifts(residual - volume.delays(change))
        loss = robust_loss(left / volume.errors.sigma)[withheld].sum()
        if loss < 0.995 * least:
            best, least = smoothing, loss
        elif loss > 1.005 * least:
            break
    return best


def _improve(volume: Volume, background: Fields, executor: Executor | None) -> Volume:
    """One step, shortened if the events, relocated in the new model, do not then fit better."""
    mesh, places = volume.mesh, volume.fit.hypocentres
    change = volume.step(volume.separation(), volume.fit.residual)
    change *= _LONGEST_STEP / max(np.abs(change[: -volume.corrections.size]).max(), _LONGEST_STEP)
    for share in (1.0, 0.4):
        trial = replace(volume, unknowns=volume.unknowns + share * change)
        delays, jacobian = mesh.linearise(trial.log_slowness, places, executor, background)
        delay = trial.corrections.ravel()[mesh.medium.network.channel]
        fit = relocate(Perturbed(mesh, delays), places, delay, trial.errors.sigma, steps=8)
        del delays
        trial = replace(trial, jacobian=jacobian, fit=fit)
        if trial.objective() < volume.objective():
            return trial
    return volume
