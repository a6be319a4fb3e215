"""Where the gathers come from, and where their picks go."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from dashboard.frame.sources import Files, FilesSource, Owner
from seiscore import Picks, Workspace
from seiscore.errors import LimitError
from seiscore.examples import FIELD_SETS, is_available
from seiscore.examples.gathers import PICK_EXAMPLES
from seiscore.io.records import parse_survey
from seiscore.io.traces import FORMATS
from seiscore.methods.picking import FirstBreaks
from seiscore.workspace import Item

_ORIGIN = "the Pick page"


class GatherSource(FilesSource):
    """The visitor's files, records from another page, or an example."""

    def __init__(self, page: Owner) -> None:
        super().__init__(
            page,
            ["records"],
            PICK_EXAMPLES,
            lambda files: {"records": parse_survey(files)},
            label="Gathers",
            formats=f"{FORMATS} files, with any tables of geometry or topography",
            kind="gathers",
            earlier="pick",
        )

    def titles(self) -> dict[str, str]:
        others = (item for item in self.workspace.of_kind("records") if item.origin != _ORIGIN)
        return {item.id: f"Yours: {item.name}" for item in others} | super().titles()

    def open(self, wanted: str | None, last: str | None) -> bool:
        return super().open(wanted, last or self.workspace.in_use.get("records"))

    def must_download(self, title: str) -> bool:
        named = (name for name, entry in FIELD_SETS.items() if title == f"Field: {entry.title}")
        return not all(map(is_available, named))

    def _parsed(self, item: Item) -> Mapping[str, Any]:
        return {"records": item.data} if item.kind == "records" else super()._parsed(item)

    def read_files(self, files: Files) -> None:
        if self.item and self.item.kind == "records":
            self.item = None
        super().read_files(files)

    def keep(self, files: Files, data: Mapping[str, Any], *, in_place: bool, carry: bool) -> None:
        """A table that only adds to the files on show joins them, and their picks stay one item."""
        adds = bool(carry and self.item and self.item.data.items() <= files.items())
        survey = data["records"]
        if not survey.unplaced and len(survey.gather_rows()) == 1:
            with suppress(LimitError):
                self.workspace.add("records", survey.read(), origin=_ORIGIN)
        super().keep(files, data, in_place=adds, carry=carry)


class SharedPicks:
    """The workspace item that holds the picks of the gathers `key`, for the other pages."""

    def __init__(self, workspace: Workspace, key: str) -> None:
        self._workspace, self._entry = workspace, f"pick/picks/{key}"

    @property
    def item(self) -> Item | None:
        return self._workspace.items.get(
            self._workspace.settings.get(self._entry, {}).get("id", "")
        )

    def write(self, picks: Picks) -> Item:
        if (item := self.item) is None:
            item = self._workspace.add("picks", picks, origin=_ORIGIN)
        elif not item.data.to_dataframe().equals(picks.to_dataframe()):
            item = self._workspace.edit(item.id, picks)
            self._workspace.in_use["picks"] = item.id
        self._workspace.settings[self._entry] = {"id": item.id, "version": item.version}
        return item

    def _release(self) -> None:
        """Leave the item as it is from now on. The next picks start another."""
        self._workspace.settings.pop(self._entry, None)

    def edits(self, written: FirstBreaks, now: FirstBreaks) -> dict[int, float | None]:
        """The times that another page has changed or deleted since `written` was, by trace.

        An item with edits of any other kind is released, so that it is never overwritten.
        """
        item, entry = self.item, self._workspace.settings.get(self._entry, {})
        if item is None or item.version == entry["version"] or np.isnan(written.time).all():
            return {}
        self._workspace.settings[self._entry] = entry | {"version": item.version}
        ours, theirs = _by_trace(written.picks), _by_trace(item.data)
        time = theirs["time"].reindex(ours.index).to_numpy()
        kept = ours.reindex(theirs.index).drop(columns="time")
        if not kept.round(8).equals(theirs.drop(columns="time").round(8)):
            self._release()
        if len(now.time) != len(written.time):
            self._release()
            return {}
        traces = np.flatnonzero(np.isfinite(written.time))
        # A trace that has just been corrected here keeps that correction.
        here = now.by_hand & ~np.isclose(written.time, now.time, equal_nan=True)
        moved = ~(np.abs(time - written.time[traces]) < 1e-8) & ~here[traces]
        pairs = zip(traces[moved].tolist(), time[moved].tolist(), strict=True)
        return {trace: value if value >= 0 else None for trace, value in pairs}


def _by_trace(picks: Picks) -> pd.DataFrame:
    table = picks.to_dataframe()
    places = table[["distance"] if picks.shot_x is None else ["shot_x", "receiver_x"]].round(8)
    repeat = places.groupby(list(places)).cumcount()
    return table.set_index(pd.MultiIndex.from_frame(places.assign(repeat=repeat)))
