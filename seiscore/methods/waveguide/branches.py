"""Find where a curve breaks, and smooth each branch by itself."""

from dataclasses import dataclass

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore._words import count_picks
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.arrivals import with_slopes
from seiscore.methods.curves.concavity import TimeLimits, from_source
from seiscore.methods.curves.shadows import split_at_shadows
from seiscore.methods.curves.spline import Spline, fit_spline
from seiscore.methods.flat_curve import FlatCurve
from seiscore.methods.waveguide.corners import find_corner
from seiscore.methods.waveguide.settings import MAX_BREAKS, WaveguideSettings

_FEWEST_OFFSETS = 3
# In spacings of the picks.
WIDE_GAP = 3.0


@dataclass(frozen=True, eq=False)
class Branch:
    """The `rows` of an unbroken concave stretch. An `anchored` one begins at the source."""

    rows: Ints
    anchored: bool
    spline: Spline
    allowed: TimeLimits
    limit: float

    @property
    def spacing(self) -> float:
        return float(np.median(np.diff(self.allowed.offset)))

    @property
    def slopes(self) -> Floats:
        """The spline's slope (s/km) at the first and the last pick."""
        return self.spline.ray_parameter(self.spline.span)

    def rays(
        self, steepest: float, flattest: float = 0.0, count: int = 81
    ) -> tuple[Floats, Floats, Floats]:
        """Falling p (s/km) between those two slopes, with range (km) and delay time (s)."""
        x = np.linspace(*self.spline.span, count)
        p = self.spline.ray_parameter(x).clip(max(flattest, 1.01 / limits.MAX_VELOCITY), steepest)
        # A straight stretch has one slope. A slight tilt gives each of its rays its own.
        p = np.minimum.accumulate(p) * (1 - np.linspace(0, 1e-4, count))
        return p, x, self.spline.time(x) - p * x


def find_branches(curve: FlatCurve, settings: WaveguideSettings) -> tuple[list[Branch], list[str]]:
    """The branches from the source outward, and notes on the picks that none of them took."""
    rows = curve.first[np.argsort(curve.offset[curve.first], kind="stable")]
    x = curve.offset[rows]
    if settings.breaks is None:
        groups = _detected(curve, rows)
    else:
        groups = np.split(rows, np.searchsorted(x, sorted(settings.breaks)))
        if any(_offsets(curve, group) < _FEWEST_OFFSETS for group in groups):
            raise InputError(
                f"each branch needs picks at {_FEWEST_OFFSETS} or more offsets; the picks run from "
                f"{x[0]:g} to {x[-1]:g} km, and breaks are given in km"
            )
    branches: list[Branch] = []
    notes, unused = [], len(curve.later)
    for group in groups:
        steepest = branches[-1].allowed.greatest_slope[-1] if branches else curve.surface
        distinct = np.unique(curve.offset[group])
        anchored = not branches and bool(distinct[0] <= WIDE_GAP * np.diff(distinct).max())
        overlapping = _overlapping(curve, group, rows)
        kept, aside = curve.agreeing(
            np.append(group, overlapping), anchored=anchored, steepest=steepest
        )
        if _offsets(curve, kept) < 2 or (branches and 2 * len(kept) <= len(group)):
            notes.append(
                f"Left out {count_picks(len(group))} from {curve.picks.describe(group[0])} on, "
                "which are no refraction from below the branch before."
            )
            continue
        branches.append(_branch(curve, kept, anchored, steepest))
        notes, unused = notes + aside, unused - len(overlapping)
    if not branches:
        raise InfeasibleError("no travel-time curve passes through these picks; widen their limits")
    if unused:
        notes.append(f"Left out {count_picks(unused)} of later arrivals and other phases.")
    return branches, notes


def _branch(curve: FlatCurve, rows: Ints, anchored: bool, steepest: float) -> Branch:
    x, limit = curve.offset[rows], curve.limit[rows]
    allowed = (from_source if anchored else TimeLimits.bracket)(*curve.limits(rows), steepest)
    if np.isfinite(slope := curve.given_slope[rows]).any():
        least, greatest = np.zeros(len(allowed.offset)), np.full(len(allowed.offset), np.inf)
        np.fmax.at(least, np.searchsorted(allowed.offset, x), slope)
        np.fmin.at(greatest, np.searchsorted(allowed.offset, x), slope)
        narrowed = with_slopes(allowed, least, greatest)
        allowed = narrowed if narrowed.consistent else allowed
    # Spare knots fit noise, most of all in the end slopes, which are what a break is judged by.
    splines = {
        knots: fit_spline(x, curve.time[rows], limit, from_source=anchored, knots=knots)
        for knots in (4, 6, 9, 14, 24)
    }
    spline = splines[
        min(splines, key=lambda n: np.sum((3 * splines[n].residual / limit) ** 2) + 3 * n)
    ]
    return Branch(rows, anchored, spline, allowed, float(np.median(limit)))


def _offsets(curve: FlatCurve, rows: Ints) -> int:
    return len(np.unique(curve.offset[rows]))


def _overlapping(curve: FlatCurve, group: Ints, first: Ints) -> Ints:
    """Later arrivals whose phase label belongs to this branch and to no other."""
    if (phase := curve.picks.phase) is None:
        return curve.later[:0]
    own = np.setdiff1d(phase[group], np.append(phase[np.setdiff1d(first, group)], ""))
    return curve.later[np.isin(phase[curve.later], own)]


def _is_no_break(curve: FlatCurve, near: Ints, far: Ints) -> bool:
    """Whether one side is too short to be a branch, or one blunder is all that parts the two."""
    if min(_offsets(curve, near), _offsets(curve, far)) < _FEWEST_OFFSETS:
        return True
    both = np.append(near, far)
    spacing = np.median(np.diff(np.unique(curve.offset[both])))
    if curve.offset[far].min() - curve.offset[near].max() >= (WIDE_GAP - 0.5) * spacing:
        return False
    kept = [len(curve.agreeing(rows, anchored=False)[0]) for rows in (both, near, far)]
    return kept[0] + 1 >= kept[1] + kept[2]


def _by_phase(curve: FlatCurve, rows: Ints) -> list[Ints]:
    """Runs of one label, unless the labels alternate or some run is too short to be a branch."""
    if (phase := curve.picks.phase) is None:
        return [rows]
    runs = np.split(rows, np.flatnonzero(phase[rows[1:]] != phase[rows[:-1]]) + 1)
    orderly = len(runs) == len(set(phase[rows])) <= MAX_BREAKS
    return (
        runs if orderly and min(_offsets(curve, run) for run in runs) >= _FEWEST_OFFSETS else [rows]
    )


def _detected(curve: FlatCurve, rows: Ints) -> list[Ints]:
    """Cut at shadows and gaps, then where the phase label changes, then at corners."""
    groups: list[Ints] = []
    for part in split_at_shadows(*curve.limits(rows), curve.surface):
        if groups and _is_no_break(curve, groups[-1], rows[part]):
            groups[-1] = np.append(groups[-1], rows[part])
        else:
            groups.append(rows[part])
    groups = [run for group in groups for run in _by_phase(curve, group)]
    done: list[Ints] = []
    while groups:
        group = groups.pop(0)
        room = len(done) + len(groups) < MAX_BREAKS
        if room and (corner := find_corner(curve, group, _FEWEST_OFFSETS)) is not None:
            near = curve.offset[group] < corner
            groups[:0] = group[near], group[~near]
        else:
            done.append(group)
    return done
