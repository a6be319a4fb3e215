"""A run of the inversion, off the event loop. The opening example is solved once for everyone."""

import threading
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from seiscore import read_model
from seiscore.examples.source import BORREGO_T_STAR, HALF_SPACE, borrego_recordings
from seiscore.methods.source import (
    Selection,
    SourceResult,
    SourceSettings,
    prepare_waves,
    source_iterates,
)
from seiscore.observations.teleseismic import Recordings

EARTH = "ak135"
EXAMPLE_SETTINGS = SourceSettings(crust=HALF_SPACE, t_star=BORREGO_T_STAR)

_first_visitor = threading.Lock()


class Request(NamedTuple):
    recordings: Recordings
    origin: str
    selection: Selection
    settings: SourceSettings


class Solution(NamedTuple):
    request: Request
    result: SourceResult


def solutions(request: Request) -> Iterator[Solution]:
    if request == _example_request():
        with _first_visitor:
            solved = _example()
        yield from solved
    else:
        yield from _solve(request)


def is_solved(request: Request) -> bool:
    """Whether `solutions` has nothing left to compute."""
    return bool(_example.cache_info().currsize) and request == _example_request()


def _solve(request: Request) -> Iterator[Solution]:
    recordings, origin, selection, settings = request
    waves = prepare_waves(recordings, read_model(EARTH), origin or None, selection)
    for result in source_iterates(waves, settings):
        yield Solution(request, result)


def _example_request() -> Request:
    recordings = borrego_recordings()
    return Request(recordings, str(recordings.origin), Selection(), EXAMPLE_SETTINGS)


@cache
def _example() -> tuple[Solution, ...]:
    return tuple(_solve(_example_request()))


def warm_up() -> None:
    next(solutions(_example_request()))
