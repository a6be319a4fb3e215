"""A fitted source, with what the records leave open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism, kagan_angle, moment_magnitude, scalar_moment
from seiscore.forward.teleseismic.subevent import Subevent, centroid, total_tensor
from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.refine import Fit
from seiscore.methods.source.scan import DepthScan
from seiscore.methods.source.settings import SourceSettings
from seiscore.solvers.appraisal import Appraisal

SUBEVENT_UNITS = {
    **dict.fromkeys(("strike", "dip", "rake"), "deg"),
    **{"depth": "km", "time": "s", "moment": "N m", "rise": "s", "fall": "s"},
    **dict.fromkeys(("north", "east"), "km"),
}


class _Totals:
    """What a set of subevents amounts to."""

    subevents: tuple[Subevent, ...]

    @property
    def tensor(self) -> Floats:
        """The summed moment tensor in N m: north, east, down."""
        return total_tensor(self.subevents)

    @property
    def moment(self) -> float:
        """The scalar moment (N m) of `tensor`: less than the subevents' sum if they differ."""
        return scalar_moment(self.tensor)

    @property
    def magnitude(self) -> float:
        return moment_magnitude(self.moment)

    @property
    def mechanism(self) -> Mechanism:
        """The double couple nearest to `tensor`."""
        return Mechanism.from_tensor(self.tensor)

    @property
    def depth(self) -> float:
        """The centroid's, in km."""
        return centroid(self.subevents, "depth")


@dataclass(frozen=True)
class Variant(_Totals):
    """The source under another choice. `held_out` is the misfit of stations left out in turn."""

    label: str
    subevents: tuple[Subevent, ...]
    misfit: float
    held_out: float = math.nan

    @classmethod
    def of(cls, label: str, fit: Fit) -> Self:
        return cls(label, fit.subevents, fit.misfit, fit.held_out)


@dataclass(frozen=True, eq=False, repr=False)
class SourceResult(_Totals):
    """`settings` has every automatic choice of earth filled in.

    `scan` is the misfit of one source against depth. `tried` holds each number of subevents,
    `rivals` other crusts and t*, and `resamples` the bootstrap.
    """

    fit: Fit
    settings: SourceSettings
    scan: DepthScan
    tried: tuple[Variant, ...] = ()
    rivals: tuple[Variant, ...] = ()
    resamples: tuple[Variant, ...] = ()
    stage: str = ""
    progress: float = 0.0

    @property
    def subevents(self) -> tuple[Subevent, ...]:  # type: ignore[override]
        return self.fit.subevents

    @property
    def waves(self) -> BodyWaves:
        """The records that were fitted."""
        return self.fit.comparison.waves

    @property
    def misfit(self) -> float:
        """The weighted mean of 1 − correlation."""
        return self.fit.misfit

    @property
    def appraisal(self) -> Appraisal:
        return self.fit.iterate.appraisal

    @property
    def record_moments(self) -> Floats:
        """The total moment (N m) that each record's size gives."""
        return self.fit.match.ratios * scalar_moment(total_tensor(self.fit.trial.subevents))

    @property
    def synthetics(self) -> Floats:
        """Displacement (m), slid onto `waves.samples` and at the one moment of the result."""
        sizes = self.fit.comparison.sizes * self.moment / self.record_moments
        return self.fit.match.shapes * sizes[:, None]

    def takeoff_angles(self) -> Floats:
        """Of each record's direct ray from the centroid, in degrees from straight down."""
        direct = self.fit.comparison.radiator.slowness_at(self.depth)
        ray = direct[np.arange(len(direct)), self.waves.paths.is_sh.astype(int)]
        return np.degrees(np.arctan2(np.hypot(ray[:, 0], ray[:, 1]), ray[:, 2]))

    def spread(self) -> dict[str, tuple[float, float]]:
        """The range of 90% of the resamples' rotation (degrees), depth (km) and moment (N m)."""
        if not self.resamples:
            return {}
        table = self.compare(self.resamples)
        ranges = {
            "rotation (deg)": (0, 0.9),
            "depth (km)": (0.05, 0.95),
            "moment (N m)": (0.05, 0.95),
        }
        found = {key.split()[0]: np.quantile(table[key], ends) for key, ends in ranges.items()}
        found["rotation"][0] = 0
        return {key: (float(low), float(high)) for key, (low, high) in found.items()}

    def compare(self, variants: Sequence[Variant]) -> pd.DataFrame:
        """One row for each variant; the rotation is the Kagan angle from this result."""
        own = self.mechanism
        columns = ("case", "misfit", "held out", "rotation (deg)", "depth (km)", "moment (N m)")
        rows = [
            (v.label, v.misfit, v.held_out, kagan_angle(own, v.mechanism), v.depth, v.moment)
            for v in variants
        ]
        return pd.DataFrame(rows, columns=columns)

    def records(self) -> pd.DataFrame:
        """One row per record: its fit, and the moment that it gives (the thesis's Table 6.1)."""
        strike = max(self.subevents, key=lambda each: each.moment).strike
        moments, match = self.record_moments, self.fit.match
        fitted = {
            "correlation": 1 - match.misfits,
            "lag (s)": match.lags,
            "moment (N m)": moments,
            "moment/mean - 1": moments / moments.mean() - 1,
            "angle from strike (deg)": np.abs((self.waves.paths.azimuth - strike + 90) % 180 - 90),
        }
        return self.waves.to_dataframe().assign(**fitted)

    def to_dataframe(self) -> pd.DataFrame:
        """One row per subevent."""
        return pd.DataFrame(
            {
                f"{name} ({unit})": [getattr(each, name) for each in self.subevents]
                for name, unit in SUBEVENT_UNITS.items()
            }
        )

    def __repr__(self) -> str:
        return (
            f"<SourceResult: {self.mechanism} at {self.depth:.1f} km, Mw {self.magnitude:.2f}, "
            f"subevents: {len(self.subevents)}, misfit {self.misfit:.3f}>"
        )
