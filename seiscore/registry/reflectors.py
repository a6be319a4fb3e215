"""Curved and dipping reflectors from reflection times."""

from dataclasses import replace
from functools import partial

from seiscore.examples.example import Example
from seiscore.examples.reflectors import REFLECTOR_EXAMPLES, ReflectorExample
from seiscore.methods.reflectors import ReflectorSettings, invert_reflector, reflector_iterates
from seiscore.registry import papers
from seiscore.registry.record import PICKS, WAVES, Method


def _example(case: ReflectorExample) -> Example:
    return Example({"picks": case.picks()}, {"start": case.start}, case.truth)


METHOD = Method(
    name="reflectors",
    title="Reflectors",
    group=WAVES,
    question="What shape is the reflector?",
    summary="Recover curved and dipping reflectors, and their reflection points, from reflection "
    "times.",
    settings=ReflectorSettings,
    inputs=[
        replace(
            PICKS,
            help="A table of shot_x, receiver_x and time. A layer or phase column splits it into "
            "segments.",
        )
    ],
    function=invert_reflector,
    iterates=reflector_iterates,
    examples={title: partial(_example, case) for title, case in REFLECTOR_EXAMPLES.items()},
    papers=[papers.SHAHRIAR],
)
