"""The 1-D model: where it started, where it ended, and how firmly."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, Span

from dashboard import theme
from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from dashboard.plots.profile import WAVE_COLOURS
from seiscore import Model
from seiscore.methods.earthquakes import Locations

_LINES: dict[str, dict[str, object]] = {
    "others": {"line_width": 1, "line_alpha": 0.45},
    "start": {"line_width": 1, "line_dash": "dashed"},
    "unresolved": {"line_width": 2, "line_alpha": 0.35},
    "model": {"line_width": 2.2},
}


class LayersPlot:
    """Vp and Vs down to just below the deepest event, with bands of two standard errors."""

    def __init__(self) -> None:
        self._speeds, self._depths = Range1d(), Range1d(1, 0)
        self.figure = plot = new_figure(
            "Vs and Vp", name="layers", x_range=self._speeds, y_range=self._depths
        )
        self._legend = add_legend(plot, "top_right")
        self._legend.update(
            orientation="vertical",
            spacing=0,
            glyph_width=14,
            label_height=14,
            glyph_height=12,
            background_fill_alpha=0,
            border_line_alpha=0,
        )
        self._bands = ColumnDataSource({"xs": [], "ys": [], "colour": []})
        plot.patches(source=self._bands, color="colour", alpha=0.22, line_color=None)
        self.lines = {}
        for label, style in _LINES.items():
            source = ColumnDataSource({"xs": [], "ys": [], "colour": []}, name=f"layers_{label}")
            plot.multi_line(source=source, color="colour", legend_label=label, **style)
            self.lines[label] = source
        self._event = Span(dimension="width", line_color=theme.SELECTED, visible=False)
        plot.add_layout(self._event)
        label_axes(plot, ("Velocity", "km/s"), ("Depth", "km"))

    def show(self, result: Locations, others: Sequence[Locations] = ()) -> None:
        top, profile = result.medium.ceiling, result.profile
        deepest = np.quantile(result.fit.hypocentres[:, 2], 0.99)
        bottom = top + max(1.3 * (deepest - top), 0.1 * result.network.aperture)
        # The end values continue above and below the rows.
        rows = np.r_[0, : len(result.model.depth), -1]
        depth = result.model.depth[rows]
        depth[[0, -1]] = min(top, depth[0]), max(bottom, depth[-1])

        def curves(*models: Model) -> dict[str, list]:
            speeds = [getattr(model, wave)[rows] for model in models for wave in WAVE_COLOURS]
            colours = [*WAVE_COLOURS.values()] * len(models)
            return {"xs": speeds, "ys": [depth] * len(speeds), "colour": colours}

        whole, errors = curves(result.model), np.zeros((2, len(rows)))
        if profile is not None:
            table = profile.to_dataframe()[["vp_error_km_s", "vs_error_km_s"]]
            errors = table.to_numpy()[profile.prior.start.unknown[rows]].T
        resolved, speed = np.isfinite(errors), np.array(whole["xs"])
        margin = 2 * np.where(resolved, errors, 0)
        edges = np.hstack([speed - margin, (speed + margin)[:, ::-1]])
        self._bands.data = whole | {"xs": list(edges), "ys": [np.r_[depth, depth[::-1]]] * 2}
        drawn = {
            "others": curves(*(other.model for other in others)),
            "start": curves(*([] if profile is None else [profile.prior.start.model])),
            "unresolved": curves() if resolved.all() else whole,
            "model": whole | {"xs": list(np.where(resolved, speed, np.nan))},
        }
        for item, (label, data) in zip(self._legend.items, drawn.items(), strict=True):
            self.lines[label].data = data
            item.visible = bool(data["xs"]) and profile is not None
        in_view = speed[:, : np.searchsorted(depth, bottom) + 1]
        set_range(self._speeds, 0.8 * in_view.min(), 1.42 * in_view.max())
        set_range(self._depths, bottom, top)
        self.figure.title.text = "Given Vs and Vp" if profile is None else "Minimum 1-D Vs and Vp"

    def light(self, result: Locations, event: int | None) -> None:
        depth = 0 if event is None else result.fit.hypocentres[event, 2]
        self._event.update(location=depth, visible=event is not None)
