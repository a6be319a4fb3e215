"""Extremal models by the x(p) method."""

from dataclasses import replace

from seiscore.examples.picks import as_examples
from seiscore.examples.ray_data import EXAMPLE_RAYS
from seiscore.io.ray_tables import format_ray_data, read_ray_data
from seiscore.methods.envelope import ExtremalSettings, extremal_inversion
from seiscore.registry import papers
from seiscore.registry.record import PICKS, PROFILE, Method

METHOD = Method(
    name="envelope",
    title="Ray envelope",
    group=PROFILE,
    question="What do slopes, later arrivals and amplitudes add?",
    summary="Drag an envelope around p(x) until synthetic amplitudes match the observed ones, and "
    "see the range of profiles narrow.",
    settings=ExtremalSettings,
    inputs=[
        replace(
            PICKS,
            name="data",
            help="A file of picks, or a table of tau(p).",
            read=read_ray_data,
            file="data.csv",
            write=format_ray_data,
        )
    ],
    function=extremal_inversion,
    examples=as_examples(EXAMPLE_RAYS, "data", "picks"),
    papers=[papers.JURKEVICS],
)
