"""Which picks are first arrivals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from seiscore._arrays import Ints, Mask
from seiscore._words import count_picks
from seiscore.errors import InputError
from seiscore.methods.bounds.selection import is_reflection, is_shear
from seiscore.observations import Picks


def first_arrivals(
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
        late = _mostly_late(picks, usable)
        wanted = [name for name in wanted if name not in late] or wanted
        notes.append(
            f"Took the phases {', '.join(wanted)} for first arrivals, judging by their times. If "
            "some of them are reflections or shear waves, choose the phases to use."
        )
    first = usable & np.isin(picks.phase, wanted)
    rows = np.flatnonzero(first)
    rows = rows[np.argsort(picks.time[rows], kind="stable")]
    _, leader, member = np.unique(trace[rows], return_index=True, return_inverse=True)
    first[rows] = picks.phase[rows] == picks.phase[rows[leader][member]]
    if later := int(np.sum(usable & ~first)):
        notes.append(f"Left out {count_picks(later)} of later or other phases.")
    return first


def _mostly_late(picks: Picks, usable: Mask) -> set[str]:
    """The numbered phases that mostly come after another, on the same side of the same shot.

    The other phase is interpolated in offset, so the two need not be picked on the same traces.
    """
    table = picks.to_dataframe().assign(side=picks.side)[usable].sort_values("distance")
    ends = [name for name in ("shot_x", "receiver_x") if name in table]
    gather = ["side", *sorted(ends, key=lambda name: table[name].nunique())[:1]]
    late = pd.Series(False, table.index)
    for _, side in table.groupby(gather):
        for phase, other in side.groupby("phase"):
            before = np.interp(side["distance"], other["distance"], other["time"], right=np.inf)
            late[side.index[(before < side["time"]) & (side["phase"] != phase)]] = True
    share = late.groupby(table["phase"]).mean()
    return {str(name) for name in share.index[share > 0.5] if str(name).isdigit()}
