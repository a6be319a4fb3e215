"""The lower focal hemisphere in equal-area projection, with stations and resampled planes."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, HoverTool, LinearColorMapper

from dashboard import theme
from dashboard.pages.source.fits import PHASE_COLOURS
from dashboard.plots.figure import new_figure
from dashboard.plots.polylines import Polylines
from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism
from seiscore.methods.source import SourceResult

_PIXELS, _VERTICES = 160, 49
_MOST_RESAMPLES = 60
_SMALL_RADIUS, _SMALL_X = 0.27, 1.42


def project(directions: Floats) -> tuple[Floats, Floats]:
    """East and north on the unit disc, of downward unit vectors (north, east, down)."""
    north, east, down = np.moveaxis(directions, -1, 0)
    return east / np.sqrt(1 + down), north / np.sqrt(1 + down)


def _compression(mechanism: Mechanism) -> np.ndarray:
    """1 in each pixel from which P leaves as a push."""
    east, north = np.meshgrid(*[(np.arange(_PIXELS) + 0.5) * 2 / _PIXELS - 1] * 2)
    square = east**2 + north**2
    rays = np.stack([north * np.sqrt(2 - square), east * np.sqrt(2 - square), 1 - square], axis=-1)
    return ((np.vecdot(rays @ mechanism.tensor(), rays) > 0) & (square < 1)).astype(np.uint8)


def _planes(mechanism: Mechanism) -> Floats:
    """Planes × (east, north) × vertices."""
    angle = np.linspace(0, np.pi, _VERTICES)[:, None]
    frames = (each.frame() for each in (mechanism.tidy(), mechanism.other_plane()))
    return np.array(
        [project(np.cos(angle) * along - np.sin(angle) * up) for along, up, _ in frames]
    )


class FocalSphere:
    """The whole source, and beside it each of several subevents."""

    def __init__(self, clicked: Callable[[int], object]) -> None:
        self._clicked = clicked
        self.figure = plot = new_figure("Focal sphere: P ●, SH ▲, resamples", name="sphere")
        plot.update(match_aspect=True, min_border_left=4, min_border_bottom=4, frame_align=False)
        plot.y_range.range_padding = plot.x_range.range_padding = 0.16  # Room for the N.
        plot.axis.visible = plot.grid.visible = False
        self._balls = ColumnDataSource(
            dict.fromkeys(("image", "x", "y", "radius", "left", "bottom", "size", "label"), ())
        )
        shade = LinearColorMapper(["#00000000", f"{theme.GUIDE}66"], low=0, high=1)
        plot.image(
            "image", "left", "bottom", "size", "size", source=self._balls, color_mapper=shade
        )
        self._lines = lines = Polylines("planes", ("colour", "alpha", "width"))
        plot.multi_line(
            lines.cut("x"),
            lines.cut("y"),
            source=lines.lines,
            color="colour",
            alpha="alpha",
            line_width="width",
        )
        plot.circle("x", "y", "radius", source=self._balls, fill_color=None, line_color=theme.GUIDE)
        plot.text(
            "left",
            "y",
            "label",
            source=self._balls,
            x_offset=-2,
            text_align="right",
            text_baseline="middle",
            text_font_size="11px",
            text_color=theme.GUIDE,
        )
        plot.text(
            [0], [1.0], ["N"], text_align="center", text_font_size="11px", text_color=theme.GUIDE
        )
        self.stations = ColumnDataSource(
            dict.fromkeys(("x", "y", "marker", "colour", "name", "size"), ()), name="stations"
        )
        marks = plot.scatter(
            "x",
            "y",
            marker="marker",
            color="colour",
            size="size",
            source=self.stations,
            line_color=None,
        )
        plot.add_tools(HoverTool(renderers=[marks], tooltips=[("Record", "@name")], visible=False))
        self._colours: list[str] = []
        plot.on_event(Tap, self._on_tap)

    def show(self, result: SourceResult) -> None:
        several = result.subevents if len(result.subevents) > 1 else ()
        small = min(_SMALL_RADIUS, 0.9 / max(len(several), 1))
        heights = np.linspace(1, -1, 2 * len(several) + 1)[1::2]
        balls = [(result.mechanism, 0.0, 0.0, 1.0)]
        balls += [
            (each.mechanism, _SMALL_X, y, small) for each, y in zip(several, heights, strict=True)
        ]
        x, y, radius = np.array([ball[1:] for ball in balls]).T
        self._balls.data = {
            "image": [_compression(ball[0]) for ball in balls],
            **{"x": x, "y": y, "radius": radius, "size": 2 * radius},
            **{"left": x - radius, "bottom": y - radius},
            "label": ["", *map(str, range(1, len(balls)))],
        }
        drawn = [_planes(each.mechanism) for each in result.resamples[:_MOST_RESAMPLES]]
        styles = [(theme.BOUNDS, 0.25, 1.0)] * 2 * len(drawn) + [
            (theme.BEST_FIT, 1.0, 1.6)
        ] * 2 * len(balls)
        drawn += [_planes(mechanism) * size + [[x], [y]] for mechanism, x, y, size in balls]
        east, north = np.concatenate(drawn).astype(np.float32).transpose(1, 0, 2)
        style = dict(
            zip(("colour", "alpha", "width"), map(list, zip(*styles, strict=True)), strict=True)
        )
        self._lines.show([_VERTICES] * len(east), {"x": east.ravel(), "y": north.ravel()}, style)
        self._show_stations(result)

    def _show_stations(self, result: SourceResult) -> None:
        waves = result.waves
        dip, azimuth = np.radians(result.takeoff_angles()), np.radians(waves.paths.azimuth)
        rays = [np.sin(dip) * np.cos(azimuth), np.sin(dip) * np.sin(azimuth), np.cos(dip)]
        x, y = project(np.transpose(rays))
        self._colours = [PHASE_COLOURS[phase] for phase in waves.phases]
        markers = np.where(waves.paths.is_sh, "triangle", "circle").tolist()
        columns = {"x": x, "y": y, "marker": markers, "name": waves.names.tolist()}
        self.stations.data = columns | self._look(None)

    def _look(self, row: int | None) -> dict[str, list]:
        rows = range(len(self._colours))
        return {
            "colour": [theme.SELECTED if k == row else self._colours[k] for k in rows],
            "size": [11 if k == row else 6 for k in rows],
        }

    def light(self, row: int | None) -> None:
        self.stations.data.update(self._look(row))

    def _on_tap(self, event: Tap) -> None:
        apart = np.hypot(*(np.array(self.stations.data[k]) - getattr(event, k) for k in "xy"))
        if len(apart) and apart.min() < 0.15:
            self._clicked(int(apart.argmin()))
