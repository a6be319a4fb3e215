"""A tomogram in words: the result, what was chosen, and what should give its reader pause."""

import numpy as np

from seiscore._words import count_picks
from seiscore.methods.tomography.solution import Solution
from seiscore.methods.tomography.uncertainty import DEPTH_SHARE, PRIOR
from seiscore.units import round_figures

FITTED = "the picks are fitted to their errors"
CONVERGED = "the fit no longer improves"
SMOOTHEST = "even the smoothest section fits, so the errors may be too large"
UNFITTED = "less smoothing no longer helps, so the errors may be too small or some picks wrong"
OUT_OF_STEPS = "no more iterations were allowed"

ASSUMPTIONS = (
    "Every pick is a first arrival, and the ground does not change to either side of the line.",
    "The ground is straight between the shots and receivers, and no ray passes through the air.",
    "Of the sections that fit, this one departs most smoothly from the starting model: a sharp "
    "interface shows as a gradient.",
    "First arrivals avoid slow ground, so a buried slow zone shows as few rays, and too fast.",
    "Where no ray passes, the section is left blank.",
    f"The error of a velocity assumes that the ground varies by {PRIOR:.0%} where the rays allow "
    f"it, and that the depth of any velocity is uncertain by {DEPTH_SHARE:.0%}, since a gradient "
    "may hide an interface. Over ground with no interfaces, it is too large.",
)
# A delay of this many times the usual size is named.
_NOTABLE_DELAY = 3.0


def sentence(tomogram: Solution) -> str:
    units, velocity = tomogram.picks.units, tomogram.velocity[tomogram.covered]
    fit = (
        f"The section fits {count_picks(len(tomogram.picks))} to "
        f"{units.format_time(tomogram.rms, 2)} RMS (χ² = {tomogram.chi2:.2f})."
    )
    if not velocity.size:
        return f"No ray enters the ground. {fit}"
    error = ""
    if tomogram.stopped:
        error = f", with a typical error of {np.median(tomogram.deviation[tomogram.covered]):.0%}"
    return (
        f"Velocity runs from {units.format_velocity(round_figures(velocity.min(), 3))} to "
        f"{units.format_velocity(round_figures(velocity.max(), 3))}{error}, and rays reach "
        f"{units.format_length(tomogram.depth_reached, 2)} below the ground. {fit}"
    )


def choices(tomogram: Solution) -> list[str]:
    length, settings = tomogram.picks.units.format_length, tomogram.settings
    x, rows = tomogram.x, np.diff(tomogram.depth)
    how = "as given" if settings.smoothing else "chosen for the errors"
    found = [
        f"Started from {tomogram.problem.start_words}.",
        f"{len(x)} × {len(tomogram.depth)} nodes, {length(x[1] - x[0], 2)} apart, in rows "
        f"{length(rows[0], 2)} to {length(rows[-1], 2)} thick, down to "
        f"{length(tomogram.depth[-1], 2)}.",
        f"Smoothing {tomogram.smoothing:.3g} ({how}), and {settings.vertical_weight:g} of that "
        "downward.",
        f"Stopped at iteration {tomogram.iteration}: {tomogram.stopped}.",
    ]
    return found[: 2 if not tomogram.iteration else 4 if tomogram.stopped else 3]


def doubts(tomogram: Solution) -> list[str]:
    """What the fit itself found amiss."""
    found = _late_triggers(tomogram) if tomogram.iteration else []
    if count := int(tomogram.outliers.sum()):
        worst = tomogram.picks.describe(int(tomogram.weight.argmin()))
        which = ", such as" if count > 1 else ":"
        found.append(f"Gave less weight to {count_picks(count)} far from the fit{which} {worst}.")
    if tomogram.trapped:
        found.append(
            f"The rays of {count_picks(tomogram.trapped)} could not be traced all the way."
        )
    if tomogram.stopped and tomogram.depth_reached > 0.97 * tomogram.depth[-1]:
        found.append("Rays touch the bottom of the model: try a greater depth.")
    return found


def _late_triggers(tomogram: Solution) -> list[str]:
    triggers, units, delay = tomogram.problem.triggers, tomogram.picks.units, tomogram.shot_delay
    notable = np.flatnonzero(np.abs(delay) > _NOTABLE_DELAY * triggers.usual)
    named = [
        f"the shot at {units.format_length(triggers.places[shot, 0], 5)} are "
        f"{units.format_time(abs(delay[shot]), 2)} {'late' if delay[shot] > 0 else 'early'}"
        for shot in notable[np.argsort(-np.abs(delay[notable]))][:3]
    ]
    more = f", and {len(notable) - 3} more shots are off too" * (len(notable) > 3)
    text = (
        f"The times of {'; those of '.join(named)}{more}. This was allowed for as a trigger error, "
        "though unusual ground right at a shot looks the same."
    )
    return [text] if named else []
