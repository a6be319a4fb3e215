"""What the user can tell the picker. It needs none of these for ordinary records."""

from dataclasses import dataclass, replace

import numpy as np

from seiscore.errors import InputError
from seiscore.limits import MIN_VELOCITY
from seiscore.observations import Seismograms
from seiscore.observations.survey import Survey
from seiscore.settings import Settings, setting

_FILTER, _GEOMETRY, _TIMING = "Filter", "Geometry", "Timing"
_FARTHEST, _LONGEST = 20_000, 10_000


@dataclass(frozen=True, eq=False)
class PickSettings(Settings):
    low_cut: float = setting(
        0.0,
        "Low cut",
        "A causal filter removes lower frequencies before picking; 0 is no filter.",
        unit="Hz",
        least=0,
        group=_FILTER,
    )
    high_cut: float = setting(
        0.0,
        "High cut",
        "A causal filter removes higher frequencies, and delays onsets a little; 0 is no filter.",
        unit="Hz",
        least=0,
        group=_FILTER,
    )
    spacing: float | None = setting(
        None,
        "Geophone spacing",
        "Places the channels evenly, in place of the headers. Negative if they run backward.",
        unit="km",
        least=-_FARTHEST,
        most=_FARTHEST,
        group=_GEOMETRY,
    )
    first_receiver: float = setting(
        0.0,
        "First geophone",
        "The position of channel 1 in the first record, when a spacing is given.",
        unit="km",
        least=-_FARTHEST,
        most=_FARTHEST,
        group=_GEOMETRY,
    )
    roll: float = setting(
        0.0,
        "Roll-along step",
        "How far the spread moves from one record to the next, when a spacing is given.",
        unit="km",
        least=-_FARTHEST,
        most=_FARTHEST,
        group=_GEOMETRY,
    )
    shots: tuple[float, ...] = setting(
        (),
        "Shot positions",
        "One for each record, in the order of the files, in place of the headers'.",
        unit="km",
        least=-_FARTHEST,
        most=_FARTHEST,
        group=_GEOMETRY,
    )
    stack: bool = setting(
        False,
        "Stack repeated shots",
        "Average the records of one shot position. Otherwise their picks are compared.",
        group=_GEOMETRY,
    )
    delay: float | None = setting(
        None,
        "Delay",
        "The time of the first sample after the shot, in place of the headers'. It is negative if "
        "recording began before the shot.",
        unit="s",
        least=-_LONGEST,
        most=_LONGEST,
        group=_TIMING,
    )
    triggers: tuple[tuple[float, ...], ...] = setting(
        (),
        "Trigger corrections",
        "A time to add to those of one record. Records count from 1, in the order of the files.",
        columns={"record": "", "correction": "s"},
        flag="--trigger",
        group=_TIMING,
    )
    reduced_by: float | None = setting(
        None,
        "Stored in reduced time",
        "The reduction velocity, if the traces are stored as time minus offset over a velocity.",
        unit="km/s",
        least=MIN_VELOCITY,
        group=_TIMING,
    )
    corrections: tuple[tuple[float, ...], ...] = setting(
        (),
        "Corrections",
        "Picks made by hand, for traces counted from 0; a time of −1 removes the pick. The times "
        "are by the headers' timing, so that they follow a delay or a trigger correction.",
        columns={"trace": "", "time": "s"},
        flag=None,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.spacing == 0:
            raise InputError("the geophone spacing cannot be 0")

    def applied(self, records: Seismograms | Survey) -> Survey:
        """`records` with this geometry and timing."""
        survey = Survey.of(records)
        if self.spacing is not None or self.shots:
            survey = survey.on_spread(self.spacing, self.first_receiver, self.roll, self.shots)
        if survey.unplaced:
            raise InputError(f"{survey.unplaced}, or give the geophone spacing and shot positions")
        if self.spacing is None and (self.first_receiver or self.roll):
            survey = _noted(survey, "The first geophone and the roll-along step need a spacing.")
        start = survey.start.copy() if self.delay is None else np.full(len(survey), self.delay)
        # Some files hold the reduction in each trace's delay, which must not be counted twice.
        timed = np.ptp(survey.offset) > 0 and np.ptp(start) > 0
        if (
            self.reduced_by
            and timed
            and np.ptp(start - survey.offset / self.reduced_by) < (np.ptp(start) / 10)
        ):
            survey = _noted(survey, "The headers' delays already undo the reduction of time.")
        elif self.reduced_by:
            start += survey.offset / self.reduced_by
        record = survey.numbering()[0] + 1
        for number, correction in self.triggers:
            if number not in record:
                raise InputError(f"there is no record {number:g}: they are 1 to {record.max()}")
            start[record == number] += correction
        survey = replace(survey, start=start)
        return survey.stacked() if self.stack else survey


def _noted(survey: Survey, note: str) -> Survey:
    return replace(survey, notes=(*survey.notes, note))
