"""Refraction tomography along a line."""

from seiscore.examples.tomography import TOMOGRAPHY_EXAMPLES
from seiscore.methods.tomography import (
    TomographySettings,
    iterate_tomography,
    refraction_tomography,
)
from seiscore.registry.record import LINE, PICKS, Method

METHOD = Method(
    name="tomography",
    title="Tomography",
    group=LINE,
    question="How does velocity vary along my line?",
    summary="Image the ground under a refraction line on land or at sea, with an error on the "
    "velocity at every point that the rays reach.",
    settings=TomographySettings,
    inputs=[PICKS],
    function=refraction_tomography,
    iterates=iterate_tomography,
    examples=TOMOGRAPHY_EXAMPLES,
)
