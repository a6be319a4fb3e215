"""The map and the two sections: events with their 95% ellipses, and stations."""

import numpy as np
from bokeh.models import ColumnDataSource, DataRange1d, HoverTool, Span, TapTool
from bokeh.plotting import figure

from dashboard import theme
from dashboard.pages.earthquakes.slices import PLANES, Slices
from dashboard.plots.figure import label_axes, new_figure
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats
from seiscore.methods.earthquakes import Locations

# With more events than this, only the selected one has its ellipse drawn.
MOST_ELLIPSES = 1000
_AXES = ("x", "y", "z")
_CIRCLE = np.array([np.cos(turn := np.linspace(0, 2 * np.pi, 21)), np.sin(turn)])
_EVENT_TIPS = [
    ("Event", "@id"),
    ("Latitude, longitude", "@latitude{0.0000}°, @longitude{0.0000}°"),
    ("Depth", "@z{0.00} km"),
]
_STATION_TIPS = [("Station", "@code"), ("P, S correction", "@p{+0.000} s, @s{+0.000} s")]
_INK = "#2b3138"


class Places:
    """One source holds the events of all three plots, so a selection in one shows in all."""

    def __init__(self) -> None:
        self.events = _source("events", *_AXES, "id", "latitude", "longitude")
        self.stations = _source("stations", *_AXES, "code", "p", "s")
        self._paths = _source("paths", "x0", "y0", "x1", "y1")
        self._ellipses = Polylines("ellipses", ())
        self.map = new_figure("Epicentres", name="map")
        self.map.match_aspect = True
        self.east = new_figure("Looking north", name="east_section", depth_down=True)
        self.north = new_figure("Looking west", name="north_section", depth_down=True)
        plots = self.map, self.east, self.north
        self.slices = Slices(plots)
        thin = {"line_color": theme.SELECTED, "line_alpha": 0.4}
        self.map.segment("x0", "y0", "x1", "y1", source=self._paths, **thin)
        for plot, plane in zip(plots, PLANES, strict=True):
            self._add_marks(plot, plane)
        dashed = {"line_color": theme.GUIDE, "line_dash": "dashed", "visible": False}
        self._cuts = [
            Span(dimension=way, **dashed) for way in ("height", "width", "width", "width")
        ]
        for plot, cut in zip((self.map, *plots), self._cuts, strict=True):
            plot.add_layout(cut)
        label_axes(self.map, ("East", "km"), ("North", "km"))
        label_axes(self.east, ("East", "km"), ("Depth", "km"))
        label_axes(self.north, ("North", "km"), ("Depth", "km"))

    def _add_marks(self, plot: figure, plane: tuple[int, int]) -> None:
        across, up = (_AXES[axis] for axis in plane)
        outline = (self._ellipses.cut(f"{across}{up}_{part}") for part in (0, 1))
        plot.multi_line(*outline, source=self._ellipses.lines, color=theme.BEST_FIT, alpha=0.8)
        stations = plot.scatter(
            across,
            up,
            source=self.stations,
            marker="triangle",
            size=9,
            fill_color=theme.GEOMETRY,
            line_color="white",
            line_width=0.5,
        )
        events = plot.scatter(
            across,
            up,
            source=self.events,
            size=5,
            fill_color=theme.BEST_FIT,
            line_color=_INK,
            line_width=0.6,
            nonselection_alpha=0.7,
            selection_fill_color=theme.SELECTED,
            selection_line_color=theme.SELECTED,
            selection_line_width=5,
            hit_dilation=2,
        )
        plot.add_tools(
            TapTool(renderers=[events], mode="replace", visible=False),
            HoverTool(renderers=[events], tooltips=_EVENT_TIPS, visible=False),
            HoverTool(renderers=[stations], tooltips=_STATION_TIPS, visible=False),
        )
        for span in (plot.x_range, plot.y_range):
            assert isinstance(span, DataRange1d)
            span.update(renderers=[events, stations], range_padding=0.12)

    def show(self, result: Locations) -> None:
        events, stations, frame = result.events, result.stations, result.network.frame
        self.events.data = _columns(result.fit.hypocentres) | {
            "id": events.id.tolist(),
            "latitude": events.latitude,
            "longitude": events.longitude,
        }
        self.stations.data = _columns(result.network.position) | {
            "code": stations.code.tolist(),
            "p": stations.p_correction,
            "s": stations.s_correction,
        }
        east = f"{abs(frame.longitude):.2f}° {'EW'[frame.longitude < 0]}"
        north = f"{abs(frame.latitude):.2f}° {'NS'[frame.latitude < 0]}"
        label_axes(self.map, (f"East of {east}", "km"), (f"North of {north}", "km"))
        if len(events) <= MOST_ELLIPSES:
            self._show_ellipses(result, list(range(len(events))))

    def light(self, result: Locations, event: int | None) -> None:
        """Join the selected event to the stations that picked it."""
        network = result.network
        rays = np.flatnonzero((network.event == event) & network.used)
        x0, y0 = result.fit.hypocentres[network.event[rays], :2].T
        x1, y1 = network.position[network.station[rays], :2].T
        self._paths.data = {"x0": x0, "y0": y0, "x1": x1, "y1": y1}
        if len(network.event_id) > MOST_ELLIPSES:
            self._show_ellipses(result, [] if event is None else [event])

    def _show_ellipses(self, result: Locations, events: list[int]) -> None:
        scale, points = result.events.confidence_scale(2), {}
        for plane in map(list, PLANES):
            variance, axes = np.linalg.eigh(result.covariance[events][:, plane][:, :, plane])
            # An unbounded ellipse need only leave the plot.
            radii = np.minimum(scale * np.sqrt(np.abs(variance)), 10 * result.network.aperture)
            outline = axes * radii[:, None, :] @ _CIRCLE
            outline += result.fit.hypocentres[events][:, plane, None]
            for part in (0, 1):
                name = f"{_AXES[plane[0]]}{_AXES[plane[1]]}_{part}"
                points[name] = outline[:, part].ravel().astype(np.float32)
        self._ellipses.show([_CIRCLE.shape[1]] * len(events), points, {})

    def mark_cuts(self, through: Floats | None, what: str = "") -> None:
        """Draw where the slices through a 3-D model lie, and say `what` they show."""
        for cut, axis in zip(self._cuts, (0, 1, 2, 2), strict=True):
            cut.update(
                visible=through is not None, location=0 if through is None else through[axis]
            )
        self.map.title.text = "Epicentres" if through is None else f"{what} at {through[2]:g} km"


def _source(name: str, *columns: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, name=name)


def _columns(points: Floats) -> dict[str, Floats]:
    return dict(zip(_AXES, points.T.copy(), strict=False))
