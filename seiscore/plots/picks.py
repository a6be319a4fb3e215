"""A table of picks, before any inversion."""

import numpy as np

from seiscore.observations import Picks
from seiscore.plots import colours
from seiscore.plots.figure import Drawing, Figure, key, points, segments, thinned

_MOST_DRAWN = 20_000


@Drawing
def travel_times(picks: Picks, reduced_by: float | None = None) -> Figure:
    """Time against position for a line of shots, or else against offset.

    Colour tells the phases apart, or the shots. `reduced_by` (km/s) plots t − x / v.
    """
    units, rows = picks.units, thinned(np.arange(len(picks)), _MOST_DRAWN)
    along = len(picks.shots) > 1 and picks.receiver_x is not None
    x = np.asarray(picks.receiver_x if along else picks.distance)[rows]
    x = x if picks.in_degrees else x * units.per_km
    time = (picks.time - picks.distance / (reduced_by or np.inf))[rows] * units.per_second
    names, series = np.unique(
        np.zeros(len(picks)) if picks.phase is None else picks.phase, return_inverse=True
    )
    by_phase = 1 < len(names) <= len(colours.SERIES)
    if along and not by_phase:
        series = np.searchsorted(picks.shots, np.asarray(picks.shot_x))
    layers = [points(x, time, series=series[rows], size=4, link="selection", ids=rows)]
    if picks.error is not None:
        error = picks.error[rows] * units.per_second
        layers.insert(0, segments(x, time - error, x, time + error, series=series[rows], alpha=0.4))
    if by_phase:
        layers += map(key, names, colours.SERIES)
    across = (
        "Offset (deg)" if picks.in_degrees else units.label("Position" if along else "Offset", "km")
    )
    quantity = f"Time − offset / {units.format_velocity(reduced_by)}" if reduced_by else "Time"
    return Figure(picks.name, across, units.label(quantity, "s"), layers)
