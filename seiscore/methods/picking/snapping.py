"""Picks along a line that the user has drawn across a gather."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.picking.conditioning import PERIOD, conditioned
from seiscore.methods.picking.onsets import time_onsets
from seiscore.methods.picking.swings import evidence
from seiscore.observations import Seismograms

_REACH = np.arange(-PERIOD // 4, PERIOD // 4 + 1)
_LEAST_HEIGHT = 2.0


def snapped(gather: Seismograms, drawn: Floats, period: float) -> Floats:
    """The onset (s) of the swing that starts nearest each `drawn` time, one for each trace.

    A time stays as drawn if no swing starts within a quarter of the `period` (s).
    """
    traces = conditioned(gather, period, drawn + 3 * period)
    height = evidence(traces, 0 * gather.offset, guided=False).height
    rows, centre = np.arange(len(gather)), np.rint((drawn - traces.start) / traces.step)
    index = np.clip(centre[:, None] + _REACH, 0, height.shape[1] - 1).astype(np.intp)
    nearby = height[rows[:, None], index]
    # The first plain swing counts, however much larger the next one is.
    sign = np.sign(nearby[rows, (np.abs(nearby) > _LEAST_HEIGHT).argmax(axis=1)])
    best = (nearby * sign[:, None]).argmax(axis=1)
    near = index[rows, best].astype(float)
    onset = time_onsets(traces.samples * sign[:, None], near, traces.peak).onset
    found = (np.abs(nearby).max(axis=1) > _LEAST_HEIGHT) & (np.abs(onset - centre) <= PERIOD / 3)
    return np.where(found, traces.start + traces.step * onset, drawn).clip(0).round(7)
