"""Synthetic record sections."""

from seiscore.examples.waveforms import SECTION_EXAMPLES
from seiscore.io.records import write_records
from seiscore.methods.seismograms import SeismogramSettings, section_steps, synthetic_section
from seiscore.registry import papers
from seiscore.registry.record import MODEL, WAVES, Export, Method

METHOD = Method(
    name="seismograms",
    title="Seismograms",
    group=WAVES,
    question="What would the seismograms look like?",
    summary="Edit a model and watch its record section follow. Take any trace apart into its rays.",
    settings=SeismogramSettings,
    inputs=[MODEL],
    function=synthetic_section,
    iterates=section_steps,
    examples=SECTION_EXAMPLES,
    exports=[
        Export(
            "output",
            "A new folder for the traces, as SAC.",
            lambda section, folder: write_records(section.records, folder),
        )
    ],
    papers=[papers.MELLMAN],
)
