"""From picks and settings to the bounds, and to whatever else was asked for beside them."""

import time
from collections.abc import Iterator
from typing import Any

from seiscore.errors import InfeasibleError
from seiscore.methods.bounds.result import Bounds
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.bounds.solution import Extras
from seiscore.observations import Picks
from seiscore.settings import takes


@takes(BoundsSettings)
def depth_bounds(picks: Picks, **settings: Any) -> Bounds:
    """The least and greatest depth (km) at which each velocity (km/s) can first be reached.

    Every 1-D earth whose first arrivals T(x) = min over p of [tau(p) + p x] lie within the picks'
    limits is inside the result, under the assumptions that it lists. No slopes are needed, and
    whatever is not set is chosen from the picks.

    Parameters
    ----------
    picks
        First arrivals, in km (or degrees) and s.

    Returns
    -------
    Bounds
        `depth_min` and `depth_max` in km for each `velocity` in km/s, with models that fit.
    """
    *_, bounds = iterate_bounds(picks, **settings)
    return bounds


@takes(BoundsSettings)
def iterate_bounds(picks: Picks, **settings: Any) -> Iterator[Bounds]:
    """As `depth_bounds`, yielding each step of sharpening before the result. All are valid.

    Parameters
    ----------
    picks
        First arrivals, in km (or degrees) and s.

    Yields
    ------
    Bounds
        Ever tighter bounds, of which the last is the result.
    """
    bounds = _with_extras(Bounds.solve(picks, BoundsSettings(**settings)))
    if (seconds := bounds.settings.sharpen) is not None:
        yield bounds.marked("unfinished")
        deadline, start = time.monotonic() + seconds, bounds
        for step in start.sharpen():
            bounds = start.with_step(step)
            yield bounds.marked("unfinished")
            if time.monotonic() > deadline:
                break
    yield bounds


def _with_extras(bounds: Bounds) -> Bounds:
    settings, notes, confidence = bounds.settings, [], None
    if settings.confidence is not None:
        try:
            confidence = bounds.confidence(settings.confidence)
        except InfeasibleError as error:
            notes.append(f"The hard bounds stand, but {error}.")
    models = bounds.ensemble(settings.ensemble) if settings.ensemble else []
    if settings.ensemble and not models:
        notes.append("No model was found for the ensemble.")
    plan = bounds.plan(bounds.asked[0]) if settings.plan else None
    return bounds.with_extras(Extras(confidence, tuple(models), plan, tuple(notes)))
