"""Shows the start of each table that was not recognised, and asks what its columns are."""

from collections.abc import Callable, Mapping

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.table_question import column_selects
from dashboard.components.text import Messages, text
from dashboard.theme import BUTTON
from seiscore.io.earthquakes.unnamed import UnnamedTable

_MEANINGS = {
    "Not used": "skip",
    "Event": "event",
    "Station": "station",
    "Network": "network",
    "Phase": "phase",
    "Arrival time": "time",
    "Date alone": "date",
    "Pick error (s)": "error",
    "Quality class (0 is best)": "weight_class",
    "Latitude": "latitude",
    "Longitude": "longitude",
    "Elevation (m)": "elevation_m",
    "Elevation (km)": "elevation_km",
    "Depth of a layer's top (km)": "top_depth_km",
    "Depth in a gradient (km)": "depth_km",
    "Vp (km/s)": "vp",
    "Vs (km/s)": "vs",
}
_ENOUGH = (
    {"event", "station", "phase", "time"},
    {"station", "latitude", "longitude"},
    {"top_depth_km", "vp"},
    {"depth_km", "vp"},
)
_NEEDED = (
    "Picks need an event, a station, a phase and an arrival time; stations a station, a latitude "
    "and a longitude; a model a depth and Vp."
)


class ColumnsQuestion(pn.viewable.Viewer):
    """Calls `answered({name: content})` with the file under the header that the visitor gave."""

    def __init__(self, messages: Messages, answered: Callable[[dict[str, bytes]], object]) -> None:
        super().__init__()
        self._messages, self._answered = messages, answered
        self._holder = stack()
        self.waiting: dict[str, UnnamedTable] = {}
        self.columns: list[pmui.Select] = []

    def ask(self, tables: Mapping[str, UnnamedTable]) -> None:
        """Ask about the first of `tables`, keeping any answers so far; with none, close."""
        before, self.waiting = next(iter(self.waiting.values()), None), dict(tables)
        if not tables:
            self.columns = []
            self._holder.clear()
            return
        name, table = next(iter(tables.items()))
        if table is not before:
            self.columns = column_selects(table.preview, _MEANINGS)
            self._holder[:] = [
                text(f"What are the columns of {name}?", role="asking"),
                text("\n".join(table.preview.lines), role="preview", margin=(4, 0)),
                *self.columns,
                pn.Row(
                    pmui.Button(label="Read table", on_click=lambda _: self.submit(), **BUTTON),
                    pmui.Button(label="Skip file", on_click=lambda _: self.skip(), **BUTTON),
                    margin=(4, 0),
                ),
            ]

    def submit(self) -> None:
        names = [column.value for column in self.columns]
        if any(needed <= set(names) for needed in _ENOUGH):
            name, table = next(iter(self.waiting.items()))
            self._answered({name: table.headed(names)})
        else:
            self._messages.show_error(_NEEDED)

    def skip(self) -> None:
        self._messages.clear_error()
        self.ask(dict(list(self.waiting.items())[1:]))

    def __panel__(self) -> pn.Column:
        return self._holder
