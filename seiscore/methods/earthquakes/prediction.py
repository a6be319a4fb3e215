"""Locating events whose delays are predicted with a covariance: generalised least squares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes.batches import (
    block_matrix,
    diagonal,
    diagonal_of,
    matrix_power,
    separated,
    whitening,
)
from seiscore.methods.earthquakes.depth_profile import depth_moments
from seiscore.methods.earthquakes.doubts import judge, scatter_and_blunders
from seiscore.methods.earthquakes.relocation import Fit, Medium, relocate

NEIGHBOURS = 5
# An event's own scatter counts against this many spare picks' worth of the catalogue's.
_CATALOGUE_PICKS = 12
# The square of standard errors that a blunder counts for in that scatter, since it may be none.
_BLUNDER_SQUARE = 6.0


@dataclass(frozen=True, eq=False)
class Prediction:
    """For a batch of events: the `mean` delay (s) of their `rays`, and its covariance `shared`.

    `scatter` is the covariance of what no other event can tell, of which `picking` is the picks'
    own variance. The products of two events' `factors` give the covariance between them.
    """

    rays: Ints
    mean: Floats
    shared: Floats
    scatter: Floats
    picking: Floats
    factors: np.ndarray


@dataclass(frozen=True, eq=False)
class Solution:
    """Events located against a prediction. Covariances are 4 × 4, on the map's axes.

    `delay` (s) is what was added to each ray's time, and `sigma` its residual's expected size.
    """

    fit: Fit
    delay: Floats
    sigma: Floats
    covariance: Floats
    relative: Floats


def adjust(
    medium: Medium,
    fit: Fit,
    known: Floats,
    predictions: Sequence[Prediction],
    doubt: Floats,
    *,
    events_too: bool = True,
) -> tuple[Fit, Floats, list[Floats]]:
    """Relocate against `predictions`, on top of each ray's `known` delay (s).

    Returns the fit, each pick's new `doubt` (s²) and each batch's whitening matrices. `judge`
    describes `events_too`.
    """
    network = medium.network
    design, delay, doubt = network.design(fit.gradient), known.copy(), doubt.copy()
    for batch in predictions:
        delay[batch.rays] += batch.mean
    residual, whitenings = network.residuals(fit.hypocentres, fit.travel_time + delay), []
    for batch in predictions:
        rays, covariance = batch.rays, batch.shared + batch.scatter
        picks = batch.picking, design[rays], residual[rays], doubt[rays]
        doubt[rays] = judge(covariance, *picks, events_too=events_too)
        whitenings.append(whitening(covariance + diagonal(doubt[rays])))
    whiten = block_matrix([batch.rays for batch in predictions], whitenings, len(delay))
    return relocate(medium, fit.hypocentres, delay, whiten, steps=8), doubt, whitenings


def solve(
    medium: Medium,
    fit: Fit,
    known: Floats,
    predictions: Sequence[Prediction],
    doubt: Floats,
    allowance: float,
) -> Solution:
    """`adjust`, and then appraise each hypocentre. `ErrorModel` describes the `allowance`."""
    network, count = medium.network, len(fit.hypocentres)
    fit, doubt, whitenings = adjust(medium, fit, known, predictions, doubt)
    design, delay, sigma = network.design(fit.gradient), known.copy(), np.full(len(known), np.inf)
    own, shared = (
        np.empty((count, 4, 4)),
        np.empty((count, 4, predictions[0].factors.shape[2]), "f4"),
    )
    blunders = np.empty(count)
    for batch, whiten in zip(predictions, whitenings, strict=True):
        rays, events = batch.rays, network.event[batch.rays[:, 0]]
        delay[rays] += batch.mean
        left = np.eye(rays.shape[1]) - design[rays] @ separated(design[rays], whiten)[0]
        earth = batch.shared + batch.scatter - diagonal(batch.picking)
        clocked = network.pair[rays] < 0
        picking, blunders[events] = scatter_and_blunders(batch.picking, doubt[rays])
        sigma[rays] = np.sqrt(picking + clocked * np.abs(diagonal_of(left @ earth @ left.mT)))
        scatter = batch.scatter + diagonal(doubt[rays])
        gain = separated(design[rays], whitening(scatter))[0]
        own[events], shared[events] = gain @ scatter @ gain.mT, gain.astype("f4") @ batch.factors
    whiten = block_matrix([batch.rays for batch in predictions], whitenings, len(delay))
    spare, squares = network.counts - network.unknowns, 2 * fit.loss + _BLUNDER_SQUARE * blunders
    noisier = (1 + min(allowance, 3) / 6) * np.maximum(
        (_CATALOGUE_PICKS + squares) / (_CATALOGUE_PICKS + spare), 1
    )
    whiten = sparse.csr_array(sparse.diags_array(noisier[network.event] ** -0.5) @ whiten)
    places, covariance = depth_moments(medium, fit.hypocentres, delay, whiten)
    covariance += allowance * (shared @ shared.mT.astype(float))
    shared *= np.sqrt(1 + allowance)
    fit = replace(relocate(medium, places, delay, whiten, steps=0), at_ceiling=fit.at_ceiling)
    return Solution(fit, delay, sigma, covariance, _relative(places, covariance, own, shared))


def _relative(places: Floats, covariance: Floats, own: Floats, shared: np.ndarray) -> Floats:
    """The covariance of each error, less what the event's nearest neighbours share of it."""
    if len(places) == 1:
        return covariance
    near = KDTree(places[:, :3]).query(places[:, :3], min(NEIGHBOURS + 1, len(places)))[1][:, 1:]
    whole = own + (shared @ shared.mT.astype(float))
    weight = 1 / np.maximum(diagonal_of(whole)[near, :3].sum(axis=2), 1e-12)
    weight /= weight.sum(axis=1, keepdims=True)
    apart = shared.copy()
    for neighbour, share in zip(near.T, weight.T.astype("f4"), strict=True):
        apart -= share[:, None, None] * shared[neighbour]
    # The linear errors are stretched as the depth profile has stretched the whole error.
    stretch = matrix_power(covariance, 0.5) @ matrix_power(whole, -0.5)
    return stretch @ (own + apart @ apart.mT.astype(float)) @ stretch.mT
