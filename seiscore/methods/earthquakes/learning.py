"""Learning the model's error from a catalogue's residuals, by restricted maximum likelihood."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import blas, lapack

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes.batches import (
    batches,
    block_matrix,
    diagonal,
    matrix_power,
    separated,
    whitening,
)
from seiscore.methods.earthquakes.error_model import SHARED, SOURCES, ErrorModel, Rays
from seiscore.methods.earthquakes.prediction import Prediction

# In the logarithm of an amplitude.
_LONGEST_STEP = 1.2


@dataclass(frozen=True, eq=False)
class Lesson:
    """The coefficients' `mean` and the `root` R of their covariance RRᵀ, given some events.

    `predictions` are those for each of these events from all the others. `score` and
    `information` are the likelihood's slope and curvature in the logs of the amplitudes.
    """

    mean: Floats
    root: Floats
    predictions: list[Prediction]
    score: Floats
    information: Floats

    def improved(self, model: ErrorModel, medians: Floats, spread: Floats) -> ErrorModel:
        """`model` after a Newton step, under a log-normal prior with these `medians`."""
        precision = np.linalg.inv(spread)
        slope = self.score - precision @ np.log(model.amplitudes / medians)
        # The average information vanishes for a source that the residuals show no sign of.
        floor = np.diag(0.7 * np.maximum(-self.score, 0))
        step = np.linalg.solve(self.information + precision + floor, slope)
        factor = np.exp(np.clip(step, -_LONGEST_STEP, _LONGEST_STEP))
        return replace(model, amplitudes=model.amplitudes * factor)


def learn(
    model: ErrorModel, rays: Rays, design: Floats, residual: Floats, doubt: Floats, centre: Floats
) -> Lesson:
    """Solve `residual` = H δh + G m + d for m, with each event's shift δh projected out.

    H is `design`, and `doubt` (s²) is added to the variance of picks that look like blunders.
    The prior of m has its mean at `centre`.
    """
    groups, prior = batches(rays.medium.network), model.variances.sum(axis=0)
    columns, weighted = np.zeros((2, len(residual), len(prior)))
    scatters, precisions = [rays.scatter(model, own) for own in groups], []
    for own, (covariance, _) in zip(groups, scatters, strict=True):
        rest = separated(design[own], whitening(covariance + diagonal(doubt[own])))[1]
        columns[own] = scaled = rays.columns(model, own) * np.sqrt(prior)
        weighted[own] = rest @ scaled
        precisions.append(rest.mT @ rest)
    inverse = _inverse_root(weighted)
    del weighted
    # In these columns the coefficients are independent, and of unit variance given the picks.
    spread = blas.dtrmm(1.0, inverse, columns.T, trans_a=True).T
    precision = block_matrix(groups, precisions, len(residual))
    expected = columns @ (centre / np.sqrt(prior))
    standard = inverse @ (spread.T @ (precision @ (residual - expected)))
    delay = expected + columns @ standard
    pull = precision @ (residual - delay)

    shares = model.variances / prior
    score, changes = np.zeros(len(SOURCES)), np.zeros((len(residual), len(SOURCES)))
    score[:SHARED] = shares @ (standard**2 - 1 + np.einsum("ij,ij->i", inverse, inverse))
    changes[:, :SHARED] = columns @ (shares * standard).T
    predictions = []
    for own, (covariance, parts), weight in zip(groups, scatters, precisions, strict=True):
        factors = spread[own]
        shared, change = factors @ factors.mT, (parts @ pull[own][..., None])[..., 0]
        left = weight - weight @ shared @ weight
        score[SHARED:] += (change * pull[own]).sum((1, 2)) - (parts * left).sum((1, 2, 3))
        changes[own, SHARED:] = np.moveaxis(change, 0, -1)
        mean, others = _without_own_picks(delay[own], shared, weight, residual[own])
        own_variance = rays.pick_variances(model, own)
        predictions.append(Prediction(own, mean, others, covariance, own_variance, factors))
    pushed = precision @ changes
    along = spread.T @ pushed
    root = np.sqrt(prior)
    information = 2 * (changes.T @ pushed - along.T @ along)
    return Lesson(
        centre + root * standard, root[:, None] * inverse, predictions, score, information
    )


def _inverse_root(weighted: Floats) -> Floats:
    """The upper triangle R for which RRᵀ = (1 + GᵀG)⁻¹."""
    normal = blas.dsyrk(1.0, weighted.T)
    normal[np.diag_indices_from(normal)] = 1 + (1 + 1e-12) * normal.diagonal()
    return lapack.dtrtri(lapack.dpotrf(normal, overwrite_a=True)[0], overwrite_c=True)[0]


def _without_own_picks(
    mean: Floats, covariance: Floats, precision: Floats, residual: Floats
) -> tuple[Floats, Floats]:
    """The delays' mean and covariance with the event's own picks taken out of the fit again."""
    taken = covariance @ precision
    right = np.concatenate([mean[..., None] - taken @ residual[..., None], covariance], axis=2)
    solved = np.linalg.solve(np.eye(mean.shape[1]) - taken, right)
    return solved[..., 0], matrix_power((solved[..., 1:] + solved[..., 1:].mT) / 2, 1)


def well_spread(hypocentres: Floats, counts: Ints, cell: float, most_picks: int) -> Ints:
    """Events with up to `most_picks` in all: a well-picked one of every `cell` (km), in turn."""
    box = np.unique(np.floor(hypocentres[:, :3] / cell), axis=0, return_inverse=True)[1].ravel()
    # A few large events must not use up all the picks.
    unsuited = np.abs(counts - np.quantile(counts, 0.75))
    order = np.lexsort((unsuited, box))
    rank = np.arange(len(order)) - np.searchsorted(box[order], box[order])
    order = order[np.lexsort((unsuited[order], rank))]
    return np.sort(order[: max(np.searchsorted(np.cumsum(counts[order]), most_picks, "right"), 1)])
