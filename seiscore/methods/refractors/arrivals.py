"""The picks that a layered fit uses, and the branches that their owner insists on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._words import count_picks
from seiscore.errors import InputError
from seiscore.forward.head_waves import EARLIEST, Spread
from seiscore.methods.bounds.selection import select
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.refractors.settings import SearchSettings
from seiscore.observations import Picks


@dataclass(frozen=True, eq=False)
class FirstBreaks:
    """`rows` of a pick table. `layer` counts from 0, and is EARLIEST where the fit may choose."""

    rows: Ints
    spread: Spread
    time: Floats
    sigma: Floats | None
    layer: Ints

    def select(self, kept: Ints) -> Self:
        sigma = None if self.sigma is None else self.sigma[kept]
        spread = self.spread.select(kept)
        return type(self)(self.rows[kept], spread, self.time[kept], sigma, self.layer[kept])

    def held(self, count: int) -> Ints:
        """`layer`, less the labels that a model of `count` layers has no layer for."""
        return np.where(self.layer < count, self.layer, EARLIEST)

    @property
    def weight(self) -> Floats:
        return np.ones(len(self)) if self.sigma is None else 1 / self.sigma

    def __len__(self) -> int:
        return len(self.rows)


def first_breaks(picks: Picks, settings: SearchSettings, notes: list[str]) -> FirstBreaks:
    """The first arrivals off the shot point. What was left out or assumed is added to `notes`."""
    if picks.in_degrees:
        raise InputError(f"{picks.name}: layers need offsets along a line, not degrees")
    branches, exclude = settings.branches or {}, settings.exclude
    in_use = (picks.distance > 0) & ~np.isin(np.arange(len(picks)), exclude)
    if len(np.unique(picks.distance[in_use])) < 2:
        raise InputError(f"{picks.name}: layers need picks at two or more offsets other than zero")
    chosen = select(
        picks, BoundsSettings(phases=tuple(settings.phases or ()), exclude=tuple(exclude))
    )
    notes += [note.replace("all limits must hold", "each counts") for note in chosen.notes]
    label = _labels(picks if settings.labels else replace(picks, layer=None), branches, notes)
    overruled = [row for row in branches if label[row] != EARLIEST and picks.distance[row] > 0]
    rows = np.union1d(chosen.first, np.setdiff1d(overruled, exclude)).astype(np.intp)
    if later := len(np.setdiff1d(chosen.later, rows)):
        notes.append(f"Left out {count_picks(later)} of later phases.")
    sigma = picks.stated_errors(settings.error)
    spread = Spread.of(picks, topography=settings.topography)
    everything = FirstBreaks(np.arange(len(picks)), spread, picks.time, sigma, label)
    return everything.select(rows)


def _labels(picks: Picks, branches: Mapping[int, int], notes: list[str]) -> Ints:
    given = np.zeros(len(picks)) if picks.layer is None else picks.layer.copy()
    for row in np.flatnonzero((given % 1 > 0) | (given < 0) | (given > 1000)).tolist():
        raise InputError(
            f"{picks.describe(row)} has layer {given[row]:g}; number the layers from 1 for the "
            "direct wave, or leave the cell blank"
        )
    if picks.layer is not None:
        zero, named = given == 0, given > 0
        reach = picks.distance
        if (
            zero.any()
            and named.any()
            and reach[zero].mean() < reach[given == given[named].min()].mean()
        ):
            given += 1
            notes.append("The layer column starts from 0, which is taken as the direct wave.")
        if labelled := int(np.count_nonzero(given > 0)):
            notes.append(f"The layer column sets the branch of {count_picks(labelled)}.")
    label = np.nan_to_num(given).astype(np.intp) - 1
    for row, layer in branches.items():
        if not (0 <= row < len(picks) and layer >= 0):
            raise InputError(f"cannot put row {row} of {len(picks)} picks on layer {layer}")
        label[row] = layer - 1
    return label
