"""The options that describe a source and an instrument, for both commands on seismograms."""

from pathlib import Path
from typing import Annotated

import typer

from seiscore.errors import InputError
from seiscore.forward.signals import INSTRUMENTS, PoleZero, Wavelet
from seiscore.io.document import read_bytes
from seiscore.io.pulses import parse_response, parse_wavelet

PANEL = "Source and instrument"

Frequency = Annotated[
    float | None, typer.Option(help="Use a Ricker wavelet of this many Hz.", rich_help_panel=PANEL)
]
TStar = Annotated[float, typer.Option(help="Futterman's t*, in s.", rich_help_panel=PANEL)]
Instrument = Annotated[
    str | None,
    typer.Option(help="wwssn-lp, wwssn-sp, or a SAC pole-zero file.", rich_help_panel=PANEL),
]
Step = Annotated[
    float | None, typer.Option(help="The thickness in km of the slices cut from a gradient.")
]


def chosen_wavelet(file: str | None, frequency: float | None) -> Wavelet | None:
    if file is not None and frequency is not None:
        raise InputError("give --wavelet or --frequency, not both")
    if file is not None:
        return Wavelet.from_trace(parse_wavelet(read_bytes(file), Path(file).name))
    return None if frequency is None else Wavelet.ricker(frequency)


def chosen_instrument(name: str | None) -> PoleZero | None:
    if name is None or name.lower() in INSTRUMENTS:
        return INSTRUMENTS.get((name or "").lower())
    return PoleZero(*parse_response(read_bytes(name), Path(name).name))
