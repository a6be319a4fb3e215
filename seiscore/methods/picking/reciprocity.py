"""A wave takes as long from A to B as from B to A, whatever the ground."""

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.observations import Picks

_NEEDED = ["shot_x", "side", "distance", "time", "error"]
_SIGMAS = 2.0
# Only neighbouring shots can share a spread, and the pairs of a long line would be too many.
_MOST_APART = 50


def reciprocal_times(picks: Picks | None) -> pd.DataFrame:
    """For each pair of shots (km) inside each other's spread, the times (s) both ways.

    A time at a shot point is interpolated between its geophones, or extended by up to one spacing
    past the last. `agrees` says that `difference` is within twice its standard `error`. A pair that
    does not has a mispicked trace, a late trigger or a wrong position.

    Parameters
    ----------
    picks : Picks or None
        First arrivals with the positions of their shots and receivers.

    Returns
    -------
    DataFrame
        `shot_a` and `shot_b` (km); `time_ab`, `time_ba`, `difference` and `error` (s); `agrees`.
    """
    shots = np.empty(0) if picks is None else picks.shots
    steps = np.arange(-_MOST_APART, _MOST_APART + 1)
    # The time and error from each shot to the shots before and after it.
    found = np.full((len(shots), len(steps), 2), np.nan)
    if picks is not None and len(shots):
        table = picks.to_dataframe().assign(side=picks.side).reindex(columns=_NEEDED)
        table = table.groupby(_NEEDED[:3], as_index=False).mean()
        values = table.to_numpy()
        for rows in table.groupby(_NEEDED[:2]).indices.values():
            shot, side = values[rows[0], :2]
            at = np.searchsorted(shots, shot)
            facing = (np.sign(steps) == side) & (at + steps >= 0) & (at + steps < len(shots))
            wanted = np.abs(shots[at + steps[facing]] - shot)
            found[at, facing] = _times_at(wanted, *values[rows, 2:].T)
    a, ahead = np.nonzero(np.isfinite(found[:, _MOST_APART + 1 :, 0]))
    b = a + ahead + 1
    there, back = found[a, _MOST_APART + b - a].T, found[b, _MOST_APART + a - b].T
    pairs = pd.DataFrame(
        {
            "shot_a": shots[a],
            "shot_b": shots[b],
            "time_ab": there[0],
            "time_ba": back[0],
            "difference": there[0] - back[0],
            "error": np.hypot(there[1], back[1]),
        }
    )
    pairs["agrees"] = ~(pairs["difference"].abs() > _SIGMAS * pairs["error"])
    return pairs.dropna(subset="time_ba").reset_index(drop=True)


def _times_at(wanted: Floats, offset: Floats, time: Floats, error: Floats) -> Floats:
    """Rows of time and error at the offsets `wanted`; NaN where no geophone is near enough."""
    if len(offset) < 2:
        return np.full((len(wanted), 2), np.nan)
    after = np.clip(np.searchsorted(offset, wanted), 1, len(offset) - 1)
    pair = np.array([after - 1, after])
    share = (wanted - offset[after - 1]) / (offset[after] - offset[after - 1])
    weights = np.array([1 - share, share])
    near = np.abs(offset[pair] - wanted).min(axis=0) <= 1.001 * np.median(np.diff(offset))
    both = [(weights * time[pair]).sum(axis=0), (np.abs(weights) * error[pair]).sum(axis=0)]
    return np.where(near & (wanted >= offset[0]), both, np.nan).T
