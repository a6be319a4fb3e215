"""The breaks in a travel-time curve, and what lies in and below them."""

from collections.abc import Callable
from functools import partial

from seiscore.examples.broken_curves import EXAMPLE_BROKEN_CURVES
from seiscore.examples.example import Example
from seiscore.examples.picks import ExamplePicks
from seiscore.methods.waveguide import WaveguideSettings, invert_waveguides
from seiscore.registry import papers
from seiscore.registry.record import PICKS, PROFILE, Method


def _example(build: Callable[[], ExamplePicks]) -> Example:
    return Example({"picks": build().picks}, truth=build().truth)


METHOD = Method(
    name="waveguide",
    title="Waveguide",
    group=PROFILE,
    question="What can be known of a hidden slow layer?",
    summary="A jump in the times betrays a low-velocity zone. Bound its thickness and the depths "
    "below it, and meet the twins that no travel time tells apart.",
    settings=WaveguideSettings,
    inputs=[PICKS],
    function=invert_waveguides,
    examples={title: partial(_example, build) for title, build in EXAMPLE_BROKEN_CURVES.items()},
    papers=[papers.BURMIN],
)
