"""Where the page's records come from: an example, files, or another page."""

from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui

from dashboard.components.choice import Choice
from dashboard.components.layout import folded, stack
from dashboard.components.mute import Mute
from dashboard.components.text import Messages
from dashboard.components.upload import FROM_FILE, declared_unit, unit_select, upload_files_button
from dashboard.theme import CONTROL
from dashboard.workspace import Workspace
from seiscore.examples.waveforms import EXAMPLE_RECORDS, ExampleRecords
from seiscore.io.records import parse_records
from seiscore.observations import Seismograms
from seiscore.units import KM_PER_LENGTH

_FORMATS = "SAC, miniSEED, SEG-Y or SEG-2, with a table of distances if the headers have none"


class RecordsSource(pn.viewable.Viewer):
    """Starts with the `records` given, else the workspace's, else the first example."""

    def __init__(
        self,
        changed: Callable[[], object],
        messages: Messages,
        workspace: Workspace,
        records: Seismograms | None = None,
    ) -> None:
        super().__init__()
        self._changed, self._messages, self._workspace = changed, messages, workspace
        self._own = workspace.records if records is None else records
        self._files: dict[str, bytes] = {}
        self._mute = Mute()
        self.choice = Choice("Records", "An example, or your own.", EXAMPLE_RECORDS, self.load)
        self.upload = upload_files_button(_FORMATS, self.read, messages=messages)
        self.length_unit = unit_select("Unit of distances", KM_PER_LENGTH)
        self.shot_time = pmui.TextInput(
            label="Shot time",
            placeholder="2024-05-31T12:00:00",
            description="UTC, for miniSEED and for SAC files that do not hold it.",
            tags=["transient"],
            **CONTROL,
        )
        self.reduced_by = pmui.FloatInput(
            label="Reduced by (km/s)",
            start=0,
            description="If the files hold reduced times; 0 if they do not.",
            tags=["transient"],
            **CONTROL,
        )
        hints = (self.length_unit, self.shot_time, self.reduced_by)
        self._hints = folded("Units and times", *hints)
        self._hints.visible = False
        self._mute.watch(self._read_again, *hints)
        if self._own is not None:
            self.choice.show(self.choice.offer_own(self._own.name))

    @property
    def title(self) -> str | None:
        """That of the example in use; None for the visitor's own records."""
        return self.choice.shown if self.choice.shown in EXAMPLE_RECORDS else None

    @property
    def example(self) -> ExampleRecords | None:
        return None if self.title is None else EXAMPLE_RECORDS[self.title]()

    @property
    def records(self) -> Seismograms:
        records = self._own if self.example is None else self.example.records
        assert records is not None, "only records that were read are listed"
        return records

    def load(self, title: str) -> None:
        self.choice.show(title)
        self._changed()

    def read(self, files: dict[str, bytes]) -> None:
        with self._mute():
            self.length_unit.value, self.shot_time.value = FROM_FILE, ""
            self.reduced_by.value = 0
        self._files, self._hints.visible = files, True
        self._read_again()

    def _read_again(self) -> None:
        unit, time = declared_unit(self.length_unit), self.shot_time.value.strip() or None
        with self._messages.catching():
            self._own = parse_records(self._files, length_unit=unit, shot_time=time)
            if self.reduced_by.value:
                self._own = self._own.unreduced(self.reduced_by.value)
            self._workspace.records = self._own
            self.load(self.choice.offer_own(self._own.name))

    def __panel__(self) -> pn.Column:
        return stack(self.choice.widget, self.upload, self._hints)
