"""Traces put on one time base: a common sampling, and start times that count from the shot."""

from fractions import Fraction

import numpy as np
import pandas as pd
import scipy  # scipy.signal then loads on first use, which spares every command half a second

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.errors import FileError, InputError, LimitError
from seiscore.io.trace import Trace

_SECONDS_PER_DAY = 86_400


def _ratio(longer: float, interval: float) -> Fraction:
    return Fraction(longer / interval).limit_denominator(1000)


def common_grid(traces: list[Trace], notes: list[str]) -> tuple[int, float]:
    """The number of samples and the interval that all the traces are given."""
    interval, counts = min(trace.interval for trace in traces), []
    for trace in {(trace.count, trace.interval): trace for trace in traces}.values():
        if not trace.count * trace.interval / interval <= limits.MAX_SAMPLES:
            raise LimitError(f"{trace.name} would have more than {limits.MAX_SAMPLES:,} samples")
        ratio = _ratio(trace.interval, interval)
        if abs(ratio * interval - trace.interval) * trace.count > interval / 2:
            raise FileError("its sampling rate does not suit the others'; resample it", trace.file)
        if ratio != 1:
            notes.append("The traces were resampled to the shortest of their intervals.")
        counts.append(-(-trace.count * ratio.numerator // ratio.denominator))
    if min(counts) < max(counts) - 1:
        notes.append("Shorter traces were padded with zeros.")
    return max(counts), interval


def load_samples(traces: list[Trace], count: int, interval: float, rows: Ints) -> Floats:
    samples = np.zeros((len(rows), count))
    with np.errstate(all="ignore"):
        for padded, trace in zip(samples, (traces[row] for row in rows), strict=True):
            values = trace.samples
            if not np.isfinite(values).all():
                raise FileError("this trace has samples that are not numbers", trace.name)
            if trace.interval != interval:
                up, down = _ratio(trace.interval, interval).as_integer_ratio()
                values = scipy.signal.resample_poly(values, up, down)
            padded[: len(values)] = values
    return samples


def start_times(traces: list[Trace], shot_time: str | None, notes: list[str]) -> list[float]:
    if shot_time is not None:
        try:
            shot = pd.to_datetime(shot_time, format="ISO8601", utc=True).timestamp()
        except ValueError:
            raise FileError(
                f"write the shot time as 2024-05-31T12:00:00, not {shot_time!r}"
            ) from None
        if any(trace.clock is None for trace in traces):
            raise InputError("a shot time applies only to miniSEED and SAC with a clock time")
        return [round((trace.clock or 0.0) - shot, 6) for trace in traces]
    clocks = [trace.clock or 0.0 for trace in traces if trace.start is None]
    from_epoch = any(clocks) and max(map(abs, clocks)) < _SECONDS_PER_DAY
    if from_epoch:
        notes.append("The traces are dated 1 January 1970, so the shot was put at that midnight.")
    elif clocks:
        notes.append(
            "The shot's time is not stated, so each trace was taken to begin at it; if not, give "
            "the shot time or a table with a column start_s."
        )
    return [from_epoch * (t.clock or 0.0) if t.start is None else t.start for t in traces]
