"""What the amplitudes of first arrivals say about their slopes.

A turning ray has amplitude A = √(p |dp/dx| / x) / √(p0² - p²), scaled so that a uniform medium
gives 1/x. A strong arrival therefore needs a curve that bends. A weak one proves nothing, as it
may be attenuated and a crossover bends the curve with no energy, so only that one side is used.
"""

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.arrivals import with_slopes
from seiscore.methods.bounds.curve import Curve
from seiscore.methods.curves.concavity import TimeLimits

_PASSES = 6


def bent_by_amplitudes(curve: Curve, rows: Ints, first: TimeLimits, factor: float) -> TimeLimits:
    """Narrow the brackets, if no amplitude of `rows` is over `factor` times that of ray theory."""
    weakest = _scaled_amplitudes(curve, rows, first.offset) / factor
    x, gap = first.offset, np.diff(first.offset)
    # x A² = (x A)² / x, and x A is what varies slowly between picks.
    strength = np.minimum(weakest[:-1], weakest[1:]) ** 2 / x[1:]
    for _ in range(_PASSES):
        top, p = first.least_slope[0], np.maximum(first.greatest_slope[:-1], 1e-12)
        bend = strength * np.maximum(top**2 - p**2, 0) / p
        # T'' <= -bend, so T plus the double integral of the bend is still concave.
        turn = np.append(0.0, np.cumsum(bend * gap))
        sag = np.append(0.0, np.cumsum((turn[:-1] + turn[1:]) / 2 * gap))
        straighter = TimeLimits.bracket(
            x, first.earliest + sag, first.latest + sag, first.greatest_slope[0], turn[-1]
        )
        first = with_slopes(first, straighter.least_slope - turn, straighter.greatest_slope - turn)
        if not first.consistent:
            raise InfeasibleError(
                "no model fits: the amplitudes need a more strongly bent curve than the times "
                "allow. Raise the amplitude factor, or do not use the amplitudes"
            )
    return first


def _scaled_amplitudes(curve: Curve, rows: Ints, offsets: Floats) -> Floats:
    """x A at each of `offsets`, as a share of the nearest pick's; 0 where there is none."""
    measured = curve.picks.amplitude
    if measured is None or not (measured[rows] > 0).any():
        raise InputError(f"{curve.picks.name} has no first-arrival amplitudes to use")
    if np.isfinite(curve.selection.radius):
        raise InputError("amplitudes cannot be used on a sphere, where they spread differently")
    rows = rows[measured[rows] > 0]
    scaled = np.full(len(offsets), np.inf)
    x = curve.offset[rows]
    np.minimum.at(scaled, np.searchsorted(offsets, x), measured[rows] * x)
    scaled[np.isinf(scaled)] = 0
    return scaled / scaled[np.flatnonzero(scaled)[0]]


def about_amplitudes(factor: float) -> str:
    return (
        "The first arrivals are turning rays. With the nearest taken as a direct wave, their "
        f"amplitudes are at most {factor:g} times those of ray theory, at and between the picks."
    )
