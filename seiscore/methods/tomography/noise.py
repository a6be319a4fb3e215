"""How closely the picks deserve to be fitted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from seiscore._arrays import Floats
from seiscore.methods.tomography.line import Line
from seiscore.units import round_figures

# Four fifths of Gaussian errors lie within this many sigmas. A median would be fooled by the
# stretches of a gather that a picker draws straight.
_FOUR_FIFTHS = 1.2816
_ENOUGH = 8
# No pick, and no grid of ours, is better than this part of a typical travel time.
_BEST_PART = 0.005
# Errors in a file this many times the scatter are a placeholder, or a limit.
_OVERSTATED = 4.0


@dataclass(frozen=True, eq=False)
class Noise:
    """Each pick's stated or estimated `error` (s), and the usually equal `aim` to fit it within."""

    error: Floats
    aim: Floats
    notes: tuple[str, ...] = ()


def choose_noise(line: Line, error: float | None) -> Noise:
    picks = line.picks
    if error is not None:
        given = np.full(len(picks), error)
        return Noise(given, given)
    scatter = round_figures(estimate_scatter(line), 2)
    shown = picks.units.format_time(scatter)
    if picks.error is None:
        source = "is estimated from their scatter"
        if scatter <= round_figures(_BEST_PART * float(np.median(picks.time)), 2):
            source = f"is assumed: {_BEST_PART:.1%} of a typical time, as they hardly scatter"
        note = f"The picks have no errors, so {shown} {source}."
        estimated = np.full(len(picks), scatter)
        return Noise(estimated, estimated, (note,))
    stated = float(np.median(picks.error))
    if stated < _OVERSTATED * scatter:
        return Noise(picks.error, picks.error)
    note = (
        f"The file's errors ({picks.units.format_time(stated)}) far exceed the picks' scatter "
        f"({shown}). The smoothing follows the scatter, so χ² is well under 1; give an error to "
        "overrule this."
    )
    return Noise(picks.error, picks.error * scatter / stated, (note,))


def estimate_scatter(line: Line) -> float:
    """One standard deviation (s) of a pick: the greater of two estimates that need no model.

    Neighbouring picks of a shot show its jitter. Reciprocal picks also show errors of a whole
    shot, such as a late trigger.
    """
    typical = float(np.median(line.picks.time))
    found = [
        float(np.percentile(np.abs(sample), 80)) / _FOUR_FIFTHS
        for sample in (_jitter(line), _reciprocal_misfits(line))
        if len(sample) >= _ENOUGH
    ]
    return max(*(found or [0.02 * typical]), _BEST_PART * typical)


def _jitter(line: Line) -> Floats:
    """Each pick's distance from the chord of its neighbours, scaled to one pick's error."""
    parts = [np.empty(0)]
    for place, time in _gather_curves(line):
        place, first = np.unique(place, return_index=True)
        if len(place) < 3:
            continue
        x, time = (sliding_window_view(v, 3) for v in (place, time[first]))
        share = (x[:, 1] - x[:, 0]) / (x[:, 2] - x[:, 0])
        miss = time[:, 1] - (1 - share) * time[:, 0] - share * time[:, 2]
        one_side = x[:, 0] * x[:, 2] > 0
        parts.append((miss / np.sqrt(1 + share**2 + (1 - share) ** 2))[one_side])
    return np.concatenate(parts)


def _gather_curves(line: Line) -> Iterator[tuple[Floats, Floats]]:
    """Each gather's times, against a signed place along which they should vary smoothly."""
    near, far, time = line.shots, line.receivers, line.picks.time
    if line.afloat[0].mean() > 0.5:
        near, far = far, near
    run, rise = (far - near).T
    place = np.sign(run) * line.picks.distance
    if np.mean(line.below_ground[1] > 1e-8) > 1 / 3:
        # Receivers in wells follow each other by direction, once distance is allowed for.
        place = np.arctan2(run, rise)
        time = time - line.separation * np.median(time / line.separation)
    gather = np.unique(near, axis=0, return_inverse=True)[1]
    for rows in np.split(np.argsort(gather, kind="stable"), np.cumsum(np.bincount(gather))[:-1]):
        yield place[rows], time[rows]


def _reciprocal_misfits(line: Line) -> Floats:
    ends = zip(map(tuple, line.shots.tolist()), map(tuple, line.receivers.tolist()), strict=True)
    time = dict(zip(ends, line.picks.time.tolist(), strict=True))
    misfits = [time[a, b] - time[b, a] for a, b in time if a < b and (b, a) in time]
    return np.array(misfits) / np.sqrt(2)
