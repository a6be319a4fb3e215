"""Picking one gather: choose a swing on every trace, then time its onset."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from seiscore._arrays import Floats, Ints
from seiscore.methods.picking.conditioning import PERIOD, conditioned, only_noise
from seiscore.methods.picking.onsets import time_onsets
from seiscore.methods.picking.swings import evidence
from seiscore.methods.picking.tracking import LAGS, free_track, guided_track
from seiscore.observations import Seismograms

KM_PER_DEGREE = 111.19

# What is measured on each trace. The first five are in s: the onset, what noise and what rival
# swings add to its error, and the swing's shape. `height` is in multiples of the noise.
MEASURES = np.dtype(
    [(name, float) for name in ("time", "spread", "rivals", "rise", "foot", "height", "sign")]
    + [(name, bool) for name in ("flat", "noise", "humming")]
)


class Guide(NamedTuple):
    """What the rest of the line foretells: a `time` (s) for each trace, good to about `scatter`,
    and how firmly first swings go up (1) or down (−1)."""

    time: Floats
    scatter: float
    polarity: float


def pick_gather(gather: Seismograms, period: float, guide: Guide | None = None) -> np.ndarray:
    """The `MEASURES` of each trace, for first arrivals of about `period` (s)."""
    traces = conditioned(gather, period, None if guide is None else guide.time + 3 * period)
    offset = gather.offset * (KM_PER_DEGREE if gather.in_degrees else 1)
    odds, height = evidence(traces, offset, guided=guide is not None)
    found, step = np.zeros(len(gather), MEASURES), traces.step
    found["flat"], found["humming"] = np.ptp(gather.samples, axis=1) == 0, traces.humming
    if guide is None:
        found["noise"] = only_noise(traces)
    else:
        odds += guide.polarity * np.array([0.5, -0.5])[:, None, None]
    for rows in _sides(gather):
        start = traces.start[rows]
        if guide is None:
            expected = free_track(odds[:, rows].max(axis=0), offset[rows], start, step)
            spread, change = PERIOD / 8, np.full(len(rows), PERIOD / 4)
        else:
            expected = (guide.time[rows] - start) / step
            spread = max(3 * guide.scatter / step, PERIOD / 4)
            # The steeper the predicted curve, the less exactly it is known.
            steep = 0.15 * np.diff(guide.time[rows], prepend=0) / step
            change = np.minimum(np.hypot(PERIOD / 16, steep), PERIOD)
        chance = guided_track(odds[:, rows], expected, spread, change)
        either = chance.sum(axis=1)
        best = uniform_filter1d(either, 3, axis=1).argmax(axis=1)
        near = np.rint(expected) + LAGS[best]
        around = np.clip(near[:, None] + np.arange(-4, 5), 0, height.shape[1] - 1).astype(np.intp)
        heights = height[rows[:, None], around]
        up, down = chance[np.arange(len(rows)), :, best].T
        sign = np.where(np.where(np.abs(heights[:, 4]) > 2, heights[:, 4], up - down) < 0, -1, 1)
        onsets = time_onsets(traces.samples[rows] * sign[:, None], near, traces.peak[rows])
        apart = LAGS - LAGS[best, None]
        rivals = np.sqrt((either * np.where(np.abs(apart) > PERIOD / 6, apart**2, 0)).sum(axis=1))
        found["time"][rows] = start + step * onsets.onset
        found["rivals"][rows], found["sign"][rows] = step * rivals, sign
        found["height"][rows] = np.abs(heights).max(axis=1)
        for name in ("spread", "rise", "foot"):
            found[name][rows] = step * getattr(onsets, name)
    return found


def _sides(gather: Seismograms) -> list[Ints]:
    """The rows on each side of the shot, outward."""
    side = np.zeros(len(gather), dtype=bool)
    if gather.shot_x is not None and gather.receiver_x is not None:
        side = gather.receiver_x >= gather.shot_x
    outward = np.argsort(gather.offset, kind="stable")
    return [outward[side[outward] == each] for each in np.unique(side)]
