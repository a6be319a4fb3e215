"""Parameter separation (Pavlis and Booker, 1980): what no change of hypocentre can explain."""

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.relocation import Fit, Medium, normal_matrices

# In apertures of the network.
_ON_KINK = 5e-5


class Separation:
    """The hypocentres' part H of a weighted least-squares problem, as H = QR for each event.

    `root` multiplies each ray's row. The projection 1 − QQᵀ then takes the hypocentres out of
    the problem without changing the solution for the other unknowns. Q also has a
    column for each doubtful clock.
    """

    def __init__(self, medium: Medium, fit: Fit, root: Floats) -> None:
        network, self.root = medium.network, root
        rows, depth = network.design(fit.gradient), fit.hypocentres[:, 2:3]
        # On a layer's top the misfit has a kink, which holds the depth as firmly as a limit does.
        held = fit.at_ceiling | (depth >= network.high[:, 2:3])[:, 0]
        held |= (np.abs(depth - medium.flat.kinks) < _ON_KINK * network.aperture).any(axis=1)
        rows[held[network.event], 2] = 0
        self._rows, self._event = rows, network.event
        pairs = root[network.paired]
        pairs /= np.maximum(np.linalg.norm(pairs, axis=1, keepdims=True), 1e-300)
        places = network.paired.ravel(), np.arange(pairs.size) // 2
        clocks = sparse.csr_array((pairs.ravel(), places), shape=(len(rows), len(pairs)))
        weighted = rows * root[:, None]
        weighted -= clocks @ (clocks.T @ weighted)
        values, vectors = np.linalg.eigh(normal_matrices(weighted, network.starts))
        # Directions that the picks leave free have no part in Q.
        bound = values > np.maximum(1e-13 * values[:, -1:], 1e-6)
        self._inverse_r = vectors * (bound / np.sqrt(np.where(bound, values, 1)))[:, None, :]
        entries = np.einsum("ri,rij->rj", weighted, self._inverse_r[network.event])
        columns = 4 * network.event[:, None] + np.arange(4)
        own = sparse.csr_array(
            (entries.ravel(), columns.ravel(), np.arange(0, entries.size + 1, 4)),
            shape=(len(rows), 4 * len(values)),
        )
        self.basis = sparse.hstack([own, clocks], format="csr")
        self._transposed, self._count = self.basis.T.tocsr(), own.shape[1]

    def project(self, weighted: Floats) -> Floats:
        """What is left of weighted residuals, or of columns, once the events have moved."""
        return weighted - self.basis @ (self._transposed @ weighted)

    def shifts(self, weighted: Floats) -> Floats:
        """The change in each hypocentre that best explains weighted residuals."""
        along = (self._transposed @ weighted)[: self._count].reshape(-1, 4)
        return np.einsum("eij,ej->ei", self._inverse_r, along)

    def after_shifts(self, residual: Floats) -> Floats:
        """The residuals (s) that those changes leave, also at rays that have no weight."""
        moved = self.shifts(self.root * residual)[self._event]
        return residual - (self._rows * moved).sum(axis=1)

    def gram(self, weighted: sparse.csr_array) -> Floats:
        """Gᵀ(1 − QQᵀ)G, for the weighted derivatives G by the other unknowns."""
        along = self._transposed @ weighted
        return (weighted.T @ weighted - along.T @ along).toarray()

    def carried_covariance(self, weighted: sparse.csr_array, covariance: Floats) -> Floats:
        """What the `covariance` of the other unknowns adds to that of each hypocentre."""
        along, parts = (self._transposed @ weighted)[: self._count], []
        for first in range(0, along.shape[0], 2000):
            block = along[first : first + 2000]
            left, right = (
                part.reshape(-1, 4, len(covariance))
                for part in (block @ covariance, block.toarray())
            )
            parts.append(left @ right.mT)
        return self._inverse_r @ np.concatenate(parts) @ self._inverse_r.mT


def correction_columns(network: Network) -> sparse.csr_array:
    """∂(arrival time)/∂(each station's P and S correction)."""
    count = len(network.channel)
    return sparse.csr_array(
        (np.ones(count), network.channel, np.arange(count + 1)),
        shape=(count, 2 * len(network.position)),
    )
