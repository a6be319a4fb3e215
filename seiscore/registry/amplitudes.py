"""Flat layers from the times and amplitudes of named phases."""

from dataclasses import replace
from functools import partial

from seiscore.examples.example import Example
from seiscore.examples.flat_layers import AMPLITUDE_NOISE, LAYER_EXAMPLES, LayerExample
from seiscore.methods.flat_layers import LayerOptions, flat_layer_iterates, invert_flat_layers
from seiscore.registry import papers
from seiscore.registry.record import PICKS, WAVES, Method


def _example(case: LayerExample) -> Example:
    settings = {"start": case.start, "amplitude_error": AMPLITUDE_NOISE, **case.options}
    return Example({"picks": case.picks()}, settings, case.truth)


METHOD = Method(
    name="amplitudes",
    title="Layers and amplitudes",
    group=WAVES,
    question="What do times and amplitudes tell of flat layers?",
    summary="Find thickness, vp, vs and density from reflections and head waves, and see what "
    "trades off with what.",
    settings=LayerOptions,
    inputs=[
        replace(
            PICKS,
            help="A table of distance, time and phase (D, R1, H1, R2^1R2, …), with amplitude if "
            "it is known.",
        )
    ],
    function=invert_flat_layers,
    iterates=flat_layer_iterates,
    examples={title: partial(_example, case) for title, case in LAYER_EXAMPLES.items()},
    papers=[papers.SHAHRIAR],
)
