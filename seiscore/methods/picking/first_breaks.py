"""First breaks for every trace of a line."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from seiscore._arrays import Ints
from seiscore.methods.picking.conditioning import band_passed
from seiscore.methods.picking.picker import pick_passes
from seiscore.methods.picking.result import FirstBreaks, Given
from seiscore.methods.picking.settings import PickSettings
from seiscore.observations import Seismograms
from seiscore.observations.survey import Survey
from seiscore.settings import takes


@takes(PickSettings)
def pick_first_breaks(records: Seismograms | Survey, **settings: Any) -> FirstBreaks:
    """The onset of the first arrival on each trace, with its standard deviation (s).

    Each gather is picked, a delay-time section is fitted to the whole line, and the gathers are
    picked again near its prediction. No setting is needed: every window is scaled to the period
    of the arrivals. A `Survey` is read one gather at a time.

    Parameters
    ----------
    records : Seismograms or Survey
        Shot gathers, or ocean-bottom gathers, with positions in km and times in s.

    Returns
    -------
    FirstBreaks
        A time and an error (s) for each trace, or the reason why it has none.
    """
    return deque(iterate_first_breaks(records, **settings), 1)[0]


@takes(PickSettings)
def iterate_first_breaks(records: Seismograms | Survey, **settings: Any) -> Iterator[FirstBreaks]:
    """The picks after each pass over the line; the last are those of `pick_first_breaks`.

    Parameters
    ----------
    records : Seismograms or Survey
        Shot gathers, or ocean-bottom gathers, with positions in km and times in s.

    Yields
    ------
    FirstBreaks
        Marked as a preview until the last pass.
    """
    chosen = PickSettings(**settings)
    survey = chosen.applied(records)
    moved = chosen.changed().keys() - {"low_cut", "high_cut", "corrections"}
    origin = np.arange(len(survey)) if survey.origin is None else survey.origin
    given = Given(origin, survey.start - records.start[origin], len(records))
    if isinstance(records, Survey):
        records = survey
    elif moved:
        records = survey.read()

    def read(rows: Ints) -> Seismograms:
        return band_passed(survey.select(rows), chosen.low_cut, chosen.high_cut)

    for picked in pick_passes(survey, read):
        by_hand = np.zeros(len(survey), dtype=bool)
        breaks = FirstBreaks(records, picked.time, picked.error, by_hand, picked, chosen, given)
        yield breaks.amended(chosen.corrections)
