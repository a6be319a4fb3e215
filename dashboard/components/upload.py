"""A button that brings a file from the visitor's computer. No server path is ever opened."""

from collections.abc import Callable, Mapping

import panel_material_ui as pmui

from dashboard.theme import BUTTON, CONTROL
from seiscore.limits import MAX_FILE_BYTES

FROM_FILE = "as in the file"


def upload_button(formats: str, receive: Callable[[bytes, str], object]) -> pmui.FileInput:
    """Calls `receive(content, name)` for each upload, even of the same file again.

    The browser refuses a file over the size limit, and the readers check the size again.
    """
    button = pmui.FileInput(
        label="Upload",
        uploaded_label="Upload",
        description=f"{formats}; up to {MAX_FILE_BYTES // 10**6} MB.",
        max_file_size=MAX_FILE_BYTES,
        **BUTTON,
    )

    def on_upload(_: object) -> None:
        if button.value is not None:
            content, name = button.value, button.filename
            button.clear()
            receive(content, name)

    button.param.watch(on_upload, "value")
    return button


def unit_select(label: str, units: Mapping[str, float]) -> pmui.Select:
    return pmui.Select(
        label=label,
        options=[FROM_FILE, *units],
        description="For a file that does not state its unit, or states it wrongly.",
        **CONTROL,
    )


def declared_unit(select: pmui.Select) -> str | None:
    return None if select.value == FROM_FILE else select.value
