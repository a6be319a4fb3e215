"""Layered sections in rayinvr's v.in (Zelt and Smith, 1992), to compare with 1-D results."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth import Model
from seiscore.errors import FileError, InputError
from seiscore.io.document import PathLike, open_document, read_bytes
from seiscore.io.numbers import is_number
from seiscore.io.rows import Listing, Row

_FIELD_WIDTH, _LEAD = 7, 3
Nodes = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class RayinvrSection:
    """Positions (km) and values along each layer's top (km), and its upper and lower vp (km/s).

    `boundaries` has one more entry than there are layers: the bottom of the model.
    """

    boundaries: tuple[Nodes, ...]
    upper: tuple[Nodes, ...]
    lower: tuple[Nodes, ...]
    name: str = "v.in"

    def depths(self, x: float) -> Floats:
        """The depth (km) of every boundary at position `x` (km)."""
        return np.maximum.accumulate([np.interp(x, *nodes) for nodes in self.boundaries])

    def profile(self, x: float, top_layer: int = 1) -> Model:
        """The velocities under `x` (km), with depth from the top of layer `top_layer` (from 1)."""
        if not 1 <= top_layer <= len(self.upper):
            raise InputError(f"{self.name} has layers 1 to {len(self.upper)}, not {top_layer}")
        vp = np.array(
            [
                np.interp(x, *nodes)
                for pair in zip(self.upper, self.lower, strict=True)
                for nodes in pair
            ]
        )
        # A velocity of zero means "the same as just above".
        vp = vp[np.maximum.accumulate(np.where(vp != 0, np.arange(len(vp)), 0))]
        depth = np.repeat(self.depths(x), 2)[1:-1]
        kept = np.repeat(
            (depth[1::2] > depth[::2]) & (np.arange(len(self.upper)) >= top_layer - 1), 2
        )
        return Model(
            depth[kept] - depth[2 * top_layer - 2], vp[kept], name=f"{self.name} at {x:g} km"
        )

    def __repr__(self) -> str:
        return f"<RayinvrSection {self.name!r}: {len(self.upper)} layers>"


def read_rayinvr_model(source: PathLike) -> RayinvrSection:
    """Read a v.in file, in km and km/s."""
    return parse_rayinvr_model(read_bytes(source), Path(source).name)


def parse_rayinvr_model(content: bytes | str, name: str = "v.in") -> RayinvrSection:
    """Each layer is three lists of nodes: its top, then its upper and lower velocities."""
    lists = list(_node_lists(Listing(open_document(content, name))))
    if len(lists) < 4 or len(lists) % 3 != 1:
        raise FileError(
            "a v.in file has a top and two sets of velocities for each layer, and ends with the "
            "bottom of the model; this one may have been cut short",
            name,
        )
    return RayinvrSection(tuple(lists[::3]), tuple(lists[1::3]), tuple(lists[2::3]), name)


def _node_lists(listing: Listing) -> Iterator[Nodes]:
    """Lines come in threes: layer and positions; 1 if more follow, and values; inversion flags."""
    rows, error = listing.rows, listing.document.error
    at = count = 0
    x, values = np.empty(0), np.empty(0)
    while at < len(rows):
        if at + 1 == len(rows):
            raise error("these positions have no line of values under them", rows[at].line)
        (layer, *positions), (more, *here) = (_numbers(listing, row) for row in rows[at : at + 2])
        if layer != count // 3 + 1:
            raise error(f"expected layer {count // 3 + 1} here, not {layer:g}", rows[at].line)
        if not positions or len(here) != len(positions) or more not in (0, 1):
            cause = f"expected 0 or 1, then a value for each of {len(positions)} positions"
            raise error(cause, rows[at + 1].line)
        x, values = np.append(x, positions), np.append(values, here)
        if np.any(np.diff(x) <= 0):
            raise error("positions must rise from left to right", rows[at].line)
        at += 2
        if at < len(rows) and set(rows[at].cells) <= {"0", "1", "-1"}:
            at += 1
        if not more:
            yield x, values
            x, values, count = np.empty(0), np.empty(0), count + 1
    if len(x):
        raise error("more nodes should follow; the file may have been cut short", rows[-1].line)


def _numbers(listing: Listing, row: Row) -> list[float]:
    if not all(map(is_number, row.cells)):
        # Values that fill their seven columns touch each other, and are cut apart by position.
        line = listing.document.lines[row.line - 1].rstrip()
        starts = range(_LEAD, len(line), _FIELD_WIDTH)
        cells = [line[:_LEAD].strip(), *(line[at : at + _FIELD_WIDTH].strip() for at in starts)]
        row = Row(row.line, cells) if all(map(is_number, cells)) else row
    columns, _ = listing.numbers([Row(row.line, [cell]) for cell in row.cells], ("value",))
    if not np.all(np.abs(columns["value"]) < 1e6):
        raise listing.document.error("a value is missing or implausibly large", row.line)
    return columns["value"].tolist()
