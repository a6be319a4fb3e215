"""The depth to rock under each geophone, with a band."""

from seiscore.examples.crusts import CRUST_EXAMPLES
from seiscore.examples.sections import SECTION_EXAMPLES
from seiscore.io.document import write_text
from seiscore.io.rayinvr_model import format_rayinvr_model, read_rayinvr_model
from seiscore.methods.section import SectionSettings, iterate_section, layered_section
from seiscore.registry.record import LINE, PICKS, Export, Input, Method

START = Input(
    "start",
    "A model in rayinvr's v.in, whose nodes with the flag 1 are fitted. None is needed.",
    read_rayinvr_model,
    "v.in",
    format_rayinvr_model,
    option=True,
    required=False,
)
METHOD = Method(
    name="section",
    title="Depth to rock",
    group=LINE,
    question="How deep is the rock, or the Moho, along my line, and how sure is that?",
    summary="Bring the first arrivals of a refraction line and get a layered section, with a 90% "
    "band on every depth, a depth table and a drawing for CAD. With reflections, it finds the "
    "crust and the Moho, on land or at sea.",
    settings=SectionSettings,
    inputs=[PICKS, START],
    function=layered_section,
    iterates=iterate_section,
    examples=SECTION_EXAMPLES | CRUST_EXAMPLES,
    exports=[
        Export(
            "dxf",
            "The ground, the depths and their bands as a drawing for CAD.",
            lambda section, path: write_text(section.dxf(), path),
        )
    ],
)
