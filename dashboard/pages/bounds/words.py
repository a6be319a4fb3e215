"""What the page says about a solution."""

import numpy as np

from dashboard.components.bullets import bulleted
from dashboard.pages.bounds.solve import Solution
from seiscore import Bounds
from seiscore.methods.bounds import FittedModel
from seiscore.methods.bounds.envelope import Edge
from seiscore.methods.bounds.words import depth_range

_MOST_LISTED = 50
HINT = "Click an edge of the envelope to see the model that reaches it."


def headlines(bounds: Bounds) -> list[str]:
    """The few things to know at a glance; `details` has them in full."""
    lines = []
    if not bounds.one_dimensional:
        lines.append("The ground is not 1-D: the shots disagree beyond their errors.")
    if rejected := bounds.picks_rejected:
        first = rejected[0].describe(bounds.picks)
        chosen = bounds.picks_used + len(rejected)
        lines.append(f"Set aside {len(rejected):,} of {chosen:,} picks, such as {first}.")
    return lines + list(bounds.warnings)


def about_velocity(solution: Solution, velocity: float) -> list[str]:
    """What else there is to say of one velocity, besides its bounds."""
    bounds, said = solution.bounds, []
    units, digits = bounds.picks.units, 3 if bounds.spherical else 2
    if solution.confidence is not None:
        here = solution.confidence.at(velocity)
        depths = depth_range(here.depth_min[0], here.depth_max[0], units, digits)
        said.append(f"With 95% confidence in place of that limit: {depths}.")
    if len(solution.nested) > 1 + (solution.sharpened is not None):
        here = next(iter(solution.nested.values())).at(velocity)
        depths = depth_range(here.depth_min[0], here.depth_max[0], units, digits)
        now = bounds.at(velocity)
        if depths != depth_range(now.depth_min[0], now.depth_max[0], units, digits):
            said.append(f"First arrivals alone allow {depths}.")
    return [*said, *filter(None, [bounds.why_unbounded(velocity)]), *solution.notes]


def assumptions(solution: Solution) -> list[str]:
    gaussian = [] if solution.confidence is None else [solution.confidence.assumption]
    return [*solution.bounds.assumptions, *gaussian]


def details(solution: Solution) -> str:
    bounds = solution.bounds
    rejected = [each.describe(bounds.picks) for each in bounds.picks_rejected[:_MOST_LISTED]]
    if (unlisted := len(bounds.picks_rejected) - _MOST_LISTED) > 0:
        rejected.append(f"And {unlisted:,} more, marked in the download.")
    parts = {
        "The bounds hold if": assumptions(solution),
        "Set aside": rejected,
        "Notes": bounds.notes,
    }
    return bulleted(parts)


def about_extremal(bounds: Bounds, fitted: FittedModel, velocity: float, edge: Edge) -> str:
    units, here = bounds.picks.units, bounds.at(velocity)
    bound = (here.depth_min if edge == "shallowest" else here.depth_max)[0]
    depth = fitted.model.depth_reaching(velocity * (1 - 1e-9))[0]
    reached = f"at {units.format_length(depth)}" if np.isfinite(depth) else "nowhere"
    fit = "fits every first arrival" if fitted.fits else "misses some picks' limits"
    slow = bounds.settings.min_velocity is not None and (np.diff(fitted.model.vp) < 0).any()
    comb = " Its slow layers are an extreme that the picks allow, not a finding." if slow else ""
    return (
        f"The {edge} model found {fit} (RMS {units.format_time(fitted.rms, 2)}) and reaches "
        f"{units.format_velocity(velocity, 4)} {reached}; "
        f"the bound is {units.format_length(bound)}.{comb}"
    )
