"""Windows of P and SH, ready to be fitted, and the choices that made them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from seiscore._arrays import Floats, Mask, Strings
from seiscore.earth import Model
from seiscore.forward.signals import angular_frequencies
from seiscore.forward.teleseismic.paths import Paths
from seiscore.methods.source.ground_motion import Band
from seiscore.methods.source.settings import Selection
from seiscore.observations.teleseismic import LeftOut, Origin, Recordings

MAX_RECORDS = 120
MAX_WINDOW_SAMPLES = 1_500
# The signal-to-noise ratio at which a record has half its full weight.
_HALF_WEIGHT = 2.0
# Degrees of azimuth within which records repeat one another.
_NEIGHBOURHOOD = 10.0
# A slightly bent ray changes the shape of a weak wave entirely. One this weak has half its weight.
_NODAL = 0.45
# The size of SH over that of P at long periods, each divided by its spreading at 1 km/s.
_S_OVER_P = 3.0


@dataclass(frozen=True, eq=False, repr=False)
class BodyWaves:
    """Filtered displacement (m): `samples[i, j]` lies `times[j]` s after record i's onset.

    `snr` is the ratio of RMS in the window to RMS before it. A record is zero after its time in
    `ends`, where it stops or PP or SS arrives. `later` names the other phases in each window.
    `duration` (s) is a first guess at the source's, from the records. `selection` has every choice
    filled in; `recordings` and `asked` are what was given, from which to cut another window.
    """

    names: Strings
    stations: Strings
    samples: Floats
    snr: Floats
    ends: Floats
    later: Strings
    paths: Paths
    times: Floats
    band: Band
    origin: Origin
    model: Model
    duration: float
    selection: Selection
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    recordings: Recordings | None = None
    asked: Selection | None = None

    @property
    def phases(self) -> Strings:
        return np.where(self.paths.is_sh, "SH", "P")

    @property
    def inside(self) -> Mask:
        """Which samples are fitted."""
        return self.times <= self.ends[:, None]

    @property
    def weights(self) -> Floats:
        """Each record's share of the misfit: less if noisy, short, nodal or one of a crowd."""
        azimuth, is_sh = self.paths.azimuth, self.paths.is_sh
        apart = np.abs((azimuth[:, None] - azimuth + 180) % 360 - 180)
        crowd = np.sum(np.exp(-((apart / _NEIGHBOURHOOD) ** 2)) * (is_sh[:, None] == is_sh), axis=1)
        weights = 1 / (1 + (_HALF_WEIGHT / self.snr) ** 2) / np.sqrt(crowd)
        weights *= np.minimum(2 * self.ends / self.ends.max(), 1)
        weights /= 1 + (_NODAL / self._strengths()) ** 2
        return weights / weights.sum()

    def _strengths(self) -> Floats:
        """Each record's size as a share of that of a wave far from any node."""
        is_sh = self.paths.is_sh
        sizes = np.linalg.norm(self.samples, axis=1) / self.paths.spreading(1, 1, 1, 1)
        p, sh = (np.quantile(sizes[k], 0.75) if k.any() else 0.0 for k in (~is_sh, is_sh))
        return sizes / np.where(is_sh, sh, max(p, sh / _S_OVER_P))

    @property
    def azimuthal_gap(self) -> float:
        """The widest range of azimuth (degrees) without a record."""
        ordered = np.sort(self.paths.azimuth)
        return float(np.diff(ordered, append=ordered[0] + 360).max())

    def select(self, rows: ArrayLike) -> Self:
        arrays = ("names", "stations", "samples", "snr", "ends", "later")
        chosen = {name: getattr(self, name)[np.asarray(rows)] for name in arrays}
        return replace(self, paths=self.paths.select(rows), **chosen)

    def narrowed(self, band: Band, end: float) -> Self:
        """In a `band` inside this one, with a top lower by a whole factor, and up to `end` s."""
        count, step = 8 * len(self.times), round(self.band.high / band.high)
        omega = angular_frequencies(count, self.band.interval) + 1e-9
        spectra = fft.rfft(self.samples, count) * band.spectrum(omega) / self.band.spectrum(omega)
        kept = np.flatnonzero(self.times <= end)[::step]
        times, ends = self.times[kept], np.minimum(self.ends, end)
        samples = fft.irfft(spectra, count)[:, kept] * (times <= ends[:, None])
        return replace(self, samples=samples, times=times, ends=ends, band=band)

    def without(self, reasons: Mapping[int, str]) -> Self:
        """Move these rows to `left_out`."""
        dropped = tuple(LeftOut(str(self.names[row]), why) for row, why in reasons.items())
        kept = np.delete(np.arange(len(self)), np.array(list(reasons), int))
        return replace(self.select(kept), left_out=self.left_out + dropped)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per record, without its samples."""
        return pd.DataFrame(
            {
                "record": self.names,
                "phase": self.phases,
                "distance (deg)": self.paths.distance,
                "azimuth (deg)": self.paths.azimuth,
                "signal/noise": self.snr,
                "weight": self.weights,
                "window's end (s)": self.ends,
                "also in window": self.later,
            }
        )

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        shear = int(self.paths.is_sh.sum())
        return (
            f"<BodyWaves: {len(self) - shear} P and {shear} SH, {self.band.low:.3g}-"
            f"{self.band.high:.3g} Hz, {self.times[0]:.0f} to {self.times[-1]:.0f} s>"
        )
