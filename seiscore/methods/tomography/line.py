"""The first arrivals of a shot line, the places they join, and the ground between those."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore.errors import InputError
from seiscore.methods.bounds.selection import count_picks, is_reflection, is_shear
from seiscore.observations import Picks

MAX_PICKS = 100_000
MIN_PICKS = 4
# A point under a steeper slope than this from its neighbours is in a hole, not on the ground.
_STEEPEST_GROUND = 2.0

Gather = tuple[Floats, Ints, Floats]


@dataclass(frozen=True, eq=False)
class Line:
    """The `picks` in use, with their `shots` and `receivers` as rows of (x, z).

    z is km below elevation zero. The ground is straight between the rows of `surface`.
    """

    picks: Picks
    shots: Floats
    receivers: Floats
    surface: Floats
    notes: tuple[str, ...]

    def ground(self, x: ArrayLike) -> Floats:
        return np.interp(np.asarray(x, dtype=float), *self.surface.T)

    @property
    def ends(self) -> tuple[float, float]:
        return float(self.surface[0, 0]), float(self.surface[-1, 0])

    @property
    def separation(self) -> Floats:
        """The straight distance (km) from each pick's shot to its receiver."""
        return np.linalg.norm(self.receivers - self.shots, axis=1)

    @property
    def station_spacing(self) -> float:
        """The usual gap (km) between the places of shots and receivers."""
        gaps = np.diff(self.surface[:, 0])
        # A shot beside a geophone is no new place.
        return float(np.median(gaps[gaps > gaps.mean() / 3]))

    def gathers(self) -> list[Gather]:
        """Each source, the rows of its picks, and their far ends.

        By reciprocity either end may be the source, so it is the end with fewer places.
        """
        near, far = self.shots, self.receivers
        if len(np.unique(far, axis=0)) < len(np.unique(near, axis=0)):
            near, far = far, near
        sources, member = np.unique(near, axis=0, return_inverse=True)
        rows = (np.flatnonzero(member == index) for index in range(len(sources)))
        return [(source, own, far[own]) for source, own in zip(sources, rows, strict=True)]


def build_line(picks: Picks, phases: Sequence[str] | None = None) -> Line:
    if picks.in_degrees:
        raise InputError(f"{picks.name} is in degrees; tomography needs positions along a line")
    limits.check_count(len(picks), MAX_PICKS, "picks for tomography")
    notes: list[str] = []
    shots, receivers = _places(picks)
    surface = _surface(np.vstack([shots, receivers]), notes)
    apart = (shots != receivers).any(axis=1)
    if count := int(np.sum(~apart)):
        notes.append(f"Left out {count_picks(count)} at zero offset.")
    if count := int(np.sum(apart & (picks.time <= 0))):
        notes.append(f"Left out {count_picks(count)} with a time of zero or less.")
    trace = np.unique(np.hstack([shots, receivers]), axis=0, return_inverse=True)[1]
    used = _first_arrivals(picks, apart & (picks.time > 0), trace, phases, notes)
    traces = len(np.unique(trace[used]))
    if used.sum() < MIN_PICKS or np.ptp(surface[:, 0]) == 0:
        raise InputError(
            f"{picks.name}: tomography needs {MIN_PICKS} or more first arrivals along a line, away "
            f"from their shots; there {'is' if used.sum() == 1 else 'are'} {used.sum()}"
        )
    if repeats := used.sum() - traces:
        notes.append(f"Kept {count_picks(repeats)} with the shot and receiver of another.")
    if len(np.unique(shots[used, 0])) == 1:
        notes.append("With one shot, a change along the line cannot be told from one with depth.")
    line = Line(picks.select(used), shots[used], receivers[used], surface, tuple(notes))
    speed = float(np.median(line.separation / line.picks.time))
    if not 4 * limits.MIN_VELOCITY < speed < limits.MAX_VELOCITY / 2:
        raise InputError(
            f"{picks.name}: the picks imply about {speed:.3g} km/s, which is implausible; "
            "declare the units of length and time"
        )
    return line


def _places(picks: Picks) -> tuple[Floats, Floats]:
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


def _surface(places: Floats, notes: list[str]) -> Floats:
    places = np.unique(places, axis=0)
    x, z = places.T
    reach = _STEEPEST_GROUND * (x - x[0])
    from_left = np.minimum.accumulate(z - reach) + reach
    from_right = np.minimum.accumulate((z + reach)[::-1])[::-1] - reach
    buried = z > np.minimum(from_left, from_right) + 1e-10
    if count := np.count_nonzero(buried):
        notes.append(
            f"Took {count} of the shots and receivers to be buried, under their neighbours."
        )
    return places[~buried]


def _first_arrivals(
    picks: Picks, usable: Mask, trace: Ints, phases: Sequence[str] | None, notes: list[str]
) -> Mask:
    """On each trace, the picks of the earliest phase among those that can arrive first."""
    if picks.phase is None:
        if phases:
            raise InputError(f"{picks.name} has no phase column to choose from")
        return usable
    present = np.unique(picks.phase).tolist()
    if unknown := sorted(set(phases or ()) - set(present)):
        raise InputError(f"no pick has phase {unknown[0]!r}; there are {', '.join(present)}")
    direct = [name for name in present if not is_reflection(name)]
    wanted = list(phases or [name for name in direct if not is_shear(name)] or direct)
    if not phases and sum(name.isdigit() for name in wanted) > 1:
        notes.append("If some numbered phases are reflections or shear waves, choose those to use.")
    first = usable & np.isin(picks.phase, wanted)
    rows = np.flatnonzero(first)
    rows = rows[np.argsort(picks.time[rows], kind="stable")]
    _, leader, member = np.unique(trace[rows], return_index=True, return_inverse=True)
    first[rows] = picks.phase[rows] == picks.phase[rows[leader][member]]
    if later := int(np.sum(usable & ~first)):
        notes.append(f"Left out {count_picks(later)} of later or other phases.")
    return first
