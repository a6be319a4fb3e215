"""Flat layers to start from, by the intercept-time method on all the shots together."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from seiscore._arrays import Floats
from seiscore.methods.section.layout import Layout

_CROSSOVERS = 12
_LEAST_CONTRAST = 1.25
# The rise of velocity through a layer, as a part of its velocity.
_RISE = 0.2


@dataclass(frozen=True, eq=False)
class Start:
    """Each layer's `thickness` (km; the deepest has none), `velocity` (km/s) at its top and
    `gradient` (1/s). Where only the deepest has a gradient, the velocity never jumps."""

    thickness: Floats
    velocity: Floats
    gradient: Floats

    @property
    def graded(self) -> bool:
        return len(self.gradient) < len(self.velocity)

    def smoothed(self) -> "Start":
        """Ground with about the same times, whose velocity rises steadily through each layer."""
        velocity = np.append(
            0.8 * self.velocity[0], np.sqrt(self.velocity[1:] * self.velocity[:-1])
        )
        velocity[-1] = 0.9 * self.velocity[-1]
        thickness = np.append(self.thickness[:-1], 1.6 * self.thickness[-1])
        return Start(thickness, velocity, self.gradient[-1:])


def flat_starts(layout: Layout, layers: int) -> list[Start]:
    """The best start, then the best that is unlike it."""
    offset, time, weight = _median_curve(layout)
    near = max(offset[0], offset[-1] / 100)
    trials = np.geomspace(near, max(0.6 * offset[-1], 2 * near), _CROSSOVERS)
    fits = []
    for chosen in combinations(range(_CROSSOVERS), layers - 1):
        if np.all(np.diff(chosen) > 1):
            crossovers = trials[list(chosen)]
            lines = np.minimum(offset[:, None], np.append(crossovers, np.inf))
            drops, misfit = nnls(lines * weight[:, None], time * weight)
            fits.append((misfit, np.array(chosen), crossovers, drops[::-1].cumsum()[::-1]))
    fits.sort(key=lambda fit: fit[0])
    unlike = [fit for fit in fits if np.abs(fit[1] - fits[0][1]).max() >= 3]
    return [_layers(*fit[2:]) for fit in (fits[0], *unlike[:1])]


def _median_curve(layout: Layout) -> tuple[Floats, Floats, Floats]:
    offset, time = layout.line.separation, layout.picks.time
    bins = (12 * np.log(offset)).round()
    members = [bins == each for each in np.unique(bins)]
    x, t, count = np.array([(np.median(offset[m]), np.median(time[m]), m.sum()) for m in members]).T
    return x, t, np.sqrt(count) / (t + 0.3 * np.median(time))


def _layers(crossovers: Floats, slowness: Floats) -> Start:
    slowness = np.maximum(slowness, min(slowness[0] / 12, 1 / 6))
    slowness[-1] = max(slowness[-1], min(slowness[0] / 2, 1 / 6))
    for layer in range(len(slowness) - 1, 0, -1):
        slowness[layer - 1] = max(slowness[layer - 1], _LEAST_CONTRAST * slowness[layer])
    intercepts = np.cumsum(-np.diff(slowness) * crossovers)
    thickness = np.zeros(len(crossovers))
    for layer, intercept in enumerate(intercepts):
        delay = 2 * np.sqrt(slowness[: layer + 1] ** 2 - slowness[layer + 1] ** 2)
        own = (intercept - delay[:-1] @ thickness[:layer]) / delay[-1]
        thickness[layer] = max(own, 0.08 * crossovers[layer])
    gradient = _RISE / slowness / np.append(thickness, 3 * thickness.sum())
    return Start(thickness, 0.96 / slowness, gradient)
