"""The Workspace page: all that the visitor holds, their results on one plot, and the saved file."""

from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui

from dashboard import theme
from dashboard.components.downloads import Downloads
from dashboard.components.layout import heading, plot_grid
from dashboard.components.runner import Runner
from dashboard.components.table import new_table
from dashboard.components.text import text
from dashboard.components.upload import upload_button
from dashboard.pages.base import Page
from dashboard.plots.envelope import EnvelopePlot
from dashboard.plots.figure import add_hint
from dashboard.workspace import EXPIRY_SECONDS, Workspace
from seiscore import Model
from seiscore.io.workspace import format_workspace, parse_workspace
from seiscore.limits import MAX_UNPACKED_BYTES
from seiscore.methods.bounds import Envelope
from seiscore.units import Units

_COLOURS = [colour for colour in theme.SERIES if colour != theme.BOUNDS]
_STYLES = [(colour, dash) for dash in ("solid", "dashed") for colour in _COLOURS]
_MOST_PROFILES = len(_STYLES)
# What Undo brings back, for as long as the workspace is in memory: a reload must not lose it.
_BEFORE: WeakKeyDictionary[Workspace, Workspace] = WeakKeyDictionary()
_REFUSED = "Nothing was changed: Open takes a file from Save, and data go on their own page."
_KEEPING = (
    f"This browser's work stays on the server for {EXPIRY_SECONDS // 86400} days after its last "
    "use. Save it to keep it longer, or to take it to another computer or to Python."
)
_SCRIPT = """import seiscore

workspace = seiscore.read_workspace("workspace.seiscore")
print(workspace.contents())
"""


class WorkspacePage(Page):
    """Lists `workspace`, overlays its profiles on its envelope, and saves, opens or clears it."""

    route = "workspace"

    def __init__(self, *, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        self._runner = Runner(self.messages, slow=True)
        self.overlay = EnvelopePlot("Results of every method, inside the envelope")
        self.overlay.add_band("bounds", "bounds", theme.BOUNDS)
        for index, (colour, dash) in enumerate(_STYLES):
            self.overlay.add_profile(f"profile{index}", "", colour, line_dash=dash)
        self._hint = add_hint(self.overlay.figure)
        self.table = new_table(
            disabled=True,
            selectable=False,
            titles={"kind": "Kind", "name": "Name", "size": "Size"},
            widths={"kind": 95, "size": 100},
        )
        self._lay_out()
        self._show()

    def _lay_out(self) -> None:
        opener = upload_button(
            "A saved workspace, in place of this one", self.read, "Open", MAX_UNPACKED_BYTES
        )
        self.clear = pmui.Button(
            label="Clear",
            description="Start afresh: every page opens on its example again.",
            on_click=lambda _: self._replace("Cleared; Undo takes that back.", Workspace()),
            **theme.BUTTON,
        )
        self.undo = pmui.Button(
            label="Undo",
            description="Bring back the workspace from before Open or Clear.",
            on_click=lambda _: self._undo(),
            **theme.BUTTON,
        )
        buttons = pn.Row(opener, self.clear, self.undo, margin=(8, 0))
        self.controls = [heading("Your workspace"), text(_KEEPING), buttons]
        self.plots = plot_grid(
            ["overlay contents"], "1fr 1fr", "1fr", overlay=self.overlay.figure, contents=self.table
        )
        self.downloads = Downloads(
            {
                "Save": ("workspace.seiscore", lambda: format_workspace(self.workspace)),
                "Python": ("workspace.py", lambda: _SCRIPT),
            },
            figure=self.plots,
            figure_name="profiles.png",
        )

    def read(self, content: bytes, name: str) -> None:
        """Open a saved workspace. One that cannot be read changes nothing."""
        self.messages.clear_error()
        self._runner.submit(
            partial(parse_workspace, content, name),
            partial(self._replace, f"Opened {name}."),
            failed=partial(self._show, _REFUSED),
        )

    def _undo(self) -> None:
        if (before := _BEFORE.pop(self.workspace, None)) is not None:
            self._replace("Undone; Undo again takes that back.", before)

    def _replace(self, done: str, other: Workspace) -> None:
        if not (self.workspace.is_empty and self.workspace in _BEFORE):
            _BEFORE[self.workspace] = before = Workspace()
            before.take_over(self.workspace)
        self.workspace.take_over(other)
        self.messages.clear_error()
        self._show(done)

    def _profiles(self) -> dict[str, Model]:
        return dict(list(self.workspace.profiles.items())[-_MOST_PROFILES:])

    def _envelope(self) -> Envelope | None:
        table = self.workspace.tables.get("envelope", pd.DataFrame())
        columns = table.reindex(columns=["velocity", "depth_min", "depth_max"])
        columns = columns.apply(pd.to_numeric, errors="coerce").dropna()
        return Envelope(*columns.to_numpy(float).T) if len(columns) > 1 else None

    def _show(self, done: str = "") -> None:
        self.table.value = contents = self.workspace.contents()
        self.clear.disabled = self.workspace.is_empty
        self.undo.disabled = self.workspace not in _BEFORE
        profiles, envelope = self._profiles(), self._envelope()
        self._frame(list(profiles.values()), envelope)
        self.overlay.show_band("bounds", envelope)
        listed = list(profiles.items())
        for index in range(_MOST_PROFILES):
            label, model = listed[index] if index < len(listed) else (None, None)
            self.overlay.show_profile(f"profile{index}", model, label)
        drawn = bool(profiles) or envelope is not None
        self._hint.text = "" if drawn else "Invert your picks on any page to see them here."
        held = (
            f"The workspace holds {len(contents)} item{'s' * (len(contents) > 1)}. "
            "Save puts them all in one file."
            if len(contents)
            else "The workspace is empty. Load data on any page, or open a saved workspace."
        )
        self.answer.object = f"{done} {held}".strip()
        self.messages.show_notes(self._notes())

    def _notes(self) -> list[str]:
        notes, count = [], len(self.workspace.profiles)
        if count:
            notes.append("Each line is a method's latest result, whichever data it came from.")
        if count > _MOST_PROFILES:
            notes.append(f"Only the last {_MOST_PROFILES} of {count} are drawn.")
        if "mystery" in self.workspace.files:
            notes.append("The file holds your keys to Mystery earth classes: do not hand it out.")
        return notes

    def _frame(self, models: list[Model], envelope: Envelope | None) -> None:
        velocities = [model.vp for model in models]
        depths = [float(model.depth[-1]) for model in models]
        if envelope is not None:
            velocities.append(envelope.velocity)
            depths = [min(depths, default=0.0), float(np.median(depths or [0]))]
            depths.append(2 * float(envelope.depth_min[-1]))
        every = np.concatenate(velocities or [np.array([1.0, 8.0])])
        units = models[0].units if models else getattr(self.workspace.picks, "units", Units())
        deepest = 1.3 * max(depths, default=0.0) or 30 / units.per_km
        self.overlay.frame(units, (every.min(), 1.08 * every.max()), deepest)

    def tables(self) -> dict[str, pd.DataFrame]:
        profiles = {
            f"{label} (km, km/s)": model.to_dataframe()
            for label, model in self.workspace.profiles.items()
        }
        return {"Contents": self.workspace.contents(), **profiles}


def warm_up() -> None:
    """This page compiles nothing."""
