"""A starting model from the picks alone, one layer at a time from the top."""

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.forward.flat_layers.phases import NAMING, interfaces_named
from seiscore.observations import Picks


def phase_labels(picks: Picks) -> list[str]:
    """The distinct labels, once it is certain that every pick has one that it could have."""
    if picks.in_degrees:
        raise InputError("flat layers need offsets in km, m or ft, not in degrees")
    if picks.phase is None:
        raise InputError(
            f"these picks have no phase column. {NAMING}. For unlabelled first arrivals use "
            "Dipping refractors (seiscore layers)"
        )
    for row in np.flatnonzero(picks.phase == "").tolist():
        raise InputError(f"{picks.describe(row)} has no phase. {NAMING}")
    for row in np.flatnonzero((picks.time <= 0) | (picks.distance == 0)).tolist():
        kind = picks.phase[row].strip().upper()
        if kind.startswith(("H", "PN")) or (kind.startswith(("R", "PMP")) and picks.time[row] <= 0):
            raise InputError(
                f"{picks.describe(row)}: no ray {picks.phase[row]} can arrive there and then"
            )
    return np.unique(picks.phase).tolist()


def starting_layers(picks: Picks) -> FlatLayers:
    """Velocities from head-wave slopes or Dix's equation; thicknesses from intercept times."""
    count = max(interfaces_named(phase_labels(picks)), 1) + 1
    assert picks.phase is not None
    survey = Survey(picks.phase, picks.distance, count)
    curves = {
        phase: (picks.distance[survey.index == k], picks.time[survey.index == k])
        for k, phase in enumerate(survey.phases)
    }
    lines = {p.refractor: curve for p, curve in curves.items() if not p.is_reflection}
    vp, thickness = np.full(count, np.nan), np.zeros(count)
    for layer, (x, t) in lines.items():
        slope = _line(x, t)[0] if layer else t @ x / (x @ x or 1)
        vp[layer] = 1 / slope if slope > 0 else np.nan
    for k in range(count - 1):
        # Whatever lies above a refractor is slower than it.
        ceiling = 0.97 * np.nanmin(vp[k + 1 :], initial=limits.MAX_VELOCITY)
        reflections = [p for p in curves if p.is_reflection and p.deepest == k + 1]
        if reflections:
            phase = min(reflections, key=lambda p: len(p.turns))
            (x, t), crossings = curves[phase], phase.counts(count)[0]
            slope, intercept = _line(x**2, t**2)
            vertical = np.sqrt(intercept) if intercept > 0 else abs(t).min() / 2
            above = crossings[:k] * thickness[:k] / vp[:k]
            inside = max(vertical - above.sum(), 0.02 * vertical)
            dix = (vertical / slope - above @ vp[:k] ** 2) / inside if slope > 0 else 0.0
            vp[k] = _settle(vp[k], np.sqrt(dix) if dix > 0 else np.nan, vp[:k], ceiling)
            thickness[k] = inside * vp[k] / crossings[k]
        elif k + 1 in lines:
            (x, t), vp[k] = lines[k + 1], _settle(vp[k], np.nan, vp[:k], ceiling)
            vp[k + 1] = np.fmax(vp[k + 1], 1.03 * vp[: k + 1].max())
            delay = 2 * np.sqrt(vp[: k + 1] ** -2.0 - vp[k + 1] ** -2.0)
            left = np.mean(t - x / vp[k + 1]) - delay[:k] @ thickness[:k]
            thickness[k] = max(left / delay[k], 0.01 * x.max())
        else:
            raise InputError(
                f"no pick is a reflection or head wave from interface {k + 1}; number the "
                "interfaces from 1 without gaps, or give a starting model"
            )
    vp[-1] = _settle(vp[-1], 1.1 * vp[-2], vp[:-1], limits.MAX_VELOCITY)
    for layer in sorted(set(lines) - {0}):
        vp[layer] = max(vp[layer], 1.01 * vp[:layer].max())
    return FlatLayers(thickness[:-1], vp)


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept; the slope is 0 if every x is the same."""
    spread = x - x.mean()
    slope = spread @ y / (spread @ spread) if np.ptp(x) > 0 else 0.0
    return slope, y.mean() - slope * x.mean()


def _settle(known: float, estimate: float, above: Floats, ceiling: float) -> float:
    fallback = above[-1] if len(above) else min(0.8 * ceiling, 5.0)
    value = next(v for v in (known, estimate, fallback) if np.isfinite(v))
    return float(np.clip(value, limits.MIN_VELOCITY, ceiling))
