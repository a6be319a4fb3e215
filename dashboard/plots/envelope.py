"""Envelopes of depth against velocity, with single models drawn inside them."""

from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.core.property.vectorization import value
from bokeh.models import ColumnDataSource, GlyphRenderer, LegendItem, Range1d

from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from seiscore import Model
from seiscore._arrays import Floats
from seiscore.methods.bounds import Envelope
from seiscore.units import Units


class EnvelopePlot:
    """Bands and profiles by name, each in the legend only while it has something to show.

    An unbounded depth runs off the bottom of the plot, however far that is zoomed out.
    """

    def __init__(self, title: str, name: str = "envelope") -> None:
        self._velocities, self._depths = Range1d(), Range1d()
        self.figure = new_figure(title, name=name, x_range=self._velocities, y_range=self._depths)
        # Under the plot, since an envelope can fill any corner of it.
        self._legend = add_legend(self.figure, "center")
        self.figure.center.remove(self._legend)
        self.figure.add_layout(self._legend, "below")
        self._legend.update(ncols=2, spacing=0, margin=3, glyph_height=16, label_height=16)
        self._sources: dict[str, ColumnDataSource] = {}
        self._items: dict[str, tuple[str, GlyphRenderer]] = {}
        self._listed: list[tuple[str, GlyphRenderer]] = []
        self.units = Units()
        self._far = 1.0

    def add_band(
        self, name: str, label: str, colour: str, alpha: float = 0.2, **style: object
    ) -> None:
        source = self._source(name)
        style = {"line_width": 1.5, "fill_alpha": alpha, **style}
        band = self.figure.patch("velocity", "depth", source=source, color=colour, **style)
        self._items[name] = label, band

    def add_profile(self, name: str, label: str, colour: str, **style: object) -> None:
        source = self._source(name)
        style = {"line_width": 2, **style}
        line = self.figure.line("velocity", "depth", source=source, color=colour, **style)
        self._items[name] = label, line

    def add_points(self, name: str, label: str, colour: str) -> None:
        style = {"color": colour, "size": 7, "fill_alpha": 0.3}
        dots = self.figure.scatter("velocity", "depth", source=self._source(name), **style)
        self._items[name] = label, dots

    def show_points(self, name: str, velocity: Floats, depth: Floats) -> None:
        self._show(name, velocity, depth)

    def _source(self, name: str) -> ColumnDataSource:
        self._sources[name] = ColumnDataSource({"velocity": [], "depth": []}, name=f"{name}_data")
        return self._sources[name]

    def frame(self, units: Units, velocities: tuple[float, float], deepest: float) -> None:
        """Set the units and the view (km/s and km)."""
        self.units, self._far = units, 1e3 * deepest
        least, greatest = np.multiply(velocities, units.per_km)
        set_range(self._velocities, least - 0.04 * (greatest - least), greatest)
        set_range(self._depths, deepest * units.per_km, -0.02 * deepest * units.per_km)
        label_axes(self.figure, ("Velocity", units.velocity), ("Depth", units.length))

    def show_band(self, name: str, envelope: Envelope | None, label: str | None = None) -> None:
        if envelope is None:
            self._show(name, np.empty(0), np.empty(0))
            return
        velocity, least, greatest = envelope.outline()
        self._show(name, np.r_[velocity, velocity[::-1]], np.r_[least, greatest[::-1]], label)

    def show_profile(self, name: str, model: Model | None, label: str | None = None) -> None:
        """One model, whose last velocity continues downward."""
        self.show_profiles(name, [] if model is None else [model], label)

    def show_profiles(
        self,
        name: str,
        models: Sequence[Model],
        label: str | None = None,
        *,
        open_ended: bool = False,
    ) -> None:
        """Several models in one style. If `open_ended` they stop at their last row."""
        below = np.nan if open_ended else np.inf
        velocity = [np.r_[model.vp, model.vp[-1], np.nan] for model in models]
        depth = [np.r_[model.depth, below, np.nan] for model in models]
        self._show(name, np.concatenate([[], *velocity]), np.concatenate([[], *depth]), label)

    def _show(self, name: str, velocity: Floats, depth: Floats, label: str | None = None) -> None:
        source = self._sources[name]
        if len(velocity) or len(source.data["velocity"]):
            columns: Mapping[str, Floats] = {
                "velocity": velocity,
                "depth": np.minimum(depth, self._far),
            }
            source.data = {key: values * self.units.per_km for key, values in columns.items()}
        if label is not None:
            self._items[name] = label, self._items[name][1]
        listed = [
            self._items[key] for key, each in self._sources.items() if len(each.data["depth"])
        ]
        # The browser makes room for the legend only when its list changes, and it forgets an item
        # that has left the list, so each change needs new ones.
        if listed != self._listed:
            self._listed = listed
            self._legend.items = [
                LegendItem(label=value(words), renderers=[drawn]) for words, drawn in listed
            ]
