"""The Workspace page: all that the visitor holds, their results on one plot, and the saved file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd
import panel as pn

from dashboard.components.layout import heading, plot_grid
from dashboard.components.table import new_table
from dashboard.components.text import text
from dashboard.components.upload import upload_button
from dashboard.frame.downloads import File
from dashboard.frame.page import Page
from dashboard.workspace import EXPIRY_SECONDS
from seiscore import Model, Workspace
from seiscore._words import plural
from seiscore.io.workspace import format_workspace, parse_workspace
from seiscore.limits import MAX_UNPACKED_BYTES
from seiscore.methods.bounds import Envelope
from seiscore.plots.depth import MOST_PROFILES, comparison
from seiscore.plots.figure import Figure
from seiscore.reports.document import Report

# What Undo brings back, for as long as the workspace is in memory: a reload must not lose it.
_BEFORE: WeakKeyDictionary[Workspace, Workspace] = WeakKeyDictionary()
_KEEPING = (
    f"This browser's work stays on the server for {EXPIRY_SECONDS // 86400} days after its last "
    "use. Save it to keep it longer, or to take it to another computer or to Python."
)
_SCRIPT = """import seiscore

workspace = seiscore.read_workspace("workspace.seiscore")
print(workspace.contents())
"""
_TITLES = {"kind": "Kind", "name": "Name (click to change)", "size": "Size", "origin": "From"}


class WorkspacePage(Page):
    """Lists the workspace's items, whose ids `selection` holds, and saves, opens or clears it."""

    route = "workspace"
    _done = ""

    def read(self, content: bytes, name: str) -> None:
        """Open a saved workspace. One that cannot be read changes nothing."""

        def opened(other: Workspace) -> None:
            self._change(f"Opened {name}.", partial(Workspace.take_over, other=other))

        self.in_background(partial(parse_workspace, content, name), opened)

    def receive(self, files: Mapping[str, bytes]) -> None:
        self.read(files[name := next(iter(files))], name)

    def clear(self) -> None:
        if not self.workspace.is_empty:
            self._change("Cleared.", partial(Workspace.take_over, other=Workspace()))

    def remove(self) -> None:
        chosen = [id for id in self.selection if id in self.workspace.items]
        self._change(
            f"Removed {plural(len(chosen), 'item')}.",
            lambda workspace: list(map(workspace.remove, chosen)),
        )

    def undo(self) -> None:
        if (before := _BEFORE.get(self.workspace)) is not None:
            self._change("Undone.", partial(Workspace.take_over, other=before))

    def _change(self, done: str, change: Callable[[Workspace], object]) -> None:
        _BEFORE[self.workspace] = before = Workspace()
        before.take_over(self.workspace)
        change(self.workspace)
        self._done, self.selection = f"{done} Undo takes that back. ", []
        self.refresh()

    def sentence(self) -> str:
        if self.workspace.is_empty:
            return (
                self._done
                + "The workspace is empty. Load data on any page, or open a saved workspace."
            )
        count = len(self.workspace.items)
        held = plural(count, "item") if count else "only settings and results"
        return f"{self._done}The workspace holds {held}. Save puts it all in one file."

    def remarks(self) -> list[str]:
        count = len(self._results())
        notes = ["Select a data set to see only its results."] * (count > 0 and not self.selection)
        notes += [f"Only the last {MOST_PROFILES} of {count} are drawn."] * (count > MOST_PROFILES)
        keys = "The file holds your keys to Mystery earth classes: do not hand it out."
        return notes + [keys] * ("mystery" in self.workspace.files)

    def _results(self) -> dict[str, Any]:
        """Profiles, and the envelope: those of the selected items, or else the latest of all."""
        results = {} if self.selection else self.workspace.profiles | self.workspace.tables
        for item in filter(None, map(self.workspace.items.get, self.selection)):
            results |= (
                {item.name: item.data}
                if item.kind == "model"
                else self.workspace.results_of(item.id)
            )
        return {
            k: each for k, each in results.items() if isinstance(each, Model) or k == "envelope"
        }

    def _overlay(self) -> Figure:
        results = self._results()
        table = results.pop("envelope", pd.DataFrame())
        columns = table.reindex(columns=["velocity", "depth_min", "depth_max"])
        columns = columns.apply(pd.to_numeric, errors="coerce").dropna()
        envelope = Envelope(*columns.to_numpy(float).T) if len(columns) > 1 else None
        hint = "" if results or envelope else "Other pages' depth profiles show here."
        return replace(comparison.figure(results, envelope), hint=hint)

    def controls(self) -> list[Any]:
        opener = upload_button(
            "A saved workspace, in place of this one", self.read, "Open", MAX_UNPACKED_BYTES
        )
        clear = self.button(
            "Clear", "Start afresh: every page opens on its example again.", self.clear
        )
        undo = self.button("Undo", "Take back the last Open, Clear or Remove.", self.undo)
        remove = self.button(
            "Remove selected", "Take them out, with their settings and results.", self.remove
        )

        def enable() -> None:
            clear.disabled, undo.disabled = self.workspace.is_empty, self.workspace not in _BEFORE
            remove.disabled = not self.selection

        self.follow(enable)
        return [
            heading("Your workspace"),
            text(_KEEPING),
            pn.Row(opener, clear, undo, margin=(8, 0)),
            remove,
        ]

    def plots(self) -> pn.Column:
        self.table = table = new_table(
            selectable="checkbox",
            titles=_TITLES,
            widths={"name": "30%", "size": "17%", "origin": "25%"},
            editors=dict.fromkeys(_TITLES) | {"name": {"type": "input"}},
            formatters={name: {"type": "plaintext"} for name in _TITLES},
        )

        def fill() -> None:
            items = self.workspace.items.values()
            columns = {name: [getattr(item, name) for item in items] for name in _TITLES}
            table.param.update(value=pd.DataFrame(columns, dtype=object), selection=[])
            self._listed = [item.id for item in items]

        def rename(event: Any) -> None:
            if (id := self._listed[event.row]) in self.workspace.items:
                self.workspace.rename(id, str(event.value)[:200])
            fill()

        self.follow(fill, [])
        table.on_edit(rename)
        table.param.watch(
            lambda e: setattr(self, "selection", [self._listed[row] for row in e.new]), "selection"
        )
        overlay = self.plot("profiles", self._overlay)
        return plot_grid(["contents overlay"], "1fr 1fr", "1fr", contents=table, overlay=overlay)

    def downloads(self) -> dict[str, File]:
        return {
            "Save": ("workspace.seiscore", lambda: format_workspace(self.workspace)),
            "Python": ("workspace.py", lambda: _SCRIPT),
        }

    def report(self) -> Report:
        profiles = {f"{k} (km, km/s)": m.to_dataframe() for k, m in self.workspace.profiles.items()}
        tables = {"Contents": self.workspace.contents(), **profiles}
        return replace(super().report(), tables=tables, script=_SCRIPT)


def warm_up() -> None:
    """This page compiles nothing."""
