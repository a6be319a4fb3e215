"""From the points in traces' headers to offsets, positions along the line and elevations."""

from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.io.document import Document
from seiscore.io.survey import line_geometry, map_geometry
from seiscore.io.trace import Trace
from seiscore.units import Units


def _stated(traces: list[Trace], field: str) -> Floats | None:
    values = [getattr(trace, field) for trace in traces]
    return None if None in values else np.array(values, dtype=float)


def trace_places(traces: list[Trace], document: Document, units: Units) -> dict[str, Any]:
    """The fields of a `Survey` that place its traces, or that say why they cannot be placed."""
    shots, receivers, offset = (_stated(traces, field) for field in ("shot", "receiver", "offset"))
    if shots is not None and receivers is not None and any(t.geographic for t in traces):
        shots, receivers = _projected(shots, receivers, offset, units)
    columns: dict[str, Any]
    if shots is not None and receivers is not None and (shots != receivers).any():
        if np.ptp(np.append(shots[:, 1], receivers[:, 1])) == 0:
            columns = dict(line_geometry(shots[:, 0], receivers[:, 0]))
        else:
            columns = dict(map_geometry(document, shots, receivers, units))
        columns["offset"] = columns.pop("distance")
    elif offset is not None and offset.any():
        columns = {"offset": np.abs(offset)}
        if offset.min() < 0:
            document.notes.append("Offsets are signed: the shot was put at x = 0.")
            columns |= {"shot_x": np.zeros_like(offset), "receiver_x": offset}
    elif (degrees := _stated(traces, "degrees")) is not None:
        columns = {"offset": degrees, "in_degrees": True}
    else:
        lost = next((t for t in traces if t.offset is None and t.degrees is None), traces[0])
        return {
            "offset": np.zeros(len(traces)),
            "unplaced": f"the headers do not say how far {lost.name} is from the shot; add a "
            "geometry table with the columns station (or file, or trace) and offset_m, or shot_x "
            "and receiver_x",
        }
    return columns | _elevations(traces, columns, document.notes)


def _projected(
    shots: Floats, receivers: Floats, offset: Floats | None, units: Units
) -> tuple[Floats, Floats] | tuple[None, None]:
    """Longitudes and latitudes as km east and north, unless the stated offsets serve better."""
    from pyproj import Proj

    few = min((np.unique(points, axis=0) for points in (shots, receivers)), key=len)
    longitude, latitude = few[len(few) // 2]
    if abs(latitude) > 90 or abs(longitude) > 360:
        return None, None
    project = Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84", units="km")
    shots, receivers = (np.column_stack(project(*ends.T)).round(9) for ends in (shots, receivers))
    if offset is not None and offset.any():
        miss = np.abs(np.hypot(*(shots - receivers).T) - np.abs(offset))
        agree = (miss <= 1 / units.per_km + 0.02 * np.abs(offset)).all()
        if not agree or (len(few) == 1 and offset.min() < 0):
            return None, None
    return (shots, receivers) if np.isfinite([shots, receivers]).all() else (None, None)


def _elevations(traces: list[Trace], columns: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """Zero is a true elevation, unless the other ends all stand too high for that to be so."""
    heights = {end: _stated(traces, f"{end}_elevation") for end in ("shot", "receiver")}
    for end, other in (("shot", "receiver"), ("receiver", "shot")):
        own, known = heights[end], heights[other]
        if known is None or not known.any():
            continue
        too_high = known.min() > max(np.ptp(known), 0.1 * columns["offset"].max())
        if own is None or (too_high and not own.any()):
            if "shot_x" not in columns:
                notes.append(f"The {end}s have no elevations, so the {other}s' were not used.")
                return {}
            x, rows = np.unique(columns[f"{other}_x"], return_index=True)
            heights[end] = np.interp(columns[f"{end}_x"], x, known[rows])
            notes.append(f"The {end}s have no elevations, and were given those of the {other}s.")
        return {f"{name}_elevation": values for name, values in heights.items()}
    return {}
