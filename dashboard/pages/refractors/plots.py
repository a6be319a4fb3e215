"""Picks, residuals and the section, coloured by the layer that each pick arrives by."""

from collections.abc import Callable

import numpy as np
from bokeh.models import BoxSelectTool, ColumnDataSource
from numpy.typing import ArrayLike

from dashboard import theme
from dashboard.plots.cross_section import CrossSection
from dashboard.plots.data_fit import DataFit, series_colours, spread_rows
from seiscore._arrays import Floats, Ints
from seiscore.earth.dipping import DippingLayers
from seiscore.forward.head_waves import Spread
from seiscore.methods.refractors import LayerFit

MAX_GATHERS_DRAWN = 60
MAX_RAYS_DRAWN = 300
_MOST_VERTICES = 200


class LinePlots:
    """`selected` gets the places, among the picks used, of those that the visitor selects."""

    def __init__(self, selected: Callable[[list[int]], object]) -> None:
        self.data = DataFit(["time", "residual"], selected)
        self.time = self.data.curve_plot(
            "Picks and predictions, by layer (× is not used)", "time", legend=True
        )
        self.time.toolbar.active_drag = self.time.select_one(BoxSelectTool)
        self.time.y_range.range_padding = 0.2
        self._unused = ColumnDataSource({"x": [], "time": []}, name="unused")
        self.time.scatter("x", "time", source=self._unused, marker="x", size=7, color=theme.PICKS)
        self.residual = self.data.residual_plot(["residual"])
        self.residual.update(min_border_top=30)
        self.residual.title.text = "Picks less predictions"
        self.section = CrossSection("Section", selected)

    def light(self, rows: ArrayLike) -> None:
        self.data.light(rows)
        self.section.light(rows)

    def show(self, fit: LayerFit, truth: DippingLayers | None, *, reduced: bool) -> None:
        self._show_times(fit, 1 / fit.layers.velocity.max() if reduced else 0.0)
        self._show_section(fit, truth)

    def _show_times(self, fit: LayerFit, slowness: float) -> None:
        units, breaks, layer = fit.picks.units, fit.search.breaks, fit.waves.layer
        spread, x = breaks.spread, breaks.spread.x * units.per_km
        both = np.array([breaks.time, fit.state.predicted]) - slowness * spread.offset
        time, predicted = both * units.per_second
        gathers = np.unique(spread.gather)
        curves: list[tuple[int, dict[str, Floats]]] = []
        for gather in gathers[spread_rows(len(gathers), MAX_GATHERS_DRAWN)]:
            rows = np.flatnonzero(spread.gather == gather)
            rows = rows[np.argsort(spread.offset[rows])][spread_rows(len(rows), _MOST_VERTICES)]
            curves += _branches(x[rows[0], 0], x[rows, 1], predicted[rows], layer[rows])
        unused = np.setdiff1d(np.flatnonzero(fit.picks.distance), breaks.rows)
        unused = unused[spread_rows(len(unused), MAX_RAYS_DRAWN)]
        self._unused.data = {
            "x": Spread.of(fit.picks).x[unused, 1] * units.per_km,
            "time": (fit.picks.time - slowness * fit.picks.distance)[unused] * units.per_second,
        }
        labels = ["1 (direct)", *(str(k + 1) for k in range(1, len(fit.layers)))]
        picks = {"x": x[:, 1], "time": time, "residual": time - predicted}
        self.data.show(picks, layer, labels, curves, f"Distance ({units.length})")
        self.residual.legend.visible = False
        name = f"T − x / {units.format_velocity(1 / slowness)}" if slowness else "Time"
        self.time.left[0].axis_label = f"{name} ({units.time})"
        self.residual.left[0].axis_label = f"Residual ({units.time})"

    def _show_section(self, fit: LayerFit, truth: DippingLayers | None) -> None:
        section, units, spread = self.section, fit.picks.units, fit.search.breaks.spread
        places, ground = fit.unknowns.ground
        kept, datum = spread_rows(len(places), _MOST_VERTICES), ground.min()
        x = np.union1d(places[kept], np.linspace(*spread.ends, 25))
        surface = np.interp(x, places, ground) - datum

        def under_ground(layers: DippingLayers) -> Floats:
            return np.maximum(layers.depth_at(x) - datum, surface)

        self._frame(fit, truth, datum)
        tops = under_ground(fit.layers)
        labels = [units.format_velocity(speed) for speed in fit.layers.velocity]
        section.show_layers(x, np.vstack([surface, tops]), fit.layers.velocity, labels)
        section.show_interfaces([(x, top) for top in tops], list(fit.depth_errors(x)))
        section.show_truth([] if truth is None else [(x, top) for top in under_ground(truth)])
        rows = spread_rows(len(spread.offset), MAX_RAYS_DRAWN)
        paths = [(path[:, 0], path[:, 1] - datum) for path in fit.rays(rows)]
        section.show_rays(paths, rows, series_colours(fit.waves.layer[rows]))
        shots, first = np.unique(spread.x[:, 0], return_index=True)
        section.show_survey(
            (shots, spread.z[first, 0] - datum), (places[kept], ground[kept] - datum)
        )

    def _frame(self, fit: LayerFit, truth: DippingLayers | None, datum: float) -> None:
        """Around the best model, so that the view holds still while a run is replayed."""
        best, (left, right) = fit.search.best, fit.search.breaks.spread.ends
        models = [best.unknowns.layers(best.vector), *([truth] if truth else [])]
        deepest = max(model.depth_at([left, right]).max(initial=datum) for model in models) - datum
        bottom = max(min(1.3 * deepest, (right - left) / 2), (right - left) / 25)
        units = fit.picks.units
        self.section.frame(left, right, 0.0, max(bottom, np.ptp(best.unknowns.ground[1])), units)
        level = f", down from elevation {units.format_length(-datum, 4)}" if datum else ""
        self.section.figure.title.text = f"Section with rays{level}"


def _branches(
    shot: float, x: Floats, time: Floats, layer: Ints
) -> list[tuple[int, dict[str, Floats]]]:
    """A curve cut wherever the layer changes. Only a direct wave is drawn back to its shot."""
    x, time = np.r_[x[0] if layer[0] else shot, x], np.r_[time[0] if layer[0] else 0, time]
    starts = np.flatnonzero(np.diff(layer, prepend=-1))
    stops = np.r_[starts[1:], len(layer)] + 1
    return [
        (int(layer[start]), {"x": x[start:stop], "time": time[start:stop]})
        for start, stop in zip(starts, stops, strict=True)
    ]
