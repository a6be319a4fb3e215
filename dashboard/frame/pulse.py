"""The controls of the source wavelet, attenuation and the instrument, with the visitor's files."""

from collections.abc import Mapping
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import panel as pn

from dashboard.components.upload import upload_button
from dashboard.frame.controls import Offer
from dashboard.frame.format1 import Target
from dashboard.frame.page import Page
from seiscore.errors import InputError
from seiscore.methods.pulse_settings import response_in, wavelet_in
from seiscore.methods.waveforms import empirical_wavelet
from seiscore.workspace import Item, Workspace

# For each setting, the kind of item that holds its file, and the reader.
_FILES = {"wavelet": ("wavelet", wavelet_in), "instrument": ("response", response_in)}
# Format 1 knew one file of each kind, and one set of records, by these titles.
_LATEST, _RECORDED = "From your file", "From your nearest record"
_READ: WeakKeyDictionary[Item, Any] = WeakKeyDictionary()

_WAVELETS = {"Ricker": "ricker", "Impulse": "impulse", "Solve for it": "solve"}
_WAVELETS |= {"From the nearest trace": "nearest", _LATEST: _LATEST, _RECORDED: _RECORDED}
_INSTRUMENTS = {"None": None, "WWSSN long period": "wwssn-lp", "WWSSN short period": "wwssn-sp"}
PULSE_LABELS: dict[str, Target] = {
    "Wavelet": ("wavelet", _WAVELETS),
    "Frequency": "frequency",
    "t*": "t_star",
    "Instrument": ("instrument", _INSTRUMENTS | {_LATEST: _LATEST}),
}


def adopt_files(workspace: Workspace, route: str) -> None:
    """Make items of the files that a page kept in format 1."""
    for kind, content in workspace.files.pop(route, {}).items():
        workspace.add(kind, {kind: content}, origin="uploaded")


def upload(page: Page, name: str, content: bytes, file: str) -> None:
    """Keep a file in the workspace, and choose it for the setting `name` by its id."""
    kind, read = _FILES[name]
    with page.messages.catching():
        read(content, file)
        setattr(page, name, page.workspace.add(kind, {file: content}, name=file, origin=file).id)


def with_files(page: Page, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """`arguments` with the object that each id stands for, and no frequency that is not used."""
    given = dict(arguments)
    if given.get("wavelet") not in (None, "ricker"):
        given.pop("frequency", None)
    for name in _FILES.keys() & given.keys():
        if isinstance(given[name], str) and given[name] not in page.declared[name].choices:
            given[name] = _held(page.workspace, name, given[name])
    return given


def _held(workspace: Workspace, name: str, key: str) -> Any:
    kind, read = _FILES[name]
    in_use = workspace.in_use.get({_LATEST: kind, _RECORDED: "records"}.get(key, ""), key)
    item = workspace.items.get(in_use)
    if item is None or item.kind not in (kind, *["records"] * (name == "wavelet")):
        raise InputError(
            f"The {name} chosen is not in your workspace. Upload it, or choose another."
        )
    if item not in _READ and item.kind == "records":
        _READ[item] = empirical_wavelet(item.data, int(np.argmin(item.data.offset)))
    elif item not in _READ:
        [(file, content)] = item.data.items()
        _READ[item] = read(content, file)
    return _READ[item]


def offers(page: Page, frequency: float, recorded: bool = False) -> dict[str, Offer]:
    """Sliders that suit a `frequency` (Hz). With `recorded`, any records offer a wavelet too."""
    lists = {}
    for name, (kind, _) in _FILES.items():
        lists[name] = {title: each for each, title in page.declared[name].choices.items()}
        lists[name] |= {f"Yours: {item.name}": item.id for item in page.workspace.of_kind(kind)}
    for item in page.workspace.of_kind("records") if recorded else ():
        lists["wavelet"][f"Nearest trace of {item.name}"] = item.id
    return {name: Offer(options=options) for name, options in lists.items()} | {
        "frequency": Offer(
            frequency, (frequency / 5, 3 * frequency), visible=page.wavelet in (None, "ricker")
        ),
        "t_star": Offer(span=(0, 1 / frequency)),
    }


def controls(page: Page) -> list[Any]:
    def rare() -> list[Any]:
        wavelet, response = (partial(upload, page, name) for name in _FILES)
        buttons = pn.Row(
            upload_button("A table of time and amplitude, or one trace", wavelet, "Wavelet"),
            upload_button("A SAC pole-zero file", response, "Response"),
            margin=0,
        )
        return [page.control("t_star"), page.control("instrument"), buttons]

    return [
        *map(page.control, ("wavelet", "frequency")),
        page.fold("Attenuation and instrument", rare),
    ]
