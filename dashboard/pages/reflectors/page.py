"""A reflector with its rays and reflection points, and times over their predictions."""

import numpy as np

from dashboard.components.layout import folded, heading, plot_grid
from dashboard.pages.fitting.method import Shown
from dashboard.pages.fitting.page import FitPage
from dashboard.pages.fitting.settings import side_by_side
from dashboard.pages.reflectors.method import REFLECTORS
from dashboard.pages.reflectors.settings import ReflectorControls
from dashboard.plots.cross_section import CrossSection, Line
from dashboard.plots.data_fit import DataFit, spread_rows
from dashboard.plots.series import series_colours
from seiscore._arrays import Floats
from seiscore.methods.reflectors import Reflector, ReflectorFit, Segment
from seiscore.methods.reflectors.gathers import positions

MAX_RAYS = 120


class ReflectorsPage(FitPage):
    """Planes and arcs from `picks` of reflections. `fit` is the result on show."""

    route = "reflectors"
    method = REFLECTORS

    def lay_out(self) -> None:
        self.settings = settings = ReflectorControls(self.solve)
        self.data.upload.description = (
            "A table of shot_x, receiver_x and time; a layer or phase column splits it in segments."
        )
        self.section = CrossSection("Reflector, rays and reflection points", self.light)
        self.data_fit = DataFit(("time", "time_residual"), self.light)
        self._times = self.data_fit.curve_plot("Times", "time", legend=True)
        rare = (settings.fixed, settings.later, *settings.damping.rare)
        self.controls = [
            *(heading("Data"), self.data, side_by_side(settings.time_error, settings.seed)),
            *(heading("Fit"), side_by_side(settings.shape, settings.sharing), settings.velocity),
            *(settings.automatic, settings.damping, self.run, folded("More settings", *rare)),
        ]
        self.plots = plot_grid(
            ["section section times", "tables resolution side"],
            "minmax(340px, 8fr) 7fr 7fr",
            "1fr 1fr",
            section=self.section.figure,
            times=self._times,
            **self.tabs(self.data_fit.residual_plot(["time_residual"])),
        )

    def full_sizes(self, fit: ReflectorFit) -> Floats:
        """A dip is measured against a radian, and a curvature against 1 / depth."""
        return np.where(np.isin(fit.unknowns.units, "°"), np.degrees(1), super().full_sizes(fit))

    def remarks(self, fit: ReflectorFit) -> list[str]:
        places = [fit.picks.units.format_length(s.x, 5) for s in fit.reflector.segments]
        where = f"Depths and dips are under x = {'; '.join(places)}."
        return [where] * (len(places) > 1) + super().remarks(fit)

    def draw(self, shown: Shown) -> None:
        fit: ReflectorFit = shown.fit
        picks, units = fit.picks, fit.picks.units
        self._draw_section(fit, shown.truth)
        columns = {
            "x": positions(picks)[1] * units.per_km,
            "time": picks.time * units.per_second,
            "time_residual": fit.step.residual / fit.step.problem.sigma,
        }
        curves = [
            (k, {"x": x * units.per_km, "time": t * units.per_second}) for k, x, t in fit.curves()
        ]
        labels = [gather.label[:8] for gather in fit.unknowns.gathers]
        self.data_fit.show(
            columns, fit.segment_of_pick, labels, curves, f"Receiver ({units.length})"
        )
        self._times.left[0].axis_label = f"Time ({units.time})"

    def _draw_section(self, fit: ReflectorFit, truth: Reflector | None) -> None:
        section, (x, z), (shot, receiver) = self.section, fit.points.T, positions(fit.picks)
        outlines = [fit.outline(k) for k in range(len(fit.reflector.segments))]
        along = np.concatenate([shot, receiver, x])
        bottom = float(f"{1.3 * z.max():.2g}")
        section.frame(
            along.min(), max(along.max(), along.min() + bottom), 0.0, bottom, fit.picks.units
        )
        section.show_interfaces([line[:2] for line in outlines], [line[2] for line in outlines])
        known = zip(truth.segments if truth else (), outlines, strict=False)
        section.show_truth([_around(segment, line[0], bottom) for segment, line in known])
        rows = spread_rows(len(x), MAX_RAYS)
        paths = [([shot[k], x[k], receiver[k]], [0.0, z[k], 0.0]) for k in rows]
        section.show_rays(paths, rows, series_colours(fit.segment_of_pick[rows]))
        section.show_points(x[rows], z[rows])
        section.show_survey((np.unique(shot), 0.0), (receiver[rows], 0.0))


def _around(segment: Segment, touched: Floats, bottom: float) -> Line:
    """The true segment, a little beyond the part that rays touch."""
    margin = 0.1 * np.ptp(touched) + 0.1 * bottom
    x = np.linspace(touched[0] - margin, touched[-1] + margin, 60)
    z = segment.depth_at(x)
    return x[z > 0], z[z > 0]
