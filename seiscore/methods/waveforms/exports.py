"""The tables and files of a waveform fit."""

from collections.abc import Mapping

import pandas as pd

from seiscore.earth import Model
from seiscore.forward.signals import Wavelet
from seiscore.io import format_model
from seiscore.io.pulses import format_wavelet
from seiscore.io.records import format_records
from seiscore.observations import Seismograms
from seiscore.result import Files

BRIEF = ["layer", "velocity", "depth", "depth_error", "thickness", "thickness_error", "free"]
_LENGTHS = ("depth", "thickness", "start_thickness", "depth_least", "depth_greatest")
_UNITS = {
    **dict.fromkeys((*_LENGTHS, "depth_error", "thickness_error"), "km"),
    **{"lag": "s", "velocity": "km/s", "density": "g/cm3", "corner": "Hz"},
}


def with_units(frames: Mapping[str, pd.DataFrame], data: Seismograms) -> dict[str, pd.DataFrame]:
    columns = _UNITS | {"distance": "deg" if data.in_degrees else "km"}
    return {title: data.units.table(frame, columns) for title, frame in frames.items()}


def model_files(model: Model, wavelet: Wavelet, synthetics: Seismograms) -> Files:
    return {
        "model.csv": format_model(model),
        "wavelet.csv": format_wavelet(wavelet.times, wavelet.samples),
        **{f"synthetics/{name}": each for name, each in format_records(synthetics).items()},
    }
