"""The earthquake source from teleseismic body waves."""

from seiscore.examples.source import SOURCE_EXAMPLES
from seiscore.io.teleseismic import format_recordings, read_recordings
from seiscore.methods.source import FindSourceSettings, find_source, find_source_iterates
from seiscore.registry import papers
from seiscore.registry.record import QUAKES, Input, Method

METHOD = Method(
    name="source",
    title="Source",
    group=QUAKES,
    question="How did the fault slip?",
    summary="Find the mechanism, depth, moment and duration of an earthquake from distant P and SH "
    "records, with their errors, and the slip on its fault.",
    settings=FindSourceSettings,
    inputs=[
        Input(
            "recordings",
            "A folder or zip of SAC or miniSEED records, with their responses.",
            read_recordings,
            "records",
            format_recordings,
        )
    ],
    function=find_source,
    iterates=find_source_iterates,
    examples=SOURCE_EXAMPLES,
    papers=[papers.MELLMAN],
    # The fits are many small array operations, which threads of one process do not speed up.
    threads=False,
)
