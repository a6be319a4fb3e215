"""The tabs beside the plots. Only the one that is open is kept up to date."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import NumberFormatter
from panel.viewable import Viewable

from dashboard.components.layout import lazy_tabs
from dashboard.components.resolution import ResolutionView
from dashboard.components.runner import Runner
from dashboard.components.table import new_table
from dashboard.components.text import Messages, set_text, text
from dashboard.pages.earthquakes.fits import WadatiPlot
from seiscore.methods.earthquakes import Locations
from seiscore.reports.earthquakes import event_table, station_table

# The columns of each table: their heading, and their decimals if they are numbers.
_Columns = Mapping[str, tuple[str, int | None]]
_EVENTS: _Columns = {
    "id": ("Event", None),
    "depth_km": ("Depth", 2),
    "depth_95_km": ("± km", 2),
    "rms_s": ("RMS s", 3),
    "gap_deg": ("Gap °", 0),
}
_BLUNDERS: _Columns = {
    "event": ("Event", None),
    "station": ("Station", None),
    "phase": ("Phase", None),
    "residual_s": ("Off by s", 2),
}
_STATIONS: _Columns = {
    "station": ("Station", None),
    "picks": ("Picks", 0),
    "p_correction_s": ("P s", 3),
    "s_correction_s": ("S s", 3),
    "rms_s": ("RMS s", 3),
}
_TAB_STYLE = {
    "& .MuiTab-root": {"minWidth": 0, "minHeight": "30px", "padding": "0 5px", "fontSize": "12px"},
    "& .MuiTabs-root": {"minHeight": "30px"},
}


class _Table:
    def __init__(self, columns: _Columns, empty: str = "") -> None:
        self._columns, self._empty = columns, empty
        self._note = text(visible=False, margin=(8, 6))
        numeric = {title: places for title, places in columns.values() if places is not None}
        first = next(iter(columns.values()))[0]
        self.table = new_table(
            pd.DataFrame(columns=[title for title, _ in columns.values()]),
            formatters={
                title: NumberFormatter(
                    format=f"0.{'0' * places}".rstrip("."), nan_format="–", text_align="right"
                )
                for title, places in numeric.items()
            },
            header_align=dict.fromkeys(numeric, "right"),
            widths={first: "33%"},
            configuration={"columnDefaults": {"headerSort": False, "resizable": False}},
            disabled=True,
            pagination=None,
            row_height=25,
        )
        self.layout = pn.Column(self._note, self.table, sizing_mode="stretch_both", margin=0)

    def show(self, frame: pd.DataFrame) -> None:
        titles = [title for title, _ in self._columns.values()]
        shown = frame[list(self._columns)].set_axis(titles, axis=1).reset_index(drop=True)
        if len(shown) != len(self.table.value):
            self.table.selection = []
        self.table.value = shown.replace(np.inf, np.nan)
        set_text(self._note, "" if len(shown) else self._empty)


class Details:
    """Clicking an event, a blunder or a Wadati point calls `choose` with the event's index."""

    def __init__(self, messages: Messages, choose: Callable[[int], None]) -> None:
        self._choose, self._runner = choose, Runner(messages, slow=True)
        self._result: Locations | None = None
        self._event: int | None = None
        self._fill: dict[str, Callable[[Locations], object]] = {}
        self.events: _Table | None = None
        self.wadati: WadatiPlot | None = None
        builders = {
            "Events": self._events,
            "Blunders": self._blunders,
            "Stations": self._stations,
            "Wadati": self._wadati,
            "Resolution": self._resolution,
            "Notes": self._notes,
        }
        self._titles = list(builders)
        self.tabs = lazy_tabs(builders)
        self.tabs.sx = _TAB_STYLE
        self.tabs.param.watch(lambda _: self._refresh(), "active")

    def show(self, result: Locations) -> None:
        self._result = result
        self._refresh()

    def _refresh(self) -> None:
        if self._result is not None:
            self._fill[self._titles[self.tabs.active]](self._result)
            self.light(self._event)

    def light(self, event: int | None) -> None:
        self._event, opened = event, self._titles[self.tabs.active]
        if opened == "Events" and self.events is not None:
            self.events.table.selection = [] if event is None else [event]
        if opened == "Wadati" and self.wadati is not None and self._result is not None:
            self.wadati.light(self._result, event)

    def _events(self) -> Viewable:
        self.events = view = _Table(_EVENTS)
        view.table.on_click(lambda click: self._choose(click.row))
        self._fill["Events"] = lambda result: view.show(event_table(result))
        return view.layout

    def _blunders(self) -> Viewable:
        view = _Table(_BLUNDERS, "No pick is more than five errors off.")

        def choose(row: int) -> None:
            assert self._result is not None
            names = self._result.network.event_id.tolist()
            self._choose(names.index(view.table.value["Event"][row]))

        view.table.on_click(lambda click: choose(click.row))
        self._fill["Blunders"] = lambda result: view.show(result.blunders())
        return view.layout

    def _stations(self) -> Viewable:
        view = _Table(_STATIONS)
        view.table.selectable = False
        self._fill["Stations"] = lambda result: view.show(station_table(result))
        return view.layout

    def _wadati(self) -> Viewable:
        self.wadati = WadatiPlot(self._choose)
        self._fill["Wadati"] = self.wadati.show
        return pn.pane.Bokeh(self.wadati.figure, sizing_mode="stretch_both", margin=0)

    def _resolution(self) -> Viewable:
        view, hint = ResolutionView(), text(margin=(8, 6), visible=False)

        def fill(result: Locations) -> None:
            view.layout.visible = result.profile is not None
            set_text(hint, "" if result.profile else "Solve for a minimum 1-D model to see this.")
            if result.profile is not None:
                self._runner.submit(result.profile.appraisal, view.show)

        self._fill["Resolution"] = fill
        return pn.Column(hint, view.layout, sizing_mode="stretch_both", margin=0)

    def _notes(self) -> Viewable:
        pane = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both", margin=(6, 6))

        def fill(result: Locations) -> None:
            pane.object = "\n".join(f"• {line}" for line in (*result.notes, *result.assumptions))

        self._fill["Notes"] = fill
        return pane
