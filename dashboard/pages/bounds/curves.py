"""T(x), residuals and p(x). They draw one table of picks, so a selection lights all three."""

import numpy as np
from bokeh.core.property.vectorization import value
from bokeh.models import BoxSelectTool, ColumnDataSource, HoverTool, LegendItem, Range1d, TapTool
from bokeh.plotting import figure

from dashboard import theme
from dashboard.pages.bounds.solve import Solution
from dashboard.plots.figure import add_legend, label_axes, new_figure, set_range
from seiscore._arrays import Floats, Ints
from seiscore.methods.bounds import FittedModel
from seiscore.methods.bounds.selection import KM_PER_DEGREE

MAX_PICKS_DRAWN = 3_000
_STATUS = {
    "first": ("used", theme.PICKS, "circle"),
    "later": ("later", theme.VP, "diamond"),
    "rejected": ("set aside", theme.REJECTED, "triangle"),
    "left out": ("not used", f"{theme.PICKS}30", "circle"),
}
_PICK_COLUMNS = (
    *("distance", "time", "earliest", "latest", "residual", "residual_low", "residual_high"),
    *("slope", "least_slope", "greatest_slope", "status", "colour", "marker"),
)


def _no_curve() -> dict[str, list[float]]:
    return {"distance": [], "time": [], "residual": [], "slope": []}


class CurvePlots:
    """`picks` holds the table's `rows`, in the user's units; residuals are from the best fit."""

    def __init__(self) -> None:
        self.picks = ColumnDataSource({name: [] for name in _PICK_COLUMNS}, name="picks")
        self.rows: Ints = np.empty(0, dtype=np.intp)
        self._curves = {
            name: ColumnDataSource(_no_curve(), name=f"{name}_curve")
            for name in ("best", "spline", "extremal")
        }
        self._reference: tuple[Floats, Floats] = (np.zeros(1), np.zeros(1))
        self._per_km = self._per_second = 1.0
        self._axes: tuple[object, ...] = ()
        self._distances = Range1d()
        self._hovers: list[HoverTool] = []
        self.time = self._plot("Travel time T(x)", "time", "earliest", "latest")
        self.residual = self._plot(
            "First arrivals less the best fit", "residual", "residual_low", "residual_high"
        )
        self.slope = self._plot(
            "Slope p(x) and its brackets", "slope", "least_slope", "greatest_slope"
        )
        self._keys = self._add_keys(self.time)

    @staticmethod
    def _add_keys(plot: figure) -> dict[str, LegendItem]:
        """A legend with marks of its own: one read from the picks can outlive their rows."""
        legend = add_legend(plot)
        legend.items = [
            LegendItem(
                label=value(label),
                renderers=[plot.scatter([np.nan], [np.nan], color=colour, marker=marker)],
                visible=False,
            )
            for label, colour, marker in _STATUS.values()
        ]
        return dict(zip(_STATUS, legend.items, strict=True))

    def _plot(self, title: str, y: str, low: str, high: str) -> figure:
        plot = new_figure(title, name=y, x_range=self._distances)
        marks = {"source": self.picks, "color": "colour", "selection_color": theme.SELECTED}
        plot.segment(
            "distance",
            low,
            "distance",
            high,
            alpha=0.35,
            nonselection_alpha=0.25,
            selection_alpha=1,
            selection_line_width=3,
            **marks,
        )
        dots = plot.scatter(
            "distance",
            y,
            marker="marker",
            size=2 if y == "slope" else 5,
            hit_dilation=4 if y == "slope" else 2,
            nonselection_alpha=0.7,
            selection_line_width=5,
            **marks,
        )
        styles = {"best": theme.BEST_FIT, "spline": theme.SMOOTH, "extremal": theme.SELECTED}
        for name, colour in styles.items():
            plot.line("distance", y, source=self._curves[name], color=colour, line_width=1.8)
        hover = HoverTool(renderers=[dots], visible=False, limit=1)
        self._hovers.append(hover)
        tap = TapTool(renderers=[dots], visible=False, mode="replace")
        plot.add_tools(tap, BoxSelectTool(renderers=[dots]), hover)
        return plot

    def show(self, solution: Solution) -> None:
        bounds, best, spline = solution.bounds, solution.best_fit, solution.spline
        units = bounds.picks.units
        self._per_km = 1 / KM_PER_DEGREE if bounds.in_degrees else units.per_km
        self._per_second = units.per_second
        distance, first = np.unique(best.distance, return_index=True)
        beyond = 1e3 * distance[-1]
        # Picks set aside beyond the last used are measured from the last head wave, carried on.
        far = best.predicted[first[-1]] + best.ray_parameter[first[-1]] * (beyond - distance[-1])
        self._reference = np.r_[0, distance, beyond], np.r_[0, best.predicted[first], far]
        self._show_picks(solution)
        self._show_fit("best", best)
        x = np.linspace(*spline.span, 120)
        self._show_curve("spline", x, spline.time(x), spline.ray_parameter(x))
        self._label(solution)

    def show_extremal(self, fitted: FittedModel | None) -> None:
        if fitted is not None:
            self._show_fit("extremal", fitted)
        elif len(self._curves["extremal"].data["time"]):
            self._curves["extremal"].data = _no_curve()

    def _show_fit(self, name: str, fitted: FittedModel) -> None:
        _, rows = np.unique(fitted.distance, return_index=True)
        rows = _thinned(rows, 600)
        columns = (fitted.distance, fitted.predicted, fitted.ray_parameter)
        self._show_curve(name, *(values[rows] for values in columns))

    def _show_curve(self, name: str, x: Floats, time: Floats, slope: Floats) -> None:
        self._curves[name].data = {
            "distance": x * self._per_km,
            "time": time * self._per_second,
            "residual": (time - np.interp(x, *self._reference)) * self._per_second,
            "slope": slope * self._per_second / self._per_km,
        }

    def _show_picks(self, solution: Solution) -> None:
        status = solution.picks["status"].to_numpy()
        # Thinned by status, so that a few blunders among many picks still show.
        groups = [_thinned(np.flatnonzero(status == name), MAX_PICKS_DRAWN) for name in _STATUS]
        for key, group in zip(self._keys.values(), groups, strict=True):
            key.visible = bool(len(group))
        rows = np.sort(np.concatenate(groups))
        if not np.array_equal(rows, self.rows):
            self.picks.selected.indices = []
        self.rows, shown = rows, solution.picks.iloc[rows]
        x = shown["offset"].to_numpy()
        times = shown[["time", "earliest", "latest"]].to_numpy().T * self._per_second
        residuals = times - np.interp(x, *self._reference) * self._per_second
        # The best fit is to first arrivals: other picks would set the scale and pass for misfit.
        residuals[:, np.isin(status[rows], ("later", "left out"))] = np.nan
        slopes = shown[["least_slope", "greatest_slope"]].to_numpy().T
        slopes = slopes * self._per_second / self._per_km
        styles = [
            list(column) for column in zip(*map(_STATUS.__getitem__, status[rows]), strict=True)
        ]
        values = (x * self._per_km, *times, *residuals, slopes.mean(axis=0), *slopes, *styles)
        self.picks.data = dict(zip(_PICK_COLUMNS, values, strict=True))

    def _label(self, solution: Solution) -> None:
        bounds = solution.bounds
        time = bounds.picks.units.time
        length = "deg" if bounds.in_degrees else bounds.picks.units.length
        in_use = solution.picks["status"] != "left out"
        reach = solution.picks["offset"][in_use].max() * self._per_km
        if self._axes == (time, length, reach):
            return
        self._axes = (time, length, reach)
        set_range(self._distances, -0.02 * reach, 1.03 * reach)
        label_axes(self.time, ("Offset", length), ("Time", time))
        label_axes(self.residual, ("Offset", length), ("Residual", time))
        label_axes(self.slope, ("Offset", length), ("Ray parameter", f"{time}/{length}"))
        for hover in self._hovers:
            hover.tooltips = [
                ("Offset", f"@distance{{0,0.[000]}} {length}"),
                ("Time", f"@time{{0,0.[000]}} {time}"),
                ("Status", "@status"),
            ]


def _thinned(rows: Ints, most: int) -> Ints:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]
