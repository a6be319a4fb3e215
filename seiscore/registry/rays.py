"""Rays and travel times in a 1-D model."""

from dataclasses import replace

from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.methods.rays import RaySettings, trace_rays
from seiscore.registry.record import MODEL, PICKS, PROFILE, Method

METHOD = Method(
    name="rays",
    command="times",
    title="Model and rays",
    group=PROFILE,
    question="What travel times would this earth produce?",
    summary="Shape a velocity profile and watch its rays, triplications and shadow zones follow. "
    "Lay your own picks over the curves.",
    settings=RaySettings,
    inputs=[MODEL, replace(PICKS, hints=(), option=True, required=False)],
    function=trace_rays,
    examples={title: each.example for title, each in EXAMPLE_MODELS.items()},
)
