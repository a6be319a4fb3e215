"""What the user may ask of a synthetic record section."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from seiscore import limits
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics.section import Method
from seiscore.io.ranges import parse_ranges
from seiscore.methods.pulse_settings import PulseSettings, wavelet_setting
from seiscore.settings import setting

_RECEIVERS = "Receivers and windows"
_ACROSS = "km, or degrees on a sphere."


@dataclass(frozen=True, kw_only=True)
class SeismogramSettings(PulseSettings):
    """The settings of `synthetic_section`. What is None is chosen to suit the model."""

    wavelet: str | Wavelet | None = wavelet_setting(
        "The source's pulse. By default it is a Ricker wavelet, or an impulse if t* or an "
        "instrument is given without a frequency.",
        ricker="Ricker",
        impulse="Impulse",
    )
    distance: Sequence[float] | None = setting(
        None,
        "Distances",
        f"Where the receivers stand: {_ACROSS} Each trace then begins just before its own first "
        "arrival. Without it they are evenly spaced, and begin at one reduced time.",
        group=_RECEIVERS,
    )
    nearest: float | None = setting(
        None, "Nearest", f"The first receiver's distance: {_ACROSS}", above=0, group=_RECEIVERS
    )
    farthest: float | None = setting(
        None, "Farthest", f"The last receiver's distance: {_ACROSS}", above=0, group=_RECEIVERS
    )
    traces: int = setting(
        8,
        "Traces",
        "How many receivers stand from the nearest to the farthest.",
        least=1,
        most=limits.MAX_TRACES,
        group=_RECEIVERS,
        advanced=True,
    )
    duration: float | None = setting(
        None,
        "Duration",
        "The length of each trace; by default 20 periods.",
        unit="s",
        above=0,
        group=_RECEIVERS,
    )
    interval: float | None = setting(
        None,
        "Sampling interval",
        "The time between samples.",
        unit="s",
        above=0,
        group=_RECEIVERS,
        advanced=True,
    )
    method: Method = setting(
        "cagniard",
        "Method",
        "Cagniard-de Hoop sums the primary reflections and head waves. Modified First Motion "
        "(mfm) approximates them more quickly, and reflectivity adds the multiples.",
        choices={
            "cagniard": "Cagniard-de Hoop",
            "mfm": "Modified First Motion",
            "reflectivity": "Reflectivity",
        },
    )
    free_surface: bool = setting(
        False, "Free surface", "Add its multiples, by reflectivity.", advanced=True
    )
    compare: str | None = setting(
        None,
        "Compare with",
        "A second section, computed in the same windows and drawn at the same scale.",
        choices={
            "multiples": "Internal multiples",
            "free-surface": "Multiples and a free surface",
            "other": "The other ray method",
            None: "Nothing",
        },
    )
    spherical: bool = setting(
        False, "Spherical", "Flatten a planet; distances are then in degrees.", advanced=True
    )
    step: float | None = setting(
        None,
        "Slice thickness",
        "Gradients are cut into uniform slices this thick; by default a quarter of a wavelength.",
        unit="km",
        above=0,
        advanced=True,
    )
    rays: Sequence[int] | None = setting(
        None,
        "Rays summed",
        "Only these rays, as in 2, 5-9. Ray 1 is direct, and ray n reflects on top of layer n.",
        parse=partial(parse_ranges, what="the rays"),
        advanced=True,
    )
    exact_rays: Sequence[int] | None = setting(
        None,
        "Exact rays",
        "With Modified First Motion, the rays that are still computed by Cagniard-de Hoop.",
        parse=partial(parse_ranges, what="the exact rays"),
        advanced=True,
    )
