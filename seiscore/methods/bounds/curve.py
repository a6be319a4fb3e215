"""From a table of picks to hard limits on one curve, with every choice put into words."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from seiscore import limits
from seiscore._arrays import Floats, Ints
from seiscore._words import count_picks
from seiscore.methods.bounds import advice, elevation, water
from seiscore.methods.bounds.gathering import Gathering, gather
from seiscore.methods.bounds.selection import Selection
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.curves import scatter as estimates
from seiscore.methods.curves.scatter import Scatter
from seiscore.observations import Picks
from seiscore.units import round_figures


class Gaussian(NamedTuple):
    """Each pick's standard error (s), and its degrees of freedom: infinite unless estimated."""

    sigma: Floats
    freedom: float
    origin: str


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
    gaussian: Gaussian
    assumptions: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)

    def to_dataframe(self) -> pd.DataFrame:
        names = ("time", "earliest", "latest")
        return pd.DataFrame({"offset": self.offset} | {name: getattr(self, name) for name in names})


def prepare(picks: Picks, settings: BoundsSettings) -> Curve:
    gathered = gather(picks, settings)
    selection, relief = gathered.selection, gathered.relief
    rows, time, scatter = selection.first, gathered.time, gathered.scatter
    observed = gathered.observed
    gaussian = _standard_errors(picks, rows, scatter, settings)
    wanted = np.r_[rows, selection.turning, selection.reflected] if settings.uses_later else rows
    sigma, limit, about_errors = _error_limits(picks, wanted, gaussian, settings)
    velocity, about_surface, doubt = _surface_velocity(picks, gathered, settings)
    earliest = observed.time - limit - (relief.above + relief.detour) / velocity
    latest = observed.time + limit + relief.below / velocity + observed.slack

    stated = np.isinf(gaussian.freedom) or settings.error is not None
    yardstick = float(np.sqrt(np.mean(sigma[rows] ** 2))) if stated else 0.0
    # A correction that is a tenth or two off must not pass for lateral change.
    excused = math.hypot(yardstick, 0.2 * np.sqrt(np.mean((time - observed.time)[rows] ** 2)))
    by_shot = gathered.by_shot
    within = by_shot.within if by_shot and by_shot.disagree(excused) else None
    about_layering = _layering(picks, rows, scatter, within)
    about_datum = _datum(picks, rows, relief, velocity)
    if settings.water is not None:
        about_datum = water.about_water(picks, settings, observed.slack[rows])
    if settings.error is not None:
        about_limits = advice.oversized_limit(gathered, settings.error, picks.units)
    elif stated:
        about_limits = advice.oversized_errors(gathered, yardstick, picks.units)
    else:
        about_limits = advice.absorbed_misfit(gathered, picks.units)
    allowance = (relief.above + relief.below + relief.detour)[rows] / velocity
    warnings = [about_limits, advice.costly_datum(allowance, limit[rows]), doubt]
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
        gaussian=gaussian,
        assumptions=(about_layering, about_errors, about_surface, about_datum),
        warnings=tuple(filter(None, warnings)),
    )


def _standard_errors(
    picks: Picks, rows: Ints, scatter: Scatter, settings: BoundsSettings
) -> Gaussian:
    """The file's, unless they are one placeholder so large that the picks would say nothing."""
    estimate = Gaussian(np.full(len(picks), scatter.sigma), scatter.freedom, "their scatter")
    largest = scatter.sigma if picks.error is None else picks.error[rows].max()
    if settings.error is not None and settings.error < largest:
        return Gaussian(np.full(len(picks), settings.error), np.inf, "the error limit")
    if picks.error is None:
        return estimate
    least = picks.error[rows].min()
    placeholder = (
        np.ptp(picks.error[rows]) == 0
        and 3 * least > np.median(picks.time[rows])
        and least > 2.5 * scatter.sigma
        and scatter.freedom > 10
    )
    if placeholder and settings.sigmas is None:
        return estimate
    return Gaussian(picks.error, np.inf, "the file")


def _error_limits(
    picks: Picks, rows: Ints, gaussian: Gaussian, settings: BoundsSettings
) -> tuple[Floats, Floats, str]:
    """Each pick's standard deviation and hard limit (s), and a sentence on where they are from."""
    show = picks.units.format_time
    if settings.error is not None:
        limit = np.full(len(picks), settings.error)
        return limit / math.sqrt(3), limit, f"No pick is wrong by more than {show(limit[0])}."
    sigma, freedom, _ = gaussian
    needed = estimates.covering_multiple(len(rows), freedom)
    multiple = settings.sigmas or max(3.0, math.ceil(10 * needed) / 10)
    limit = multiple * sigma
    low, high = limit[rows].min(), limit[rows].max()
    size = show(high) if low == high else f"{show(low)} to {show(high)}"
    if np.isfinite(freedom):
        why = "the picks carry no errors"
        if picks.error is not None:
            why = f"the file's {show(picks.error[rows[0]])} on every pick looks like a placeholder"
        origin = f"a standard error of {show(sigma[0])}, estimated from the scatter because {why}"
    else:
        chance = math.floor(100 * estimates.chance_all_within(multiple, len(rows)))
        origin = f"its standard error (Gaussian errors all stay within that {chance}% of the time)"
    return sigma, limit, f"No pick is wrong by more than {size}: {multiple:g} times {origin}."


def _surface_velocity(
    picks: Picks, gathered: Gathering, settings: BoundsSettings
) -> tuple[float, str, str | None]:
    """The least surface velocity (km/s), the assumption in words, and any warning about it."""
    show = picks.units.format_velocity
    if (velocity := settings.surface_velocity) is not None:
        return velocity, f"The surface velocity is at least {show(velocity)}.", None
    if settings.water is not None:
        velocity = settings.water_velocity
        return velocity, f"The sea bed is no slower than the water, {show(velocity)}.", None
    rows, doubt = gathered.selection.first, advice.unseen_surface(gathered, picks.units)
    x, time = gathered.relief.offset[rows], gathered.time[rows]
    # A third of the apparent velocity is safe out to three times the crossover distance.
    slowness = estimates.surface_slowness(x, time, gathered.scatter) * (2.4 if doubt else 1)
    slowness = min(max(slowness, 1 / limits.MAX_VELOCITY), 1 / limits.MIN_VELOCITY)
    velocity = round_figures(1 / slowness, 2, math.floor)
    said = (
        f"The surface velocity is at least {show(velocity)}, estimated from the nearest picks "
        "with a margin; they cannot exclude a slower skin."
    )
    return velocity, said, doubt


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
