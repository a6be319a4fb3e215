"""Move stations to a datum, and say how wrong that can be.

In horizontal layers, raising a station by d delays a first arrival by between 0 and d p0, where
p0 is the greatest slowness. The limits take that whole range, so they hold whatever the ground
is made of, and also if the layers follow it. Only the best fit needs a single correction.
"""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.errors import InputError
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.curves.polyline import Polyline
from seiscore.methods.curves.scatter import Scatter, measure_scatter
from seiscore.observations import Picks

# Segments this close to the top slowness are the direct wave, bent only by noise.
_DIRECT = 0.85


@dataclass(frozen=True, eq=False)
class Relief:
    """Per pick: its `offset`, and the summed heights of its two ends `above` and `below` datum.

    All in km. `datum` is an elevation, or None when depth is measured from the ground.
    """

    offset: Floats
    above: Floats
    below: Floats
    datum: float | None = None
    rise: Floats | float = 0.0
    # Between stations at different depths below the datum, a ray may be longer by this much.
    detour: Floats | float = 0.0

    @property
    def flat(self) -> bool:
        return not (self.above.any() or self.below.any())


def measure_relief(picks: Picks, rows: Ints, offset: Floats, datum: str | float) -> Relief:
    """The relief under every pick; a "level" datum is the median elevation of `rows`."""
    none = np.zeros(len(picks))
    if picks.shot_elevation is None or picks.receiver_elevation is None:
        if not isinstance(datum, str):
            raise InputError(f"{picks.name} has no elevations, so a datum cannot be set by one")
        return Relief(offset, none, none)
    ends = np.stack([picks.shot_elevation, picks.receiver_elevation])
    if datum == "ground":
        return Relief(np.hypot(offset, ends[0] - ends[1]), none, none)
    level = float(np.median(ends[:, rows]) if datum == "level" else datum)
    above, below = (ends - level).clip(min=0), (level - ends).clip(min=0)
    detour = np.hypot(offset / 2, below[0] - below[1]) - offset / 2
    return Relief(offset, above.sum(axis=0), below.sum(axis=0), level, ends[1] - ends[0], detour)


def correct_to_datum(relief: Relief, time: Floats, rows: Ints) -> tuple[Floats, Scatter]:
    """Every time (s) at the datum, and the scatter of `rows` after that correction.

    The correction is applied in full (level layers), by half, or not at all (layers that follow
    the ground), whichever fits best.
    """
    x = relief.offset
    best = time, measure_scatter(x[rows], time[rows])
    if relief.flat:
        return best
    uncorrected = best[1]
    for share in (1.0, 0.5):
        scatter = uncorrected
        # The correction needs the velocities, and they are better known after it.
        for _ in range(4):
            corrected = time - _delay(relief, _main_branches(scatter.curve), share)
            scatter = measure_scatter(x[rows], corrected[rows])
        if scatter.sigma < best[1].sigma:
            best = corrected, scatter
    return best


def _main_branches(curve: Polyline) -> Polyline:
    """Without its short segments, which topography itself can make and would then keep."""
    curve = curve.straightened()
    while len(curve.knots) > 3:
        growth = curve.knots[2:-1] / curve.knots[1:-2]
        if growth.min() > 1.4:
            break
        curve = curve.without(1 + int(growth.argmin()))
    return curve


def _delay(relief: Relief, curve: Polyline, share: float) -> Floats:
    """How much later than `curve` its earliest wave comes: h √(u0² - p²) for each, at height h."""
    x, height = relief.offset, share * (relief.above - relief.below)
    straight = np.hypot(x, relief.rise)
    # The first segment may rest on one pick, so the top slowness is read a little way out.
    near = np.quantile(x[x > 0], [0.05])
    top = (curve.time_at(near) / near)[0]
    earliest, on_datum = top * straight, top * x
    for p, start, time in zip(curve.slopes, curve.knots, curve.times, strict=False):
        if p < _DIRECT * top:
            head = time + p * (x - start)
            raised = np.maximum(head + height * vertical_slowness(top, p), p * straight)
            earliest, on_datum = np.minimum(earliest, raised), np.minimum(on_datum, head)
    return earliest - on_datum
