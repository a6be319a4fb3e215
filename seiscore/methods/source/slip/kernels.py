"""The linear problem of one fault: the records of unit slip on each subfault in each window."""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import add

import numpy as np
from scipy import sparse

from seiscore._arrays import Floats, Ints, Mask
from seiscore.forward.signals import Complexes, triangle
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.slip.fault import Fault
from seiscore.solvers.non_negative import solve_non_negative

# Degrees from the plane's rake. Positive slip in both directions allows any rake between them.
RAKES = (-45.0, 45.0)
# The windows together last about this share of the earthquake.
_RISE_SHARE = 0.45
# Against the roughness in space: that in time, that of the rake, and the slip itself.
_IN_TIME, _IN_RAKE, _IN_SIZE = 0.5, 0.3, 0.1


@dataclass(frozen=True, eq=False)
class Kernels:
    """The unknowns are slip in m: rows × columns × `windows` × the two `RAKES`.

    The front spreads from the hypocentre at `speed` km/s. Each record is slid by its lag in `lags`
    (s) and scaled to unit size. `folds` numbers the group of stations to which each belongs.
    Slip is damped by the square of each column's `remoteness`, which keeps the rupture compact.
    """

    comparison: Comparison
    fault: Fault
    speed: float
    windows: int
    duration: float
    lags: Floats
    folds: Ints
    remoteness: Floats | None = None

    @property
    def step(self) -> float:
        """The time (s) between windows, each a triangle twice as long."""
        crossing = 0.7 * self.fault.size[0] / self.speed
        return max(_RISE_SHARE * self.duration / (self.windows + 1), crossing)

    @property
    def front(self) -> Floats:
        """When the first window of each subfault opens, in s after the origin."""
        return np.maximum(np.hypot(*self.fault.centres) / self.speed - self.step / 2, 0)

    @cached_property
    def moment_per_metre(self) -> Floats:
        """Rigidity times area (N), as a column with a row for each depth."""
        crust = self.comparison.radiator.structure.source
        rigidity = [[crust.rigidity(depth)] for depth in self.fault.places[:, 0, 2]]
        return 1e6 * np.prod(self.fault.size) * np.array(rigidity)

    def _spectra(self, row: int) -> tuple[Complexes, Complexes, Complexes]:
        """The factors of a row's spectra that belong to its columns, windows and rakes."""
        radiator, fault = self.comparison.radiator, self.fault
        places, omega = fault.places[row], self.comparison.omega
        depth = float(places[0, 2])
        tensors = np.array(
            [fault.plane._replace(rake=fault.plane.rake + r).tensor() for r in RAKES]
        )
        leaving = radiator.leaving(depth, radiator.waves.descent(fault.depth))
        rakes = (radiator.excitation(depth, tensors) @ leaving).swapaxes(0, 1)
        nearer = places[:, :2] @ radiator.horizontal_slowness(depth).T
        columns = radiator.waves.delayed(self.front[row, :, None] - nearer)
        windows = radiator.waves.delayed(self.step * np.arange(self.windows, dtype=np.float64))
        pulse = self.moment_per_metre[row] * triangle(omega, self.step, self.step)
        return columns, windows * pulse, rakes

    def synthetics(self, slip: Floats) -> Complexes:
        """Records × frequencies, before any lag."""
        total = np.zeros((len(self.lags), len(self.comparison.omega)), complex)
        for row, amounts in enumerate(slip.reshape(*self.fault.shape, self.windows, 2)):
            columns, windows, rakes = self._spectra(row)
            rates = amounts.swapaxes(1, 2) @ windows
            total += np.einsum("cdf,crf,drf->rf", rates, columns, rakes)
        return total

    @cached_property
    def _system(self) -> tuple[Floats, Floats]:
        """The matrix (records × samples × unknowns) and the data, at every second sample."""
        comparison = self.comparison
        weights = np.sqrt(2 * comparison.weights)[:, None]
        lagged = comparison.radiator.waves.delayed(self.lags) * weights / comparison.sizes[:, None]
        data = (comparison.shapes * weights)[:, ::2]
        matrix = np.empty((*self.fault.shape, self.windows, 2, *data.shape))
        for row in range(self.fault.shape[0]):
            columns, windows, rakes = self._spectra(row)
            own = windows[:, None, None] * rakes * lagged
            for column, delays in enumerate(columns):
                matrix[row, column] = comparison.windows(own * delays)[..., ::2]
        return np.moveaxis(matrix.reshape(-1, *data.shape), 0, -1), data

    @cached_property
    def _by_fold(self) -> list[tuple[Floats, Floats]]:
        matrix, data = self._system
        parts = []
        for fold in np.unique(self.folds):
            rows = matrix[self.folds == fold].reshape(-1, matrix.shape[-1])
            parts.append((rows.T @ rows, rows.T @ data[self.folds == fold].ravel()))
        return parts

    @cached_property
    def normal(self) -> Floats:
        return reduce(np.add, (normal for normal, _ in self._by_fold))

    @cached_property
    def roughness(self) -> sparse.csr_array:
        """The matrix of the penalty, about as strong as the data for a smoothing of 1."""
        laplacian = self.fault.laplacian()
        cells, windows, rakes = map(sparse.eye_array, (laplacian.shape[0], self.windows, 2))
        changes = np.diff(np.eye(self.windows), axis=0)
        far = np.zeros(self.fault.shape[1]) if self.remoteness is None else self.remoteness
        damping = _IN_SIZE + far**2
        terms = (
            (laplacian.T @ laplacian, windows, rakes),
            (_IN_TIME**2 * cells, changes.T @ changes, rakes),
            (_IN_RAKE**2 * cells, windows, np.array([[1, -1], [-1, 1]])),
            (sparse.diags_array(np.tile(damping, self.fault.shape[0]) ** 2), windows, rakes),
        )
        penalty = reduce(add, (sparse.kron(sparse.kron(a, b), c, "csr") for a, b, c in terms))
        return penalty * (self.normal.diagonal().mean() / np.quantile(penalty.diagonal(), 0.2))

    def _damped(self, smoothing: float) -> Floats:
        damped = (smoothing**2 * self.roughness).toarray()
        damped += self.normal
        return damped

    def solve(
        self, smoothing: float, free: Mask | None = None, without: int | None = None
    ) -> Floats:
        """The slip, from all stations or from all but those of one fold."""
        normal = self._damped(smoothing)
        pull = np.sum([pull for _, pull in self._by_fold], axis=0)
        if without is not None:
            normal -= self._by_fold[without][0]
            pull -= self._by_fold[without][1]
        return solve_non_negative(normal, pull, free)

    def misfits(self, slip: Floats) -> Floats:
        """Each record's share of the variance that `slip` leaves unexplained."""
        matrix, data = self._system
        return np.sum((data - matrix @ slip) ** 2, axis=1) / np.sum(data**2)

    def resolution(self, smoothing: float) -> Floats:
        """The share of a lone subfault's slip that the linear inversion would put back there."""
        each = 2 * self.windows
        spikes = np.kron(np.eye(self.front.size), np.ones(each)).T
        found = np.linalg.solve(self._damped(smoothing), self.normal @ spikes)
        return np.clip(np.sum(spikes * found, axis=0) / each, 0, 1).reshape(self.fault.shape)
