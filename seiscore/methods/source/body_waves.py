"""Windows of P and SH, ready to be fitted, and the choices that made them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Mask, Strings
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward.teleseismic.paths import FARTHEST, NEAREST, Paths
from seiscore.methods.source.ground_motion import Band
from seiscore.observations.teleseismic import LeftOut, Origin

MAX_RECORDS = 120
MAX_WINDOW_SAMPLES = 1_500
# The signal-to-noise ratio at which a record has half its full weight.
_HALF_WEIGHT = 2.0
# Degrees of azimuth within which records repeat one another.
_NEIGHBOURHOOD = 10.0


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Which records to use, and how. The records choose what is left as None.

    `band` is in Hz, `window` in s about the predicted onset, and `distances` in degrees.
    `exclude` names stations or records. `unit`, such as "m" or "nm/s", says that the records are
    ground motion already.
    """

    phases: tuple[str, ...] = ("P", "SH")
    distances: tuple[float, float] = (30.0, 90.0)
    min_snr: float = 2.0
    band: tuple[float, float] | None = None
    window: tuple[float, float] | None = None
    exclude: tuple[str, ...] = ()
    unit: str | None = None

    def __post_init__(self) -> None:
        if not self.phases or set(self.phases) - {"P", "SH"}:
            raise InputError(f"the phases are P, SH or both, not {', '.join(self.phases)!r}")
        if not NEAREST <= self.distances[0] < self.distances[1] <= FARTHEST:
            raise InputError(
                f"give two rising distances within {NEAREST:g}-{FARTHEST:g}°, where one ray arrives"
            )
        if not 0 <= self.min_snr < math.inf:
            raise InputError(f"the least signal-to-noise ratio cannot be {self.min_snr:g}")
        if self.band is not None and not 0.001 <= self.band[0] < self.band[1] <= 5:
            raise InputError("the band is two rising frequencies within 0.001-5 Hz")
        if self.window is not None and not -200 <= self.window[0] < 0 < self.window[1] <= 600:
            raise InputError(
                "the window starts up to 200 s before the onset (a negative time) "
                "and ends up to 600 s after it"
            )


@dataclass(frozen=True, eq=False, repr=False)
class BodyWaves:
    """Filtered displacement (m): `samples[i, j]` lies `times[j]` s after record i's onset.

    `snr` is the ratio of RMS in the window to RMS before it. A record is zero after its time in
    `ends`, which keeps out PP and SS. `later` names the unmodelled phases that remain in each
    window. `duration` (s) is a first guess at the source's, from the records.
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

    @property
    def phases(self) -> Strings:
        return np.where(self.paths.is_sh, "SH", "P")

    @property
    def inside(self) -> Mask:
        """Which samples are fitted."""
        return self.times <= self.ends[:, None]

    @property
    def weights(self) -> Floats:
        """Each record's share of the misfit: less if noisy, or one of many in its direction."""
        azimuth, is_sh = self.paths.azimuth, self.paths.is_sh
        apart = np.abs((azimuth[:, None] - azimuth + 180) % 360 - 180)
        crowd = np.sum(np.exp(-((apart / _NEIGHBOURHOOD) ** 2)) * (is_sh[:, None] == is_sh), axis=1)
        weights = 1 / (1 + (_HALF_WEIGHT / self.snr) ** 2) / np.sqrt(crowd)
        return weights / weights.sum()

    @property
    def azimuthal_gap(self) -> float:
        """The widest range of azimuth (degrees) without a record."""
        ordered = np.sort(self.paths.azimuth)
        return float(np.diff(ordered, append=ordered[0] + 360).max())

    def select(self, rows: ArrayLike) -> Self:
        arrays = ("names", "stations", "samples", "snr", "ends", "later")
        chosen = {name: getattr(self, name)[np.asarray(rows)] for name in arrays}
        return replace(self, paths=self.paths.select(rows), **chosen)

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
