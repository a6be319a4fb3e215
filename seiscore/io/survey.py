"""The steps from a file's columns to `Picks` that all formats share: geometry and checks."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask, require_finite
from seiscore.earth import EARTH_RADIUS
from seiscore.io.document import Document
from seiscore.io.options import SET_LENGTH_UNIT, SET_TIME_UNIT, SLOWEST_GROUND
from seiscore.observations import Picks
from seiscore.units import Units, format_number

# What picking programs write, in their own time unit, for a trace with no pick.
_PLACEHOLDERS = (0, -1, -9, -99, -999, -999.25, -9999, -99999)
# A late trigger can make the nearest times negative, by this share of the longest at most.
_TRIGGER_SHARE = 0.02
_KM_PER_DEGREE = np.radians(EARTH_RADIUS)
_FARTHEST_KM = 1e6
# No ground is this far above or below sea level.
HIGHEST_KM = 12.0

Fields = dict[str, np.ndarray]


def line_geometry(shot_x: Floats, receiver_x: Floats) -> Fields:
    # Rounding to a micrometre makes equal offsets from different shots compare equal.
    distance = np.abs(receiver_x - shot_x).round(9)
    return {"shot_x": shot_x, "receiver_x": receiver_x, "distance": distance}


def map_geometry(document: Document, shots: Floats, receivers: Floats, units: Units) -> Fields:
    """Positions along the best-fitting line through (east, north) points, and true offsets."""
    points = np.unique(np.vstack([shots, receivers]), axis=0)
    centre = points.mean(axis=0)
    along = np.linalg.eigh((points - centre).T @ (points - centre)).eigenvectors[:, -1]
    along = along * np.sign(along[0] if abs(along[0]) > 1e-6 else along[1])
    start = points[np.argmin(points @ along)]
    aside = np.abs((points - centre) @ [-along[1], along[0]]).max().round(9)
    document.notes.append(
        f"Map coordinates were projected on a line that runs towards azimuth "
        f"{np.degrees(np.arctan2(*along)):.0f}°, with x = 0 at its first point; points lie up to "
        f"{units.format_length(aside)} off it. Offsets are the true horizontal distances."
    )
    return {
        "shot_x": ((shots - start) @ along).round(9),
        "receiver_x": ((receivers - start) @ along).round(9),
        "distance": np.hypot(*(receivers - shots).T).round(9),
    }


def require_coordinates(document: Document, lines: Ints, values: Floats, name: str) -> None:
    """Refuse positions (km) that are missing or on no planet."""
    with document.naming_lines(lines):
        require_finite(values, name)
    if (far := np.abs(values) > _FARTHEST_KM).any():
        raise document.error(
            f"{name} of {values[far][0]:.7g} km is implausible; if lengths are in m, "
            f"{SET_LENGTH_UNIT} to m",
            lines[far][0],
        )


def build_picks(
    document: Document, lines: Ints, fields: Fields, units: Units, *, in_degrees: bool = False
) -> Picks:
    """Checked picks from `fields` of `Picks` in km and s, which the file gave in `units`.

    A NaN time is a trace with no pick.
    """
    picked = _picked_rows(document, lines, fields, units)
    if not picked.any():
        raise document.error("there are no picks: no row has a time")
    lines = lines[picked]
    kept: dict[str, Any] = {name: values[picked] for name, values in fields.items()}
    if "error" in kept:
        kept["error"] = _complete_errors(document, lines, kept["error"], kept["distance"])
    with document.naming_lines(lines):
        picks = Picks(**kept, line=lines, in_degrees=in_degrees, name=document.name, units=units)
    _check_times(document, picks, lines)
    _check_velocity(document, picks, lines)
    level = kept.get("shot_elevation", 0) == kept.get("receiver_elevation", 0)
    document.note_lines("Picks at zero offset", lines[(picks.distance == 0) & level])
    document.note_lines("Picks that repeat an earlier one, kept", lines[_repeated(kept)])
    return replace(picks, notes=tuple(document.notes))


def _picked_rows(document: Document, lines: Ints, fields: Fields, units: Units) -> Mask:
    blank = np.isnan(fields["time"])
    written = fields["time"] * units.per_second
    placeholder = np.isin(written.round(6), _PLACEHOLDERS) & (fields["distance"] != 0)
    document.note_lines("Traces with no pick, skipped", lines[blank])
    document.note_lines("Times such as 0 or -1 taken to mean no pick, skipped", lines[placeholder])
    return ~(blank | placeholder)


def _complete_errors(
    document: Document, lines: Ints, error: Floats, distance: Floats
) -> Floats | None:
    if (np.isnan(error) | (error == 0)).all():
        document.notes.append("The error column is blank or zero throughout, and was not used.")
        return None
    # An error in proportion to the time is zero at the shot.
    unknown = np.isnan(error) | ((error == 0) & (distance == 0))
    document.note_lines("Picks with no error, given the largest in the file", lines[unknown])
    return np.where(unknown, np.nanmax(error), error)


def _check_times(document: Document, picks: Picks, lines: Ints) -> None:
    early = picks.time < -_TRIGGER_SHARE * max(picks.time.max(), 0)
    if early.any():
        raise document.error(
            f"a time of {picks.time[early][0] * picks.units.per_second:g} {picks.units.time} is "
            "before the shot; give full travel times, not reduced ones, and leave a missing one "
            "blank",
            lines[early][0],
        )
    document.note_lines("Slightly negative times, kept", lines[picks.time < 0])


def _check_velocity(document: Document, picks: Picks, lines: Ints) -> None:
    """Catch wrong units by the speed of the farthest picks, which delays affect least."""
    km = picks.distance * (_KM_PER_DEGREE if picks.in_degrees else 1)
    far = np.flatnonzero((km >= np.quantile(km, 0.75)) & (km > 0) & (picks.time > 0))
    if not len(far):
        return
    speeds = km[far] / picks.time[far]
    middle = np.argsort(speeds)[len(far) // 2]
    row, speed, units = far[middle], speeds[middle], picks.units
    if SLOWEST_GROUND <= speed <= limits.MAX_VELOCITY:
        return
    if speed > limits.MAX_VELOCITY and units.length == "km" and not picks.in_degrees:
        remedy = f"if lengths are in m, say so in the header or {SET_LENGTH_UNIT} to m"
    elif speed > limits.MAX_VELOCITY:
        remedy = f"if times are in s, say so in the header or {SET_TIME_UNIT} to s"
    elif units.time == "s":
        remedy = f"if times are in ms, say so in the header or {SET_TIME_UNIT} to ms"
    else:
        remedy = f"if lengths are in km, say so in the header or {SET_LENGTH_UNIT} to km"
    offset = f"{picks.distance[row]:g}°" if picks.in_degrees else units.format_length(km[row], 5)
    raise document.error(
        f"{offset} in {units.format_time(picks.time[row], 5)} is {format_number(speed)} km/s, "
        f"which is implausible; {remedy}",
        lines[row],
    )


def _repeated(fields: Fields) -> Mask:
    """Picks of the same phase and ray parameter on the same trace as an earlier pick."""
    keys: tuple[str, ...] = ("shot_x", "receiver_x", "distance", "phase", "layer", "ray_parameter")
    keys += ("shot_elevation", "receiver_elevation")
    return pd.DataFrame({key: fields[key] for key in keys if key in fields}).duplicated().to_numpy()
