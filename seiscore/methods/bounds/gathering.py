"""All that can be learnt from the picks before any error limit or assumption is chosen."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.methods.bounds.elevation import Relief, correct_to_datum, measure_relief
from seiscore.methods.bounds.selection import Selection, select
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.bounds.water import Stripped, refuse_unstripped, strip_water
from seiscore.methods.curves.scatter import Scatter, ShotScatter, compare_shots
from seiscore.observations import Picks


@dataclass(frozen=True, eq=False)
class Gathering:
    """The chosen picks, every `time` (s) at the datum, and their scatter pooled and by shot.

    `observed` has the times before any correction for elevation, and with any water stripped.
    """

    selection: Selection
    relief: Relief
    time: Floats
    scatter: Scatter
    by_shot: ShotScatter | None
    observed: Stripped


# The last result for each table still in use, since a slider changes only what comes after this.
_LAST: WeakKeyDictionary[Picks, tuple[object, Gathering]] = WeakKeyDictionary()


def gather(picks: Picks, settings: BoundsSettings) -> Gathering:
    names = ("shot", "side", "phases", "exclude", "datum", "spherical", "reflections")
    choice = [getattr(settings, name) for name in (*names, "water", "water_velocity")]
    known = _LAST.get(picks)
    if known is None or known[0] != choice:
        known = _LAST[picks] = choice, _gather(picks, settings)
    return known[1]


def _gather(picks: Picks, settings: BoundsSettings) -> Gathering:
    selection = select(picks, settings)
    rows = selection.first
    none = np.zeros(len(picks))
    if settings.water is None:
        observed = Stripped(selection.offset, picks.time, none)
        relief = measure_relief(picks, rows, selection.offset, settings.datum)
        if settings.surface_velocity is None:
            refuse_unstripped(picks, relief.offset[rows], picks.time[rows])
    else:
        observed = strip_water(picks, rows, settings)
        relief = Relief(observed.offset, none, none)
    _check_plausible(picks, relief.offset[rows], observed.time[rows])
    time, scatter = correct_to_datum(relief, observed.time, rows)
    shot = 0 if picks.shot_x is None else np.searchsorted(picks.shots, picks.shot_x[rows])
    labels = 2 * shot + (picks.side[rows] > 0)
    by_shot = compare_shots(relief.offset[rows], time[rows], labels, scatter)
    return Gathering(selection, relief, time, scatter, by_shot, observed)


def _check_plausible(picks: Picks, offset: Floats, time: Floats) -> None:
    slowness = float(np.median(time / offset))
    if not 1 / limits.MAX_VELOCITY <= slowness <= 1 / limits.MIN_VELOCITY:
        speed = f"about {1 / slowness:.3g} km/s" if slowness > 0 else "no positive velocity"
        raise InputError(
            f"{picks.name}: distance over time gives {speed}; check the units of both, and that "
            "the times are not reduced"
        )
