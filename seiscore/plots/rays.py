"""Rays, and their curves T(x), p(x) and τ(p). One arrival is selected in all four at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward import Arrivals, Branch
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
    key,
    labels,
    paths,
    points,
    thinned,
)
from seiscore.plots.model import profile, profile_limits
from seiscore.units import format_number

MAX_PICKS_DRAWN = 4_000
_MOST_RAYS = 1_000
_MOST_NAMED = 3
# These keep their colours as others come and go.
_USUAL = {"Pg": 0, "P": 1, "Pn": 2, "PmP": 3, "P direct": 0, "P turning": 0, "P head": 1}
# The opacity of rock by its velocity, from the slowest to the fastest.
_SHADES = (0.05, 0.12, 0.2)


def main(rays: Rays) -> list[Figure]:
    curves = times.figure(rays), slopes.figure(rays)
    return [section.figure(rays), profile.figure(rays.model), *curves]


class _Marks:
    """The units and colours that the four plots share."""

    def __init__(self, rays: Rays) -> None:
        self.rays, self.units, arrivals = rays, rays.model.units, rays.arrivals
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
        across, velocity = self.units.name(rays.distance_unit), rays.settings.reduction_velocity
        time = f"T − x / {self.units.format_velocity(velocity, 4)}" if velocity else "Time"
        self.titles = {
            "distance": f"Distance ({across})",
            "time": self.units.label(time, "s"),
            "ray_parameter": f"Ray parameter ({self.units.time}/{across})",
            "tau": self.units.label("Delay time", "s"),
        }

    def reduced(self, distance: Any, time: Any) -> Floats:
        chosen = self.rays.settings
        km = np.radians(distance) * self.rays.radius if chosen.spherical else np.asarray(distance)
        return (time - km / (chosen.reduction_velocity or np.inf)) * self.units.per_second

    def shown(self, name: str, of: Arrivals | Branch) -> Floats:
        distance = shorter_way(of.distance, self.rays.settings.spherical)
        if name in ("distance", "time"):
            return distance * self.scale if name == "distance" else self.reduced(distance, of.time)
        return getattr(of, name) * self.units.per_second / (1 if name == "tau" else self.scale)

    def linked(self) -> dict[str, Any]:
        series = np.array([self.series[name] for name in self.on_rays], dtype=int)
        return {"series": series, "link": "selection", "ids": self.rows}

    def curves(self, title: str, x: str, y: str, under: Sequence[Layer] = ()) -> Figure:
        arrivals, rows, curves = self.rays.arrivals, self.rows, self.rays.curves
        hover: dict[str, Any] = {"Phase": self.on_rays}
        hover[self.units.label("Time", "s")] = arrivals.time[rows] * self.units.per_second
        for name in ("distance", "ray_parameter"):
            hover[self.titles[name]] = self.shown(name, arrivals)[rows]
        series = np.array([self.series[name] for name in self.on_curves], dtype=int)
        lines = ([self.shown(name, curve) for curve in curves] for name in (x, y))
        dots = (self.shown(name, arrivals)[rows] for name in (x, y))
        layers = [
            *under,
            paths(*lines, series=series, width=1.8, name="curves"),
            points(*dots, size=4.5, hover=hover, name="arrivals", **self.linked()),
        ]
        frame = {
            "xlim": self.xlim if x == "distance" else None,
            "hint": "No arrivals." * (not curves),
        }
        return Figure(title, self.titles[x], self.titles[y], layers, **frame)  # type: ignore[arg-type]


@Drawing
def times(rays: Rays, selected: Sequence[int] = ()) -> Figure:
    """T(x) over any picks, with the crossover and critical distances marked."""
    marks, picks, under = _Marks(rays), rays.picks, []
    if picks is not None:
        rows = thinned(np.arange(len(picks)), MAX_PICKS_DRAWN)
        distance = distances_of(picks, rays.model, rays.settings.spherical)[rows]
        place = distance * marks.scale, marks.reduced(distance, picks.time[rows])
        under = [points(*place, size=4, colour=colours.PICKS, alpha=0.6, name="picks")]
    figure = marks.curves("Travel time T(x)", "distance", "time", under)
    layers = [key(name, colours.SERIES[at]) for name, at in list(marks.series.items())[:8]]
    found = rays.landmarks
    distance = np.array([each.distance for each in found])
    x, y = distance * marks.scale, marks.reduced(distance, [each.time for each in found])
    layers.append(points(x, y, size=12, fill=0, width=1.5, colour=colours.PICKS, name="landmarks"))
    if len(found) <= _MOST_NAMED + 1:
        # Nothing arrives before a crossover, and little just after a head wave begins.
        side = np.array([1 if each.kind == "critical" else -1 for each in found])
        y = y + 0.09 * side * np.ptp(figure.limits("y"))
        layers.append(labels(x, y, [each.kind for each in found]))
    about = [_about(rays, row) for row in selected[:1] if row < len(rays.arrivals)]
    return figure.plus(*layers, hint="".join(about) or figure.hint)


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
    return _Marks(rays).curves("Ray parameter p(x)", "distance", "ray_parameter")


@Drawing
def delays(rays: Rays) -> Figure:
    """The delay time τ = T − px against ray parameter."""
    return _Marks(rays).curves("Delay time τ(p)", "ray_parameter", "tau")


@Drawing
def section(rays: Rays, depths: Limits | None = None) -> Figure:
    """The rays in the earth, which is darker where it is faster and blue where it is fluid.

    A flat section spans `depths`, in the model's units. A sphere is drawn at true scale.
    """
    marks, model = _Marks(rays), rays.model
    drawn = [_project(rays, *rays.paths[row]) for row in marks.rows]
    x, y = ([path[axis] for path in drawn] for axis in (0, 1))
    source = _project(rays, 0.0, rays.settings.source_depth)
    layers = [
        paths(x, y, alpha=0.7, name="rays", **marks.linked()),
        points(*source, marker="star", size=15, colour=colours.VS, name="source"),
    ]
    if rays.settings.spherical:
        return _sector(rays, layers)
    reach, depths = rays.reach, depths or profile_limits(model)[1]
    # Past the bottom of any likely view, since the last values continue downward.
    floor = model.depth[-1] + 3 * max(np.ptp(model.depth), reach)
    levels = np.array(list(model.interfaces.values())) * model.units.per_km + 0.05 * np.ptp(depths)
    names = [TITLES.get(name, name) for name in model.interfaces]
    named = labels(np.full(len(names), reach * marks.scale), levels, names, align="right")
    layers = [*_shells(rays, np.array([-reach, 2 * reach]), floor), *layers, named]
    axes = marks.titles["distance"], model.units.label("Depth", "km")
    return Figure("Rays", *axes, layers, xlim=marks.xlim, ylim=depths, y_down=True)


def _sector(rays: Rays, layers: Sequence[Layer]) -> Figure:
    model, sweep = rays.model, 360 if rays.goes_round else rays.reach
    # No ray dives much deeper than the distance that it travels.
    arc, top = np.radians(sweep) * rays.radius, model.depth[0]
    floor = min(rays.radius, max(model.depth[-1], rays.arrivals.bottom_depth.max(initial=0)))
    floor = min(floor, top + arc) or min(arc / 4, rays.radius)
    angles, ticks = np.linspace(0, sweep, 91), np.linspace(0, rays.reach, 7)[1:]
    width = np.ptp(_project(rays, angles, top)[0])
    named = labels(*_project(rays, ticks, top - 0.045 * width), map(rays.format_distance, ticks))
    layers = [*_shells(rays, angles, floor), *layers, named]
    return Figure("Rays, at true scale", "", "", layers, equal=True)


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
