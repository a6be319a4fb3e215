"""From picks to a layered section."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore import limits
from seiscore.errors import InputError
from seiscore.io.rayinvr_model import RayinvrSection
from seiscore.methods.section.crust.invert import is_for_crust, iterate_crust
from seiscore.methods.section.crust.result import Crust
from seiscore.methods.section.layout import Layout
from seiscore.methods.section.result import Section
from seiscore.methods.section.rivals import fit_rivals
from seiscore.methods.section.settings import SectionSettings
from seiscore.methods.tomography.line import build_line
from seiscore.observations import Picks
from seiscore.settings import takes

MAX_PICKS = 50_000
MAX_COLUMNS = 3_000
MIN_PICKS, MIN_OFFSETS = 10, 6


@takes(SectionSettings)
def layered_section(
    picks: Picks, start: RayinvrSection | None = None, **settings: Any
) -> Section | Crust:
    """Find the depth to rock under each geophone of a refraction line, with a 90% band.

    Sections of two, three and four layers, and one with no sharp interface, are each fitted to the
    first arrivals. The band pools their uncertainties, each weighed by its evidence.

    Given `phases`, a `start` or a `sea_floor`, or picks labelled PmP, it fits refractions,
    reflections and head waves together, and returns a `Crust`.

    Parameters
    ----------
    picks : the picks of a shot line, in km and s.
    start : a model from `read_rayinvr_model`, whose flagged nodes are fitted.

    Returns
    -------
    The section, with depths in km.
    """
    return deque(iterate_section(picks, start, **settings), maxlen=1)[0]


@takes(SectionSettings)
def iterate_section(
    picks: Picks, start: RayinvrSection | None = None, **settings: Any
) -> Iterator[Section | Crust]:
    """As `layered_section`, yielding the section so far after each rival or step is fitted.

    Parameters
    ----------
    picks
        The picks, in km and s.
    start
        A rayinvr model whose free nodes are fitted, if there is one.

    Yields
    ------
    Section or Crust
        The section so far. Only the last is finished.
    """
    chosen = SectionSettings(**settings)
    if is_for_crust(picks, start, chosen):
        yield from iterate_crust(picks, start, chosen)
        return
    layout = _lay_out(picks, chosen)
    _check_known(layout, chosen)
    for rivals in fit_rivals(layout, chosen.layers):
        finished = len(rivals.members) == rivals.planned
        # What is known is told in terms of the final layers, which earlier steps may not have.
        known = chosen if finished else replace(chosen, boreholes=(), known_velocities=())
        yield _checked(Section(picks, rivals, known), finished)


def revise_section(
    earlier: Section | Crust, start: RayinvrSection | None = None, **settings: Any
) -> Section | Crust | None:
    """The section of the same picks for other `settings`, if that needs no new fit.

    Parameters
    ----------
    earlier
        The result of `layered_section`.
    start
        The start that it had, if any.

    Returns
    -------
    Section or Crust or None
        The revised section, or None if the settings need a new fit.
    """
    chosen, before = SectionSettings(**settings), earlier.settings
    if isinstance(earlier, Crust):
        return earlier.revised(chosen) if start is (earlier.given and earlier.given.start) else None
    if is_for_crust(earlier.picks, start, chosen):
        return None
    same_picks = (chosen.exclude, chosen.error) == (before.exclude, before.error)
    fitted = chosen.layers == before.layers or max(chosen.layers or 0, before.layers or 0) <= 4
    if not (same_picks and fitted and earlier.own_status() == "finished"):
        return None
    _check_known(earlier.layout, chosen)
    return _checked(Section(earlier.picks, earlier.rivals, chosen), True)


def _checked(section: Section, finished: bool) -> Section:
    if finished:
        _ = section.bands  # so that a fact about a layer that does not exist is refused now
    return section


def _lay_out(picks: Picks, settings: SectionSettings) -> Layout:
    coded = " of first arrivals (to use phase codes, map them with --phase)" * (
        picks.phase is not None
    )
    limits.check_count(len(picks), MAX_PICKS, f"picks for a section{coded}")
    # The fits have rival minima, and the last bits of a time must not choose among them.
    rounded = {n: v.round(9) for n in ("time", "error") if (v := getattr(picks, n)) is not None}
    line = build_line(replace(picks, **rounded), exclude=settings.exclude)
    count, offsets = len(line.picks), len(np.unique(line.picks.distance))
    if count < MIN_PICKS or offsets < MIN_OFFSETS:
        raise InputError(
            f"{picks.name}: a section needs at least {MIN_PICKS} first arrivals, at {MIN_OFFSETS} "
            f"or more different offsets; there are {count}, at {offsets}. Add geophones, and "
            "shoot from both ends of the spread"
        )
    if settings.error and settings.error > line.picks.time.max():
        raise InputError(f"a pick error of {settings.error:g} s is longer than any travel time")
    layout = Layout(line, settings.error or 0.0)
    limits.check_count(len(layout.x), MAX_COLUMNS, "positions along the line")
    return layout


def _check_known(layout: Layout, settings: SectionSettings) -> None:
    first, last = layout.x[[0, -1]]
    for number, (x, depth, *_) in enumerate(settings.boreholes, 1):
        if not first <= x <= last:
            raise InputError(
                f"borehole {number} is at {x:g} km, off the line, which runs from {first:g} to "
                f"{last:g} km"
            )
        if depth > layout.reach:
            raise InputError(
                f"borehole {number} is {depth:g} km deep, but the longest offset is only "
                f"{layout.reach:.3g} km"
            )
