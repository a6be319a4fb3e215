"""A button that brings a file from the visitor's computer. No server path is ever opened."""

from collections.abc import Callable, Mapping

import panel_material_ui as pmui

from dashboard.components.text import Messages
from dashboard.theme import BUTTON, CONTROL
from seiscore import SeiscoreError
from seiscore.io.archive import unpack
from seiscore.limits import MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES, check_count

FROM_FILE = "as in the file"


def upload_button(
    formats: str,
    receive: Callable[[bytes, str], object],
    label: str = "Upload",
    limit: int = MAX_FILE_BYTES,
) -> pmui.FileInput:
    """Calls `receive(content, name)` for each upload, even of the same file again.

    The browser refuses a file over the size limit, and the readers check the size again.
    """
    button = pmui.FileInput(
        label=label,
        uploaded_label=label,
        description=f"{formats}; up to {limit // 10**6} MB.",
        max_file_size=limit,
        **BUTTON,
    )

    def on_upload(_: object) -> None:
        if button.value is not None:
            content, name = button.value, button.filename
            button.clear()
            receive(content, name)

    button.param.watch(on_upload, "value")
    return button


def upload_files_button(
    formats: str,
    receive: Callable[[dict[str, bytes]], object],
    *,
    label: str = "Upload",
    messages: Messages | None = None,
) -> pmui.FileInput:
    """Calls `receive({name: content})` with the files chosen together, a .zip's members included.

    An archive that cannot be opened is reported to `messages`, or else handed on as it is.
    """
    button = pmui.FileInput(
        label=label,
        uploaded_label=label,
        description=f"{formats}. Choose several files at once, or a .zip of them.",
        multiple=True,
        max_file_size=MAX_FILE_BYTES,
        max_total_file_size=MAX_UNPACKED_BYTES,
        **BUTTON,
    )

    def on_upload(_: object) -> None:
        if not button.value:
            return
        files = dict(zip(button.filename, button.value, strict=True))
        button.clear()
        try:
            files = _with_archives_opened(files)
        except SeiscoreError as error:
            if messages is not None:
                messages.show_error(error)
                return
        receive(files)

    button.param.watch(on_upload, "value")
    return button


def _with_archives_opened(files: Mapping[str, bytes]) -> dict[str, bytes]:
    opened: dict[str, bytes] = {}
    for name, content in files.items():
        opened |= unpack(content, name) if name.lower().endswith(".zip") else {name: content}
        check_count(len(opened), MAX_FILES, "files")
        check_count(sum(map(len, opened.values())), MAX_UNPACKED_BYTES, "uploaded bytes")
    return opened


def unit_select(label: str, units: Mapping[str, float]) -> pmui.Select:
    return pmui.Select(
        label=label,
        options=[FROM_FILE, *units],
        description="For a file that does not state its unit, or states it wrongly.",
        tags=["transient"],
        **CONTROL,
    )


def declared_unit(select: pmui.Select) -> str | None:
    return None if select.value == FROM_FILE else select.value
