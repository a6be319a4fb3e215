"""The page's records, and the starting model and the picks that go with them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import folded, stack
from dashboard.components.upload import declared_unit, unit_select, upload_files_button
from dashboard.frame.model_source import ModelSource
from dashboard.frame.picks_source import PicksSource
from dashboard.frame.sources import Examples, Owner, Source
from dashboard.theme import CONTROL
from seiscore.io.records import parse_records
from seiscore.observations import Seismograms
from seiscore.units import KM_PER_LENGTH
from seiscore.workspace import EXAMPLE

# In place of a key: whichever picks the other pages use.
IN_USE = "in use"
# With the key of some records, where the workspace keeps the model and picks chosen for them.
_INPUTS = "waveforms/inputs/"
_FORMATS = "SAC, miniSEED, SEG-Y or SEG-2, with a table of distances if the headers have none"


class RecordsSource(Source):
    """After an upload it offers to read the files again with other units or times."""

    def __init__(self, page: Owner, examples: Examples) -> None:
        super().__init__(
            page, "records", examples, parse_records, label="Records", formats=_FORMATS
        )
        self._question = stack()
        self.hints: dict[str, Any] = {}

    def read_files(self, files: Mapping[str, bytes]) -> None:
        time = {"placeholder": "2024-05-31T12:00:00", **CONTROL}
        self.hints = {
            "length_unit": unit_select("Unit of distances", KM_PER_LENGTH),
            "shot_time": pmui.TextInput(
                label="Shot time", description="UTC, for files that do not hold it.", **time
            ),
            "reduced_by": pmui.FloatInput(
                label="Reduced by (km/s)",
                description="If the files hold reduced times; 0 if they do not.",
                start=0,
                **CONTROL,
            ),
        }
        for widget in self.hints.values():
            widget.param.watch(lambda _: self._read(files), "value")
        self._question[:] = [folded("Units and times of the upload", *self.hints.values())]
        self._read(files)

    def _read(self, files: Mapping[str, bytes]) -> None:
        unit, velocity = declared_unit(self.hints["length_unit"]), self.hints["reduced_by"].value
        time = self.hints["shot_time"].value.strip() or None

        def parse() -> Seismograms:
            records = parse_records(files, length_unit=unit, shot_time=time)
            return records.unreduced(velocity) if velocity else records

        self.page.messages.clear_error()
        self.runner.submit(parse, partial(self.use, origin="uploaded"))

    def buttons(self) -> list[Any]:
        return [upload_files_button(self.formats, self.read_files, messages=self.page.messages)]

    def view(self) -> pn.Column:
        return stack(super().view(), self._question)


class _Companion(Source):
    """It opens on what was last chosen with these `records`, or else on their example's."""

    records: Source

    def open(self, wanted: str | None, last: str | None) -> bool:
        chosen = self.workspace.settings.get(_INPUTS + self.records.key, {})
        usual = self.records.key if self.records.key.startswith(EXAMPLE) else self.for_own_records()
        wanted = self.workspace.in_use.get(self.kind) if wanted == IN_USE else wanted
        last = chosen.get(self.name)
        found = super().open(wanted, last if last in self.titles() else usual)
        self._relist()
        return found

    def for_own_records(self) -> str | None:
        return ""


class StartSource(_Companion, ModelSource):
    def for_own_records(self) -> str | None:
        in_use = self.workspace.in_use.get("model")
        return in_use if in_use in self.workspace.items else None


class BoundsSource(_Companion, PicksSource):
    """Picks are never taken up unasked, since those in use may be of another site."""


def make_sources(page: Owner, examples: Examples) -> list[Source]:
    records = RecordsSource(page, examples)
    start = StartSource(page, examples, label="Starting model", follow=False)
    picks = BoundsSource(page, examples, field=False, optional=True, follow=False)
    start.records = picks.records = records
    return [records, start, picks]


def remember(sources: Mapping[str, Source]) -> None:
    """Keep with the records on show the start and the picks that were chosen for them."""
    records, settings = sources["records"], sources["records"].workspace.settings
    chosen = {name: sources[name].key for name in ("model", "picks")}
    if set(chosen.values()) != {records.key} or _INPUTS + records.key in settings:
        settings[_INPUTS + records.key] = chosen
