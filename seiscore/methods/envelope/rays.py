"""Picks as rays: each with a ray parameter, given or estimated, and so a delay time."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, Ints, Mask
from seiscore._words import count_picks
from seiscore.errors import InputError
from seiscore.methods.bounds.selection import is_shear
from seiscore.methods.curves.concavity import TimeLimits, from_source
from seiscore.methods.curves.spline import fit_spline
from seiscore.methods.envelope.settings import ExtremalSettings
from seiscore.methods.flat_curve import FlatCurve, flat_curve
from seiscore.observations import Picks
from seiscore.observations.delays import Delays

# Of first arrivals, and of later ones. Neighbours on a denser curve say nearly the same.
MOST_RAYS = 100
_PRIMARY = re.compile(r"P(?:[a-z]|[a-z\d]+P)?|(?i:.*refl.*)")


@dataclass(frozen=True, eq=False)
class Rays:
    """The picks in use (km, s, s/km), by their `rows` in the table.

    `leader` is the index of the first arrival from which a later one is timed, or -1.
    """

    picks: Picks
    rows: Ints
    distance: Floats
    time: Floats
    limit: Floats
    ray_parameter: Floats
    estimated: Mask
    first: Mask
    leader: Ints

    @property
    def delays(self) -> Delays:
        """tau = T - p x, less that of the leader, with which any shift of the trace cancels."""
        p, timed = self.ray_parameter, self.leader >= 0
        tau = self.time - p * self.distance
        tau = tau - timed * tau[self.leader]
        reference = np.where(timed, p[self.leader], np.nan)
        picks = self.picks
        return Delays(
            p, tau - self.limit, tau + self.limit, reference, name=picks.name, units=picks.units
        )

    def to_dataframe(self) -> pd.DataFrame:
        names = ("distance", "time", "limit", "ray_parameter", "estimated", "first")
        return pd.DataFrame({name: getattr(self, name) for name in names})


@dataclass(frozen=True, eq=False)
class Gathered:
    """The rays, the limits on the first arrivals that agree, and what was assumed or left out."""

    rays: Rays
    first: TimeLimits
    surface: float
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    set_aside: tuple[str, ...]


def gather_rays(picks: Picks, settings: ExtremalSettings) -> Gathered:
    curve = flat_curve(picks, settings.about_picks())
    first, set_aside = curve.agreeing(curve.first, anchored=True)
    notes = []
    slope = curve.given_slope.copy()
    later = np.empty(0, dtype=np.intp) if settings.later == "none" else _compressional(curve)
    estimated = np.isnan(slope)
    if estimated[first].any():
        spline = fit_spline(curve.offset[first], curve.time[first], curve.limit[first])
        guess = spline.ray_parameter(curve.offset).clip(2 / limits.MAX_VELOCITY, curve.surface)
        slope[first] = np.where(estimated, guess, slope)[first]
    _estimate_later(curve, later[estimated[later]], slope)
    # A reflection flatter than every first arrival is probably partial, and so no turning ray.
    usable = ~estimated[later] | (
        (slope[later] >= slope[first].min()) & (slope[later] < curve.surface)
    )
    if not usable.all():
        notes.append(
            f"Left out {count_picks(int((~usable).sum()))} of later arrivals that may be multiples "
            "or partial reflections, or give no slope. A ray_parameter column admits them."
        )
    kept, later = _thinned(curve, first, ~estimated), _thinned(curve, later[usable], ~estimated)
    if len(kept) < len(first):
        notes.append(f"{len(kept)} of {len(first):,} first arrivals stand for their neighbours.")
    rows = np.append(kept, later)
    if slope[rows].min() >= curve.surface * (1 - 1e-6):
        raise InputError(
            f"{picks.name}: no ray turns below the surface velocity; lower that velocity"
        )
    is_first = np.arange(len(rows)) < len(kept)
    leaders = dict(zip(curve.trace[kept].tolist(), range(len(kept)), strict=True))
    leader = np.array([leaders.get(trace, -1) for trace in curve.trace[rows].tolist()])
    rays = Rays(
        picks,
        rows,
        curve.offset[rows],
        curve.time[rows],
        curve.limit[rows],
        slope[rows],
        estimated[rows],
        is_first,
        np.where(~is_first & (settings.later == "differential"), leader, -1),
    )
    allowed = from_source(*curve.limits(first), curve.surface)
    notes += curve.notes
    return Gathered(rays, allowed, curve.surface, curve.assumptions, tuple(notes), tuple(set_aside))


def _compressional(curve: FlatCurve) -> Ints:
    phase = curve.picks.phase
    if phase is None:
        return curve.later
    shear = [name for name in np.unique(phase).tolist() if is_shear(name) or "S" in name[:-1]]
    return curve.later[~np.isin(phase[curve.later], shear)]


def _estimate_later(curve: FlatCurve, rows: Ints, slope: Floats) -> None:
    """Fill in `slope` phase by phase, from a concave or a convex spline, whichever fits better."""
    if curve.picks.phase is None:
        return
    for name in np.unique(curve.picks.phase[rows]):
        # Any other label may be a multiple, or a converted wave.
        if not (name in curve.picks.phase[curve.first] or _PRIMARY.fullmatch(name)):
            continue
        branch = rows[curve.picks.phase[rows] == name]
        data = curve.offset[branch], curve.time[branch], curve.limit[branch]
        if len(np.unique(data[0])) >= 3:
            fits = (fit_spline(*data, from_source=False, reverse=way) for way in (False, True))
            slope[branch] = min(fits, key=lambda spline: spline.rms).ray_parameter(data[0])


def _thinned(curve: FlatCurve, rows: Ints, given: Mask) -> Ints:
    """At most MOST_RAYS of `rows` by offset: from each run of neighbours, the most typical."""
    rows = rows[np.argsort(curve.offset[rows], kind="stable")]
    if len(rows) <= MOST_RAYS:
        return rows
    stray = np.abs(curve.time - curve.trend) * ~given
    return np.array([run[np.argmin(stray[run])] for run in np.array_split(rows, MOST_RAYS)])
