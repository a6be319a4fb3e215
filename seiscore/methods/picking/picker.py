"""Pick each gather, fit the whole line, and pick again near the prediction."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from seiscore._arrays import Floats, Ints, Mask, Strings
from seiscore.methods.picking.conditioning import clearest_period
from seiscore.methods.picking.gather import MEASURES, Guide, pick_gather
from seiscore.methods.picking.line_model import LineFit, fit_line
from seiscore.observations import Seismograms
from seiscore.observations.survey import Survey

PASSES = 3
# A longer gather is picked in pieces, which bounds the memory.
_MOST_TRACES, _MOST_SAMPLES = 400, 3_000_000
_TRIAL_GATHERS, _TRIAL_TRACES = 4, 64
# The period, over the time that a first swing takes to rise from a fifth to four fifths.
_RISES_PER_PERIOD = 7.5
# Multiples of the noise: a swing that is plain, and the least that is picked.
_PLAIN, _LEAST = 6.0, 1.3
# An onset is uncertain by these shares of its swing's foot, and of the line's scatter.
_SHAPE, _SCATTER = 0.4, 0.3


class Picked(NamedTuple):
    """For each trace: `time` and `error` (s; NaN if it has no pick), the line's `predicted` time,
    and a `remark` on why it has no pick or what is most in doubt. `trigger` (s) is how late the
    times of each gather are for the rest of the line."""

    time: Floats
    error: Floats
    predicted: Floats
    remark: Strings
    period: float
    trigger: Floats
    humming: Mask
    passes: int = PASSES


def pick_passes(survey: Survey, read: Callable[[Ints], Seismograms]) -> Iterator[Picked]:
    """The picks after each of `PASSES` over the line. `read(rows)` gives traces to pick."""
    gathers, (shot_x, receiver_x) = survey.gather_rows(), survey.positions
    number = np.zeros(len(survey), np.intp)
    for each, rows in enumerate(gathers):
        number[rows] = each
    most = int(np.clip(_MOST_SAMPLES // survey.sample_count, 1, _MOST_TRACES))
    pieces = [piece for rows in gathers for piece in np.array_split(rows, -(-len(rows) // most))]
    period = _period(survey, pieces, read)
    found, fit, polarity = np.zeros(len(survey), MEASURES), None, 0.0
    channel = shot_x if survey.by_receiver else receiver_x
    guided_by = np.full(len(survey), np.inf)
    for done in range(1, PASSES + 1):
        for rows in pieces:
            guide = fit and Guide(fit.time[rows], fit.scatter, polarity)
            if guide and np.abs(guide.time - guided_by[rows]).max() < period / 16:
                continue
            guided_by[rows] = guide.time if guide else np.inf
            found[rows] = pick_gather(read(rows), period, guide)
        if done == 1:
            # A weak arrival also leaves a trace level, but a dead channel is so in most records.
            level = found["noise"].copy()
            dead = pd.Series(level).groupby(channel).transform("mean").to_numpy() > 0.7
        silent = level & (found["height"] < np.where(dead, 4.0, 2.0))
        height, around = found["height"], np.zeros(len(survey))
        for rows in gathers:
            around[rows] = median_filter(height[rows], 7, mode="mirror")
        # Among faint neighbours a swing must be plainer, or noise would be followed.
        least = np.interp(around, [1.8, 2.4, _PLAIN], [4, _LEAST, _LEAST / 2])
        heard = ~(silent | found["flat"]) & (height > least)
        faint = period / 2 / np.maximum(found["height"], 1) ** 1.5
        noise = np.sqrt(found["spread"] ** 2 + found["rivals"] ** 2 + faint**2 + (period / 40) ** 2)
        if not heard.any():
            nothing = LineFit(np.full(len(survey), np.nan), period, np.zeros(len(gathers)))
            yield _judged(survey, found, nothing, heard, silent, noise, period)
            return
        time = np.where(heard, found["time"], np.nan)
        fit = fit_line(shot_x, receiver_x, survey.offset, number, time, noise, period)
        plain = heard & (height >= max(_PLAIN, np.median(height)))
        polarity = float(found["sign"][plain].sum() / max(plain.sum(), 1))
        polarity *= abs(polarity)
        yield _judged(survey, found, fit, heard, silent, noise, period)._replace(passes=done)


def _period(survey: Survey, pieces: list[Ints], read: Callable[[Ints], Seismograms]) -> float:
    """The period (s) of the first arrivals, from the shape of their swings on a few gathers."""
    chosen = np.unique(np.linspace(0, len(pieces) - 1, _TRIAL_GATHERS).round().astype(int))
    trials = [read(pieces[at][:: len(pieces[at]) // _TRIAL_TRACES + 1]) for at in chosen]
    period = float(np.median([clearest_period(gather) for gather in trials]))
    # The loudest waves are slower and longer than the first, so this is only a start.
    for _ in range(2):
        found = np.concatenate([pick_gather(gather, period) for gather in trials])
        if (clear := found["height"] > _PLAIN / 2).any():
            measured = _RISES_PER_PERIOD * np.median(found["rise"][clear])
            period = max(float(np.clip(measured, period / 2.5, period * 2)), 5 * survey.interval)
    return period


def _judged(
    survey: Survey,
    found: np.ndarray,
    fit: LineFit,
    heard: Mask,
    silent: Mask,
    noise: Floats,
    period: float,
) -> Picked:
    """Lean noisy picks towards the prediction, and give each an error and a remark."""
    miss = found["time"] - fit.time
    own = np.where(found["height"] > 2 * _PLAIN, 1, 1 / (1 + (noise / (3 * fit.scatter)) ** 2))
    time = fit.time + own * miss
    usual_foot = np.median(found["foot"][heard]) if heard.any() else 0.0
    shape = _SHAPE * (found["foot"] + usual_foot) / 2
    # Before a faint swing, a smaller one could hide in the noise, half a period earlier.
    hidden = period / 2 * np.exp(-((found["height"] / 4) ** 2))
    parts = (noise, shape, hidden, np.hypot(_SCATTER * fit.scatter, miss / 2))
    error = np.sqrt(sum(part**2 for part in parts))
    # An onset before the shot is a trigger's error, except on a geophone at the shot itself.
    early = (time <= 0) & (survey.offset > 0)
    causes = {
        "dead channel": found["flat"],
        "only noise": silent,
        "no onset above the noise": ~heard,
        "onset before the shot": early,
        "another swing could be first": found["rivals"] > period / 8,
        "disagrees with the line": np.abs(miss) > max(period / 5, 3 * fit.scatter),
        "weak onset": found["height"] < _PLAIN / 2,
    }
    remark = np.select(list(causes.values()), list(causes), "")
    time, error = (np.where(heard & ~early, v, np.nan).round(7) for v in (time.clip(0), error))
    return Picked(time, error, fit.time, remark, period, fit.trigger, found["humming"])
