"""The page's own settings, and the ranges that suit its controls."""

from dataclasses import dataclass

import numpy as np

from dashboard.frame.controls import Offer
from dashboard.frame.picks_source import curve_offers
from seiscore import Bounds, Picks
from seiscore.methods.bounds.settings import SPEED
from seiscore.settings import Settings, setting
from seiscore.units import round_figures


@dataclass(frozen=True, kw_only=True)
class BoundsView(Settings):
    """The question, and one borehole and one logged velocity on sliders."""

    velocity: float | None = setting(
        None, "Velocity", "The velocity that the answer is about.", **SPEED
    )
    borehole_depth: float | None = setting(
        None,
        "Rock reached at",
        "A borehole shows that all above this depth is slower.",
        unit="km",
        least=0,
    )
    borehole_velocity: float | None = setting(
        None, "Rock's velocity", "A velocity that the rock in the borehole surely exceeds.", **SPEED
    )
    logged_depth: float | None = setting(
        None, "Measured at", "A velocity was measured at this depth.", unit="km", least=0
    )
    logged_velocity: float | None = setting(
        None, "Measured velocity", "The velocity there.", **SPEED
    )
    tolerance: float = setting(
        10.0,
        "Uncertainty",
        "Of the borehole's depth and the measured velocity.",
        unit="%",
        least=0,
        most=99,
        span=(0, 30),
    )


def offers(picks: Picks, bounds: Bounds | None) -> dict[str, Offer]:
    offered = curve_offers(picks)
    labels = offered["phases"].options or {}
    heights = np.array([picks.shot_elevation, picks.receiver_elevation])
    # No sea is deep enough to matter to a line that is only metres long.
    offered |= {
        "water_depth": Offer(
            2.0, visible=not picks.in_degrees and bool(picks.distance.max() > 0.5)
        ),
        "datum": Offer(visible=picks.shot_elevation is not None and bool(np.ptp(heights))),
        "spherical": Offer(visible=not picks.in_degrees),
        "later_arrivals": Offer(enabled=len(labels) > 1 or picks.ray_parameter is not None),
        "reflections": Offer(options=labels, visible=len(labels) > 1),
        "amplitude_factor": Offer(1.5, enabled=picks.amplitude is not None),
        "confidence": Offer(0.95),
        "ensemble": Offer(30),
        "sharpen": Offer(10),
    }
    if bounds is None:  # Rough scales, for picks that give no result until something is set.
        time = max(float(np.abs(picks.time).mean()), 1e-6)
        typical = float(np.clip(picks.distance.mean() / time, 0.01, 30))
        error, sigmas, surface = time / 50, 3.0, typical / 2
    else:
        error, sigmas, surface = bounds.error, bounds.sigmas, bounds.surface_velocity
        typical = bounds.typical_velocity
        offered |= _about_the_ground(bounds)
    return offered | {
        "error": Offer(error, (error / 20, 2 * error)),
        "sigmas": Offer(sigmas, visible=picks.error is not None),
        "surface_velocity": Offer(surface, (surface / 2, 1.6 * surface)),
        "min_velocity": Offer(surface, (surface / 2, 1.2 * typical)),
    }


def _about_the_ground(bounds: Bounds) -> dict[str, Offer]:
    """Sliders for what else is known start on values that the best fit meets."""
    velocity, best = bounds.typical_velocity, bounds.best_fit.model
    speeds = float(bounds.envelope.velocity[0]), float(bounds.envelope.velocity[-1])
    if len(best.vp) > 1:
        jump = int(np.argmax(best.vp[1:] / best.vp[:-1]))
        velocity = round_figures(np.sqrt(best.vp[jump] * best.vp[jump + 1]), 2)
    depth = min(best.depth_reaching(velocity)[0], bounds.at(velocity).depth_max[0])
    depth = depth if 0 < depth < np.inf else bounds.best_fit.distance.max() / 10
    steep = round_figures(3 * velocity / depth, 2)
    there = round_figures(float(np.interp(depth / 2, best.depth, best.vp)), 2)
    return {
        "velocity": Offer(bounds.typical_velocity, speeds),
        "max_gradient": Offer(steep, (steep / 10, 4 * steep)),
        "borehole_depth": Offer(round_figures(depth, 2), (0, 3 * depth)),
        "borehole_velocity": Offer(velocity, speeds),
        "logged_depth": Offer(round_figures(depth / 2, 2), (0, 3 * depth)),
        "logged_velocity": Offer(there, speeds),
    }
