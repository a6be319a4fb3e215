"""The water over an instrument on the sea floor: one depth, or an uploaded profile."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import stack
from dashboard.components.mute import Mute
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.components.text import Messages, set_text, text
from dashboard.components.upload import upload_button
from dashboard.theme import BUTTON
from dashboard.workspace import Workspace
from seiscore._arrays import Floats
from seiscore.io.bathymetry import parse_bathymetry

_ROUTE = "bounds"


class SeaControls:
    """`options` gives keywords of `depth_bounds`. The profile is kept in the workspace."""

    def __init__(
        self, mute: Mute, changed: Callable[[], None], messages: Messages, workspace: Workspace
    ) -> None:
        self._changed, self._messages, self._workspace = changed, messages, workspace
        self._profile: Floats | None = None
        self.on = switch("On the sea floor", "Strip one leg through the water from every pick.")
        self.depth = QuantitySlider("Water depth", "Over the instrument, and under every shot.")
        self.depth.span(0, 6, 2, unit="km")
        upload = upload_button("A table of position and water depth", self.read, "Bathymetry")
        self.level = pmui.Button(
            label="Level floor",
            description="Go back to one water depth.",
            on_click=lambda _: self._use(None, {}),
            **(BUTTON | {"variant": "text"}),
        )
        self._status = text(visible=False)
        self._under = stack(self.depth, self._status, pn.Row(upload, self.level, margin=0))
        self.panel = stack(self.on, self._under)
        mute.watch(self._update, self.on, self.depth)
        with messages.catching():
            for name, content in workspace.files.get(_ROUTE, {}).items():
                self._profile = parse_bathymetry(content, name)

    @property
    def options(self) -> dict[str, Any]:
        if not self.on.value:
            return {}
        return {"water_depth": self.depth.value if self._profile is None else self._profile}

    def start(self, offered: bool) -> None:
        self.on.value, self.panel.visible = False, offered
        self._show()

    def read(self, content: bytes, name: str) -> None:
        with self._messages.catching():
            self._use(parse_bathymetry(content, name), {name: content})

    def _use(self, profile: Floats | None, files: dict[str, bytes]) -> None:
        self._profile = profile
        self._workspace.files.pop(_ROUTE, None)
        if files:
            self._workspace.files[_ROUTE] = files
        self._update()

    def _update(self) -> None:
        self._show()
        self._changed()

    def _show(self) -> None:
        self._under.visible = self.on.value
        self.depth.widget.visible = self.on.value and self._profile is None
        self.level.visible = self._profile is not None
        name = next(iter(self._workspace.files.get(_ROUTE, {})), "")
        set_text(self._status, f"Water depths from {name}" if self.level.visible else "")
