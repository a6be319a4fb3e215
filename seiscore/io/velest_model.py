"""VELEST's `.mod`: a title, then for P and perhaps for S a count of layers and a line for each."""

import re
from itertools import pairwise

import numpy as np

from seiscore._arrays import Floats, Ints, reject_rows
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.io.document import Document
from seiscore.io.lines import expecting, label, number

_COUNT = re.compile(r"\s*(\d{1,3})(?:\s+[^\d\s.,+-].*|\s*)")
_LAYER = re.compile(r"\s*\d+[.,]\d*\s+-?\d*[.,]\d+")


def _filled(document: Document) -> list[tuple[int, str]]:
    numbered = enumerate(document.lines, 1)
    return [(at, line[:200]) for at, line in numbered if line.strip()[:1] not in ("", "#")]


def _first_count(lines: list[tuple[int, str]]) -> int | None:
    pairs = enumerate(pairwise(lines[:6]))
    return next((at for at, (a, b) in pairs if _COUNT.fullmatch(a[1]) and _LAYER.match(b[1])), None)


def is_velest_model(document: Document) -> bool:
    return _first_count(_filled(document)) is not None


def read_velest_model(document: Document) -> Model:
    """Constant layers. Where P and S have different tops, the model has the tops of both."""
    lines = _filled(document)
    del lines[: _first_count(lines)]
    blocks = [_take_block(document, lines)]
    if lines:
        blocks.append(_take_block(document, lines))
    if lines:
        raise document.error("there is more here than a P and an S model; remove it", lines[0][0])
    tops = np.unique(np.concatenate([top for _, top, _ in blocks]))
    layers = [np.maximum(np.searchsorted(top, tops, "right") - 1, 0) for _, top, _ in blocks]
    vp, *vs = (speed[layer] for (speed, _, _), layer in zip(blocks, layers, strict=True))
    with document.naming_lines(blocks[0][2][layers[0]]):
        return Model.from_layers(tops, vp, vs=vs[0] if vs else None, name=label(document))


def _take_block(document: Document, lines: list[tuple[int, str]]) -> tuple[Floats, Floats, Ints]:
    """Remove one wave's lines from the front; returns velocities, tops and line numbers."""
    start, heading = lines.pop(0)
    stated = _COUNT.fullmatch(heading)
    if not stated or not 0 < int(stated[1]) <= len(lines):
        raise document.error("expected the number of layers that follow; correct the count", start)
    rows = []
    for at, line in (lines.pop(0) for _ in range(int(stated[1]))):
        with expecting(document, at, "a layer's velocity and the depth of its top"):
            rows.append((number(line.split()[0]), number(line.split()[1]), at))
    speed, top, numbers = map(np.array, zip(*rows, strict=True))
    with document.naming_lines(numbers):
        reject_rows(
            np.diff(top, prepend=-np.inf) <= 0,
            lambda row: f"the top at {top[row]:g} km is not below the one before it",
        )
    return speed, top, numbers


def format_velest_model(model: Model) -> str:
    """A model of constant layers, to VELEST's 0.01 km and km/s, with a damping of 1."""
    waves = [speed for speed in (model.vp, model.vs) if speed is not None]
    thick = np.diff(model.depth) > 0
    if any(np.diff(speed)[thick].any() for speed in waves):
        raise InputError("VELEST's format holds constant layers, not gradients; write CSV instead")
    layers = np.flatnonzero(np.append(thick, len(thick) == 0 or not thick[-1]))
    tops = model.depth[layers].round(2)
    if (np.diff(tops) == 0).any() or np.abs(tops).max() >= 1000:
        raise InputError("VELEST's format holds depths to 0.01 km, below 1,000; write CSV instead")
    lines = [f" Model {' '.join(model.name.split())}"]
    for speed in waves:
        lines.append(f"{len(layers):3d}")
        lines += [
            f"{v:5.2f}     {z:7.2f}    1.000" for v, z in zip(speed[layers], tops, strict=True)
        ]
    return "\n".join([*lines, ""])
