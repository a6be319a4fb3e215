"""The smaller views: velocity with depth, residuals, and the report's error measures."""

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import ColumnDataSource

from dashboard import theme
from dashboard.components.table import new_table
from dashboard.pages.joint.race import Lap
from dashboard.pages.joint.section import SOLVER_COLOURS
from dashboard.plots.figure import add_legend, label_axes, new_figure
from dashboard.plots.series import SeriesLegend, series_colours
from seiscore.examples.joint import BOTTOM, WIDTH
from seiscore.methods.joint import JointFit

_DEPTHS = np.linspace(0, BOTTOM, 41)
_MEASURES = (
    "J = ½ Σ residual² (s²)",
    "Σ |x error| (km)",
    "Σ |depth error| (km)",
    "Σ |time error| (s)",
    "Mean v error (km/s)",
    "… amid the rays (km/s)",
)


def error_measures(lap: Lap) -> pd.DataFrame:
    first, second = lap.runs.values()
    fits = {"Start": first[0], "LM": first[-1], "CG": second[-1]}
    columns = {name: [fit.misfit, *lap.errors(fit).values()] for name, fit in fits.items()}
    return pd.DataFrame({"Measure": _MEASURES, **columns})


class ErrorTable:
    def __init__(self) -> None:
        self.cell = new_table(
            disabled=True,
            widths={"Measure": "47%"},
            row_height=25,
        )

    def show(self, lap: Lap, fit: JointFit) -> None:
        def brief(value: float) -> str:
            return (
                f"{value:.0e}"
                if 0 < value < 1e-3
                else f"{value:.2g}"
                if value < 0.1
                else f"{value:.2f}"
            )

        self.cell.value = error_measures(lap).set_index("Measure").map(brief).reset_index()


class VelocityProfiles:
    def __init__(self) -> None:
        plot = new_figure("Velocity under the middle", name="profiles", depth_down=True)
        label_axes(plot, ("Velocity", "km/s"), ("Depth", "km"))
        add_legend(plot, "top_right").orientation = "vertical"
        styles = {"true": (theme.TRUTH, "dashed"), "start": (theme.GUIDE, "dotted")} | {
            name: (colour, "solid")
            for name, colour in zip(("LM", "CG"), SOLVER_COLOURS.values(), strict=True)
        }
        self._source = ColumnDataSource({name: [] for name in ("depth", *styles)})
        for name, (colour, dash) in styles.items():
            plot.line(
                name,
                "depth",
                source=self._source,
                color=colour,
                line_dash=dash,
                line_width=2,
                legend_label=name,
            )
        self.cell = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)

    def show(self, lap: Lap, fit: JointFit) -> None:
        first, second = (run[-1].model for run in lap.runs.values())
        models = {"true": lap.truth, "start": fit.problem.start, "LM": first, "CG": second}
        profiles = {name: model.velocity(WIDTH / 2, _DEPTHS) for name, model in models.items()}
        self._source.data = {"depth": _DEPTHS, **profiles}


class Residuals:
    def __init__(self) -> None:
        plot = new_figure("Picks less predictions, by event", name="residuals")
        label_axes(plot, ("Sensor", "km"), ("Residual", "ms"))
        self._legend = SeriesLegend(plot)
        self._source = ColumnDataSource({name: [] for name in ("x", "residual", "colour")})
        plot.scatter("x", "residual", source=self._source, color="colour", size=6)
        self.cell = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)

    def show(self, lap: Lap, fit: JointFit) -> None:
        picks = fit.problem.picks
        self._source.data = {
            "x": picks.sensor_x,
            "residual": 1000 * fit.residual,
            "colour": series_colours(picks.event_index),
        }
        self._legend.show([str(event) for event in picks.events])
