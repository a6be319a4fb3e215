"""Guaranteed depth bounds from first arrivals."""

from seiscore.examples.picks import BOUNDS_EXAMPLES
from seiscore.methods.bounds import BoundsSettings, depth_bounds, iterate_bounds
from seiscore.registry import papers
from seiscore.registry.record import PICKS, PROFILE, Method

METHOD = Method(
    name="bounds",
    title="Depth bounds",
    group=PROFILE,
    question="How deep can each velocity lie, given my picks?",
    summary="Bring first-arrival times and get the least and greatest depth that they allow for "
    "every velocity, with the models that reach those limits.",
    settings=BoundsSettings,
    inputs=[PICKS],
    function=depth_bounds,
    iterates=iterate_bounds,
    examples=BOUNDS_EXAMPLES,
    papers=[papers.JURKEVICS, papers.BURMIN],
)
