"""Set conflicting picks aside, and turn the rest into the problem that the bounds solve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore._words import count_picks
from seiscore.errors import InfeasibleError
from seiscore.methods.bounds import knowledge
from seiscore.methods.bounds.amplitudes import about_amplitudes, bent_by_amplitudes
from seiscore.methods.bounds.arrivals import LaterBranch
from seiscore.methods.bounds.cells import Cells
from seiscore.methods.bounds.curve import Curve
from seiscore.methods.bounds.later import LaterArrivals, later_arrivals
from seiscore.methods.bounds.problem import Constraint, Problem
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.curves.concavity import TimeLimits, from_source
from seiscore.methods.curves.conflicts import screen
from seiscore.methods.curves.shadows import split_at_shadows
from seiscore.observations import Picks


@dataclass(frozen=True)
class Rejection:
    """A pick that was set aside: its `row` in the table, and the rows that could go instead."""

    row: int
    reason: str
    alternatives: tuple[int, ...] = ()

    def describe(self, picks: Picks) -> str:
        tie = " or ".join(picks.describe(row) for row in self.alternatives)
        tie = f"; setting aside {tie} instead would do as well" if tie else ""
        return f"{picks.describe(self.row)}: {self.reason}{tie}"


@dataclass(frozen=True, eq=False)
class Assembly:
    """The problem, with the rows of the picks in it: `first` from the source, `later` the rest.

    `stages` add one kind of knowledge after another, on one grid.
    """

    stages: dict[str, Problem]
    first: Ints
    later: Ints
    rejected: tuple[Rejection, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def used(self) -> Ints:
        return np.append(self.first, self.later)

    @property
    def problem(self) -> Problem:
        return list(self.stages.values())[-1]


def assemble(curve: Curve, settings: BoundsSettings) -> Assembly:
    rows = curve.selection.first
    steepest = 1 / curve.surface_velocity
    branches = [rows]
    if settings.min_velocity is not None:
        parts = split_at_shadows(
            curve.offset[rows], curve.earliest[rows], curve.latest[rows], steepest, saving=1
        )
        branches = [rows[part] for part in parts]

    first, kept, rejected, fewest = _screen_branch(curve, branches[0], steepest, anchored=True)
    if not len(kept):
        raise InfeasibleError(
            "no model fits any of the picks: all are later than a wave at the surface velocity of "
            f"{curve.picks.units.format_velocity(curve.surface_velocity)}. Lower that velocity"
        )
    others: list[Constraint] = []
    later, last = [np.empty(0, dtype=np.intp)], first
    for branch in branches[1:]:
        last, more, dropped, exact = _screen_branch(curve, branch, last.greatest_slope[-1], False)
        others.append(LaterBranch(last))
        later.append(more)
        rejected, fewest = rejected + dropped, fewest and exact
    warnings = _warn_of_rejection(len(rejected), len(rows), settings)
    if rejected and settings.min_velocity is None:
        warnings = _warn_of_shadow(curve, kept) or warnings
    assumptions = [*_about_earth(curve, settings, branches), *_about_rejection(rejected, fewest)]
    after = later_arrivals(curve) if settings.uses_later else LaterArrivals()
    rejected += [Rejection(row, "in conflict with its branch") for row in after.conflict]
    known = knowledge.known_constraints(settings, first.least_slope[0], curve.selection.radius)

    problem = Problem(_cells(curve, last, [*after.constraints, *known], settings), first, others)
    stages = {"first arrivals": problem}
    if after.constraints:
        stages["+ later arrivals"] = problem = replace(problem, others=others + after.constraints)
        assumptions += after.assumptions
    if (factor := settings.amplitude_factor) is not None:
        bent = bent_by_amplitudes(curve, kept, first, factor)
        stages["+ amplitudes"] = problem = replace(problem, first=bent)
        assumptions.append(about_amplitudes(factor))
    if known:
        problem = replace(problem, others=[*problem.others, *known])
        stages[f"+ {knowledge.known_label(settings)}"] = problem
        assumptions += knowledge.about_known(settings, curve.picks.units)
    if settings.no_triplication:
        stages["+ no triplication"] = replace(problem, no_triplication=True)
    return Assembly(
        stages,
        kept,
        np.concatenate([*later, np.array(after.used, dtype=np.intp)]),
        tuple(sorted(rejected, key=lambda rejection: rejection.row)),
        tuple(assumptions),
        (*warnings, *_about_unused(curve, after, settings)),
    )


def _about_unused(curve: Curve, after: LaterArrivals, settings: BoundsSettings) -> list[str]:
    said = []
    if settings.uses_later and not after.used:
        said.append("No later arrival could be used: label their phases, and name any reflections.")
    if unused := len(curve.selection.later) - len(after.used) - len(after.conflict):
        said.append(f"Left out {count_picks(unused)} of later arrivals and other phases.")
    return said


def _screen_branch(
    curve: Curve, rows: Ints, steepest: float, anchored: bool
) -> tuple[TimeLimits, Ints, list[Rejection], bool]:
    x, earliest, latest = curve.offset[rows], curve.earliest[rows], curve.latest[rows]
    screening = screen(x, earliest, latest, steepest, anchored=anchored)
    kept = screening.kept
    bracket = from_source if anchored else TimeLimits.bracket
    allowed = bracket(x[kept], earliest[kept], latest[kept], steepest)
    dropped = np.flatnonzero(~kept)
    early = allowed.floor(x[dropped]) - latest[dropped]
    late = earliest[dropped] - allowed.ceiling(x[dropped])
    too_slow = anchored & (earliest[dropped] > steepest * x[dropped])
    rejected = [
        Rejection(
            int(rows[pick]),
            _reason(curve, *facts),
            tuple(rows[list(screening.alternatives.get(int(pick), ()))].tolist()),
        )
        for pick, *facts in zip(dropped, early, late, too_slow, strict=True)
    ]
    return allowed, rows[kept], rejected, screening.fewest


def _reason(curve: Curve, early: float, late: float, too_slow: bool) -> str:
    if too_slow:
        return "later than a wave at the surface velocity"
    if max(early, late) <= 0:
        return "in conflict with the other picks"
    gap = curve.picks.units.format_time(max(early, late), 2)
    return (
        f"{gap} {'earlier' if early > late else 'later'} than the other picks and its limit allow"
    )


def _cells(
    curve: Curve, last: TimeLimits, others: list[Constraint], settings: BoundsSettings
) -> Cells:
    """A grid from the surface to a little past the fastest velocity that the picks suggest."""
    top = 1 / curve.surface_velocity
    ends = last.offset[-1] * np.array([0.7, 1.0])
    far_slope = np.diff(curve.scatter.curve.time_at(ends))[0] / np.diff(ends)[0]
    surely = min(last.greatest_slope[-1], top)
    bottom = max(np.clip(far_slope, surely / 2, surely) / 1.15, 1 / limits.MAX_VELOCITY)
    wanted = np.append(round_velocities(1 / top, 1 / bottom), settings.velocities or ())
    nodes = np.concatenate([1 / wanted, *(other.slownesses for other in others)])
    slowest = 1 / settings.min_velocity if settings.min_velocity else 0.0
    return Cells.spanning(top, min(bottom, top / 1.15), settings.cells, nodes, slowest)


def round_velocities(least: float, greatest: float) -> Floats:
    """About ten round velocities (km/s) between the two, for a table."""
    rough = max(greatest - least, 1e-3 * least) / 12
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if power * factor >= rough)
    return (np.arange(math.floor(least / step) + 1, greatest / step) * step).round(9)


def _about_earth(curve: Curve, settings: BoundsSettings, branches: list[Ints]) -> list[str]:
    units, radius = curve.picks.units, curve.selection.radius
    said = [] if np.isinf(radius) else [f"The earth is a sphere of radius {radius:,.0f} km."]
    if settings.min_velocity is not None:
        slowest = units.format_velocity(settings.min_velocity)
        said.append(
            f"Low-velocity zones may lie anywhere, but none is slower than {slowest}. Any shadow "
            "that they cast shows as a wide gap in the picks, or a jump beyond their limits."
        )
    elif np.isinf(radius):
        said.append("Velocity does not decrease with depth.")
    else:
        said.append("Velocity over radius does not decrease with depth: there is no shadow zone.")
    said += [
        f"A shadow may end before {curve.picks.describe(branch[np.argmin(curve.offset[branch])])}: "
        "picks from there on are taken as real rays, though not as the earliest possible."
        for branch in branches[1:]
    ]
    if settings.no_triplication:
        said.append(
            "No triplication: every ray is a first arrival. Any velocity jump or steep gradient "
            "breaks this, and first arrivals cannot reveal it, so these bounds are conditional."
        )
    return said


def _about_rejection(rejected: list[Rejection], fewest: bool) -> list[str]:
    if not rejected:
        return []
    how = "the fewest possible" if fewest else "perhaps not the fewest possible"
    return [
        f"The bounds rest on the picks that remain after setting aside {len(rejected):,} in "
        f"conflict ({how})."
    ]


def _warn_of_shadow(curve: Curve, kept: Ints) -> list[str]:
    """Say so if a shadow would explain the conflicts: bounds that deny a real one are wrong."""
    rows, steepest = curve.selection.first, 1 / curve.surface_velocity
    # A shadow shows as well in a hundred picks, and the search must keep up with a slider.
    rows = rows[np.argsort(curve.offset[rows], kind="stable")][:: math.ceil(len(rows) / 100)]
    if not (dropped := np.count_nonzero(~np.isin(rows, kept))):
        return []
    parts = split_at_shadows(curve.offset[rows], curve.earliest[rows], curve.latest[rows], steepest)
    if len(parts) == 1:
        return []
    for part in parts:
        allowed, _, rejected, _ = _screen_branch(curve, rows[part], steepest, part is parts[0])
        if len(rejected) > dropped // 4 or len(rejected) == len(part):
            return []
        steepest = allowed.greatest_slope[-1]
    where = curve.picks.units.format_length(curve.offset[rows[parts[1]]].min())
    return [
        f"The times jump later near {where}, as they do past the shadow of a low-velocity zone. "
        "If there is one, these bounds do not hold: admit low-velocity zones (--min-velocity)."
    ]


def _warn_of_rejection(dropped: int, total: int, settings: BoundsSettings) -> list[str]:
    if dropped <= max(2, total / 10):
        return []
    causes = (
        "the error limit is too small, the surface velocity too high, the trigger time wrong, "
        "or the ground not 1-D"
    )
    if settings.min_velocity is None:
        causes += "; a jump in time needs a low-velocity zone, which a minimum velocity admits"
    said = f"{dropped:,} of {count_picks(total)} conflict, too many to be blunders: {causes}"
    if dropped > total / 2 and settings.error is None and settings.sigmas is None:
        raise InfeasibleError(
            f"no model fits even half of the picks. {said}. Choose one shot and side and the "
            "phases that arrive first, or set the error limit"
        )
    return [f"{said}."]
