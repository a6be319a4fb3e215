"""Choose the picks that make up one first-arrival curve."""

import re
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore._words import count_picks
from seiscore.earth import EARTH_RADIUS
from seiscore.errors import InputError
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.bounds.water import through_water_only
from seiscore.observations import Picks

KM_PER_DEGREE = EARTH_RADIUS * np.pi / 180
# A name with two or more legs, such as PmP, pP or Pv30P, has bounced or converted on the way.
_BOUNCED = re.compile(r"[PSps][\w^.*]*[PS]|.*refl.*|.*Refl.*|.*REFL.*")
_PRIMARY = re.compile(r"P(?:[mc]|v?\d+\.?\d*|vm)P|(?:P[ _-]?)?refl\w*[ _-]?\d*", re.ASCII)
_SHEAR = re.compile(r"[Ss](?:[gbnmHV*]|diff|\d+)?")
_EVER_FIRST = ("PKP", "PKIKP", "HEAD WAVES", "PICKS")


@dataclass(frozen=True, eq=False)
class Selection:
    """Rows of the pick table: the `first` arrivals, and the `later` ones from the same shots.

    `offset` is in km for every row of the table, along the surface if there is a `radius` (km).
    `trace` numbers the distinct pairs of shot and receiver. Of the later picks, `turning` are of
    phases that could have come first, and `reflected` are primary reflections.
    """

    first: Ints
    later: Ints
    offset: Floats
    trace: Ints
    radius: float
    notes: tuple[str, ...]
    turning: Ints
    reflected: Ints


def select(picks: Picks, settings: BoundsSettings) -> Selection:
    notes: list[str] = []
    chosen = _shot_and_side(picks, settings)
    if excluded := list(settings.exclude):
        if not all(isinstance(row, int) and 0 <= row < len(picks) for row in excluded):
            raise InputError(f"rows to exclude must be whole numbers from 0 to {len(picks) - 1}")
        chosen[excluded] = False
        notes.append(f"{count_picks(len(set(excluded)))} switched off.")
    offset, radius = _offsets(picks, settings.spherical, notes)
    if (at_shot := chosen & (offset == 0)).any():
        notes.append(_zero_offset_note(picks, at_shot))
    chosen &= offset > 0
    if settings.water is not None:
        chosen &= _under_water(picks, chosen, settings, radius, notes)
    trace = _traces(picks)
    direct, reflected = _phases(picks, chosen, settings, notes)
    first = _earliest(picks, direct, trace)
    if (offsets := len(np.unique(offset[first]))) < 2:
        raise InputError(
            f"{picks.name}: bounds need first arrivals at two or more offsets other than zero, "
            f"and the choice of shot, side and phase leaves {count_picks(first.sum())}"
            + (" at one offset" if offsets else "")
        )
    if repeats := first.sum() - len(np.unique(trace[first])):
        notes.append(f"{count_picks(repeats)} at an offset already picked: all limits must hold.")
    rows = np.flatnonzero(first), np.flatnonzero(chosen & ~first)
    # Stripping water leaves valid limits on a first arrival or a reflection, but on nothing else.
    turning = np.flatnonzero(direct & ~first & (settings.water is None))
    return Selection(*rows, offset, trace, radius, tuple(notes), turning, np.flatnonzero(reflected))


def _under_water(
    picks: Picks, chosen: Mask, settings: BoundsSettings, radius: float, notes: list[str]
) -> Mask:
    if np.isfinite(radius):
        raise InputError("water can be stripped only from a flat earth, not from a sphere")
    direct = chosen & through_water_only(picks, settings)
    if direct.any():
        notes.append(
            f"Left out {count_picks(direct.sum())} that the direct water wave may equal or beat."
        )
    return ~direct


def _shot_and_side(picks: Picks, settings: BoundsSettings) -> Mask:
    chosen = np.ones(len(picks), dtype=bool)
    if settings.shot is not None:
        if picks.shot_x is None:
            raise InputError(f"{picks.name} is a single curve, with no shots to choose from")
        shots = picks.shots
        nearest = shots[np.argmin(np.abs(shots - settings.shot))]
        if not abs(nearest - settings.shot) <= 1e-3 * picks.distance.max():
            listed = ", ".join(f"{x:g}" for x in shots[:70])
            raise InputError(f"there is no shot at {settings.shot:g} km; shots are at {listed} km")
        chosen = picks.shot_x == nearest
    if settings.side is not None:
        chosen &= picks.side == (1 if settings.side == "right" else -1)
    return chosen


def _offsets(picks: Picks, spherical: bool, notes: list[str]) -> tuple[Floats, float]:
    if not (spherical or picks.in_degrees):
        return picks.distance, np.inf
    if not spherical:
        notes.append("The distances are in degrees, so the earth is taken as a sphere.")
    # A degree takes at least 4 s anywhere in the mantle, and a kilometre of rock under 1 s.
    in_km = picks.shot_x is not None or picks.time.sum() < 3 * picks.distance.sum()
    if in_km and not picks.in_degrees:
        notes.append("These distances cannot be degrees; they are taken as km along the surface.")
        return picks.distance, EARTH_RADIUS
    if picks.distance.max() > 180:
        raise InputError(f"{picks.describe(int(picks.distance.argmax()))} lies beyond 180°")
    return picks.distance * KM_PER_DEGREE, EARTH_RADIUS


def _zero_offset_note(picks: Picks, at_shot: Mask) -> str:
    note = f"Left out {count_picks(at_shot.sum())} at zero offset, which cannot constrain depth."
    if delay := np.abs(picks.time[at_shot]).max():
        note += (
            f" Times there differ from zero by up to {picks.units.format_time(delay)}: "
            "check for a trigger delay or a buried shot."
        )
    return note


def _traces(picks: Picks) -> Ints:
    place = picks.distance * picks.side + 1j * (0 if picks.shot_x is None else picks.shot_x)
    return np.unique(place, return_inverse=True)[1]


def is_reflection(label: str) -> bool:
    return bool(_BOUNCED.fullmatch(label)) and label not in _EVER_FIRST


def is_shear(label: str) -> bool:
    return bool(_SHEAR.fullmatch(label))


def _phases(
    picks: Picks, chosen: Mask, settings: BoundsSettings, notes: list[str]
) -> tuple[Mask, Mask]:
    """The chosen picks of phases that can arrive first, and those of primary reflections."""
    if picks.phase is None and (settings.phases or settings.reflections):
        raise InputError(f"{picks.name} has no phase column to choose from")
    label = np.full(len(picks), "") if picks.phase is None else picks.phase
    present = np.unique(label[chosen]).tolist()
    wanted, bounced = (
        [*map(str, names or ())] for names in (settings.phases, settings.reflections)
    )
    if unknown := sorted(set(wanted + bounced) - set(label)):
        raise InputError(f"no pick has phase {unknown[0]!r}; there are {', '.join(present)}")
    if both := sorted(set(wanted) & set(bounced)):
        raise InputError(f"phase {both[0]!r} cannot be both a first arrival and a reflection")
    if not wanted:
        direct = [name for name in present if not is_reflection(name) and name not in bounced]
        wanted = [name for name in direct if not is_shear(name)] or direct
        if sum(name.isdigit() for name in wanted) > 1:
            notes.append(
                "The phases are numbered, so the earliest pick on each trace is taken as a first "
                "arrival. If some are reflections or shear waves, choose the phases to use."
            )
    if not bounced and not any(map(is_shear, wanted)):
        bounced = [name for name in present if _PRIMARY.fullmatch(name) and name not in wanted]
    return chosen & np.isin(label, wanted), chosen & np.isin(label, bounced)


def _earliest(picks: Picks, direct: Mask, trace: Ints) -> Mask:
    """The earliest of the `direct` picks on each trace."""
    first = direct.copy()
    label = np.full(len(picks), "") if picks.phase is None else picks.phase
    # Picks on one trace are different arrivals if they differ in label or ray parameter.
    arrival = np.unique(label, return_inverse=True)[1].astype(complex)
    if picks.ray_parameter is not None:
        arrival += 1j * np.nan_to_num(picks.ray_parameter)
    rows = np.flatnonzero(first)
    rows = rows[np.argsort(picks.time[rows], kind="stable")]
    _, leader, member = np.unique(trace[rows], return_index=True, return_inverse=True)
    first[rows] = arrival[rows] == arrival[rows[leader][member]]
    return first
