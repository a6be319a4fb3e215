"""Layer thicknesses from the shapes of seismograms."""

from dataclasses import replace

from seiscore.examples.waveforms import WAVEFORM_EXAMPLES
from seiscore.methods.waveforms import WaveformSettings, invert_waveforms, waveform_iterates
from seiscore.registry import papers
from seiscore.registry.record import MODEL, PICKS, RECORDS, WAVES, Hint, Method

METHOD = Method(
    name="waveforms",
    command="waveform",
    title="Waveforms",
    group=WAVES,
    question="What do the waveforms add to the travel times?",
    summary="Fit whole traces for a velocity profile, and see it inside the envelope that the "
    "times alone allow.",
    settings=WaveformSettings,
    inputs=[
        RECORDS,
        replace(
            MODEL,
            help="The starting model, whose velocities are kept.",
            hints=[Hint("model_unit", "The model's unit of length: km, m or ft.", "length_unit")],
            option=True,
        ),
        replace(
            PICKS,
            help="First arrivals, whose depth bounds give further starting models.",
            hints=(),
            option=True,
            required=False,
        ),
    ],
    function=invert_waveforms,
    iterates=waveform_iterates,
    examples=WAVEFORM_EXAMPLES,
    papers=[papers.MELLMAN],
)
