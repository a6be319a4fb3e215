"""From a table of picks to hard limits on one curve, with every choice put into words."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore.methods.bounds import advice, elevation
from seiscore.methods.bounds.gathering import gather
from seiscore.methods.bounds.selection import Selection, count_picks
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.curves import scatter as estimates
from seiscore.methods.curves.scatter import Scatter
from seiscore.observations import Picks
from seiscore.units import round_figures


@dataclass(frozen=True, eq=False)
class Curve:
    """Every pick of the table as a time at the datum, between hard limits (km and s).

    `limit` is the part of those limits that is picking error, `sigma` its standard deviation.
    `one_dimensional` is False when the shots disagree by more than their errors.
    """

    picks: Picks
    selection: Selection
    offset: Floats
    time: Floats
    earliest: Floats
    latest: Floats
    limit: Floats
    sigma: Floats
    surface_velocity: float
    datum: float | None
    scatter: Scatter
    one_dimensional: bool
    assumptions: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)

    def to_dataframe(self) -> pd.DataFrame:
        names = ("time", "earliest", "latest")
        return pd.DataFrame({"offset": self.offset} | {name: getattr(self, name) for name in names})


def prepare(picks: Picks, settings: BoundsSettings) -> Curve:
    gathered = gather(picks, settings)
    selection, relief = gathered.selection, gathered.relief
    rows, time, scatter = selection.first, gathered.time, gathered.scatter
    sigma, limit, about_errors = _error_limits(picks, rows, scatter, settings)
    velocity, about_surface = _surface_velocity(picks, relief.offset[rows], time[rows], scatter)
    if settings.surface_velocity is not None:
        velocity = settings.surface_velocity
        about_surface = f"The surface velocity is at least {picks.units.format_velocity(velocity)}."
    earliest = picks.time - limit - (relief.above + relief.detour) / velocity
    latest = picks.time + limit + relief.below / velocity

    stated = picks.error is not None or settings.error is not None
    yardstick = float(np.sqrt(np.mean(sigma[rows] ** 2))) if stated else 0.0
    # A correction that is a tenth or two off must not pass for lateral change.
    excused = math.hypot(yardstick, 0.2 * np.sqrt(np.mean((time - picks.time)[rows] ** 2)))
    by_shot = gathered.by_shot
    within = by_shot.within if by_shot and by_shot.disagree(excused) else None
    about_layering = _layering(picks, rows, scatter, within)
    assumptions = (
        about_layering,
        about_errors,
        about_surface,
        _datum(picks, rows, relief, velocity),
    )
    if settings.error is not None:
        about_limits = advice.oversized_limit(gathered, settings.error, picks.units)
    elif picks.error is not None:
        about_limits = advice.oversized_errors(gathered, yardstick, picks.units)
    else:
        about_limits = advice.absorbed_misfit(gathered, picks.units)
    allowance = (relief.above + relief.below + relief.detour)[rows] / velocity
    warnings = [about_limits, advice.costly_datum(allowance, limit[rows])]
    if settings.surface_velocity is None:
        warnings.append(advice.unseen_surface(gathered, picks.units))
    return Curve(
        picks,
        selection,
        relief.offset,
        time.clip(earliest, latest),
        earliest,
        latest,
        limit,
        sigma,
        velocity,
        relief.datum,
        scatter,
        one_dimensional=within is None,
        assumptions=assumptions,
        warnings=tuple(filter(None, warnings)),
    )


def _error_limits(
    picks: Picks, rows: Ints, scatter: Scatter, settings: BoundsSettings
) -> tuple[Floats, Floats, str]:
    """Each pick's standard deviation and hard limit (s), and a sentence on where they are from."""
    show = picks.units.format_time
    if settings.error is not None:
        limit = np.full(len(picks), settings.error)
        return limit / math.sqrt(3), limit, f"No pick is wrong by more than {show(limit[0])}."
    estimated = picks.error is None
    sigma = np.full(len(picks), scatter.sigma) if picks.error is None else picks.error
    needed = estimates.covering_multiple(len(rows), scatter.freedom if estimated else np.inf)
    multiple = settings.sigmas or max(3.0, math.ceil(10 * needed) / 10)
    limit = multiple * sigma
    low, high = limit[rows].min(), limit[rows].max()
    size = show(high) if low == high else f"{show(low)} to {show(high)}"
    if estimated:
        origin = (
            f"a standard error of {show(scatter.sigma)}, estimated from the scatter because the "
            "picks carry no errors"
        )
    else:
        chance = math.floor(100 * estimates.chance_all_within(multiple, len(rows)))
        origin = f"its standard error (Gaussian errors all stay within that {chance}% of the time)"
    return sigma, limit, f"No pick is wrong by more than {size}: {multiple:g} times {origin}."


def _surface_velocity(
    picks: Picks, offset: Floats, time: Floats, scatter: Scatter
) -> tuple[float, str]:
    slowness = estimates.surface_slowness(offset, time, scatter)
    velocity = round_figures(1 / max(slowness, 1 / limits.MAX_VELOCITY), 2, math.floor)
    return velocity, (
        f"The surface velocity is at least {picks.units.format_velocity(velocity)}, estimated "
        "from the nearest picks with a margin; they cannot exclude a slower skin."
    )


def _layering(picks: Picks, rows: Ints, scatter: Scatter, within: float | None) -> str:
    show = picks.units.format_time
    shots = 1 if picks.shot_x is None else len(np.unique(picks.shot_x[rows]))
    if within is not None:
        return (
            "Velocity varies with depth only, although "
            f"{'the shots' if shots > 1 else 'the two sides'} disagree beyond their errors and so "
            f"the ground is not 1-D (picks scatter by {show(within, 2)} about their own shot's "
            f"curve and {show(scatter.sigma, 2)} about the pooled one). Take one shot and side at "
            "a time, and compare."
        )
    pooled = f" {count_picks(len(rows))} from {shots} shots are pooled by offset." * (shots > 1)
    return f"Velocity varies with depth only, and the picks are first arrivals.{pooled}"


def _datum(picks: Picks, rows: Ints, relief: elevation.Relief, velocity: float) -> str:
    if relief.datum is None and picks.shot_elevation is not None:
        return "Depth is measured from the ground, and layers run parallel to it."
    if relief.datum is None:
        return "Depth is measured from the surface, where the shots and receivers lie."
    level = picks.units.format_length(relief.datum, 5)
    if relief.flat:
        return f"Depth is measured from the ground, which is level at an elevation of {level}."
    widest = picks.units.format_time(
        (relief.above + relief.below + relief.detour)[rows].max() / velocity, 2
    )
    return (
        f"Depth is measured from a level datum at an elevation of {level}. Times are corrected "
        f"to it, and the uncertainty of that correction widens the limits by up to {widest}."
    )
