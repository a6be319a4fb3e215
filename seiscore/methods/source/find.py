"""From raw records to the source in one call."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from seiscore.errors import InputError
from seiscore.io import read_model
from seiscore.methods.source.finite import fit_rupture
from seiscore.methods.source.invert import source_iterates
from seiscore.methods.source.prepare import prepare_waves
from seiscore.methods.source.result import SourceResult
from seiscore.methods.source.settings import FindSourceSettings, Selection, SlipSettings
from seiscore.methods.source.slip import invert_slip
from seiscore.observations.teleseismic import Recordings
from seiscore.settings import Settings, settings_of, takes

# What `with_finite_sources` reads, and the search does not.
FINITE_SETTINGS = ("slip", *settings_of(SlipSettings), "rupture", "rupture_radius", "rupture_speed")


@takes(FindSourceSettings)
def find_source(
    recordings: Recordings, *, executor: Executor | None = None, **settings: Any
) -> SourceResult:
    """The mechanism, depth, moment and duration of an earthquake, with their 90% ranges.

    This is `prepare_waves`, then `invert_source`, and if they are asked for `invert_slip` and
    `fit_rupture`.

    Parameters
    ----------
    recordings
        Records of P and SH at 30-90°.
    executor
        Where independent pieces of work run; see `seiscore.parallel.open_executor`.

    Returns
    -------
    SourceResult
        The source, with angles in degrees, depths in km, moments in N m and times in s.
    """
    return deque(find_source_iterates(recordings, executor=executor, **settings), maxlen=1)[0]


@takes(FindSourceSettings)
def find_source_iterates(
    recordings: Recordings, *, executor: Executor | None = None, **settings: Any
) -> Iterator[SourceResult]:
    """The source after each stage of `find_source`.

    Parameters
    ----------
    recordings
        Records of P and SH at 30-90°.
    executor
        Where independent pieces of work run; see `seiscore.parallel.open_executor`.

    Yields
    ------
    SourceResult
        The source so far. Only the last is finished.
    """
    if not isinstance(recordings, Recordings):
        raise InputError("give the recordings of an earthquake, such as read_recordings returns")
    asked = FindSourceSettings(**settings)
    selection = Selection(**_part(asked, Selection))
    waves = prepare_waves(
        recordings, asked.model or read_model("ak135"), asked.origin or None, selection
    )
    share = 0.6 if asked.slip else 0.99
    for result in source_iterates(waves, asked, executor=executor):
        yield replace(result, progress=share * result.progress)
    yield with_finite_sources(result, asked)


def with_finite_sources(result: SourceResult, asked: FindSourceSettings) -> SourceResult:
    """The finished result, with the slip and the circular rupture if they are asked for."""
    slip = invert_slip(result, **_part(asked, SlipSettings)) if asked.slip else None
    rupture = None
    if asked.rupture or asked.rupture_radius:
        rupture = fit_rupture(
            result,
            radius=asked.rupture_radius,
            elongation=asked.rupture or 1.0,
            speed_ratio=asked.rupture_speed,
        )
    settings = replace(result.settings, **{name: getattr(asked, name) for name in FINITE_SETTINGS})
    return replace(
        result, settings=settings, slip=slip, rupture=rupture, stage="Final fit", progress=1.0
    )


def _part(settings: Settings, kind: type) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in settings_of(kind)}
