"""A wave takes as long from A to B as from B to A, whatever the ground."""

from itertools import combinations

import numpy as np
import pandas as pd

from seiscore.observations import Picks

_COLUMNS = ["shot_a", "shot_b", "time_ab", "time_ba", "difference", "error", "agrees"]
_SIGMAS = 2.0
# Only neighbouring shots can share a spread, and the pairs of a long line would be too many.
_MOST_APART = 50


def reciprocal_times(picks: Picks | None) -> pd.DataFrame:
    """For each pair of shots (km) inside each other's spread, the times (s) both ways.

    A time at a shot point is interpolated between its geophones, or extended by up to one spacing
    past the last. `agrees` says that `difference` is within twice its standard `error`. A pair that
    does not has a mispicked trace, a late trigger or a wrong position.
    """
    rows = []
    if picks is not None and picks.shot_x is not None:
        shots = picks.shots
        gathers = [picks.select(picks.shot_x == shot) for shot in shots]
        for a, b in combinations(range(len(shots)), 2):
            there = _time_at(gathers[a], shots[a], shots[b]) if b - a <= _MOST_APART else None
            if there and (back := _time_at(gathers[b], shots[b], shots[a])):
                difference, error = there[0] - back[0], float(np.hypot(there[1], back[1]))
                agrees = not abs(difference) > _SIGMAS * error
                rows.append((shots[a], shots[b], there[0], back[0], difference, error, agrees))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _time_at(gather: Picks, shot: float, place: float) -> tuple[float, float] | None:
    facing = gather.side == np.sign(place - shot)
    offset, rows = np.unique(gather.distance[facing], return_index=True)
    if len(offset) < 2:
        return None
    wanted, spacing = abs(place - shot), np.median(np.diff(offset))
    if np.abs(offset - wanted).min() > 1.001 * spacing or wanted < offset[0]:
        return None
    after = int(np.clip(np.searchsorted(offset, wanted), 1, len(offset) - 1))
    share = (wanted - offset[after - 1]) / (offset[after] - offset[after - 1])
    weights, pair = np.array([1 - share, share]), rows[after - 1 : after + 1]
    error = np.nan if gather.error is None else np.abs(weights) @ gather.error[facing][pair]
    return float(weights @ gather.time[facing][pair]), float(error)
