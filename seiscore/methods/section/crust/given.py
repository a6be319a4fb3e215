"""A v.in as the start: its flagged nodes are the unknowns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.earth.layered import LayeredSection
from seiscore.errors import InputError
from seiscore.io.rayinvr_model import FIXED, FREE, TIED, RayinvrSection
from seiscore.methods.section.crust.unknowns import Field, Unknowns, spread_of, wave

MAX_FREE_NODES = 3000
MAX_LAYERS = 40
_WATER = (1.4, 1.6)
# A free node is taken to lie within about these parts of its depth, or of its velocity.
_DEPTH, _VELOCITY = 0.15, 0.04
# Nodes are written only where a line bends by more than this part of its greatest value.
_BEND = 1e-4


def named_boundaries(start: RayinvrSection) -> Ints:
    """The boundaries of the counted layers. A layer whose one upper velocity is 0, with the flag
    −1, is the lower part of the layer above it: that is how `written` marks such parts."""
    parts = [
        values.tolist() == [0] and flags.tolist() == [TIED]
        for (_, values), flags in zip(start.upper, start.flags[1::3], strict=True)
    ]
    return np.flatnonzero(~np.array([False, *parts[1:], False]))


def top_velocities(start: RayinvrSection) -> list[float]:
    """The mean velocity (km/s) at the top of each counted layer."""
    x = start.boundaries[0][0]
    speeds = _filled(_on(start, np.linspace(x[0], x[-1], 50)))[1::3]
    return speeds.mean(axis=1)[named_boundaries(start)[:-1]].tolist()


def ground_of(
    start: RayinvrSection, places: Floats, charted: bool, notes: list[str]
) -> tuple[Floats, float | None]:
    """Rows of (x, z) on the solid ground, and the velocity of any water above it."""
    limits.check_count(len(start.upper), MAX_LAYERS, "layers in a start")
    for layer, (upper, lower) in enumerate(zip(start.upper, start.lower, strict=True), 1):
        for _, speeds in (upper, lower):
            inherited = not speeds.any() and speeds is not start.upper[0][1]
            if not (
                inherited
                or limits.MIN_VELOCITY <= speeds.min() <= speeds.max() <= limits.MAX_VELOCITY
            ):
                raise InputError(
                    f"{start.name}: layer {layer} has velocities from {speeds.min():g} to "
                    f"{speeds.max():g}; give them all in km/s, or all as 0 to continue those above"
                )
    corners = np.concatenate([x for x, _ in start.lists])
    first, last = corners.min(), corners.max()
    if first < last and (places.min() < first or places.max() > last):
        extent = f"{start.name} runs from x = {first:g} to {last:g} km"
        if places.min() > last or places.max() < first:
            raise InputError(f"{extent}, and no pick lies there; give both the same origin")
        notes.append(f"{extent}, and was continued unchanged to the stations beyond that.")
    speeds = np.append(start.upper[0][1], start.lower[0][1])
    speeds = speeds[speeds > 0]
    wet = len(start.upper) > 1 and _WATER[0] <= speeds.min() <= speeds.max() <= _WATER[1]
    if charted and not wet:
        raise InputError(f"a sea floor was given, but the first layer of {start.name} is not water")
    if charted:
        notes.append(f"The sea floor is that of {start.name}, and not that of the table.")
    return np.column_stack(start.boundaries[int(wet)]), float(speeds.mean()) if wet else None


class Given:
    """The unknowns of a start on the columns `x`: the changes to its free nodes, in km or km/s.

    Lists of nodes are numbered in the file's order. Those up to `held` do not move.
    """

    def __init__(self, start: RayinvrSection, x: Floats, held: int) -> None:
        self.start, self.x, self.listed = start, x, _on(start, x)
        self.initial = _filled(self.listed)
        self.free, self.tied = (
            [
                (flags == flag) & _near(nodes, x) & (row > held) & (row % 3 == 0 or values.any())
                for row, ((nodes, values), flags) in enumerate(
                    zip(start.lists, start.flags, strict=True)
                )
            ]
            for flag in (FREE, TIED)
        )
        limits.check_count(sum(map(np.sum, self.free)), MAX_FREE_NODES, "free nodes in a start")

    def unknowns(self, ground: Floats, reach: float, curved: bool) -> Unknowns:
        fields = []
        for row, ((nodes, values), free) in enumerate(
            zip(self.start.lists, self.free, strict=True)
        ):
            below = np.maximum(values - np.interp(nodes, self.x, ground), reach / 200)
            size = (_VELOCITY * values if row % 3 else _DEPTH * below)[free]
            waves = [
                wave(nodes[free], size / 2, reach / 3),
                wave(nodes[free], size / 3, reach / 20),
            ]
            spread = spread_of(nodes, self.x)[:, np.flatnonzero(free)]
            fields.append(Field(spread, size, waves if free.any() else ()))
        return Unknowns(self.x, fields, self._build, named_boundaries(self.start), curved)

    def _build(self, changes: Floats) -> Floats:
        rows, initial = self.listed[:, None] + changes, self.initial
        ties = [
            np.interp(self.x, x, tied)
            for (x, _), tied in zip(self.start.lists, self.tied, strict=True)
        ]
        for row in range(3, len(rows), 3):
            rows[row] += ties[row] * (rows[row - 3] - initial[row - 3])
            rows[row] = np.maximum(rows[row], rows[row - 3])
        for top in range(1, len(rows), 3):
            if not self.listed[top].any():
                rows[top] = rows[top - 2]
            # A lower velocity of zero, or a tied one, keeps the layer's gradient.
            before = np.maximum(initial[top + 2] - initial[top - 1], 1e-3)
            rise = (initial[top + 1] - initial[top]) * (rows[top + 2] - rows[top - 1]) / before
            tie = ties[top + 1] if self.listed[top + 1].any() else 1
            rows[top + 1] += tie * (rows[top] + rise - self.listed[top + 1])
            rows[top : top + 2] = np.maximum(rows[top : top + 2], initial[top : top + 2, None] / 4)
        return np.concatenate([rows[::3], rows[1::3], rows[2::3]])

    def updated(self, changes: Sequence[Floats], section: LayeredSection) -> RayinvrSection:
        """The start's own nodes and flags, with the fitted `changes` to each list."""
        lists: list[Any] = []
        for row, ((x, before), fitted) in enumerate(
            zip(self.start.lists, _rows(section), strict=True)
        ):
            values = np.where(self.tied[row], np.interp(x, self.x, fitted), before)
            values[self.free[row]] += changes[row]
            if row % 3 == 0 and row and self.free[row].any():
                values = np.maximum(values, np.interp(x, *lists[row - 3]))
            lists.append((x, values))
        return RayinvrSection.from_lists(lists, self.start.flags)


def written(section: LayeredSection, named: Ints, at_sea: bool) -> RayinvrSection:
    """A section as a v.in with no more nodes than it needs, all of them free below the ground."""
    lists, flags = [], []
    for index, row in enumerate(_rows(section)):
        kept = _corners(section.x, row, _BEND * np.abs(row).max())
        lists.append((section.x[kept], row[kept]))
        flags.append(np.full(len(kept), FREE if 3 * at_sea < index < 3 * section.layers else FIXED))
        if index % 3 == 1 and index // 3 not in named:
            lists[-1], flags[-1] = (section.x[-1:], np.zeros(1)), np.array([TIED])
    return RayinvrSection.from_lists(lists, flags)


def _rows(section: LayeredSection) -> Floats:
    """In the order of a v.in."""
    layers = np.stack([section.z[:-1], section.top, section.bottom], axis=1)
    return np.vstack([*layers, section.z[-1]])


def _on(start: RayinvrSection, x: Floats) -> Floats:
    return np.array([np.interp(x, *nodes) for nodes in start.lists])


def _filled(listed: Floats) -> Floats:
    """With boundaries that do not cross, and each velocity of zero taken from just above."""
    rows = listed.copy()
    rows[::3] = np.maximum.accumulate(rows[::3])
    for row in range(2, len(rows)):
        if row % 3 and not rows[row].any():
            rows[row] = rows[row - 1 if row % 3 == 2 else row - 2]
    return rows


def _near(nodes: Floats, x: Floats) -> np.ndarray:
    """Which nodes have any say between the first and the last of `x`."""
    return (np.append(nodes[1:], np.inf) > x[0]) & (np.append(-np.inf, nodes[:-1]) < x[-1])


def _corners(x: Floats, y: Floats, tolerance: float) -> Ints:
    """The points that a line needs to pass within `tolerance` of all the others."""
    kept = np.array([0, len(x) - 1])
    while (miss := np.abs(y - np.interp(x, x[kept], y[kept]))).max() > tolerance:
        kept = np.union1d(kept, [miss.argmax()])
    return kept
