"""The first arrivals of a shot line, the places they join, and the ground between those."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore._words import count_picks
from seiscore.errors import InputError
from seiscore.methods.tomography.ground import implied_sea_floor, land_surface, place_at_sea
from seiscore.methods.tomography.phases import first_arrivals
from seiscore.observations import Picks

MAX_PICKS = 100_000
MIN_PICKS = 4
# A pick whose offset is this many times its run along the line says little about the section.
_MOST_STRETCH = 3.0
# Picks share a time field if their stretches agree to this share.
_STRETCH_STEP = 0.08


class Gather(NamedTuple):
    """The picks at `rows`, which join one `source` in the ground to their `ends`."""

    source: Floats
    rows: Ints
    ends: Floats
    afloat: Mask
    stretch: Floats


@dataclass(frozen=True, eq=False)
class Line:
    """The `picks` in use, their `rows` among those given, and their ends as rows of (x, z).

    z is km below elevation zero. The ground is straight between the rows of `surface`. At sea,
    water of `water_velocity` lies between it and z = 0, and the two rows of `afloat` mark the
    shots and the receivers that are in the water.
    """

    picks: Picks
    rows: Ints
    shots: Floats
    receivers: Floats
    surface: Floats
    afloat: Mask
    water_velocity: float | None
    remarks: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return *self.remarks, *self.warnings

    def ground(self, x: ArrayLike) -> Floats:
        return np.interp(np.asarray(x, dtype=float), *self.surface.T)

    @property
    def ends(self) -> tuple[float, float]:
        return float(self.surface[0, 0]), float(self.surface[-1, 0])

    @property
    def separation(self) -> Floats:
        """The straight distance (km) from each pick's shot to its receiver."""
        return np.hypot(self.picks.distance, self.receivers[:, 1] - self.shots[:, 1])

    @cached_property
    def below_ground(self) -> Floats:
        """The depth (km) of the shots and of the receivers, in two rows; negative in water."""
        return np.array([z - self.ground(x) for x, z in (self.shots.T, self.receivers.T)])

    @property
    def station_spacing(self) -> float:
        """The usual gap (km) between the places of shots and receivers."""
        gaps = np.diff(np.union1d(self.shots[:, 0], self.receivers[:, 0]))
        # A shot beside a geophone is no new place.
        return float(np.median(gaps[gaps > gaps.mean() / 3]))

    def gathers(self) -> list[Gather]:
        """By reciprocity either end may be the source: the one in the ground, with fewer places."""
        fewer_receivers = len(np.unique(self.receivers, axis=0)) < len(
            np.unique(self.shots, axis=0)
        )
        swap = (self.afloat[0] | fewer_receivers & ~self.afloat[1])[:, None]
        near = np.where(swap, self.receivers, self.shots)
        far = np.where(swap, self.shots, self.receivers)
        stretch, afloat = _stretch(self.picks, near, far), self.afloat[0] | self.afloat[1]
        alike = np.column_stack([near, np.round(np.log(stretch) / _STRETCH_STEP)])
        sources, member = np.unique(alike, axis=0, return_inverse=True)
        members = np.split(np.argsort(member, kind="stable"), np.cumsum(np.bincount(member))[:-1])
        return [
            Gather(source[:2], rows, far[rows], afloat[rows], stretch[rows])
            for source, rows in zip(sources, members, strict=True)
        ]


def build_line(
    picks: Picks,
    phases: Sequence[str] | None = None,
    *,
    exclude: Sequence[int] = (),
    water_velocity: float | None = None,
    chart: Floats | None = None,
) -> Line:
    """With a `water_velocity`, the line may be at sea: over the `chart`, or as its picks imply."""
    if picks.in_degrees:
        raise InputError(f"{picks.name} is in degrees; a section needs positions along a line")
    limits.check_count(len(picks), MAX_PICKS, "picks on a line")
    notes: list[str] = []
    warnings = picks.doubts()
    shots, receivers = end_places(picks)
    if chart is None and water_velocity:
        chart = implied_sea_floor(picks, shots, receivers, water_velocity, warnings)
    if chart is None:
        surface = land_surface(np.vstack([shots, receivers]), notes)
        afloat = np.zeros((2, len(picks)), bool)
    else:
        surface, afloat = place_at_sea(picks, shots, receivers, chart, notes)
    if max(exclude, default=0) >= len(picks):
        raise InputError(f"cannot leave out row {max(exclude)} of {len(picks)} picks")
    usable = np.ones(len(picks), bool)
    for reason, unusable in {
        "that you switched off": np.isin(np.arange(len(picks)), exclude),
        "at zero offset": (shots == receivers).all(axis=1) & (picks.distance == 0),
        "with a time of zero or less": picks.time <= 0,
        "across the line rather than along it": _stretch(picks, shots, receivers) > _MOST_STRETCH,
        "with both ends in the water": afloat.all(axis=0),
    }.items():
        if count := int(np.sum(usable & unusable)):
            notes.append(f"Left out {count_picks(count)} {reason}.")
        usable &= ~unusable
    trace = np.unique(np.hstack([shots, receivers]), axis=0, return_inverse=True)[1]
    used = first_arrivals(picks, usable, trace, phases, notes)
    if used.sum() < MIN_PICKS or np.ptp(surface[:, 0]) == 0:
        raise InputError(
            f"{picks.name}: a section needs {MIN_PICKS} or more first arrivals along a line, away "
            f"from their shots; there {'is' if used.sum() == 1 else 'are'} {used.sum()}. "
            + " ".join(note for note in notes if note.startswith("Left out"))
        )
    if repeats := used.sum() - len(np.unique(trace[used])):
        notes.append(f"Kept {count_picks(repeats)} with the shot and receiver of another.")
    picks, shots, receivers = picks.select(used), shots[used], receivers[used]
    warnings += _geometry_warnings(picks, shots, receivers)
    water = None if chart is None else water_velocity
    rows = np.flatnonzero(used)
    said = tuple(notes), tuple(warnings)
    line = Line(picks, rows, shots, receivers, surface, afloat[:, used], water, *said)
    speed = float(np.median(line.separation / line.picks.time))
    if not 4 * limits.MIN_VELOCITY < speed < limits.MAX_VELOCITY / 2:
        raise InputError(
            f"{picks.name}: the picks imply about {speed:.3g} km/s, which is implausible; "
            "declare the units of length and time"
        )
    return line


def end_places(picks: Picks) -> tuple[Floats, Floats]:
    level = np.zeros(len(picks))
    x = level, picks.distance
    if picks.shot_x is not None and picks.receiver_x is not None:
        x = picks.shot_x, picks.receiver_x
    heights = (picks.shot_elevation, picks.receiver_elevation)
    shots, receivers = (
        np.column_stack([along, level if height is None else level - height]).round(9)
        for along, height in zip(x, heights, strict=True)
    )
    return shots, receivers


def _stretch(picks: Picks, shots: Floats, receivers: Floats) -> Floats:
    """Each pick's true offset over its run along the line: above 1 where the line is crooked."""
    run = np.abs(receivers[:, 0] - shots[:, 0])
    return np.where(picks.distance > run + 1e-8, picks.distance / np.maximum(run, 1e-12), 1.0)


def _geometry_warnings(picks: Picks, shots: Floats, receivers: Floats) -> list[str]:
    notes = []
    if len(np.unique(shots, axis=0)) == 1:
        notes.append("With one shot, a change along the line cannot be told from one with depth.")
    if count := int(np.sum(_stretch(picks, shots, receivers) > 1.1)):
        notes.append(
            f"The line is crooked: for {count_picks(count)} the true offset is over 10% longer "
            "than along the straight line. Rays cover their true offsets, but ground to either "
            "side is drawn in one section. If it differs, invert each straight part alone."
        )
    return notes
