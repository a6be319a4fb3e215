"""The errors of picks, as given or as their scatter about a fit suggests."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.observations import Picks


def pick_errors(
    picks: Picks, error: float | None, variance: Callable[[], float]
) -> tuple[Floats, bool]:
    """One standard deviation (s) for each pick, and whether `variance()` had to supply it."""
    if (stated := picks.stated_errors(error)) is not None:
        return stated, False
    if not np.isfinite(estimate := variance()):
        raise InputError(
            f"the picks ({len(picks)}) are too few to estimate their error as well as the model; "
            "give the pick error, a column of errors, or more picks"
        )
    # Exact data would otherwise outweigh everything else by a factor that rounding decides.
    return np.full(len(picks), max(np.sqrt(estimate), 1e-6 * abs(picks.time).max())), True


def describe_errors(picks: Picks, sigma: Floats, estimated: bool) -> str:
    size = picks.units.format_time(float(np.median(sigma)), 2)
    origin = ", estimated from their scatter" if estimated else ""
    typically = "typically " if np.ptp(sigma) > 0 else ""
    return f"Times have independent errors of {typically}{size} (one standard deviation){origin}."


def describe_misfit(picks: Picks, rms: float) -> str:
    """As in "Times fit to 0.008 s"."""
    exact = rms < 1e-7 * abs(picks.time).max()
    return "Times fit " + ("exactly" if exact else f"to {picks.units.format_time(rms, 2)}")


def describe_unresolved(unknowns: pd.DataFrame) -> list[str]:
    """Sentences that name the unresolved rows of an `Iterate.to_dataframe`."""
    names, status, error = (unknowns[name].to_numpy() for name in ("parameter", "status", "error"))
    marked, unbounded = status == "unresolved", np.isinf(error)
    groups = {"Unresolved": marked & unbounded, "Too uncertain to be of use": marked & ~unbounded}
    return [
        f"{opening}: {', '.join(names[rows][:8])}{', …' * bool(rows.sum() > 8)}."
        for opening, rows in groups.items()
        if rows.any()
    ]


def geometry_notes(picks: Picks) -> list[str]:
    """What a method that puts shots and receivers on level ground must own up to."""
    heights = [h for h in (picks.shot_elevation, picks.receiver_elevation) if h is not None]
    if not heights or not (relief := float(np.ptp(heights))):
        return []
    return [
        f"Elevations differ by {picks.units.format_length(relief)} and are ignored; correct the "
        "times to a level datum first."
    ]
