"""A fitted source, with what the records leave open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism, kagan_angle, moment_magnitude, scalar_moment
from seiscore.forward.teleseismic.subevent import Subevent, centroid, release_time, total_tensor
from seiscore.methods.source import ranges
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


_GREATEST_ROTATION = 120.0


class Agreement(NamedTuple):
    """Another tensor's `mechanism`, its Kagan angle, and this source's moment over its moment.

    The verdicts allow for the errors of both, and are None if the source has no errors.
    """

    mechanism: Mechanism
    rotation: float
    moment_ratio: float
    mechanism_agrees: bool | None
    moment_agrees: bool | None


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

    @property
    def duration(self) -> float:
        """The time (s) from the origin until 95% of the moment has been released."""
        return release_time(self.subevents)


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
class SourceEstimate(_Totals):
    """`settings` has every automatic choice of earth filled in.

    `scan` is the misfit of one source against depth. `tried` holds each number of subevents,
    `rivals` other crusts and t*, and `resamples` the refits that give the errors.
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

    @cached_property
    def _ranges(self) -> dict[str, tuple[float, float]]:
        table, about, found = self.compare(self.resamples), (self.misfit, self.duration), {}
        if self.settings.mechanism is None:
            turn = ranges.ROTATION.reach(table["rotation (deg)"], *about)
            found["rotation"] = np.array([0, min(turn, _GREATEST_ROTATION)])
        if self.settings.depth is None:
            depths = self.depth + ranges.DEPTH.ends(table["depth (km)"] - self.depth, *about)
            found["depth"] = np.maximum(
                depths, self.fit.comparison.radiator.structure.source.top[0]
            )
        for name, allowance in (("moment", ranges.MOMENT), ("duration", ranges.DURATION)):
            own = getattr(self, name)
            ratios = np.log([getattr(each, name) / own for each in self.resamples])
            found[name] = own * np.exp(allowance.ends(ratios, *about))
        return {key: (float(low), float(high)) for key, (low, high) in found.items()}

    def spread(self) -> dict[str, tuple[float, float]]:
        """The 90% ranges of rotation (degrees), depth (km), moment (N m) and duration (s).

        What was fixed has no range, and without refits nothing has.
        """
        return dict(self._ranges) if self.resamples else {}

    @property
    def mechanism_error(self) -> float | None:
        """The Kagan angle (degrees) that holds the true mechanism 90% of the time."""
        return self.spread().get("rotation", (None, None))[1]

    @cached_property
    def catalogue(self) -> Agreement | None:
        """The comparison with the moment tensor that came with the records, if one did."""
        recordings = self.waves.recordings
        tensor = None if recordings is None else recordings.catalogue
        return None if tensor is None else self.against(tensor)

    def against(self, tensor: Floats) -> Agreement:
        """The comparison with another moment tensor (N m; north, east, down)."""
        other, size, spread = Mechanism.from_tensor(tensor), scalar_moment(tensor), self.spread()
        turn, ratio = kagan_angle(other, self.mechanism), self.moment / size
        if not spread:
            return Agreement(other, turn, ratio, None, None)
        allowed = math.hypot(self.mechanism_error or 0, ranges.CATALOGUE_ROTATION)
        towards = math.log(spread["moment"][ratio < 1] / self.moment)
        near = abs(math.log(ratio)) <= math.hypot(towards, math.log(ranges.CATALOGUE_FACTOR))
        return Agreement(other, turn, ratio, turn <= allowed, near)

    def compare(self, variants: Sequence[Variant]) -> pd.DataFrame:
        """One row for each variant; the rotation is the Kagan angle from this result."""
        own = self.mechanism
        columns = (
            "case",
            "misfit",
            "held out",
            "rotation (deg)",
            "depth (km)",
            "moment (N m)",
            "duration (s)",
        )
        rows = [
            (
                v.label,
                v.misfit,
                v.held_out,
                round(kagan_angle(own, v.mechanism), 4),  # an arccosine near 1 is no finer
                v.depth,
                v.moment,
                v.duration,
            )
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

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.mechanism} at {self.depth:.1f} km, "
            f"Mw {self.magnitude:.2f}, subevents: {len(self.subevents)}, misfit {self.misfit:.3f}>"
        )
