"""Layers with relief, gradients and patchy velocities, timed by Fermat's principle on a grid."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates

# Depth spacing (km) of the velocity grids, and where each leg of a ray is sampled.
_DOWN = 0.5
_SAMPLES = (np.arange(6) + 0.5) / 6


def smooth_noise(shape: tuple[int, ...], length, random: np.random.Generator) -> np.ndarray:
    """Gaussian noise smoothed over `length` samples, with a standard deviation of about 1."""
    noise = gaussian_filter(random.normal(size=[3 * n for n in shape]), length, mode="wrap")
    return (noise / noise.std())[tuple(slice(n) for n in shape)]


@dataclass(frozen=True)
class UnevenLayers:
    """The depth (km) of the `interfaces` at each `x`, and a grid of velocity for each layer."""

    x: np.ndarray
    interfaces: np.ndarray
    velocity: np.ndarray

    @classmethod
    def around(cls, x, interfaces, vp, uneven: float, random: np.random.Generator) -> Self:
        """At `uneven` = 1: 0.2 km of relief, 1% patches and gradients up to 0.02 per second."""
        step, z = x[1] - x[0], np.arange(0, interfaces.max() + 4, _DOWN)
        relief = [smooth_noise(x.shape, random.uniform(3, 15) / step, random) for _ in interfaces]
        tops, grids = np.append(0, interfaces.mean(axis=1)), []
        for speed, top in zip(vp, tops, strict=True):
            lengths = random.uniform(3, 15) / step, random.uniform(2, 5) / _DOWN
            patches = 0.01 * speed * smooth_noise((len(x), len(z)), lengths, random)
            grids.append(speed + uneven * (patches + random.uniform(0, 0.02) * (z - top)))
        return cls(x, interfaces + 0.2 * uneven * np.array(relief), np.array(grids))

    @property
    def _surveyed(self) -> np.ndarray:
        """All but a margin of 10 km at each end."""
        return (self.x >= self.x[0] + 10) & (self.x <= self.x[-1] - 10)

    def mean_depths(self) -> np.ndarray:
        return self.interfaces[:, self._surveyed].mean(axis=1)

    def mean_velocities(self) -> np.ndarray:
        """Over each layer, and along the top of the half-space."""
        levels = np.vstack([0 * self.x, self.interfaces, self.interfaces[-1]])
        depths = levels[:-1, None] + np.diff(levels, axis=0)[:, None] * _SAMPLES[:, None]
        slowness = np.array([self._slowness(k, self.x, z) for k, z in enumerate(depths)])
        return 1 / slowness[..., self._surveyed].mean(axis=(1, 2))

    def times(self, phase: str, shot: float, receivers: np.ndarray) -> np.ndarray:
        """Of a reflection such as "R2" or a head wave such as "H1", with straight legs."""
        level = int(phase[1])
        ends = np.append(shot, receivers)
        down = self._legs(0, ends, 0 * ends)
        for layer in range(1, level):
            legs = self._legs(layer, self.x, self.interfaces[layer - 1])
            down = np.array([(row[:, None] + legs).min(axis=0) for row in down])
        arriving = down[0]
        if phase[0] == "H":
            z = self.interfaces[level - 1]
            step = np.hypot(np.gradient(self.x), np.gradient(z)) * self._slowness(level, self.x, z)
            along = np.cumsum(step) - step / 2
            arriving = along + np.minimum.accumulate(arriving - along)
        return (arriving + down[1:]).min(axis=1)

    def _legs(self, layer: int, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        """Times from each point to each node on the base of the `layer`."""
        run, fall = self.x - x[:, None], self.interfaces[layer] - z[:, None]
        places = ((x[:, None] + s * run, z[:, None] + s * fall) for s in _SAMPLES)
        return np.hypot(run, fall) * np.mean([self._slowness(layer, *at) for at in places], axis=0)

    def _slowness(self, layer: int, x: np.ndarray, z: np.ndarray) -> np.ndarray:
        at = np.broadcast_arrays((x - self.x[0]) / (self.x[1] - self.x[0]), z / _DOWN)
        return 1 / map_coordinates(self.velocity[layer], at, order=1, mode="nearest")
