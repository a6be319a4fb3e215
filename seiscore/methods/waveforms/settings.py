"""What the user may tell the waveform inversion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from seiscore.errors import InputError
from seiscore.forward.signals import Wavelet
from seiscore.io.ranges import parse_ranges
from seiscore.methods.pulse_settings import PulseSettings, wavelet_setting
from seiscore.settings import setting

MAX_ITERATIONS = 500
MAX_STAGES = 6

_search = partial(setting, group="The search", advanced=True)


def _rows(text: str) -> list[int]:
    return [number - 1 for number in parse_ranges(text, "the traces") or ()]


@dataclass(frozen=True, kw_only=True)
class WaveformSettings(PulseSettings):
    """The settings of `invert_waveforms`. What is None is chosen from the records."""

    wavelet: str | Wavelet | None = wavelet_setting(
        "The source's pulse. Unless a frequency is given, it is solved for with the layers. "
        "The nearest trace's first pulse can serve, and that trace is then not fitted.",
        solve="Solve for it",
        ricker="Ricker",
        nearest="From the nearest trace",
    )
    method: str = setting(
        "auto",
        "Synthetics",
        "Primary reflections with their head waves, or reflectivity with all internal multiples, "
        "which is slower. By default both are tried if that is affordable.",
        choices={
            "auto": "Whichever fits better",
            "cagniard": "Primaries, Cagniard-de Hoop",
            "mfm": "Primaries, Modified First Motion",
            "reflectivity": "With multiples",
        },
    )
    free_surface: bool = setting(
        False, "Free surface", "Add its multiples, which needs reflectivity.", advanced=True
    )
    free: Sequence[int] | None = setting(
        None,
        "Free layers",
        "The layers whose thickness may change, from 1 at the top, as in 5-10. By default, all "
        "below the shallowest interface whose waves arrive in a window.",
        parse=partial(parse_ranges, what="the free layers"),
        advanced=True,
    )
    window: tuple[float, float] | None = setting(
        None,
        "Window",
        "The times fitted before and after the starting model's first arrival.",
        unit="s",
        advanced=True,
    )
    exclude: Sequence[int] = setting(
        (),
        "Traces left out",
        "In the order of the files, as in 3, 7. They count from 1, but in Python from 0.",
        parse=_rows,
        advanced=True,
    )
    max_lag: float | None = _search(
        None,
        "Greatest lag",
        "How far each synthetic may be shifted. By default one and a half periods, and more in "
        "the lower bands.",
        unit="s",
        least=0,
        most=1e9,
    )
    time_weight: float = _search(
        0.04,
        "Weight of the lags",
        "What a lag of one dominant period adds to a trace's misfit.",
        least=0,
        most=1e9,
        span=(0, 0.5),
        advanced=False,
    )
    damping: float = _search(
        0.01,
        "Damping",
        "Of the first step, as a share of the normal matrix's mean diagonal.",
        above=0,
        span=(1e-4, 100),
        log=True,
        advanced=False,
    )
    smoothing: float = _search(
        0.0,
        "Smoothing",
        "The number of layers over which each step is spread.",
        least=0,
        most=1e9,
        span=(0, 5),
        advanced=False,
    )
    min_thickness: float | None = _search(
        None,
        "Least thickness",
        "By default 1/150 of the shortest wavelength in the free layers.",
        unit="km",
        above=0,
    )
    objective: str = _search(
        "sum",
        "Objective",
        "Mellman minimised the squares of the misfits, which converges more slowly.",
        choices={"sum": "Sum of the misfits", "thesis": "Sum of their squares (Mellman)"},
    )
    positivity: str = _search(
        "bounded",
        "Thin layers",
        "How thicknesses are kept positive.",
        choices={"bounded": "Bound each step", "repair": "Borrow from neighbours (Mellman)"},
    )
    stages: int | None = _search(
        None,
        "Frequency bands",
        "How many bands are fitted in turn, each an octave above the last; 1 is the full band "
        "only. Long periods lead a poor start to the right cycle.",
        least=1,
        most=MAX_STAGES,
    )
    iterations: int = _search(
        20, "Iterations", "The most in each band.", least=1, most=MAX_ITERATIONS
    )
    bounds: Mapping[str, Any] | None = setting(
        None, "Settings of the bounds", "What `depth_bounds` is told about the picks, by name."
    )
    from_bounds: bool = setting(
        True,
        "Start from the bounds",
        "If there are picks, also start from the shallowest and the deepest model that they allow.",
    )
    bracket: bool = _search(
        True,
        "Try other starts",
        "Also start from a sharper and a smoother model, unless there are other starts.",
    )
    acceptable: float | None = _search(
        None, "Acceptable misfit", "The mean misfit at which a start counts as fitting.", above=0
    )
    spherical: bool | None = setting(
        None,
        "Spherical",
        "By default the earth is a sphere if the records reach beyond 600 km.",
        flag="--spherical/--flat",
        advanced=True,
    )
    step: float | None = setting(
        None,
        "Slice thickness",
        "Gradients are cut into uniform slices this thick.",
        unit="km",
        above=0,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.window is not None and sum(self.window) <= 0:
            raise InputError("the window is two times, before and after the first arrival")
        if self.free_surface and self.method not in ("auto", "reflectivity"):
            raise InputError("only the reflectivity method has a free surface")
