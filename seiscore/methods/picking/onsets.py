"""Finding the first break on each trace of one gather. Every length is a share of the period."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter, uniform_filter1d

from seiscore._arrays import Floats, Ints, Mask
from seiscore.methods.picking.swing import OPPOSITE_WEIGHT, first_swing, mark_near
from seiscore.methods.picking.tracking import best_track
from seiscore.observations import Seismograms

# An arrival has at least this many times the amplitude before it, and is beyond doubt at the next.
_LEAST_RATIO = 1.8
_SURE_RATIO = 6.0
# Anything this much weaker than a trace's peak is not taken for an arrival.
_DYNAMIC_RANGE = 2e-3
_CANDIDATES = 10
# The period over the width of the Gaussian that takes out high-frequency noise.
_SMOOTHING = 16
_NEIGHBOURS = 7


class Onsets(NamedTuple):
    """Times and standard errors (s), NaN where nothing stands out, and the `period` (s) used."""

    time: Floats
    error: Floats
    period: float


def pick_gather(gather: Seismograms) -> Onsets:
    """List each trace's likely arrivals, follow one line through them, then time each onset."""
    samples = gather.samples - gather.samples[:, :4].mean(axis=1, keepdims=True)
    period, polarity, rows = _dominant_period(samples), 0.0, np.arange(len(gather))
    delay = gather.start / gather.interval
    # The strongest waves are slower than the first, whose period and polarity later passes use.
    for _ in range(3):
        smooth = gaussian_filter1d(samples, period / _SMOOTHING, axis=1, mode="nearest")
        ratio = _amplitude_ratio(smooth, period, polarity, delay)
        found = _tracked(ratio, period, gather)
        traces = zip(samples, smooth, found, strict=True)
        swings = [first_swing(*trace, period, polarity) for trace in traces]
        onset, mark, rise, spread, sign = np.transpose(swings)
        heard = (ratio[rows, found] > _LEAST_RATIO) & np.isfinite(onset)
        if not heard.any():
            return Onsets(nothing := np.full(len(rows), np.nan), nothing, period * gather.interval)
        period = float(np.clip(3 * np.median(rise[heard]), 6, 2 * period))
        polarity = float(np.sign(sign[heard].sum()))
    heard &= ~_only_noise(smooth, period)
    lag, time, moved = mark - onset, np.full(len(rows), np.nan), np.zeros(len(rows))
    for side in _sides(gather, heard):
        arrays = (values[side] for values in (gather.offset, mark, delay, smooth))
        moved[side] = _undo_skipped_cycles(*arrays, period=period, polarity=polarity)
    # Noise blurs an onset more than a mark, and neighbours share the lag between the two.
    line = np.argsort(gather.offset if gather.receiver_x is None else gather.receiver_x)
    line = line[heard[line]]
    time[line] = (mark + moved)[line] - median_filter(lag[line], _NEIGHBOURS, mode="mirror")
    doubt = np.minimum(np.abs(time - onset) / np.sqrt(2), period / 4)
    error = np.sqrt(spread**2 + doubt**2 + max(period / 20, 0.5) ** 2)
    return Onsets(
        gather.start + time * gather.interval, error * gather.interval, period * gather.interval
    )


def _only_noise(smooth: Floats, period: float) -> Mask:
    """Traces that are as loud throughout, as a dead geophone's, can pass for heard by chance."""
    power = uniform_filter1d(np.gradient(smooth, axis=1) ** 2, round(2 * period), axis=1)
    long_enough = smooth.shape[1] > 6 * period
    return long_enough & (power.max(axis=1) < _LEAST_RATIO**2 * np.quantile(power, 0.25, axis=1))


def _sides(gather: Seismograms, among: Mask) -> list[Ints]:
    """The rows on each side of the shot, outward."""
    side = np.zeros(len(gather), dtype=bool)
    if gather.shot_x is not None and gather.receiver_x is not None:
        side = gather.receiver_x >= gather.shot_x
    outward = np.argsort(gather.offset, kind="stable")
    return [outward[(among & (side == each))[outward]] for each in (False, True)]


def _undo_skipped_cycles(
    offset: Floats, mark: Floats, delay: Floats, smooth: Floats, *, period: float, polarity: float
) -> Floats:
    """How far to move each mark that is late for its neighbours and has a swing where expected."""
    time = mark + delay
    for row in range(4, len(time)):
        x, t = (values[max(row - 5, 0) : row] for values in (offset, time))
        if np.diff(x).all():
            slope = max(np.median(np.diff(t) / np.diff(x)), 0)
            expected = np.median((t + slope * (offset[row] - x))[-3:]) - delay[row]
            if mark[row] - expected > period / 4 and (
                earlier := mark_near(smooth[row], expected, period / 4, polarity)
            ):
                time[row] = earlier + delay[row]
    return time - delay - mark


def _dominant_period(samples: Floats) -> float:
    """In samples: four times the lag at which the strongest traces' autocorrelation falls to 0."""
    count = samples.shape[1]
    strong = samples[np.argsort(-samples.std(axis=1))[: max(len(samples) // 2, 1)][:64]]
    power = np.abs(np.fft.rfft(strong - strong.mean(axis=1, keepdims=True), 2 * count)) ** 2
    correlation = np.fft.irfft(power)[:, :count]
    return float(np.clip(4 * np.median(np.argmax(correlation <= 0, axis=1)), 6, max(count / 8, 6)))


def _amplitude_ratio(smooth: Floats, period: float, polarity: float, delay: Floats) -> Floats:
    """The RMS slope just after each sample, over that of all before it."""
    slope = np.gradient(smooth, axis=1)
    count, width = smooth.shape[1], max(round(period / 2), 2)
    total, wanted = (
        np.cumsum(np.pad(slope**2 * weight, ((0, 0), (1, width))), axis=1)
        for weight in (1.0, np.where(slope * polarity < 0, OPPOSITE_WEIGHT, 1.0))
    )
    after = (wanted[:, width : width + count] - wanted[:, :count]) / width
    # The first few samples alone say too little about the noise.
    seen = np.clip(np.arange(count), min(max(width // 4, 8), count), None)
    floor = _DYNAMIC_RANGE**2 * after.max(axis=1, keepdims=True) + np.finfo(float).tiny
    ratio = np.sqrt(after / (total[:, seen] / seen + floor))
    ratio[np.arange(count) + delay[:, None] < -width] = 0
    return ratio


def _tracked(ratio: Floats, period: float, gather: Seismograms) -> Ints:
    """For each trace, the peak of `ratio` that lies on the line of first arrivals."""
    is_peak = ratio == maximum_filter1d(ratio, max(round(period / 2), 3), axis=1)
    count = min(_CANDIDATES, ratio.shape[1])
    places = np.sort(np.argpartition(-ratio * is_peak, count - 1, axis=1)[:, :count], axis=1)
    height = np.take_along_axis(ratio * is_peak, places, axis=1)
    belief = np.log(np.clip(height, 1, _SURE_RATIO)) / np.log(_SURE_RATIO)
    # However strong, a wave is not the first if a believable one precedes it.
    earlier = np.maximum.accumulate(np.pad(belief, ((0, 0), (1, 0)))[:, :-1], axis=1)
    reward = belief - earlier**2
    periods = (places + (gather.start / gather.interval)[:, None]) / period
    chosen = reward.argmax(axis=1)
    for rows in _sides(gather, belief.max(axis=1) > 0):
        chosen[rows] = best_track(gather.offset[rows], periods[rows], reward[rows])
    return places[np.arange(len(gather)), chosen]
