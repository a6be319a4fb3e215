"""Synthetic peak amplitudes against distance, beside the observed ones."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.methods.envelope.rays import Rays
from seiscore.observations.seismograms import Seismograms


@dataclass(frozen=True, eq=False, repr=False)
class Amplitudes:
    """Each trace's `peak` (1/km) at its `distance` (km), and the largest observed on each trace.

    Only the pattern is compared: `observed` is scaled to the same geometric mean as the synthetics.
    """

    distance: Floats
    peak: Floats
    observed_distance: Floats
    observed: Floats

    @classmethod
    def compare(cls, section: Seismograms, rays: Rays | None) -> Self:
        peak = np.abs(section.samples).max(axis=1)
        peak = np.maximum(peak, 1e-6 * peak.max() + 1e-300)
        x, observed = observed_peaks(rays)
        if len(x):
            observed = observed * np.exp(np.mean(_log_ratio(section.offset, peak, x, observed)))
        return cls(section.offset, peak, x, observed)

    @property
    def misfit(self) -> float | None:
        """The typical factor between synthetic and observed; None with fewer than two observed."""
        if len(self.observed) < 2:
            return None
        ratio = _log_ratio(self.distance, self.peak, self.observed_distance, self.observed)
        return float(np.exp(np.sqrt(np.mean(ratio**2))))

    def to_dataframe(self) -> pd.DataFrame:
        return pd.DataFrame({"distance": self.distance, "peak": self.peak})

    def __repr__(self) -> str:
        fit = "none observed" if self.misfit is None else f"off by a factor of {self.misfit:.2f}"
        return f"<Amplitudes of {len(self.peak)} traces: {fit}>"


def _log_ratio(distance: Floats, peak: Floats, x: Floats, observed: Floats) -> Floats:
    order = np.argsort(distance)
    return np.interp(x, distance[order], np.log(peak[order])) - np.log(observed)


def observed_peaks(rays: Rays | None) -> tuple[Floats, Floats]:
    """The offsets (km) that have an amplitude, and the largest at each."""
    if rays is None or rays.picks.amplitude is None:
        return np.empty(0), np.empty(0)
    size = np.abs(rays.picks.amplitude[rays.rows])
    x, trace = np.unique(rays.distance[size > 0], return_inverse=True)
    peaks = np.zeros(len(x))
    np.maximum.at(peaks, trace, size[size > 0])
    return x, peaks
