"""Which picks belong to which segment of a reflector."""

import re
from typing import NamedTuple

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.errors import InputError
from seiscore.forward.reflectors import Reflections, Segment, reflect_arrays
from seiscore.observations import Picks

MAX_SEGMENTS = 20
_NOT_PRIMARY_P = re.compile(r"D|direct|first|head.*|H\d+|[PS][gbn*]|P|S|S.+S|.*\^.*", re.IGNORECASE)


class Gather(NamedTuple):
    """The picks of one segment: their `rows` in the table, positions (km) and times (s).

    With `later_arrivals`, a pick may be any of a syncline's rays; without, it is the earliest.
    """

    label: str
    rows: Ints
    shot: Floats
    receiver: Floats
    time: Floats
    later_arrivals: bool

    def rays(self, segment: Segment, velocity: float) -> Reflections:
        nearest = self.time * velocity * self.later_arrivals
        return reflect_arrays(segment, self.shot, self.receiver, nearest)


def reflection_picks(picks: Picks) -> Picks:
    """Without the picks whose phase names them a direct, head, shear or multiple wave."""
    if picks.in_degrees:
        raise InputError("reflectors need offsets in km, m or ft, not in degrees")
    if picks.phase is not None:
        others = [name for name in np.unique(picks.phase) if _NOT_PRIMARY_P.fullmatch(name)]
        keep = ~np.isin(picks.phase, others)
        if not keep.any():
            raise InputError(
                f"no pick is a reflection: their phases are {', '.join(others)}. Name reflections "
                "R1, R2, … or PmP, or leave the phase column out"
            )
        picks = picks if keep.all() else picks.select(keep)
    for row in np.flatnonzero(picks.time <= 0):
        raise InputError(f"{picks.describe(int(row))}: a reflection's time must be above 0")
    return picks


def positions(picks: Picks) -> tuple[Floats, Floats]:
    """Of each pick's shot and receiver (km). A lone curve's shot is at x = 0."""
    if picks.shot_x is None or picks.receiver_x is None:
        return np.zeros(len(picks)), picks.distance
    return picks.shot_x, picks.receiver_x


def split_segments(picks: Picks, later_arrivals: bool = False) -> list[Gather]:
    """By the `layer` column if there is one, else by phase."""
    labels: np.ndarray = np.full(len(picks), "") if picks.phase is None else picks.phase
    if picks.layer is not None and not np.isnan(picks.layer).all():
        for row in np.flatnonzero(np.isnan(picks.layer)):
            raise InputError(f"{picks.describe(int(row))} has no layer, so belongs to no segment")
        labels = picks.layer
    names = np.unique(labels).tolist()
    limits.check_count(len(names), MAX_SEGMENTS, "segments")
    if isinstance(names[0], str):
        names.sort(key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(6), name))
    shot, receiver = positions(picks)
    gathers = []
    for name in names:
        rows = np.flatnonzero(labels == name)
        label = (name or "unnamed") if isinstance(name, str) else f"{name:g}"
        gathers.append(
            Gather(label, rows, shot[rows], receiver[rows], picks.time[rows], later_arrivals)
        )
    return gathers
