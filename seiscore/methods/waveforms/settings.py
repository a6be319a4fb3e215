"""What the user may tell the waveform inversion."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from seiscore import limits
from seiscore._arrays import require_positive
from seiscore.errors import InputError
from seiscore.forward.signals import PoleZero, Wavelet

MAX_ITERATIONS = 500
MAX_STAGES = 6
CHOICES = {
    "method": ("auto", "cagniard", "mfm", "reflectivity"),
    "objective": ("sum", "thesis"),
    "positivity": ("bounded", "repair"),
}


@dataclass(frozen=True, kw_only=True)
class WaveformSettings:
    """Options of `invert_waveforms`, in km and s. What is None is chosen from the records.

    wavelet: a `Wavelet`; "nearest", the first pulse of the nearest trace, which is then not
        fitted; or None, to solve for it along with the layers.
    t_star, instrument: known attenuation and response, applied on top of the wavelet.
    method: how synthetics are made. "auto" tries primaries (Cagniard-de Hoop) and, where that is
        affordable, reflectivity with all internal multiples, and keeps the closer fit.
    free_surface: add its multiples, which needs reflectivity.
    free: the layers, from 1, whose thickness may change; by default, all below the shallowest
        interface whose waves arrive in a window.
    window: s before and after the starting model's first arrival.
    exclude: traces, from 0, to leave out.
    max_lag: how far each synthetic may be shifted; by default, one and a half periods, and more
        in the lower bands.
    time_weight: what a lag of one dominant period adds to a trace's misfit.
    damping: σ at the first step, as a share of the normal matrix's mean diagonal.
    smoothing: the number of layers over which each step is spread.
    min_thickness: by default, 1/150 of the shortest wavelength in the free layers.
    objective: "sum" minimises Σd, and "thesis" Σd².
    positivity: "bounded" solves each step under the bound; "repair" borrows from neighbours.
    stages: how many bands to fit in turn, each an octave above the last; 1 is the full band only.
        By default, as many as the window's length allows.
    iterations: the most in each band.
    bracket: also start from a sharper and a smoother model, unless other starts are given.
    acceptable: the mean misfit at which such a start counts as fitting.
    spherical, step: how a `Model` is cut into layers; see `Layers.for_waves`.
    """

    wavelet: Wavelet | Literal["nearest"] | None = None
    t_star: float = 0.0
    instrument: PoleZero | None = None
    method: str = "auto"
    free_surface: bool = False
    free: Sequence[int] | None = None
    window: tuple[float, float] | None = None
    exclude: Sequence[int] = ()
    max_lag: float | None = None
    time_weight: float = 0.04
    damping: float = 0.01
    smoothing: float = 0.0
    min_thickness: float | None = None
    objective: str = "sum"
    positivity: str = "bounded"
    stages: int | None = None
    iterations: int = 20
    bracket: bool = True
    acceptable: float | None = None
    spherical: bool | None = None
    step: float | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (chosen := getattr(self, name)) not in allowed:
                raise InputError(f"{name} must be one of {', '.join(allowed)}; not {chosen!r}")
        if not (isinstance(self.wavelet, Wavelet) or self.wavelet in (None, "nearest")):
            raise InputError(f"wavelet must be a Wavelet, 'nearest' or None, not {self.wavelet!r}")
        for name in ("damping", "min_thickness", "acceptable", "step", "stages", "iterations"):
            if (value := getattr(self, name)) is not None:
                require_positive(value, name.replace("_", " "))
        for name in ("t_star", "max_lag", "time_weight", "smoothing"):
            if (value := getattr(self, name)) is not None and not 0 <= value < 1e9:
                raise InputError(f"{name.replace('_', ' ')} must be 0 or more, not {value:g}")
        limits.check_count(self.iterations, MAX_ITERATIONS, "iterations")
        limits.check_count(self.stages or 0, MAX_STAGES, "stages")
        if self.window is not None and not (
            len(self.window) == 2 and 0 < sum(self.window) < np.inf
        ):
            raise InputError("the window is two times, before and after the first arrival")
        if self.free_surface and self.method not in ("auto", "reflectivity"):
            raise InputError("only the reflectivity method has a free surface")
