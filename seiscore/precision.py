"""Numbers written to as many figures as their errors justify."""

import numpy as np

from seiscore.units import Units, format_number


def to_precision(value: float, error: float) -> str:
    """`value` to the place of its error's second figure, and to six figures at most."""
    if not np.isfinite(value):
        return "–"
    if not 0 < error < np.inf:
        return format_number(round(value, 9), 4)
    places = 1 - int(np.floor(np.log10(max(error, 1e-4 * abs(value), 1e-6))))
    return f"{round(value, max(places, 0)) + 0.0:,.{max(places, 0)}f}"


def error_to_precision(value: float, error: float) -> str:
    """`error` to the last place of `to_precision(value, error)`, rounded up if it would read 0."""
    shown = to_precision(error, max(error, 1e-4 * abs(value)))
    return shown if shown.strip("0.") or not error else shown[:-1] + "1"


def length_with_error(km: float, error: float, units: Units) -> str:
    """As in "24.992 ± 0.011 km"."""
    value, error = km * units.per_km, error * units.per_km
    if not 0 < error < np.inf:
        return units.format_length(km) + (" (unresolved)" if error else "")
    return f"{to_precision(value, error)} ± {error_to_precision(value, error)} {units.length}"
