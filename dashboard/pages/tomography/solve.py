"""The page's work, as generators that run off the event loop."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from seiscore import Picks
from seiscore.examples.tomography import EXAMPLE_LINES
from seiscore.methods.tomography import Checkerboard, Tomogram, checkerboards, iterate_tomography


@cache
def _solved_example(title: str) -> tuple[Tomogram, ...]:
    return tuple(iterate_tomography(EXAMPLE_LINES[title]().picks))


def invert(title: str, picks: Picks, options: Mapping[str, Any]) -> Iterator[Tomogram]:
    """An example without settings is solved once, for every visitor."""
    if title in EXAMPLE_LINES and not options:
        yield from _solved_example(title)
    else:
        yield from iterate_tomography(picks, **options)


def checkerboard(tomogram: Tomogram, width: float) -> Iterator[Checkerboard]:
    yield from checkerboards(tomogram, [width])


def warm_up() -> None:
    _solved_example(next(iter(EXAMPLE_LINES)))
