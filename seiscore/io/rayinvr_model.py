"""Layered sections in rayinvr's v.in (Zelt and Smith, 1992)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.errors import FileError, InputError
from seiscore.io.document import PathLike, open_document, read_bytes
from seiscore.io.numbers import is_number
from seiscore.io.rows import Listing, Row

_FIELD_WIDTH, _LEAD, _NODES_A_LINE = 7, 3, 10
FIXED, FREE, TIED = 0, 1, -1
Nodes = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False, repr=False)
class RayinvrSection:
    """Positions (km) and values along each layer's top (km), and its upper and lower vp (km/s).

    `boundaries` has one more entry than there are layers: the bottom of the model. `flags` has
    the inversion flags of each of `lists`: 1 frees a node, 0 fixes it, and −1 keeps the thickness
    above a boundary, or the gradient above a lower velocity. Without them every node is fixed.
    """

    boundaries: tuple[Nodes, ...]
    upper: tuple[Nodes, ...]
    lower: tuple[Nodes, ...]
    name: str = "v.in"
    flags: tuple[Ints, ...] = ()

    def __post_init__(self) -> None:
        fixed = tuple(np.full(len(x), FIXED) for x, _ in self.lists)
        object.__setattr__(self, "flags", self.flags or fixed)

    @classmethod
    def from_lists(cls, lists: Sequence[Nodes], flags: Sequence[Ints], name: str = "v.in") -> Self:
        return cls(tuple(lists[::3]), tuple(lists[1::3]), tuple(lists[2::3]), name, tuple(flags))

    @property
    def lists(self) -> list[Nodes]:
        """The lists of nodes, in the file's order."""
        layers = zip(self.boundaries, self.upper, self.lower, strict=False)
        return [*chain.from_iterable(layers), self.boundaries[-1]]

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
    nodes, flags = zip(*lists, strict=True)
    return RayinvrSection.from_lists(nodes, flags, name)


def format_rayinvr_model(section: RayinvrSection) -> str:
    """The text of a v.in file, in rayinvr's fixed columns."""
    lines = []
    for count, ((x, values), flags) in enumerate(zip(section.lists, section.flags, strict=True)):
        for first in range(0, len(x), _NODES_A_LINE):
            part = slice(first, first + _NODES_A_LINE)
            more = part.stop < len(x)
            lines.append(f"{count // 3 + 1:2d} " + "".join(map(_field, x[part])))
            lines.append(f"{more:2d} " + "".join(map(_field, values[part])))
            lines.append(" " * _LEAD + "".join(f"{flag:{_FIELD_WIDTH}d}" for flag in flags[part]))
    # The bottom of the model has no flags.
    return "\n".join(lines[:-1]) + "\n"


def _field(value: float) -> str:
    """With as many decimals as fit: Fortran takes the decimal point where it finds it."""
    texts = (
        re.sub(r"^(-?)0\.", r"\1.", f"{value + 0.0:.{decimals}f}") for decimals in range(5, 0, -1)
    )
    fitting = next((text for text in texts if len(text) < _FIELD_WIDTH), f"{value:.0f}.")
    return fitting.rjust(_FIELD_WIDTH)


def _node_lists(listing: Listing) -> Iterator[tuple[Nodes, Ints]]:
    """Lines come in threes: layer and positions; 1 if more follow, and values; inversion flags."""
    rows, error = listing.rows, listing.document.error
    at = count = 0
    x, values, flags = np.empty(0), np.empty(0), np.empty(0, np.intp)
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
        given: list[int] = []
        if at < len(rows) and set(rows[at].cells) <= {"0", "1", "-1"}:
            given, at = list(map(int, rows[at].cells)), at + 1
        # Fortran reads the blanks of a short line as zeros.
        flags = np.append(flags, (given + [FIXED] * len(here))[: len(here)])
        if not more:
            yield (x, values), flags
            x, values, flags, count = x[:0], values[:0], flags[:0], count + 1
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
