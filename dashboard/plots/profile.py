"""Velocity against depth, with nodes that can be dragged, added and deleted."""

import math

import numpy as np
from bokeh.models import ColumnDataSource, PointDrawTool, Range1d

from dashboard import theme
from dashboard.plots.figure import label_axes, new_figure, set_range
from seiscore import Model

NEW_NODE = -1
WAVE_COLOURS = {"vp": theme.VP, "vs": theme.VS}
# A name above each profile, and a dotted line that continues it below its last node.
_END_COLUMNS = ("top", "surface", "wave", "depth", "velocity", "colour")


class ProfilePlot:
    """Draws a model in its own units. `nodes[wave]` has the columns depth, velocity and row."""

    def __init__(self) -> None:
        self.velocity_range, self.depth_range = Range1d(), Range1d()
        self.figure = plot = new_figure(
            "Velocity v(z)", name="profile", x_range=self.velocity_range, y_range=self.depth_range
        )
        self._ends = ColumnDataSource({name: [] for name in _END_COLUMNS})
        plot.text(
            "surface",
            "top",
            "wave",
            source=self._ends,
            color="colour",
            y_offset=-6,
            text_align="center",
            text_font_size="12px",
        )
        plot.multi_line("velocity", "depth", source=self._ends, color="colour", line_dash="dotted")
        self.nodes, handles = {}, []
        for wave, colour in WAVE_COLOURS.items():
            source = ColumnDataSource(_no_nodes(), name=f"{wave}_nodes")
            drawn = {"x": "velocity", "y": "depth", "source": source, "color": colour}
            plot.line(**drawn, line_width=2, nonselection_alpha=1)
            handles.append(
                plot.scatter(**drawn, size=10, nonselection_alpha=1, selection_color=theme.SELECTED)
            )
            self.nodes[wave] = source
        self._handles = handles
        tool = PointDrawTool(
            renderers=handles,
            default_overrides={"row": NEW_NODE},
            description="Drag, add or delete nodes",
        )
        plot.add_tools(tool)
        plot.toolbar.update(active_drag=None, active_tap=tool)
        self._extent = (0.0, 1.0, 1.0)
        self._revision = 0
        self._drawn = {wave: _no_nodes() for wave in self.nodes}

    def was_touched(self, wave: str) -> bool:
        """Whether the nodes differ from those last drawn; a change may be our own echo."""
        data = self.nodes[wave].data
        return any(list(data[name]) != values for name, values in self._drawn[wave].items())

    def is_outdated(self, wave: str) -> bool:
        """Whether the nodes are an earlier drawing's: a drag sends back both waves, in turn."""
        return any(revision != self._revision for revision in self.nodes[wave].data["revision"][:1])

    def show(self, model: Model, *, refit: bool) -> None:
        """Draw `model`. The view holds still for an edit, unless `refit` or a node has left it."""
        scale, units = model.units.per_km, model.units
        depth = model.depth * scale
        top, bottom, fastest = self._extent
        if refit or depth[0] < top or depth[-1] > bottom or model.vp.max() * scale > fastest:
            self._fit(model)
        waves = {w: getattr(model, w) * scale for w in self.nodes if getattr(model, w) is not None}
        self._revision += 1
        for wave, source in self.nodes.items():
            self._drawn[wave] = (
                _no_nodes()
                if wave not in waves
                else {
                    "depth": depth.tolist(),
                    "velocity": waves[wave].tolist(),
                    "row": list(range(len(depth))),
                    "revision": [self._revision] * len(depth),
                }
            )
            # Arrays travel as one buffer each, where a list is encoded number by number.
            source.data = {name: np.array(values) for name, values in self._drawn[wave].items()}
            source.selected.indices = []
        self._ends.data = {
            "depth": [np.array([depth[-1], self._extent[1]]) for _ in waves],
            "velocity": [velocity[[-1, -1]] for velocity in waves.values()],
            "top": [depth[0]] * len(waves),
            "surface": [velocity[0] for velocity in waves.values()],
            "wave": list(waves),
            "colour": [WAVE_COLOURS[wave] for wave in waves],
        }
        for handle in self._handles:
            handle.glyph.size = 10 if len(depth) <= 40 else 4
        label_axes(self.figure, ("Velocity", units.velocity), ("Depth", units.length))

    def _fit(self, model: Model) -> None:
        scale = model.units.per_km
        top, last = model.depth[[0, -1]] * scale
        height = last - top or 10.0
        slowest = (model.vp if model.vs is None else model.vs).min() * scale
        fastest = model.vp.max() * scale
        self._extent = (top, top + 1.08 * height, 1.15 * fastest)
        set_range(self.depth_range, self._extent[1], top - 0.11 * height)
        set_range(self.velocity_range, slowest - 0.12 * fastest, self._extent[2])

    def snap(self, depth: float, velocity: float, old_depth: float | None) -> tuple[float, float]:
        """Round a dropped node to what a hand can mean. A sideways drag keeps its depth."""
        top, bottom, fastest = self._extent
        if old_depth is not None and abs(depth - old_depth) < 0.012 * (bottom - top):
            return old_depth, _rounded(velocity, fastest)
        return _rounded(depth, bottom - top), _rounded(velocity, fastest)


def _rounded(value: float, span: float) -> float:
    return round(value, 2 - math.floor(math.log10(span)))


def _no_nodes() -> dict[str, list[float]]:
    return {"depth": [], "velocity": [], "row": [], "revision": []}
