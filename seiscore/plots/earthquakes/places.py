"""The map and the sections: events with their 95% regions, and stations."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.methods.earthquakes import Locations
from seiscore.plots import colours
from seiscore.plots.earthquakes.slices import QUANTITIES, Slice
from seiscore.plots.figure import Drawing, Figure, Layer, line, points, segments, thinned

# With more events than these, an even sample is drawn, and only selected ones get an ellipse.
MOST_EVENTS, MOST_ELLIPSES = 20_000, 600
_MOST_CLOUDS = 3
_CIRCLE = np.array([np.cos(turn := np.r_[np.linspace(0, 2 * np.pi, 21), np.nan]), np.sin(turn)])
_INK = "#2b3138"


@Drawing
def epicentres(result: Locations, selected: Sequence[int] = (), cut: Slice | None = None) -> Figure:
    """The map. `selected` events, by row, are joined to their stations; `cut` lies under it."""
    network, frame, plane = result.network, result.network.frame, np.eye(3)[:2]
    chosen = _rows(result, selected)
    rays = network.rays_of(chosen[:1])
    rays = rays[network.used[rays]]
    ends = np.c_[
        result.fit.hypocentres[network.event[rays], :2], network.position[network.station[rays], :2]
    ]
    layers = [segments(*ends.T, colour=colours.SELECTED, alpha=0.35, width=1, framed=False)]
    title = "Epicentres" if result.relocation is None else "Before and after double differences"
    if cut is not None:
        name, unit = QUANTITIES[cut.quantity]
        title = f"{name} at {cut.point[2]:g} km"
        reach = np.outer([-1, 1, np.nan], [network.aperture] * 2)
        traces = np.vstack([cut.point[:2] + reach * along[:2] for along in _bearings(result)])
        layers = [cut.layer(plane, colourbar=unit, framed=False), *layers, _guide(*traces.T)]
    east = f"East of {abs(frame.longitude):.2f}° {'EW'[frame.longitude < 0]} (km)"
    north = f"North of {abs(frame.latitude):.2f}° {'NS'[frame.latitude < 0]} (km)"
    layers += _marks(result, plane, chosen)
    return Figure(title, east, north, layers, equal=True, legend="top_right")


@Drawing
def section(
    result: Locations, axis: int = 0, selected: Sequence[int] = (), cut: Slice | None = None
) -> Figure:
    """Depth against east (`axis` 0) or north (1); after double differences, along the events'
    main trend (0) or across it (1).
    """
    along = _bearings(result)[axis]
    plane, azimuth = np.array([along, [0, 0, 1]]), np.degrees(np.arctan2(*along[:2])) % 360
    title, x = (("Looking north", "East (km)"), ("Looking west", "North (km)"))[axis]
    if result.relocation is not None:
        title, x = f"{('Along', 'Across')[axis]} the events' trend", f"Towards {azimuth:.0f}° (km)"
    layers = _marks(result, plane, _rows(result, selected))
    if cut is not None:
        reach = cut.point @ along + np.array([-2, 2]) * result.network.aperture
        layers = [cut.layer(plane, framed=False), _guide(reach, cut.point[2]), *layers]
    return Figure(title, x, "Depth (km)", layers, y_down=True, legend="")


def _rows(result: Locations, selected: Sequence[int]) -> Ints:
    return np.array([row for row in selected if 0 <= row < len(result.events)], np.intp)


def _guide(x: Floats, y: Floats) -> Layer:
    return line(x, y, colour=colours.GUIDE, dash="dashed", width=1, framed=False)


def _bearings(result: Locations) -> Floats:
    """The directions of the two sections."""
    if result.relocation is None:
        return np.eye(3)[:2]
    places = result.relocation.after[:, :2]
    away = places - np.median(places, axis=0)
    # Directions alone, so that a few stray events cannot turn the trend.
    away /= np.maximum(np.linalg.norm(away, axis=1, keepdims=True), 1e-9)
    east, north = np.linalg.eigh(away.T @ away)[1][:, 1]
    return np.array([[east, north, 0], [north, -east, 0]]) * (np.sign(east) or 1)


def _marks(result: Locations, plane: Floats, chosen: Ints) -> list[Layer]:
    events, stations, paired = result.events, result.stations, result.relocation
    places = (result.fit.hypocentres if paired is None else paired.after)[:, :3] @ plane.T
    rows = np.union1d(thinned(np.arange(len(places)), MOST_EVENTS), chosen)
    poor, few = result.poorly_constrained, len(rows) <= MOST_ELLIPSES
    sound, clouded = rows[~poor[rows]], chosen[poor[chosen]][:_MOST_CLOUDS]
    if not len(chosen) and len(rows) <= _MOST_CLOUDS:
        clouded = rows[poor[rows]]
    cloud = np.vstack([np.empty((0, 3)), *map(result.cloud, clouded)]) @ plane.T
    size = 5 if few and paired is None else 3.5 if len(rows) < 5_000 else 2

    def dots(own: Ints, **style: Any) -> Layer:
        hover = (
            {"Event": events.id[own], "Depth (km)": events.depth[own]} if len(rows) < 5_000 else {}
        )
        return points(*places[own].T, size=size, link="selection", ids=own, hover=hover, **style)

    def ellipses(own: Ints, **style: Any) -> Layer:
        covariance = result.covariance if paired is None else result.relative_covariance
        variance, axes = np.linalg.eigh(plane @ covariance[own, :3, :3] @ plane.T)
        radii = events.confidence_scale(2) * np.sqrt(np.abs(variance))
        outline = places[own, :, None] + axes * radii[:, None] @ _CIRCLE
        return line(outline[:, 0].ravel(), outline[:, 1].ravel(), framed=False, **style)

    before = np.empty((0, 2)) if paired is None else paired.before[rows, :3] @ plane.T
    about = {"Station": stations.code, "P correction (s)": stations.p_correction}
    about["S correction (s)"] = stations.s_correction
    return [
        points(*before.T, colour=colours.PICKS, alpha=0.45, size=3, label="before", name="before"),
        points(*cloud.T, colour=colours.SELECTED, alpha=0.25, size=2.5, name="cloud", framed=False),
        ellipses(
            sound[: len(sound) * few], colour=colours.BEST_FIT, alpha=0.7, width=1, name="ellipses"
        ),
        points(
            *(result.network.position @ plane.T).T,
            marker="triangle",
            size=9,
            colour=colours.GEOMETRY,
            name="stations",
            hover=about,
            framed=paired is None,
        ),
        dots(
            sound,
            colour=colours.BEST_FIT,
            outline=_INK if few else None,
            width=0.5,
            name="events",
            label="after" * (paired is not None),
        ),
        dots(
            rows[poor[rows]],
            colour=colours.REJECTED,
            fill=0,
            width=1.2,
            name="poor",
            label="poorly constrained",
            framed=not len(sound),
        ),
        ellipses(
            chosen[~poor[chosen]][:MOST_ELLIPSES], colour=colours.SELECTED, width=2, name="lit"
        ),
    ]
