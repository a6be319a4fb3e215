"""Parameter separation (Pavlis and Booker, 1980): what no change of hypocentre can explain."""

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.relocation import Fit, design_rows, normal_matrices


class Separation:
    """The hypocentres' part H of a weighted least-squares problem, as H = QR for each event.

    `root` multiplies each ray's row. The projection 1 − QQᵀ then takes the hypocentres out of
    the problem without changing the solution for the other unknowns.
    """

    def __init__(self, network: Network, fit: Fit, root: Floats) -> None:
        self.root = root
        rows = design_rows(fit.gradient)
        rows[fit.at_ceiling[network.event], 2] = 0
        self._rows, self._event = rows, network.event
        values, vectors = np.linalg.eigh(normal_matrices(rows * root[:, None], network.starts))
        # Directions that the picks leave free have no part in Q.
        bound = values > np.maximum(1e-13 * values[:, -1:], 1e-6)
        self._inverse_r = vectors * (bound / np.sqrt(np.where(bound, values, 1)))[:, None, :]
        entries = np.einsum("ri,rij->rj", rows * root[:, None], self._inverse_r[network.event])
        columns = 4 * network.event[:, None] + np.arange(4)
        self.basis = sparse.csr_array(
            (entries.ravel(), columns.ravel(), np.arange(0, entries.size + 1, 4)),
            shape=(len(rows), 4 * len(values)),
        )
        self._transposed = self.basis.T.tocsr()

    def project(self, weighted: Floats) -> Floats:
        """What is left of weighted residuals, or of columns, once the events have moved."""
        return weighted - self.basis @ (self._transposed @ weighted)

    def shifts(self, weighted: Floats) -> Floats:
        """The change in each hypocentre that best explains weighted residuals."""
        along = (self._transposed @ weighted).reshape(-1, 4)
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
        along, parts = self._transposed @ weighted, []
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
