"""Why a pick differs from a model's time: its own error, its station, and the earth on its way."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import erf

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes.basis import CURVES, S_RESPONSE, STRUCTURES, Basis
from seiscore.methods.earthquakes.batches import diagonal
from seiscore.methods.earthquakes.layered import Layered
from seiscore.methods.earthquakes.network import Network
from seiscore.methods.earthquakes.pick_errors import own_variances
from seiscore.methods.earthquakes.relocation import Fit

STATION_TERMS = ("station terms", "station terms of S alone")
# These are independent from event to event, and so are no part of a calibration's field.
SCATTER = ("unresolved structure", "scatter of P picks", "scatter of S picks")
# Rays in a wrong profile take wrong paths, which no delay along them can mend.
SOURCES = (*STRUCTURES, "travel-time curves", *STATION_TERMS, *SCATTER)
SHARED = len(SOURCES) - len(SCATTER)
_UNRESOLVED, _CURVE_ERROR = 0.006, 0.002
_S_DELAY = 1.75
# The structure at which bending doubles the variance.
_BENDING, _MOST_ALLOWANCE = 0.055, 15.0
# Structure near the surface bends only the last part of a ray, and counts this much.
_SHALLOW_BENDING = 0.25
# s. The error of a clock that is not trusted, once each pair of picks has been centred.
_CLOCK = 30.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
SHARES, WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


def expected_amplitudes(network: Network, fit: Fit) -> tuple[Floats, Floats]:
    """The prior median of each of the `SOURCES`, and the covariance of their logarithms.

    A model that is poor in one way tends to be poor in the others, so half of that is common.
    """
    typical = max(float(np.median(fit.travel_time[network.used])), 1e-3)
    stated = network.picks.error[network.row][network.used]
    known = np.isfinite(stated).any()
    scatter = 0.2 * np.nanmedian(stated) if known else 0.01 * typical
    medians = [*STRUCTURES.values(), _CURVE_ERROR, 0.002 * typical, 0.001 * typical, _UNRESOLVED]
    of_earth = np.arange(len(SOURCES)) <= SHARED
    spread = np.diag(np.where(of_earth, 0.7, 2.25)) + 0.7 * np.outer(of_earth, of_earth)
    return np.array([*medians, scatter, _S_DELAY * scatter]), spread


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """Delays G m + d, where m has independent coefficients and d differs for every event.

    m holds the modes of `basis`, then a term for each of `terms` stations, then one for their S
    waves alone, then the `CURVES`. `amplitudes` are the standard deviations of the `SOURCES`.
    """

    basis: Basis
    terms: int
    amplitudes: Floats

    @property
    def size(self) -> int:
        return len(self.basis.modes) + 2 * self.terms + CURVES.size

    @property
    def lateral(self) -> float:
        """The standard deviation of ln(slowness) from place to place, below the surface."""
        return float(np.linalg.norm([*self.amplitudes[1:4], self.amplitudes[SHARED]]))

    @property
    def allowance(self) -> float:
        """The share by which the variance that events have in common is enlarged.

        It stands for the bending of rays, which the linear delays omit and which is of second
        order in the structure. Its size is empirical.
        """
        sizes = dict(zip(SOURCES, self.amplitudes, strict=True))
        shallow = _SHALLOW_BENDING * sizes["near-surface structure"]
        rough = np.linalg.norm([self.lateral, sizes["Vp/Vs from place to place"], shallow])
        return float(min((rough / _BENDING) ** 2, _MOST_ALLOWANCE))

    @cached_property
    def variances(self) -> Floats:
        """What each shared source adds to the variance of each coefficient."""
        modes = len(self.basis.modes)
        shares, last = np.zeros((SHARED, self.size)), self.size - CURVES.size
        shares[: len(STRUCTURES), :modes] = self.basis.spectra
        shares[-2, modes : modes + self.terms] = shares[-1, modes + self.terms : last] = 1
        shares[-3, last:] = CURVES.ravel() / CURVES.sum()
        return shares * self.amplitudes[:SHARED, None] ** 2


@dataclass(frozen=True, eq=False)
class Rays:
    """The rays of `medium` from `hypocentres`. `term` is each station's, or −1 if it has none."""

    medium: Layered
    hypocentres: Floats
    term: Ints
    travel_time: Floats
    points: Floats

    @classmethod
    def traced(cls, medium: Layered, hypocentres: Floats, term: Ints, travel_time: Floats) -> Self:
        return cls(medium, hypocentres, term, travel_time, medium.paths(hypocentres, SHARES))

    def columns(self, model: ErrorModel, rays: Ints) -> np.ndarray:
        """G: the delay (s) of each of `rays` for a unit of each coefficient."""
        network, flat, modes = self.medium.network, rays.ravel(), len(model.basis.modes)
        wave, term = network.wave[flat], self.term[network.station[flat]]
        found = np.zeros((len(flat), model.size), "f4")
        seconds = self.travel_time[flat, None] * WEIGHTS
        found[:, :modes] = model.basis.integrals(self.points[flat], seconds, wave)
        sources = self.hypocentres[network.event[flat], :3]
        distance = np.hypot(*(network.position[network.station[flat]] - sources).T[:2])
        found[:, -CURVES.size :] = (
            model.basis.curves(sources, distance) * self.travel_time[flat, None]
        )
        known = np.flatnonzero(term >= 0)
        found[known, modes + term[known]] = _S_DELAY ** wave[known]
        found[known, modes + model.terms + term[known]] = wave[known]
        return found.reshape(*rays.shape, -1)

    @cached_property
    def _own(self) -> tuple[Floats, Floats]:
        return own_variances(self.medium.network)

    def pick_variances(self, model: ErrorModel, rays: Ints) -> Floats:
        fixed, shape = self._own
        scatter = model.amplitudes[-2:][self.medium.network.wave[rays]]
        return fixed[rays] + shape[rays] * scatter**2

    def scatter(self, model: ErrorModel, rays: Ints) -> tuple[Floats, Floats]:
        """The covariance of d for a batch of events, and the part due to each of `SCATTER`."""
        network, (fixed, shape) = self.medium.network, self._own
        wave, station, pair = network.wave[rays], network.station[rays], network.pair[rays]
        parts = [
            self._shared_paths(model, rays),
            *(diagonal(shape[rays] * (wave == w)) for w in (0, 1)),
        ]
        scaled = np.array(parts) * model.amplitudes[SHARED:, None, None, None] ** 2
        # A station that has no term of its own is as doubtful for each event as any station.
        unknown, (both, s_alone) = self.term[station] < 0, model.amplitudes[SHARED - 2 : SHARED]
        at_station = (
            both * unknown * _S_DELAY**wave,
            s_alone * unknown * wave,
            _CLOCK * (pair >= 0),
        )
        same = station[:, :, None] == station[:, None, :]
        common = same * sum(size[:, :, None] * size[:, None, :] for size in at_station)
        return diagonal(fixed[rays]) + common + scaled.sum(axis=0), scaled

    def _shared_paths(self, model: ErrorModel, rays: Ints) -> Floats:
        """Structure of length ℓ delays two rays alike until they are ℓ apart.

        For straight rays of slowness s whose directions differ by θ, the covariance is
        s₁ s₂ √(2π) ℓ ∫ exp(−(r θ / ℓ)² / 2) dr, along the shorter of them.
        """
        network, finest = self.medium.network, model.basis.finest
        chord = network.position[network.station[rays]] - self.hypocentres[network.event[rays], :3]
        length = np.maximum(np.linalg.norm(chord, axis=2), 1e-9)
        direction = chord / length[..., None]
        parting = np.sqrt(np.maximum(1 - direction @ direction.mT, 1e-14)) / finest
        shorter = np.minimum(length[:, :, None], length[:, None, :])
        together = np.sqrt(np.pi) / 2 * erf(shorter * parting) / parting
        slowness = self.travel_time[rays] / length * S_RESPONSE ** network.wave[rays]
        slowness *= np.sqrt(1 / (1 / length + 1 / (np.sqrt(2 * np.pi) * finest)))
        return slowness[:, :, None] * slowness[:, None, :] * together
