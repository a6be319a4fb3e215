"""Signs that a line's picks, timing or geometry are wrong, each as a sentence."""

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.methods.picking.picker import Picked
from seiscore.observations.survey import Survey

# km/s. No direct wave is slower than the first, nor a local first arrival faster than the second.
_SLOWEST, _FASTEST = 0.06, 9.0
_REGIONAL_KM = 1000


def line_warnings(survey: Survey, gathers: list[Ints], time: Floats, picked: Picked) -> list[str]:
    units, known = survey.units, np.isfinite(time)
    said = []
    if known.mean() < 0.7:
        said.append(
            f"{1 - known.mean():.0%} of the traces have no pick. Look at the gathers before you "
            "trust the rest, and try a filter."
        )
    if not known.any() or survey.in_degrees:
        return said
    offset, time = survey.offset[known], time[known]
    near, far = offset <= np.quantile(offset, 0.1), offset >= np.quantile(offset, 0.75)
    late = np.median(time[near] - offset[near] / _SLOWEST)
    if late > 3 * picked.period and not survey.by_receiver and offset.max() < 1:
        said.append(
            f"The nearest picks, at {units.format_time(np.median(time[near]))}, are too late for "
            "their offsets. Some seismographs write a pre-trigger time as a positive DELAY, or "
            "leave it out: set the delay."
        )
    if np.median(offset[far] - _FASTEST * time[far]) > 0 and offset.max() < _REGIONAL_KM:
        said.append(
            f"The far picks are faster than {units.format_velocity(_FASTEST)}. If the traces are "
            "stored in reduced time, give its velocity; otherwise check the length unit."
        )
    places = survey.positions[survey.by_receiver]
    odd = np.flatnonzero(np.abs(picked.trigger) > picked.period / 5)
    record = survey.numbering()[0] + 1
    for each in odd[np.argsort(-np.abs(picked.trigger[odd]))][:10]:
        row, shift = gathers[each][0], picked.trigger[each]
        which = "the instrument" if survey.by_receiver else f"record {record[row]},"
        said.append(
            f"The times of {which} at {units.format_length(places[row], 5)} are about "
            f"{units.format_time(abs(shift), 2)} {'later' if shift > 0 else 'earlier'} than the "
            "rest of the line implies. Check its trigger and its position."
        )
    return said


def repeated_shots(survey: Survey, time: Floats) -> pd.DataFrame:
    """For each record that repeats an earlier shot, how its picks differ from those (km and s).

    `shift` is the median difference, which a trigger error causes, and `scatter` the median
    absolute difference that remains.
    """
    shot_x, receiver_x = survey.positions
    columns = {"shot_x": shot_x, "receiver_x": receiver_x, "record": survey.numbering()[0] + 1}
    table = pd.DataFrame(columns | {"time": time}).dropna()
    first = table.groupby(["shot_x", "receiver_x"])[["record", "time"]].transform("first")
    table = table.assign(repeats=first["record"], shift=table["time"] - first["time"])
    repeated = table[table["record"] != table["repeats"]]
    shifts = repeated.groupby(["shot_x", "record", "repeats"])["shift"]
    return shifts.agg(
        traces="size", shift="median", scatter=lambda each: (each - each.median()).abs().median()
    ).reset_index()
