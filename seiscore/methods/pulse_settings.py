"""The source wavelet, attenuation and instrument, for every method that makes seismograms."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from seiscore.errors import InputError
from seiscore.forward.signals import INSTRUMENTS, PoleZero, Wavelet
from seiscore.io.document import read_bytes
from seiscore.io.pulses import parse_response, parse_wavelet
from seiscore.settings import Settings, setting

GROUP = "Source and instrument"


def wavelet_in(content: bytes, name: str) -> Wavelet:
    """The wavelet in a table of time and amplitude, or in a file of one trace."""
    return Wavelet.from_trace(parse_wavelet(content, name))


def response_in(content: bytes, name: str) -> PoleZero:
    """The response in a SAC pole-zero file."""
    return PoleZero(*parse_response(content, name))


def _name_or_file(names: Any, parse: Any, text: str) -> Any:
    return text.lower() if text.lower() in names else parse(read_bytes(text), Path(text).name)


def wavelet_setting(help: str, **choices: str) -> Any:
    """The declaration of a method's `wavelet`: one of `choices`, a `Wavelet`, or a file of one."""
    help += " A file may hold a table of time and amplitude, or one trace."
    parse = partial(_name_or_file, choices, wavelet_in)
    return setting(None, "Wavelet", help, choices=choices, parse=parse, group=GROUP)


@dataclass(frozen=True, kw_only=True)
class PulseSettings(Settings):
    """A method declares `wavelet` again, with its own choices."""

    wavelet: str | Wavelet | None = wavelet_setting("The source's pulse.", ricker="Ricker")
    frequency: float | None = setting(
        None,
        "Frequency",
        "Where the spectrum of a Ricker wavelet peaks.",
        unit="Hz",
        above=0,
        group=GROUP,
    )
    t_star: float = setting(
        0.0,
        "Attenuation t*",
        "Travel time divided by Q, the same for every ray.",
        unit="s",
        least=0,
        most=1e9,
        group=GROUP,
        advanced=True,
    )
    instrument: str | PoleZero | None = setting(
        None,
        "Instrument",
        "A SAC pole-zero file, or a WWSSN response built from that network's nominal periods.",
        choices={None: "None", "wwssn-lp": "WWSSN long period", "wwssn-sp": "WWSSN short period"},
        parse=partial(_name_or_file, INSTRUMENTS, response_in),
        group=GROUP,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, kind in (("wavelet", Wavelet), ("instrument", PoleZero)):
            names = self.__dataclass_fields__[name].metadata["setting"].choices
            value = getattr(self, name)
            if not (value is None or isinstance(value, kind) or str(value) in names):
                listed = ", ".join(repr(each) for each in names if each)
                raise InputError(
                    f"{name} must be a {kind.__name__}, {listed} or None, not {value!r}"
                )
        if isinstance(self.wavelet, Wavelet) and self.frequency is not None:
            raise InputError("give a wavelet or the frequency of a Ricker wavelet, not both")

    @property
    def known_wavelet(self) -> Wavelet | None:
        """The wavelet given, or the Ricker wavelet of the frequency given."""
        if self.frequency is not None and self.wavelet in (None, "ricker"):
            return Wavelet.ricker(self.frequency)
        return self.wavelet if isinstance(self.wavelet, Wavelet) else None

    @property
    def response(self) -> PoleZero | None:
        return INSTRUMENTS[self.instrument] if isinstance(self.instrument, str) else self.instrument
