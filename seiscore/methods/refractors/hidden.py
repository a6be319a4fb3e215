"""Where flat layers give first arrivals, and how much one that gives none could change a depth."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, Mask

_TRIALS = 60


@dataclass(frozen=True)
class HiddenLayer:
    """A layer of this `velocity` (km/s) and `thickness` (km) could lie unseen on top of `layer`
    (from 1), whose top would then be at `depth` (km) and not at `fitted_depth`."""

    layer: int
    velocity: float
    thickness: float
    depth: float
    fitted_depth: float


def crossovers(velocity: Floats, thickness: Floats) -> Floats:
    """The offset (km) from which each head wave is first; NaN for one that never is."""
    slowness = 1 / velocity
    vertical = np.sqrt(np.maximum(slowness[:-1] ** 2 - slowness[:, None] ** 2, 0))
    intercept = 2 * np.tril(vertical, -1) @ thickness
    exists = slowness <= np.minimum.accumulate(slowness)
    with np.errstate(divide="ignore", invalid="ignore"):
        meet = (intercept[:, None] - intercept) / (slowness - slowness[:, None])
    meet[:, ~exists] = np.nan
    above = np.tri(len(slowness), k=-1, dtype=bool)
    starts = np.fmax.reduce(np.where(above, meet, 0), axis=1)
    ends = np.fmin.reduce(np.where(above.T, meet, np.inf), axis=1)
    return np.where(exists & (starts <= ends), starts, np.nan)[1:]


def hidden_layers(velocity: Floats, thickness: Floats, seen: Mask) -> list[HiddenLayer]:
    """For flat layers. The thickest unseen layer is the one whose branch passes through the
    crossover of its neighbours' (Green, 1962); its velocity is scanned between theirs."""
    slowness, found = 1 / velocity, []
    for lower in range(1, len(velocity)):
        if not seen[: lower + 1].all() or slowness[lower] >= slowness[lower - 1]:
            break
        found.append(_deepest(slowness[: lower + 1], thickness[:lower]))
    return found


def _deepest(slowness: Floats, thickness: Floats) -> HiddenLayer:
    def delay(layer: Floats | float, along: Floats | float) -> Floats:
        return 2 * np.sqrt(np.maximum(np.subtract(np.square(layer), np.square(along)), 0))

    upper, lower = slowness[-2:]
    trial = 1 / np.linspace(1 / upper, 1 / lower, _TRIALS + 2)[1:-1]
    along = np.r_[upper, lower, trial]
    overburden = delay(slowness[:-2], along[:, None]) @ thickness[:-1]
    own = delay(upper, lower) * thickness[-1]
    crossover = (overburden[1] + own - overburden[0]) / (upper - lower)
    intercept = overburden[0] + crossover * (upper - trial)
    cover = np.clip((intercept - overburden[2:]) / delay(upper, trial), 0, thickness[-1])
    hidden = (own - cover * delay(upper, lower)) / delay(trial, lower)
    best = np.argmax(cover + hidden)
    depth = thickness[:-1].sum() + cover[best] + hidden[best]
    values = (1 / trial[best], hidden[best], depth, thickness.sum())
    return HiddenLayer(len(slowness), *map(float, values))
