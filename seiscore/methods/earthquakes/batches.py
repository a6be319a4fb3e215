"""Events with equal numbers of picks, whose small dense matrices can be stacked."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.relocation import RIDGE

_RAYS_IN_BATCH = 2000


def batches(network: Network) -> list[Ints]:
    """The rays in use, as arrays with a row for each event."""
    used = np.flatnonzero(network.used)
    count, found = network.counts[network.event[used]], []
    for size in np.unique(count):
        rays = used[count == size].reshape(-1, size)
        found += np.array_split(rays, min(-(-rays.size // _RAYS_IN_BATCH), len(rays)))
    return found


def diagonal(values: Floats) -> Floats:
    return values[..., None] * np.eye(values.shape[-1])


def diagonal_of(matrices: Floats) -> Floats:
    return np.einsum("...ii->...i", matrices)


def matrix_power(matrices: Floats, exponent: float) -> Floats:
    """Of symmetric matrices, whose eigenvalues are first made positive."""
    values, vectors = np.linalg.eigh(matrices)
    floor = 1e-12 * np.abs(values).max(axis=-1, keepdims=True) + 1e-30
    return vectors * np.maximum(values, floor)[..., None, :] ** exponent @ vectors.mT


def whitening(covariance: Floats) -> Floats:
    """W, for which W C Wᵀ is the identity."""
    return np.linalg.inv(np.linalg.cholesky(covariance + diagonal(1e-12 * diagonal_of(covariance))))


def separated(design: Floats, whiten: Floats) -> tuple[Floats, Floats]:
    """The matrices that turn residuals into an event's shift, and into the whitened rest."""
    rows = whiten @ design
    normal = rows.mT @ rows
    gain = np.linalg.solve(normal * (1 + 1e-13 * np.eye(4)) + RIDGE * np.eye(4), rows.mT @ whiten)
    return np.asarray(gain, float), whiten - rows @ gain


def block_matrix(groups: Sequence[Ints], blocks: Sequence[Floats], size: int) -> sparse.csr_array:
    """One sparse matrix over all `size` rays, from each batch's `blocks`."""
    rows = np.concatenate([np.repeat(rays, rays.shape[1]) for rays in groups])
    columns = np.concatenate([np.tile(rays, rays.shape[1]).ravel() for rays in groups])
    values = np.concatenate([block.ravel() for block in blocks])
    return sparse.csr_array((values, (rows, columns)), shape=(size, size))
