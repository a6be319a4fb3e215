"""Random sections from the uncertainty of one fit, and the depths that they give."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.section.fit import Fit

DRAWS = 160


@dataclass(frozen=True, eq=False)
class Draws:
    """Arrays of [boundary or layer, draw, column]: each boundary's `depth` (km) below the ground,
    and each layer's `top` and `bottom` velocity (km/s).

    Rays reach no further than `deepest`: a layer, from 0, plus a part of its thickness.
    """

    depth: Floats
    top: Floats
    bottom: Floats
    deepest: float

    @classmethod
    def of(cls, fit: Fit, seed: int) -> Self:
        """Logarithms of depths and velocities are taken to be Gaussian. A thin layer's thickness
        is not: the picks fix the depth of its base far better than that of its top."""
        section, count = fit.section, fit.layers
        random = np.random.default_rng(seed)
        noise = random.standard_normal((len(fit.values), DRAWS // 2)) / fit.tightness
        change = fit.derivatives @ fit.posterior.draw(noise)
        best = np.vstack([section.z[1:] - section.z[0], section.top, section.bottom])
        relative = change.reshape(-1, len(section.x), DRAWS // 2)[1:] / best[..., None]
        relative = np.clip(np.concatenate([relative, -relative], axis=2), -2.5, 2.5)
        depth, top, bottom = np.split((best[..., None] * np.exp(relative)).swapaxes(1, 2).copy(), 3)
        # An uncertain boundary gives way to a deeper one, unless that is the more uncertain.
        spread = np.abs(relative[:count]).mean(axis=(1, 2))
        for firm in np.argsort(spread[:-1]):
            depth[:firm] = np.minimum(depth[:firm], depth[firm])
            depth[firm:] = np.maximum(depth[firm:], depth[firm])
        for layer in range(1, 1 if fit.unknowns.start.graded else count - 1):
            # Where no ray turns in a layer, it may as well be absent. The delay stays the same.
            lost = random.uniform(-0.4, 1.3, (DRAWS, 1)).clip(0, 1) * _hidden(fit, layer)
            lost *= depth[layer] - depth[layer - 1]
            own, above = (top[layer] + bottom[layer]) / 2, bottom[layer - 1]
            along = np.maximum(top[layer + 1], 1.01 * np.maximum(own, above)) ** -2
            gained = lost * np.sqrt((own**-2 - along) / (above**-2 - along)).clip(0, 1)
            depth[layer - 1] += gained
            depth[layer:] -= lost - gained
        deepest = float(fit.turning.max())
        return cls(np.concatenate([0 * depth[:1], depth]), top, bottom, deepest)

    @cached_property
    def deepest_depth(self) -> Floats:
        """[draw, column]: the depth that `deepest` stands for."""
        upper, lower = self.depth[int(self.deepest) :][:2]
        return upper + self.deepest % 1 * (lower - upper)

    def reaching(self, velocity: Floats | float) -> Floats:
        """[draw, column]: where `velocity` is first reached; infinite below the rays."""
        found = np.full(self.depth.shape[1:], np.inf)
        last = int(self.deepest)
        for layer in range(last, -1, -1):
            top, bottom = self.top[layer], self.bottom[layer]
            share = np.maximum(velocity - top, 0) / np.maximum(bottom - top, 1e-9)
            seen = 1.0 if layer < last else min(1.0, 1.25 * (self.deepest - last))
            upper, lower = self.depth[layer : layer + 2]
            found = np.where(share <= seen, upper + share * (lower - upper), found)
        return found

    def slowness_between(self, upper: Floats | float, lower: Floats | float) -> Floats:
        """[draw, column]: the mean slowness (s/km) between two depths."""
        start, end = (np.clip(z, self.depth[:-1], self.depth[1:]) for z in (upper, lower))
        share = ((start + end) / 2 - self.depth[:-1]) / np.maximum(
            np.diff(self.depth, axis=0), 1e-12
        )
        length = np.maximum(end - start, 0) + 1e-15
        return (length / (self.top + share * (self.bottom - self.top))).sum(0) / length.sum(0)


def _hidden(fit: Fit, layer: int) -> Floats:
    """1 on the columns where no ray turns in a layer, falling to 0 where several do."""
    turns, x = fit.turning.astype(int) == layer, fit.section.x
    first, last = (np.sort(fit.along_rays(end, 0)[turns]) for end in (np.minimum, np.maximum))
    near = fit.unknowns.layout.spacing
    return np.exp((np.searchsorted(last, x - near) - np.searchsorted(first, x + near)) / 2)
