"""First breaks for every trace of a line."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.signal import butter, sosfiltfilt

from seiscore._arrays import Floats, Mask
from seiscore.errors import InputError
from seiscore.methods.picking.onsets import pick_gather
from seiscore.methods.picking.reciprocity import reciprocal_times
from seiscore.observations import Picks, Seismograms

_GEOMETRY = ("shot_x", "receiver_x", "shot_elevation", "receiver_elevation")


def pick_first_breaks(
    records: Seismograms, *, low_cut: float = 0.0, high_cut: float = 0.0
) -> "FirstBreaks":
    """The onset of the first arrival on each trace, with a standard error, shot by shot.

    `low_cut` and `high_cut` (Hz, 0 for none) filter the traces first. No other setting is needed:
    every window is scaled to the period of the arrivals.
    """
    passed = band_passed(records, low_cut, high_cut)
    shots = np.zeros(len(records)) if records.shot_x is None else records.shot_x
    time, error = np.full((2, len(records)), np.nan)
    for shot in np.unique(shots):
        rows = shots == shot
        time[rows], error[rows], _ = pick_gather(passed.select(rows))
    # An onset before the shot is a trigger's noise, except on a geophone at the shot itself.
    time = np.where(time > 0, time, np.where((records.offset == 0) & (time <= 0), 0.0, np.nan))
    return FirstBreaks(records, time.round(7), error.round(7), np.zeros(len(records), dtype=bool))


def band_passed(records: Seismograms, low_cut: float, high_cut: float) -> Seismograms:
    """Through second-order Butterworth filters (Hz, 0 for none), forward and back."""
    nyquist, samples = 0.5 / records.interval, records.samples
    if not (0 <= low_cut < (high_cut or nyquist) <= nyquist):
        raise InputError(
            f"the low cut must lie below the high cut, and both between 0 and {nyquist:g} Hz"
        )
    for kind, corner in (("highpass", low_cut), ("lowpass", high_cut)):
        if 1e-6 * nyquist < corner < nyquist:
            sections = butter(2, corner / nyquist, kind, output="sos")
            samples = sosfiltfilt(sections, samples, padlen=min(9, records.sample_count - 1))
    return records if samples is records.samples else replace(records, samples=samples)


@dataclass(frozen=True, eq=False, repr=False)
class FirstBreaks:
    """A `time` and standard `error` (s) for each trace of `records`; NaN where there is no pick."""

    records: Seismograms
    time: Floats
    error: Floats
    by_hand: Mask

    def corrected(self, times: Mapping[int, float | None]) -> Self:
        """With new times (s) by trace index; None removes a pick. They get the median error."""
        time, error, by_hand = self.time.copy(), self.error.copy(), self.by_hand.copy()
        known = self.error[np.isfinite(self.time)]
        usual = np.median(known) if len(known) else 2 * self.records.interval
        for trace, value in times.items():
            if not 0 <= trace < len(time):
                raise InputError(f"there is no trace {trace + 1}")
            if value is not None and not 0 <= value < np.inf:
                raise InputError("a first break cannot come before the shot")
            time[trace] = np.nan if value is None else value
            error[trace], by_hand[trace] = usual, True
        return replace(self, time=time, error=error, by_hand=by_hand)

    @property
    def picks(self) -> Picks:
        """The traces that have a pick, as the table that the other methods take."""
        records, picked = self.records, np.isfinite(self.time)
        if not picked.any():
            raise InputError(f"no arrival stands above the noise in {records.name}")
        return Picks(
            records.offset[picked],
            self.time[picked],
            self.error[picked],
            **{n: v[picked] for n in _GEOMETRY if (v := getattr(records, n)) is not None},
            in_degrees=records.in_degrees,
            name=f"picks from {records.name}",
            units=records.units,
        )

    def reciprocity(self) -> pd.DataFrame:
        """See `reciprocal_times`."""
        return reciprocal_times(self.picks if np.isfinite(self.time).any() else None)

    def sentence(self) -> str:
        picked, units = np.isfinite(self.time), self.records.units
        if not picked.any():
            return "No arrival stands above the noise."
        said = (
            f"{picked.sum():,} of {len(picked):,} traces are picked, {self.by_hand.sum():,} by "
            f"hand, with a median error of {units.format_time(np.median(self.error[picked]), 2)}."
        )
        if not len(pairs := self.reciprocity()):
            return f"{said} No two shots lie within each other's spread, to check reciprocal times."
        worst = pairs.iloc[int(pairs["difference"].abs().argmax())]
        shots = " and ".join(units.format_length(worst[f"shot_{end}"], 4) for end in "ab")
        return (
            f"{said} Reciprocal times agree within their errors for {pairs['agrees'].sum()} of "
            f"{len(pairs)} pairs of shots; those at {shots} differ most, by "
            f"{units.format_time(abs(worst['difference']), 2)}."
        )

    def to_dataframe(self) -> pd.DataFrame:
        """One row per trace, in km and s."""
        error = np.where(np.isnan(self.time), np.nan, self.error)
        return self.records.to_dataframe().assign(time=self.time, error=error, by_hand=self.by_hand)

    def __repr__(self) -> str:
        return f"<FirstBreaks: {self.sentence()}>"
