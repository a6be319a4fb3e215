"""Shows the start of an ambiguous table, and asks what its columns and units are."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.text import set_text, text
from dashboard.components.upload import FROM_FILE, declared_unit, unit_select
from dashboard.theme import BUTTON, CONTROL
from seiscore import Picks, SeiscoreError
from seiscore.io.pick_table import UNIT_NOTES
from seiscore.io.preview import Preview
from seiscore.units import KM_PER_LENGTH, SECONDS_PER_TIME

_WHAT_COLUMNS = "What does each column hold, and in which units?"
_WHAT_UNITS = "Which units is this file in?"
_MEANINGS = {
    "Not used": "skip",
    "Offset": "distance",
    "Time": "time",
    "Error": "error",
    "Shot position": "shot_x",
    "Receiver position": "receiver_x",
    "Shot elevation": "shot_elevation",
    "Receiver elevation": "receiver_elevation",
    "Ray parameter": "ray_parameter",
    "Amplitude": "amplitude",
    "Layer": "layer",
}


def lacks_columns(read: Picks | SeiscoreError) -> bool:
    return isinstance(read, SeiscoreError) and "name the columns" in str(read)


def column_selects(preview: Preview, meanings: Mapping[str, str]) -> list[pmui.Select]:
    """A list of `meanings` for each column, labelled with its first values and set to "skip"."""
    return [
        pmui.Select(
            label=f"Column {number}: {', '.join(values)[:24]}…",
            options=dict(meanings),
            value="skip",
            tags=["transient"],
            **CONTROL,
        )
        for number, values in enumerate(preview.columns, 1)
    ]


class TableQuestion(pn.viewable.Viewer):
    """`answers` are keywords for `parse_picks`; `answered` is called when they change.

    Its controls are built when a file first needs them, which most visits never do.
    """

    def __init__(self, answered: Callable[[], object]) -> None:
        super().__init__()
        self._answered, self._resetting = answered, False
        self._holder = stack()
        self.columns: list[pmui.Select] = []

    def _build(self) -> None:
        self.length_unit = unit_select("Length unit", KM_PER_LENGTH)
        self.time_unit = unit_select("Time unit", SECONDS_PER_TIME)
        for unit in (self.length_unit, self.time_unit):
            unit.param.watch(lambda _: self._resetting or self._answered(), "value")
        self.question, self.preview = (
            text(role="asking", visible=False),
            text(role="preview", margin=(4, 0)),
        )
        self._column_box = stack()
        parts = (self.preview, self._column_box, self.length_unit, self.time_unit)
        self._details = stack(*parts)
        opener = pmui.Button(
            label="Units and columns",
            on_click=lambda _: self._details.param.update(visible=not self._details.visible),
            **(BUTTON | {"variant": "text"}),
        )
        self._holder.extend([opener, self.question, self._details])

    def begin(self) -> None:
        """A new file has come, and what was said of the last does not carry over."""
        if not self._holder.objects:
            self._build()
        self._resetting = True
        self.length_unit.value = self.time_unit.value = FROM_FILE
        self._resetting = False
        self._holder.visible, self._details.visible = True, False
        self.columns = []
        self._column_box.clear()
        self._ask("")

    def hide(self) -> None:
        self._holder.visible = False

    def ask_about(self, preview: Preview, read: Picks | SeiscoreError) -> None:
        """Show the file, and ask for whatever its reading lacked or had to assume."""
        self.preview.object = "\n".join(preview.lines)
        if lacks_columns(read):
            if not self.columns:
                self.columns = column_selects(preview, _MEANINGS)
                for column in self.columns:
                    column.param.watch(lambda _: self._on_column(), "value")
                self._column_box[:] = self.columns
            self._ask(_WHAT_COLUMNS)
        elif isinstance(read, Picks):
            assumed = any(note.startswith(UNIT_NOTES) for note in read.notes)
            used = f" Read as {read.units.length} and {read.units.time} meanwhile."
            self._ask(_WHAT_UNITS + used if assumed else "")
        elif any(f"{each} unit" in str(read) for each in ("length", "time")):
            self._ask(_WHAT_UNITS)

    def _ask(self, question: str) -> None:
        """Open the controls under `question`; with none, leave them as they are."""
        set_text(self.question, question)
        if question:
            self._details.visible = True

    def _on_column(self) -> None:
        if self.answers["columns"]:
            self._answered()

    @property
    def answers(self) -> dict[str, Any]:
        names = [column.value for column in self.columns]
        enough = "time" in names and ("distance" in names or "receiver_x" in names)
        return {
            "length_unit": declared_unit(self.length_unit),
            "time_unit": declared_unit(self.time_unit),
            "columns": names if enough else None,
        }

    def __panel__(self) -> pn.Column:
        return self._holder
