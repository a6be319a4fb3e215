"""Flat or dipping layers from first arrivals."""

from seiscore.examples.refractors import REFRACTION_EXAMPLES
from seiscore.methods.refractors import RefractorSettings, fit_layers, iterate_layers
from seiscore.registry import papers
from seiscore.registry.record import LINE, PICKS, Method

METHOD = Method(
    name="refractors",
    aliases=["layers"],
    title="Dipping refractors",
    group=LINE,
    question="Which dipping layers explain my reversed line?",
    summary="Fit all the shots of a refraction line at once, with an error bar on every velocity "
    "and dip, and on the depth under each geophone.",
    settings=RefractorSettings,
    inputs=[PICKS],
    function=fit_layers,
    iterates=iterate_layers,
    examples={title: case.example for title, case in REFRACTION_EXAMPLES.items()},
    papers=[papers.SHAHRIAR],
)
