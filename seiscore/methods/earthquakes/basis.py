"""The shapes in which the earth may differ from a velocity model, and how likely each is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints

# Each kind of structure, with the standard deviation of ln(slowness) expected before any pick.
STRUCTURES = {
    "change with depth": 0.03,
    "broad structure": 0.015,
    "medium structure": 0.015,
    "fine structure": 0.01,
    "near-surface structure": 0.04,
    "Vp/Vs with depth": 0.007,
    "Vp/Vs from place to place": 0.007,
}
# Cracks and fluids slow S by more than they slow P.
S_RESPONSE = 1.2
# The spectrum of errors in the travel-time curves, by half-waves in distance and in depth.
CURVES = (1 + (np.arange(7)[:, None] / 2) ** 2 + (np.arange(10) / 2.5) ** 2) ** -2
_SHALLOW = -1
_LEVELS = 14
_RAYS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Basis:
    """Products of cosines in u = asinh((x − `centre`) / `core`), from u = `low` to `high`.

    The stretch makes them finest where most rays are. Each row of `modes` holds the number of
    half-waves east, north and down, and 1 if the mode changes S alone. A mode with −1 half-waves
    down decays from the surface over `skin` km instead.
    """

    centre: Floats
    core: Floats
    low: Floats
    high: Floats
    skin: float
    modes: Ints

    @classmethod
    def around(cls, points: Floats, top: float, size: int) -> Self:
        """About `size` modes, for rays through `points` (km) below the depth `top`."""
        centre = np.append(np.median(points[:, :2], axis=0), top)
        away = np.abs(points - centre)
        across = max(1.3 * np.quantile(away[:, :2].max(axis=1), 0.7), 1e-3)
        core = np.array([across, across, max(np.quantile(away[:, 2], 0.6), across / 20)])
        low, high = np.quantile(np.arcsinh((points - centre) / core), [0.002, 0.998], axis=0)
        low, high = np.append(low[:2] - 0.25, 0.0), np.maximum(high, 0.3) + 0.25
        empty = cls(centre, core, low, high, core[2] / 3.5, np.empty((0, 4), np.intp))
        return cls(centre, core, low, high, empty.skin, empty._longest_modes(size))

    def _longest_modes(self, size: int) -> Ints:
        every = np.argwhere(np.ones((40, 40, _LEVELS)))
        every = every[np.argsort(self._wavenumbers(every), kind="stable")]
        lateral = every[:, :2].any(axis=1)
        shallow = every[every[:, 2] == 0][: size // 8] + np.array([0, 0, _SHALLOW])
        both = np.vstack([every[~lateral], every[lateral][: size * 3 // 4], shallow])
        s_alone = np.vstack([every[~lateral], every[lateral][: size // 8]])
        return np.vstack([np.insert(both, 3, 0, axis=1), np.insert(s_alone, 3, 1, axis=1)])

    @cached_property
    def width(self) -> float:
        """The width (km) that the cosines would span without the stretch."""
        return float(np.sqrt(np.prod(((self.high - self.low) * self.core)[:2])))

    def _wavenumbers(self, modes: Ints) -> Floats:
        """In half-waves per `width`. Structure is taken to be at least twice as wide as thick."""
        extent = (self.high - self.low) * self.core / self.width
        extent[2] = max(2.5 * extent[2], 0.4)
        return np.linalg.norm(np.maximum(modes[:, :3], 0) / extent, axis=1)

    @cached_property
    def finest(self) -> float:
        """The correlation length (km) of structure too small for these modes."""
        lateral = self.modes[self.modes[:, :2].any(axis=1)]
        return 1.5 * self.width / (np.pi * self._wavenumbers(lateral).max())

    @cached_property
    def spectra(self) -> Floats:
        """The share of each mode in the variance of each of the `STRUCTURES`."""
        k, down, s_alone = self._wavenumbers(self.modes), self.modes[:, 2], self.modes[:, 3] == 1
        lateral, shallow = self.modes[:, :2].any(axis=1), down == _SHALLOW
        layering = ~(lateral | shallow) / (1 + (down / 1.5) ** 2) ** 1.25

        def matern(corner: float) -> Floats:
            return (lateral & ~shallow) / (1 + (k / corner) ** 2) ** 4

        both = [layering, matern(3), matern(8), matern(20), shallow / (1 + (k / 3) ** 2) ** 1.5]
        spectra = np.vstack([both * ~s_alone, [layering, matern(10)] * s_alone])
        return spectra / spectra.sum(axis=1, keepdims=True)

    def _phases(self, points: Floats) -> Floats:
        stretched = np.arcsinh((points - self.centre) / self.core)
        return np.pi * np.clip((stretched - self.low) / (self.high - self.low), 0, 1)

    def curves(self, sources: Floats, distance: Floats) -> Floats:
        """Each of the `CURVES`, cosines in the distance (km) and depth of `sources`."""
        reach = np.arcsinh(distance / self.core[2]) / np.arcsinh(2 * self.width / self.core[2])
        across = np.cos(np.pi * np.minimum(reach, 1)[:, None] * np.arange(CURVES.shape[0]))
        down = np.cos(self._phases(sources)[:, 2:] * np.arange(CURVES.shape[1]))
        return 2 * (across[:, :, None] * down[:, None]).reshape(len(reach), -1)

    def integrals(self, points: Floats, weights: Floats, wave: Ints) -> np.ndarray:
        """Σ weight × mode over each row of `points` (km), for P (0) or S (1)."""
        counts = self.modes[:, :3].max(axis=0) + 1
        east, north, down, s_alone = self.modes.T
        place = (east * counts[1] + north) * (counts[2] + 1) + down % (counts[2] + 1)
        response = np.array([1 - s_alone, np.where(s_alone, 1, S_RESPONSE)])
        response = (response * np.sqrt(2.0 ** (self.modes[:, :3] > 0).sum(axis=1))).astype("f4")
        phase = self._phases(points).astype("f4")
        # Far out a mode spans many real structures, whose delays mostly cancel.
        weights = (
            weights / (1 + (((points - self.centre) / self.core) ** 2).sum(-1) ** 2 / 60) ** 0.25
        )
        decay = np.exp(np.minimum(self.centre[2] - points[..., 2:], 0) / self.skin).astype("f4")
        found = np.empty((len(points), len(self.modes)), "f4")
        for first in range(0, len(points), _RAYS_AT_ONCE):
            rows = slice(first, first + _RAYS_AT_ONCE)
            x, y, z = (
                np.cos(phase[rows, :, axis, None] * np.arange(count, dtype="f4"))
                for axis, count in enumerate(counts)
            )
            z = np.concatenate([z, decay[rows]], axis=2) * weights[rows, :, None].astype("f4")
            sums = x.mT @ np.einsum("rpj,rpk->rpjk", y, z).reshape(*y.shape[:2], -1)
            found[rows] = sums.reshape(len(x), -1).take(place, axis=1) * response[wave[rows]]
        return found
