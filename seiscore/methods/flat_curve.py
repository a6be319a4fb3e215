"""The picks of one flat-earth curve, prepared as for the bounds, for methods that need slopes."""

from dataclasses import dataclass, fields, replace

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore._words import count_picks
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.curve import prepare
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.bounds.settings import CurveSettings as PickSettings
from seiscore.methods.curves.conflicts import screen
from seiscore.observations import Picks


@dataclass(frozen=True, kw_only=True)
class CurveSettings(PickSettings):
    """The settings that the methods which need slopes share with the bounds."""

    def about_picks(self) -> BoundsSettings:
        return BoundsSettings(**{f.name: getattr(self, f.name) for f in fields(CurveSettings)})


@dataclass(frozen=True, eq=False)
class FlatCurve:
    """Every pick of the table as `time` ± `limit` (s) at the datum; `first` and `later` are rows.

    `trend` is a robust concave fit to the first arrivals, `given_slope` the table's ray
    parameter or NaN, and `surface` the greatest slowness (s/km) that the surface may have.
    `sigma` is the standard deviation (s) behind each limit.
    """

    picks: Picks
    first: Ints
    later: Ints
    trace: Ints
    offset: Floats
    time: Floats
    limit: Floats
    trend: Floats
    given_slope: Floats
    surface: float
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    sigma: Floats

    def limits(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """The offsets (km), earliest and latest times (s) of `rows`."""
        return self.offset[rows], (self.time - self.limit)[rows], (self.time + self.limit)[rows]

    def agreeing(
        self, rows: Ints, *, anchored: bool, steepest: float | None = None
    ) -> tuple[Ints, list[str]]:
        """The most `rows` that one concave branch passes through, and a note on the others."""
        kept = screen(
            *self.limits(rows), steepest or self.surface, anchored=anchored, seek_ties=False
        ).kept
        if anchored and len(np.unique(self.offset[rows[kept]])) < 2:
            raise InfeasibleError(
                f"no travel-time curve passes through the picks from {self.picks.describe(rows[0])}"
                " on. Lower the surface velocity, or widen the error limit"
            )
        aside = rows[~kept]
        if not len(aside):
            return rows, []
        named = "; ".join(self.picks.describe(row) for row in aside[:3])
        more = "; and more" * (len(aside) > 3)
        return rows[kept], [
            f"Set aside {count_picks(len(aside))} in conflict with the rest: {named}{more}."
        ]


def flat_curve(picks: Picks, settings: BoundsSettings) -> FlatCurve:
    if picks.in_degrees:
        raise InputError(
            f"{picks.name} is in degrees, and this method is for a flat earth; the depth bounds "
            "take a sphere"
        )
    slope = np.full(len(picks), np.nan) if picks.ray_parameter is None else picks.ray_parameter
    curve = prepare(picks, settings)
    chosen = np.append(curve.selection.first, curve.selection.later)
    steepest = float(np.nan_to_num(slope[chosen]).max())
    if settings.surface_velocity is None and 1 < steepest * curve.surface_velocity < 2:
        curve = prepare(picks, replace(settings, surface_velocity=0.95 / steepest))
    surface = 1 / curve.surface_velocity
    wrong = (slope[chosen] > surface * (1 + 1e-9)) | (slope[chosen] < 1 / limits.MAX_VELOCITY)
    if wrong.any():
        row = int(chosen[np.argmax(wrong)])
        raise InputError(
            f"{picks.describe(row)} has a ray parameter of {slope[row]:g} s/km, which is "
            f"impossible under a surface of {picks.units.format_velocity(1 / surface)}; check both"
        )
    return FlatCurve(
        picks,
        curve.selection.first,
        curve.selection.later,
        curve.selection.trace,
        curve.offset,
        (curve.earliest + curve.latest) / 2,
        (curve.latest - curve.earliest) / 2,
        curve.scatter.curve.time_at(curve.offset),
        slope,
        surface,
        curve.assumptions,
        (*curve.warnings, *curve.selection.notes, *picks.notes),
        curve.sigma,
    )
