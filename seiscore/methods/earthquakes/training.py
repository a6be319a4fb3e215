"""Calibrating a model with a catalogue's best-spread events, and relocating those in it."""

from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes.basis import STRUCTURES, Basis
from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.error_model import (
    SHARES,
    SOURCES,
    ErrorModel,
    Rays,
    expected_amplitudes,
)
from seiscore.methods.earthquakes.learning import learn, well_spread
from seiscore.methods.earthquakes.prediction import Solution, adjust, solve
from seiscore.methods.earthquakes.relocation import Fit, Medium
from seiscore.methods.earthquakes.volume import Volume
from seiscore.methods.earthquakes.weights import doubt_of

# The amplitudes are learned from the first number of picks, and the field from the second.
_FEW_PICKS, _MANY_PICKS = 2_500, 10_000
_MOST_TERMS = 400
_FEWEST_MODES, _BRIEF_MODES, _MOST_MODES = 160, 500, 1_400
_MOST_PASSES = 6
# Among fewer events, a poorly picked one cannot be told from a rough earth while learning.
_FEWEST_TO_COMPARE = 20
# In ln(slowness). No linear delay describes more.
_ROUGHEST = 0.4
# A 3-D model is matched at this many points, to about this much of ln(slowness).
_POINTS, _MISMATCH = 5_000, 0.003
# A fitted 1-D model leaves no sign of its own error in the residuals, so this much is assumed.
_FITTED_PROFILE = {"change with depth": 0.06, "Vp/Vs with depth": 0.03}


def train(
    medium: Medium,
    start: Fit,
    sigma: Floats,
    volume: Volume | None,
    *,
    fitted: bool = False,
    brief: bool = False,
) -> tuple[Calibration, Ints, Solution]:
    """A calibration of `medium`, the events that taught it, and their solution.

    `start` is their fit with the pick errors `sigma` (s). The 1-D part of `medium` may have been
    `fitted` to these picks, and so may its 3-D `volume`. A `brief` calibration is coarser.
    """
    network, layered = medium.network, medium.flat
    few, many = (
        well_spread(start.hypocentres, network.counts, network.aperture / 12, picks)
        for picks in (_FEW_PICKS, _FEW_PICKS if brief else _MANY_PICKS)
    )
    rays = network.rays_of(many)
    rays = rays[network.used[rays]]
    picked = np.bincount(network.station[rays], minlength=len(network.position))
    order = np.argsort(-picked, kind="stable")
    terms = min(int(np.count_nonzero(picked)), _MOST_TERMS)
    term = np.where(np.argsort(order) < terms, np.argsort(order), -1)
    points = layered.take(many).paths(start.hypocentres[many], SHARES)[network.take(many).used]
    size = int(
        np.clip(28 * np.sqrt(len(rays)), _FEWEST_MODES, _BRIEF_MODES if brief else _MOST_MODES)
    )
    basis = Basis.around(points.reshape(-1, 3), float(np.median(network.position[:, 2])), size)

    medians, spread = expected_amplitudes(network, start)
    first = medians.copy()
    if not np.isfinite(network.picks.error[network.row]).any():
        first[-2:] = np.minimum(medians[-2:], np.median(sigma[rays]) * np.array([1, 1.75]))
    least = np.array([_FITTED_PROFILE.get(name, 0.0) * fitted for name in SOURCES])
    first, most = (
        np.maximum(first, least),
        np.where(np.isin(SOURCES, list(STRUCTURES)), _ROUGHEST, np.inf),
    )
    model, corrections = ErrorModel(basis, terms, first), network.corrections
    centre = np.zeros(model.variances.shape[1])
    if volume is not None:
        # The prior is centred on the 1-D model, or the picks would count twice for the 3-D one.
        centre[: len(basis.modes)] = -_coefficients(model, volume, points.reshape(-1, 3))

    rounds = [(few, _MOST_PASSES), (many, 2)] if len(many) > len(few) else [(few, _MOST_PASSES)]
    compared = len(few) >= _FEWEST_TO_COMPARE and not brief
    for events, passes in rounds:
        own, part, flat = network.rays_of(events), medium.take(events), layered.take(events)
        fit, known = start.take(events, own), corrections.ravel()[network.channel[own]]
        doubt = doubt_of(fit.residual, sigma[own] ** 2)
        for number in range(1, passes + 1):
            traced = Rays.traced(flat, fit.hypocentres, term, fit.travel_time)
            residual = part.network.residuals(fit.hypocentres, fit.travel_time + known)
            lesson = learn(
                model, traced, part.network.design(fit.gradient), residual, doubt, centre
            )
            better = lesson.improved(model, medians, spread + np.diag(100.0 * (least > 0)))
            better = replace(better, amplitudes=np.clip(better.amplitudes, least, most))
            change = np.log(better.amplitudes / model.amplitudes) / np.sqrt(spread.diagonal())
            if number == passes or (number > 1 and np.abs(change).max() < 0.13):
                break
            # Until the amplitudes have grown, every event would seem poorly picked.
            grown = compared and (number > 2 or events is not few)
            fit, doubt, _ = adjust(part, fit, known, lesson.predictions, doubt, events_too=grown)
            model = better

    p, s = corrections.T
    calibration = Calibration(
        network.frame,
        layered.model,
        replace(network.stations, p_correction=p, s_correction=s, notes=()).take(order),
        model,
        lesson.mean,
        np.ascontiguousarray(lesson.root, "f4"),
        len(many),
        int((network.counts - network.unknowns)[many].sum()),
        *((None, None) if volume is None else (volume.nodes, volume.log_slowness)),
    )
    solution = solve(part, fit, known, lesson.predictions, doubt, model.allowance)
    return calibration, many, calibration.completed(solution, traced)


def _coefficients(model: ErrorModel, volume: Volume, points: Floats) -> Floats:
    """The modes that best match a 3-D model at a sample of `points`."""
    points = np.random.default_rng(0).permutation(points)[:_POINTS]
    wave, weights = np.arange(len(points)) % 2, np.ones((len(points), 1))
    values = np.choose(
        wave, [volume.nodes.interpolate(each, points) for each in volume.log_slowness]
    )
    size = np.sqrt(model.variances.sum(axis=0)[: len(model.basis.modes)])
    columns = model.basis.integrals(points[:, None], weights, wave) * size
    normal = columns.T @ columns + _MISMATCH**2 * np.eye(len(size))
    return size * np.linalg.solve(normal, columns.T @ values)
