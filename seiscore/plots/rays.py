"""Rays, and their curves T(x), p(x) and τ(p). One arrival is selected in all four at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.rays.structure import TITLES, jumps
from seiscore.methods.rays import Rays
from seiscore.methods.rays.distances import shorter_way
from seiscore.methods.rays.result import distances_of
from seiscore.plots import colours
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    Limits,
    area,
    joined,
    joined_paths,
    key,
    labels,
    points,
    thinned,
)
from seiscore.plots.model import profile, profile_limits
from seiscore.units import format_number

MAX_PICKS_DRAWN = 4_000
_MOST_RAYS = 1_000
_MOST_NAMED = 2
# These keep their colours as others come and go.
_USUAL = {"Pg": 0, "P": 1, "Pn": 2, "PmP": 3, "P direct": 0, "P turning": 0, "P head": 1}
# The opacity of rock by its velocity, from the slowest to the fastest.
_SHADES = (0.05, 0.12, 0.2)
_MARKS: WeakKeyDictionary[Rays, "_Marks"] = WeakKeyDictionary()


def main(rays: Rays) -> list[Figure]:
    curves = times.figure(rays), slopes.figure(rays)
    return [section.figure(rays), profile.figure(rays.model), *curves]


class _Marks:
    """The units and colours that the four plots share."""

    def __init__(self, rays: Rays) -> None:
        self.units, self.spherical, arrivals = (
            rays.model.units,
            rays.settings.spherical,
            rays.arrivals,
        )
        self.scale = self.units.scale(rays.distance_unit)
        self.rows = thinned(np.arange(len(arrivals)), _MOST_RAYS)
        named = (each[self.rows].tolist() for each in (arrivals.phase, arrivals.kind))
        self.on_rays = list(map(rays.label, *named))
        self.on_curves = [rays.label(curve.phase, curve.kind) for curve in rays.curves]
        names = dict.fromkeys([*self.on_curves, *self.on_rays])
        self.series: dict[str, int] = {}
        for name in sorted(names, key=lambda name: name not in _USUAL):
            preferred = [_USUAL.get(name, 0), *range(len(colours.SERIES))]
            self.series[name] = min(preferred, key=list(self.series.values()).count)
        self.xlim = (-0.02 * rays.reach * self.scale, 1.02 * rays.reach * self.scale)
        across = self.units.name(rays.distance_unit)
        self.titles = {
            "distance": f"Distance ({across})",
            "time": self.units.label("Time", "s"),
            "ray_parameter": f"Ray parameter ({self.units.time}/{across})",
            "tau": self.units.label("Delay time", "s"),
        }
        self.dots = self._shown({name: getattr(arrivals, name)[self.rows] for name in self.titles})
        self.lines = self._shown(
            {name: joined(getattr(curve, name) for curve in rays.curves) for name in self.titles}
        )
        series = np.array([self.series[name] for name in self.on_rays], dtype=int)
        self.linked: dict[str, Any] = {"series": series, "link": "selection", "ids": self.rows}

    def _shown(self, columns: dict[str, Floats]) -> dict[str, Floats]:
        shown = {name: values * self.units.per_second for name, values in columns.items()}
        distance = shorter_way(columns["distance"], self.spherical) * self.scale
        return shown | {"distance": distance, "ray_parameter": shown["ray_parameter"] / self.scale}

    def curves(self, title: str, x: str, y: str, slope: float = 0.0) -> Figure:
        """The curves and the arrivals, less `slope` times x."""
        series = [self.series[name] for name in self.on_curves]
        hover = {"Phase": self.on_rays} | {
            self.titles[name]: self.dots[name] for name in ("distance", "time", "ray_parameter")
        }
        lines, dots = ((each[x], each[y] - slope * each[x]) for each in (self.lines, self.dots))
        layers = [
            joined_paths(*lines, series=np.array(series, dtype=int), width=1.8, name="curves"),
            points(*dots, size=4.5, hover=hover, name="arrivals", **self.linked),
        ]
        xlim, hint = self.xlim if x == "distance" else None, "" if series else "No arrivals."
        return Figure(title, self.titles[x], self.titles[y], layers, xlim=xlim, hint=hint)


def _marks_of(rays: Rays) -> _Marks:
    return _MARKS.get(rays) or _MARKS.setdefault(rays, _Marks(rays))


@Drawing
def times(rays: Rays, reduction_velocity: float | None = None) -> Figure:
    """T(x) over any picks, with the crossover and critical distances marked.

    A `reduction_velocity` (km/s) replaces that of the settings.
    """
    marks, picks, units = _marks_of(rays), rays.picks, rays.model.units
    velocity = reduction_velocity or rays.settings.reduction_velocity
    km = np.radians(rays.radius) if marks.spherical else 1 / marks.scale
    slope = km / (velocity or np.inf) * units.per_second

    def shown(distance: Any, time: Any) -> tuple[Floats, Floats]:
        x = np.multiply(distance, marks.scale)
        return x, np.multiply(time, units.per_second) - slope * x

    figure = marks.curves("Travel time T(x)", "distance", "time", slope)
    if velocity:
        figure = figure.plus(y=units.label(f"T − x / {units.format_velocity(velocity, 4)}", "s"))
    if picks is not None:
        rows = thinned(np.arange(len(picks)), MAX_PICKS_DRAWN)
        place = shown(distances_of(picks, rays.model, marks.spherical)[rows], picks.time[rows])
        under = points(*place, size=4, colour=colours.PICKS, alpha=0.6, name="picks")
        figure = replace(figure, layers=[under, *figure.layers])
    layers = [key(name, colours.SERIES[at]) for name, at in list(marks.series.items())[:8]]
    found = rays.landmarks
    x, y = shown([each.distance for each in found], [each.time for each in found])
    crowded = len(found) > _MOST_NAMED
    ring = {"size": 12, "fill": 0, "width": 1.5, "colour": colours.PICKS}
    layers.append(points(x, y, label="crossover, critical" * crowded, name="landmarks", **ring))
    if not crowded:
        # Nothing arrives before a crossover, and little just after a head wave begins.
        side = np.array([1 if each.kind == "critical" else -1 for each in found])
        y = y + 0.09 * side * np.ptp(figure.limits("y"))
        layers.append(labels(x, y, [each.kind for each in found]))
    return figure.plus(*layers)


def _about(rays: Rays, row: int) -> str:
    arrivals, units = rays.arrivals, rays.model.units
    return (
        f"{rays.label(arrivals.phase[row], arrivals.kind[row])}: "
        f"{units.format_time(arrivals.time[row], 4)}, "
        f"take-off {format_number(arrivals.takeoff_angle[row])}°, "
        f"down to {units.format_length(arrivals.bottom_depth[row])}"
    )


@Drawing
def slopes(rays: Rays) -> Figure:
    """The ray parameter p = dT/dx against distance."""
    return _marks_of(rays).curves("Ray parameter p(x)", "distance", "ray_parameter")


@Drawing
def delays(rays: Rays) -> Figure:
    """The delay time τ = T − px against ray parameter."""
    return _marks_of(rays).curves("Delay time τ(p)", "ray_parameter", "tau")


@Drawing
def section(rays: Rays, depths: Limits | None = None, selected: Sequence[int] = ()) -> Figure:
    """The rays in the earth, which is darker where it is faster and blue where it is fluid.

    A flat section spans `depths`, in the model's units. A sphere is drawn at true scale. The first
    `selected` arrival is described.
    """
    marks, model = _marks_of(rays), rays.model
    x, y = _project(rays, *(joined(rays.paths[row][axis] for row in marks.rows) for axis in (0, 1)))
    source = _project(rays, 0.0, rays.settings.source_depth)
    layers = [
        joined_paths(x, y, alpha=0.7, name="rays", **marks.linked),
        points(*source, marker="star", size=15, colour=colours.VS, name="source"),
    ]
    hint = "".join(_about(rays, row) for row in selected[:1] if row < len(rays.arrivals))
    if rays.settings.spherical:
        return _sector(rays, layers).plus(hint=hint)
    reach, depths = rays.reach, depths or profile_limits(model)[1]
    # Past the bottom of any likely view, since the last values continue downward.
    floor = model.depth[-1] + 3 * max(np.ptp(model.depth), reach)
    levels = np.array(list(model.interfaces.values())) * model.units.per_km + 0.05 * np.ptp(depths)
    names = [TITLES.get(name, name) for name in model.interfaces]
    named = labels(np.full(len(names), reach * marks.scale), levels, names, align="right")
    layers = [*_shells(rays, np.array([-reach, 2 * reach]), floor), *layers, named]
    axes = marks.titles["distance"], model.units.label("Depth", "km")
    return Figure("Rays", *axes, layers, xlim=marks.xlim, ylim=depths, y_down=True, hint=hint)


def _sector(rays: Rays, layers: Sequence[Layer]) -> Figure:
    model, sweep = rays.model, 360 if rays.goes_round else rays.reach
    # No ray dives much deeper than the distance that it travels.
    arc, top = np.radians(sweep) * rays.radius, model.depth[0]
    floor = min(rays.radius, max(model.depth[-1], rays.arrivals.bottom_depth.max(initial=0)))
    floor = min(floor, top + arc) or min(arc / 4, rays.radius)
    angles, ticks = np.linspace(0, sweep, 91), _round_angles(rays.reach)
    width = np.ptp(_project(rays, angles, top)[0])
    named = labels(*_project(rays, ticks, top - 0.045 * width), map(rays.format_distance, ticks))
    layers = [*_shells(rays, angles, floor), *layers, named]
    return Figure("Rays, at true scale", "", "", layers, equal=True)


def _round_angles(reach: float) -> Floats:
    """Up to six, evenly spaced, out to `reach`."""
    power = 10 ** np.floor(np.log10(reach / 6))
    step = next(power * each for each in (1, 2, 3, 5, 10) if reach / (power * each) < 7)
    return step * np.arange(1, round(reach / step, 9) // 1 + 1)


def _project(rays: Rays, distance: Any, depth: Any) -> tuple[Floats, Floats]:
    """The plot's coordinates. A sector is turned so that its middle is uppermost."""
    if not rays.settings.spherical:
        scale = rays.model.units.per_km
        return np.multiply(distance, scale), np.multiply(depth, scale)
    angle, radius = np.radians(distance - rays.reach / 2), rays.radius - depth
    return radius * np.sin(angle), radius * np.cos(angle)


def _shells(rays: Rays, across: Floats, floor: float) -> list[Layer]:
    """One band between each pair of discontinuities."""
    model = rays.model
    edges = np.unique(np.minimum([model.depth[0], *jumps(model)[0], floor], floor))
    middle = (edges[:-1] + edges[1:]) / 2
    shade = np.digitize(np.interp(middle, model.depth, model.vp) / model.vp.max(), [0.6, 0.9])
    if model.vs is not None:
        shade[np.interp(middle, model.depth, model.vs) == 0] = -1
    around, layers = np.r_[across, across[::-1]], []
    for each in np.unique(shade):
        depths = (
            np.repeat(edges[at : at + 2], len(across)) for at in np.flatnonzero(shade == each)
        )
        rings = [_project(rays, around, depth) for depth in depths]
        colour, fill = (colours.WATER, 0.16) if each < 0 else (colours.GUIDE, _SHADES[each])
        outline = (joined(ring[axis] for ring in rings) for axis in (0, 1))
        layers.append(area(*outline, colour=colour, fill=fill, outline=colours.GUIDE, width=0.7))
    return layers
