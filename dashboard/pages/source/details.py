"""The tabs under the focal sphere. Only the one in view is built and kept up to date."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from panel.viewable import Viewable

from dashboard import theme
from dashboard.components.layout import lazy_tabs
from dashboard.components.parameter_table import ParameterTable
from dashboard.components.resolution import ResolutionView
from dashboard.components.runner import Runner
from dashboard.components.table import new_table
from dashboard.components.text import Messages, text
from dashboard.pages.source.curves import MomentRatePlot, PulsePlot, RecordMomentsPlot
from dashboard.pages.source.solve import Solution
from seiscore.errors import InputError
from seiscore.methods.source import deconvolve_station, fit_rupture
from seiscore.methods.source.deconvolution import clearest_pulse, predicted_pulse
from seiscore.reports import source as report

Draw = Callable[[Solution], object]

_TABS_STYLE = {
    "& .MuiTabs-root, &.MuiTabs-root": {"minHeight": 34},
    "& .MuiTab-root": {"minWidth": 0, "minHeight": 34, "padding": "6px 7px", "fontSize": "12.5px"},
}
_WRAP = """.tabulator-row, .tabulator-row .tabulator-cell { height: auto !important; }
.tabulator-row .tabulator-cell { white-space: normal !important; }"""
_SHORT_TITLES = {
    "distance (deg)": "Δ (°)",
    "azimuth (deg)": "az. (°)",
    "signal/noise": "S/N",
    "correlation": "r",
    "rotation (deg)": "turn (°)",
    "moment (N m)": "M₀ (N m)",
    "north (km)": "N (km)",
    "east (km)": "E (km)",
}


def _table(
    *stylesheets: str, layout: str = "fit_data_fill", **options: Any
) -> pn.widgets.Tabulator:
    return new_table(
        disabled=True,
        selectable=False,
        pagination=None,
        layout=layout,
        stylesheets=[theme.asset("table.css"), *stylesheets],
        **options,
    )


def _fill(table: pn.widgets.Tabulator, frame: pd.DataFrame) -> None:
    shown = report.as_text(frame).rename(columns=_SHORT_TITLES)
    if table.value is None or not shown.equals(table.value):
        table.value = shown


def _pane(figure: Any) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)


class Details:
    """`rupture` gives the keywords of `fit_rupture`; `clicked` gets the row of a record."""

    def __init__(
        self,
        messages: Messages,
        rupture: Callable[[], dict[str, float]],
        clicked: Callable[[int], None],
    ) -> None:
        self._messages, self._rupture, self._clicked = messages, rupture, clicked
        self._runner = Runner(messages, slow=True)
        self._solution: Solution | None = None
        self._row: int | None = None
        self._draws: dict[str, Draw] = {}
        self._builders: dict[str, Callable[[], tuple[Viewable, Draw]]] = {
            "Time": self._time,
            "Subevents": self._subevents,
            "Records": self._records,
            "Left out": self._left_out,
            "Moments": self._moments,
            "Rupture": self._pulses,
            "Rivals": self._rivals,
            "Errors": self._errors,
        }
        self.tabs = lazy_tabs({title: partial(self._build, title) for title in self._builders})
        self.tabs.sx = _TABS_STYLE
        self.tabs.param.watch(lambda _: self.refresh(), "active")

    def _build(self, title: str) -> Viewable:
        layout, self._draws[title] = self._builders[title]()
        # Filled before it is sent, because a table cannot change its columns while it is drawn.
        if self._solution is not None and title != "Rupture":
            self._draws[title](self._solution)
        return layout

    def open(self, title: str) -> None:
        self.tabs.active = list(self._builders).index(title)

    def show(self, solution: Solution, row: int | None) -> None:
        self._solution, self._row = solution, row
        self.refresh()

    def refresh(self) -> None:
        if self._solution is not None:
            self._draws[list(self._builders)[self.tabs.active]](self._solution)

    def _time(self) -> tuple[Viewable, Draw]:
        plot = MomentRatePlot()
        return _pane(plot.figure), lambda solution: plot.show(solution.result)

    def _moments(self) -> tuple[Viewable, Draw]:
        plot = RecordMomentsPlot()
        return _pane(plot.figure), lambda solution: plot.show(solution.result, self._row)

    def _subevents(self) -> tuple[Viewable, Draw]:
        table = _table()

        def draw(solution: Solution) -> None:
            frame = solution.result.to_dataframe().iloc[:, 3:]
            planes = [str(each.mechanism) for each in solution.result.subevents]
            frame.insert(0, "strike/dip/rake", planes)
            _fill(table, frame)

        return table, draw

    def _records(self) -> tuple[Viewable, Draw]:
        table = _table()
        table.on_click(lambda event: self._clicked(event.row))
        columns = ["record", *list(_SHORT_TITLES)[:4], "lag (s)", "moment (N m)", "also in window"]

        def draw(solution: Solution) -> None:
            _fill(table, solution.result.records()[columns])
            table.selection = [] if self._row is None else [self._row]

        return table, draw

    def _left_out(self) -> tuple[Viewable, Draw]:
        table = _table(_WRAP, layout="fit_columns", widths={"left out": "30%"})

        def draw(solution: Solution) -> None:
            frame = report.left_out_table(solution.result.waves)
            _fill(
                table,
                frame if len(frame) else pd.DataFrame([["nothing", ""]], columns=frame.columns),
            )

        return table, draw

    def _rivals(self) -> tuple[Viewable, Draw]:
        table = _table()
        return table, lambda solution: _fill(table, report.tables(solution.result)["Alternatives"])

    def _errors(self) -> tuple[Viewable, Draw]:
        view = ResolutionView(name="source_resolution")
        view.aspect.param.update(value="Correlation", options=view.aspect.options[:3], width=120)
        table = ParameterTable(view.select)
        table.table.param.update(
            width=225, sizing_mode="stretch_height", widths={"± 1σ": 62, "Value": 55}
        )

        def draw(solution: Solution) -> None:
            view.show(solution.result.appraisal)
            table.show(solution.result.fit.iterate.to_dataframe().drop(columns="resolution"))

        return pn.Row(table.table, view.layout, sizing_mode="stretch_both", margin=0), draw

    def _pulses(self) -> tuple[Viewable, Draw]:
        plot, words = PulsePlot(), text(min_height=50)

        def show(found: tuple[str, str, np.ndarray, dict[str, np.ndarray]]) -> None:
            words.object = found[0]
            plot.show(*found[1:])

        def draw(solution: Solution) -> None:
            try:
                work = partial(_pulses, solution, self._row, self._rupture())
            except InputError as error:
                self._messages.show_error(error)
                return
            words.object = "Fitting a rupture…"
            self._runner.submit(work, show, failed=lambda: words.param.update(object=""))

        return pn.Column(_pane(plot.figure), words, sizing_mode="stretch_both", margin=0), draw


def _pulses(
    solution: Solution, row: int | None, rupture: dict[str, float]
) -> tuple[str, str, np.ndarray, dict[str, np.ndarray]]:
    """For the chosen P record, or else the clearest, a short-period one first."""
    result, recordings = solution.result, solution.request.recordings
    fitted, waves = fit_rupture(result, **rupture), result.waves
    if row is None or waves.paths.is_sh[row]:
        row = clearest_pulse(recordings, result)
    try:
        found = deconvolve_station(recordings, result, row)
    except InputError as error:
        empty = dict.fromkeys(("record", "points", "rupture"), np.zeros(0))
        return report.about_rupture(fitted), f"No pulse: {error}", np.zeros(0), empty
    curves = {
        "record": found.pulse,
        "points": predicted_pulse(result, row, result.subevents),
        "rupture": predicted_pulse(result, row, fitted.subevents),
    }
    title = f"Pulse deconvolved from {' and '.join(found.channels)}"
    return report.about_rupture(fitted), title, found.times, curves
