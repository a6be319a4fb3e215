"""One trace taken apart into its rays, and one of those into its contour and step response."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.forward.synthetics import GeneralizedRay
from seiscore.observations import Seismograms

_STEP_SAMPLES = 400


@dataclass(frozen=True, eq=False)
class Detail:
    """A `trace` (from 0) of `records`, with a row of `waveforms` for each ray, and one `ray`.

    `period` (s) is the pulse's, and sets how far past the reflection the ray is followed.
    """

    records: Seismograms
    trace: int
    waveforms: Floats
    ray: GeneralizedRay
    period: float

    @property
    def _lead(self) -> float:
        return self.ray.time - (self.ray.head_wave_time or self.ray.time)

    @property
    def _after(self) -> float:
        return max(self._lead, 3 * self.period)

    @cached_property
    def contours(self) -> dict[str, pd.DataFrame]:
        """The ray's path in complex ray parameter, by "cagniard" and by "mfm"."""
        return {method: self.ray.contour(self._after, method) for method in ("cagniard", "mfm")}

    @cached_property
    def steps(self) -> pd.DataFrame:
        """The ray's response to a step against time, exactly and by each approximation."""
        ray, lead, after = self.ray, self._lead, self._after
        start = ray.time - lead - after / 5
        time, interval = np.linspace(start, ray.time + after, _STEP_SAMPLES, retstep=True)
        window = (start, float(interval), _STEP_SAMPLES)
        head_wave, reflection = ray.first_motions(time)
        # Each first motion holds only near its own onset, and is given only there.
        apart = np.abs(time - ray.time)
        near_head_wave = (time < ray.time - lead / 2) & (lead > 0)
        near_reflection = (apart < np.clip(lead / 2, after / 20, after)) | (lead == 0)
        columns = {
            "time": time,
            "cagniard": ray.step_response(*window),
            "mfm": ray.step_response(*window, "mfm"),
            "head_wave": np.where(near_head_wave, head_wave, np.nan),
            "reflection": np.where(near_reflection & (apart > interval / 2), reflection, np.nan),
        }
        return pd.DataFrame(columns)

    def sentence(self) -> str:
        ray, units = self.ray, self.records.units
        depth = units.format_length(ray.layers.depth[ray.number - 1], 4)
        where, when = self.records.format_offset(ray.distance), units.format_time(ray.time, 5)
        head_wave = "it has no head wave there"
        if ray.head_wave_time is not None:
            head_wave = f"its head wave comes {units.format_time(self._lead, 2)} sooner"
        return (
            f"Ray {ray.number}, reflected {depth} down, reaches {where} after {when}; {head_wave}."
        )
