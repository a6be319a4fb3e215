"""Strip the water from the times of an instrument on the sea floor.

Through water of depth d and slowness w, the first arrival is T(x) = min over y of
[T0(x - y) + w √(y² + d²)], where T0 is the curve along the sea floor. Taking off any one water leg
y leaves a time that T0(x - y) cannot beat. It may be later, by an amount that is of second order
in the error of y and is added to the limits.
"""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.errors import InputError
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.curves.polyline import fit_robustly
from seiscore.methods.curves.scatter import roughness
from seiscore.observations import Picks

# A pick within this share of the direct wave's time may be that wave.
_NEAR_DIRECT = 0.04


@dataclass(frozen=True, eq=False)
class Stripped:
    """Every pick's `offset` (km) and `time` (s) on the sea floor, which may be `slack` s early."""

    offset: Floats
    time: Floats
    slack: Floats


def _depth_at(settings: BoundsSettings, position: Floats | None, count: int) -> Floats:
    depth = np.asarray(settings.water, dtype=float)
    if depth.ndim == 0:
        return np.full(count, depth)
    if position is None:
        raise InputError("a single curve has no positions, so give one water depth, not a profile")
    return np.interp(position, *depth.T)


def through_water_only(picks: Picks, settings: BoundsSettings) -> Mask:
    """The picks that do not clearly beat the direct wave through the water."""
    depth = _depth_at(settings, picks.shot_x, len(picks))
    direct = np.hypot(picks.distance, depth) / settings.water_velocity
    return picks.time >= (1 - _NEAR_DIRECT) * direct


def strip_water(picks: Picks, rows: Ints, settings: BoundsSettings) -> Stripped:
    """Take off each pick's water leg, at the slope that a curve through `rows` has there."""
    w, x = 1 / settings.water_velocity, picks.distance
    depth = _depth_at(settings, picks.receiver_x, len(picks))
    rough = (picks.time - w * depth)[rows]
    scale = np.full(len(rows), max(roughness(x[rows], rough), 0.005 * np.ptp(rough), 1e-6))
    p = fit_robustly(x[rows], rough, scale, anchored=False, slopes=(0.0, 0.9 * w)).slope_at(x)
    tangent = p / vertical_slowness(w, p)
    if picks.receiver_x is not None:
        depth = _depth_at(settings, picks.receiver_x - picks.side * depth * tangent, len(picks))
    leg = np.minimum(depth * tangent, 0.9 * x)
    in_water = w * np.hypot(leg, depth)
    # The excess is convex in the true ray parameter, which is from 0 to the mean slowness.
    steepest = np.clip(picks.time / np.maximum(x, 1e-12), 0, w)
    least = np.minimum(w * depth, steepest * leg + depth * vertical_slowness(w, steepest))
    return Stripped(x - leg, picks.time - in_water, in_water - least)


def about_water(picks: Picks, settings: BoundsSettings, slack: Floats) -> str:
    units = picks.units
    if isinstance(settings.water, float):
        water = f"{units.format_length(settings.water)} of water"
        floor = "a level sea floor"
    else:
        water, floor = "the water", "the sea floor, which the layers follow at a gentle slope"
    return (
        f"Depth is measured from {floor}. One leg through {water} at "
        f"{units.format_velocity(settings.water_velocity)} is stripped from each pick, which "
        f"widens the limits by up to {units.format_time(slack.max(), 2)}."
    )


def refuse_unstripped(picks: Picks, offset: Floats, time: Floats) -> None:
    """Refuse times that are long at no distance and then barely grow, as under deep water."""
    nearest = np.argsort(offset)[: max(1, min(len(offset) // 100, 20))]
    x, delay = float(np.median(offset[nearest])), float(np.median(time[nearest]))
    further = (offset > 3 * x) & (offset < 8 * x)
    flat = further.any() and np.quantile(time[further], 0.25) < 1.3 * delay
    if not (flat and delay > 0.1 and x / delay < 0.5):
        return
    units = picks.units
    choices = ["the water depth (--water-depth or --bathymetry)"]
    if len(picks.shots) > 1:
        choices.append(f"one of the {len(picks.shots)} shots (--shot)")
    if picks.phase is not None and len(np.unique(picks.phase)) > 1:
        choices.append("the phases that are P first arrivals (--phase)")
    raise InputError(
        f"{picks.name}: the times do not start from zero: they are about "
        f"{units.format_time(delay, 2)} at an offset of {units.format_length(x, 2)}. For an "
        f"instrument on the sea floor, choose {', and '.join(choices)}. If it is a trigger delay, "
        "subtract it"
    )
