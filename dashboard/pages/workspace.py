"""The Workspace page: all that the visitor holds, their results on one plot, and the saved file."""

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

_MOST_PROFILES = 8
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
        self._before: Workspace | None = None
        self._runner = Runner(self.messages, slow=True)
        self.overlay = EnvelopePlot("Results of every method, inside the envelope")
        self.overlay.add_band("bounds", "bounds", theme.BOUNDS)
        for index in range(_MOST_PROFILES):
            colour = theme.SERIES[(index + 1) % len(theme.SERIES)]
            self.overlay.add_profile(f"profile{index}", "", colour)
        self._hint = add_hint(self.overlay.figure)
        self.table = new_table(
            disabled=True,
            selectable=False,
            layout="fit_data_stretch",
        )
        self._lay_out()
        self._show()

    def _lay_out(self) -> None:
        opener = upload_button(
            "A saved workspace, in place of this one", self.read, "Open", MAX_UNPACKED_BYTES
        )
        clear = pmui.Button(
            label="Clear",
            description="Start afresh: every page opens on its example again.",
            on_click=lambda _: self._replace(Workspace()),
            **theme.BUTTON,
        )
        self.undo = pmui.Button(
            label="Undo",
            description="Bring back the workspace from before Open or Clear.",
            on_click=lambda _: self._replace(self._before or Workspace()),
            **theme.BUTTON,
        )
        buttons = pn.Row(opener, clear, self.undo, margin=(8, 0))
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
        self._runner.submit(lambda: parse_workspace(content, name), self._replace)

    def _replace(self, other: Workspace) -> None:
        self._before = Workspace()
        self._before.take_over(self.workspace)
        self.workspace.take_over(other)
        self._show()

    def _profiles(self) -> dict[str, Model]:
        return dict(list(self.workspace.profiles.items())[-_MOST_PROFILES:])

    def _envelope(self) -> Envelope | None:
        table = self.workspace.tables.get("envelope", pd.DataFrame())
        columns = table.reindex(columns=["velocity", "depth_min", "depth_max"])
        columns = columns.apply(pd.to_numeric, errors="coerce").dropna()
        return Envelope(*columns.to_numpy(float).T) if len(columns) > 1 else None

    def _show(self) -> None:
        self.table.value = contents = self.workspace.contents()
        self.undo.disabled = self._before is None
        profiles, envelope = self._profiles(), self._envelope()
        self._frame(list(profiles.values()), envelope)
        self.overlay.show_band("bounds", envelope)
        listed = list(profiles.items())
        for index in range(_MOST_PROFILES):
            label, model = listed[index] if index < len(listed) else (None, None)
            self.overlay.show_profile(f"profile{index}", model, label)
        drawn = bool(profiles) or envelope is not None
        self._hint.text = "" if drawn else "Invert your picks on any page to see them here."
        self.answer.object = (
            f"The workspace holds {len(contents)} item{'s' * (len(contents) > 1)}. "
            "Save puts them all in one file."
            if len(contents)
            else "The workspace is empty. Load data on any page, or open a saved workspace."
        )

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
