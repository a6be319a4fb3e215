"""Synthetics and waveform fits as files, and as the Python that makes them again."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from seiscore.earth import Model
from seiscore.forward.signals import INSTRUMENTS, PoleZero, Wavelet
from seiscore.forward.synthetics import Pulse
from seiscore.io import format_model, format_table
from seiscore.io.pulses import format_wavelet
from seiscore.io.records import format_records
from seiscore.methods.waveforms import WaveformFit
from seiscore.observations import Seismograms

_LENGTHS = ("depth", "thickness", "start_thickness", "depth_least", "depth_greatest")
_UNITS = {
    **dict.fromkeys((*_LENGTHS, "depth_error", "thickness_error"), "km"),
    **dict.fromkeys(("lag", "time", "head_wave_time"), "s"),
    **{"velocity": "km/s", "density": "g/cm3", "corner": "Hz", "ray_parameter": "s/km"},
}


def with_units(frame: pd.DataFrame, in_degrees: bool = False) -> pd.DataFrame:
    """A table of layers, rays or traces with each column's unit in its name."""
    units = _UNITS | {"distance": "deg" if in_degrees else "km"}
    return frame.rename(columns={name: f"{name} ({unit})" for name, unit in units.items()})


def fit_tables(fit: WaveformFit) -> dict[str, pd.DataFrame]:
    return {
        "Layers": with_units(fit.to_dataframe()),
        "Traces": with_units(fit.trace_table(), fit.problem.data.in_degrees),
        "History": with_units(fit.history()),
    }


def in_folder(folder: str, records: Seismograms) -> dict[str, bytes]:
    return {f"{folder}/{name}": content for name, content in format_records(records).items()}


def fit_files(fit: WaveformFit) -> dict[str, str]:
    """The model, tables and wavelet, by file name."""
    files = {
        f"{title.lower()}.csv": format_table(frame, comments=fit.assumptions)
        for title, frame in fit_tables(fit).items()
    }
    files["model.csv"] = format_model(fit.model)
    files["wavelet.csv"] = format_wavelet(fit.wavelet.times, fit.wavelet.samples)
    return files


def _code(value: Any) -> str:
    """Python for a setting. Names that a user gave are left out."""
    if isinstance(value, Wavelet):
        frequency = float(f"{-1.5 / (value.start or 1):.12g}")
        if frequency > 0 and np.array_equal(Wavelet.ricker(frequency).samples, value.samples):
            return f"Wavelet.ricker({frequency})"
        return f"Wavelet({value.samples.tolist()}, {float(value.interval)}, {float(value.start)})"
    if isinstance(value, PoleZero):
        known = [name for name, instrument in INSTRUMENTS.items() if instrument == value]
        return f"INSTRUMENTS[{known[0]!r}]" if known else repr(value)
    if isinstance(value, Pulse):
        return f"Pulse({_code(value.wavelet)}, {value.t_star}, {_code(value.instrument)})"
    return repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def _script(imports: list[str], call: str, arguments: list[str], options: Mapping[str, Any]) -> str:
    lines = [*arguments, *(f"{name}={_code(value)}" for name, value in options.items())]
    body = "".join(f"    {line},\n" for line in lines)
    if used := [name for name in ("INSTRUMENTS", "PoleZero", "Wavelet") if name in body]:
        imports = [f"from seiscore.forward.signals import {', '.join(used)}", *imports]
    top = "\n".join(["import seiscore", *imports])
    return f"{top}\n\n# Lengths are in km (or degrees), times in s.\n{call}(\n{body})\n"


def synthetics_script(distances: np.ndarray, pulse: Pulse, options: Mapping[str, Any]) -> str:
    """To be run beside `model.csv`."""
    imports = ["from seiscore.forward.synthetics import Pulse, synthetic_seismograms"]
    arguments = ['seiscore.read_model("model.csv")', _code(distances), _code(pulse)]
    call = "records = synthetic_seismograms"
    return _script(imports, call, arguments, options) + "print(records)\n"


def input_files(
    records: Seismograms, start: Model, others: Mapping[str, Model]
) -> dict[str, str | bytes]:
    """What `fit_script` reads."""
    models = {"start": start, **{f"start_{label}": model for label, model in others.items()}}
    files: dict[str, str | bytes] = {f"{n}.csv": format_model(model) for n, model in models.items()}
    return files | in_folder("records", records)


def fit_script(others: Mapping[str, Model], options: Mapping[str, Any]) -> str:
    imports = [
        "from seiscore.io.records import read_records",
        "from seiscore.methods.waveforms import invert_waveforms",
    ]
    arguments = ['read_records("records")', 'seiscore.read_model("start.csv")']
    if others:
        listed = "".join(f'        "{n}": seiscore.read_model("start_{n}.csv"),\n' for n in others)
        arguments.append(f"starts={{\n{listed}    }}")
    script = _script(imports, "fit = invert_waveforms", arguments, options)
    return script + "print(fit.sentence())\nprint(fit.to_dataframe())\n"
