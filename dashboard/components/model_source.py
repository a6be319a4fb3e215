"""Where a page's model comes from: an example, a file, or another page."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import panel as pn

from dashboard.components.choice import Choice
from dashboard.components.layout import folded, stack
from dashboard.components.model_editor import ModelEditor
from dashboard.components.text import Messages
from dashboard.components.upload import FROM_FILE, declared_unit, unit_select, upload_button
from dashboard.workspace import Workspace
from seiscore import Model
from seiscore.earth.model import PROPERTIES
from seiscore.io import parse_model
from seiscore.units import KM_PER_LENGTH


class ModelSource(pn.viewable.Viewer):
    """Loads models into its `editor`, and keeps the visitor's own in the workspace.

    It starts with the `model` given, else the workspace's, else the first of `examples`.
    """

    def __init__(
        self,
        examples: Mapping[str, Callable[[], Model]],
        messages: Messages,
        workspace: Workspace,
        *,
        model: Model | None = None,
    ) -> None:
        super().__init__()
        self._examples = examples
        self._messages = messages
        self._workspace = workspace
        self._built: dict[str, Model] = {}
        self._own = model or workspace.model
        self._file: tuple[bytes, str] | None = None
        self.choice = Choice("Start from", "An example model, or your own.", examples, self.load)
        self.upload = upload_button("A .nd or .tvel file, or a table of depth and vp", self.read)
        self.length_unit = unit_select("Length unit", KM_PER_LENGTH)
        self.length_unit.param.watch(self._read_again, "value")
        self._hints = folded("Units", self.length_unit)
        self._hints.visible = False
        self.editor = ModelEditor(self._own or self._example(self.choice.shown), messages)
        self._show_title()
        self.editor.param.watch(self._on_model, "model")

    @property
    def example(self) -> str | None:
        """The title of the example in the editor; None for the visitor's own, or once edited."""
        return next((t for t, model in self._built.items() if model is self.editor.model), None)

    def load(self, title: str) -> None:
        """Put the listed model with this title in the editor."""
        with self._messages.catching():
            if title in self._examples:
                self.editor.model = self._example(title)
            elif self._own is not None:
                self.editor.model = self._own

    def read(self, content: bytes, name: str) -> None:
        """Put the model in a file's content in the editor."""
        self._file = None
        self.length_unit.value = FROM_FILE
        self._file = content, name
        self._hints.visible = True
        self._read_again()

    def edits(self) -> dict[str, Any]:
        """The rows of an edited example, and which it was; nothing for the visitor's own model."""
        model, title = self.editor.model, self._origin
        if title is None or self.example is not None:
            return {}
        rows = model.to_dataframe().to_dict("list")
        return {"example": title, "rows": rows, "interfaces": dict(model.interfaces)}

    def restore_edits(self, edits: Mapping[str, Any]) -> None:
        if edits != self.edits():
            example = self._example(edits["example"])
            rows = {name: edits["rows"].get(name) for name in ("depth", *PROPERTIES)}
            edited = replace(example, interfaces=edits["interfaces"], **rows)
            if self.editor.model is not example:
                self.editor.model = example
            self.editor.edit(lambda _: edited)

    def _read_again(self, *_: object) -> None:
        if self._file is not None:
            unit = declared_unit(self.length_unit)
            with self._messages.catching():
                self.editor.model = parse_model(*self._file, length_unit=unit)

    def _example(self, title: str) -> Model:
        if title not in self._built:
            self._built[title] = self._examples[title]()
        return self._built[title]

    def _on_model(self, _: object) -> None:
        if self.example is None:
            self._own = self._workspace.model = self.editor.model
        self._show_title()

    def _show_title(self) -> None:
        self.choice.show(self.example or self.choice.offer_own(self.editor.model.name))
        self.choice.mark_edited(None if self.example else self._origin)

    @property
    def _origin(self) -> str | None:
        """The title of the example that the model in the editor is, or was edited from."""
        name = self.editor.model.name
        return next((title for title, built in self._built.items() if built.name == name), None)

    def __panel__(self) -> pn.Column:
        return stack(self.choice.widget, self.upload, self._hints)
