"""What the page says about a solution."""

import numpy as np

from dashboard.pages.bounds.solve import Solution
from seiscore import Bounds
from seiscore.methods.bounds import FittedModel
from seiscore.methods.bounds.result import Edge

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


def details(bounds: Bounds) -> str:
    rejected = [each.describe(bounds.picks) for each in bounds.picks_rejected[:_MOST_LISTED]]
    if (unlisted := len(bounds.picks_rejected) - _MOST_LISTED) > 0:
        rejected.append(f"And {unlisted:,} more, marked in the download.")
    parts = {"The bounds hold if": bounds.assumptions, "Set aside": rejected, "Notes": bounds.notes}
    return "\n\n".join(
        "\n• ".join([f"{title}:", *lines]) for title, lines in parts.items() if lines
    )


def about_extremal(bounds: Bounds, fitted: FittedModel, velocity: float, edge: Edge) -> str:
    units, here = bounds.picks.units, bounds.at(velocity)
    bound = (here.depth_min if edge == "shallowest" else here.depth_max)[0]
    depth = fitted.model.depth_reaching(velocity * (1 - 1e-9))[0]
    reached = f"at {units.format_length(depth)}" if np.isfinite(depth) else "nowhere"
    fit = "fits every first arrival" if fitted.fits else "misses some picks' limits"
    return (
        f"The {edge} model found {fit} (RMS {units.format_time(fitted.rms, 2)}) and reaches "
        f"{units.format_velocity(velocity, 4)} {reached}; "
        f"the bound is {units.format_length(bound)}."
    )


def script(solution: Solution, velocity: float) -> str:
    options = "".join(f", {name}={value!r}" for name, value in solution.options.items())
    return (
        "import seiscore\n\n"
        '# picks.csv is in the page\'s "Models" download.\n'
        'picks = seiscore.read_picks("picks.csv")\n'
        f"bounds = seiscore.depth_bounds(picks{options})\n"
        f"print(bounds.sentence({velocity!r}))\n"
        'print(*bounds.assumptions, sep="\\n")\n'
        "envelope = bounds.to_dataframe()\n"
        f"models = bounds.best_fit, bounds.herglotz, bounds.extremal_models({velocity!r})\n"
    )
