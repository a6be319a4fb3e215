"""The choices in fitting flat layers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from seiscore.errors import InputError
from seiscore.forward.flat_layers import FlatLayers
from seiscore.io import read_model
from seiscore.methods.fitting import FitSettings
from seiscore.settings import setting

Strategy = Literal["together", "simultaneous", "stripping", "times"]

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*"
_PRIOR = re.compile(rf"(\w+)\s*={_NUMBER},{_NUMBER},")
_LOUD: dict[str, Any] = {"group": "The amplitudes"}
_RARE: dict[str, Any] = {"group": "The unknowns", "advanced": True}
_WEIGHT: dict[str, Any] = {"least": 0, "most": 1e6, "span": (0, 10), **_LOUD}


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip().lower() not in ("", "none")]


@dataclass(frozen=True, kw_only=True)
class LayerOptions(FitSettings):
    """The settings of `invert_flat_layers`. Unknowns are named h1, vp1, vs1, rho1, Q1, …"""

    start: FlatLayers | None = setting(
        None,
        "Starting model",
        "Uniform layers to start from. By default they are found from the picks.",
        flag="--model",
        parse=lambda path: FlatLayers.from_model(read_model(path)),
        **_RARE,
    )
    strategy: Strategy = setting(
        "together",
        "Stages",
        "What is fitted after the times: every unknown (together); all but the thicknesses, at "
        "once (simultaneous) or one interface at a time (stripping); or nothing (times).",
        choices={
            "together": "Times, then everything",
            "simultaneous": "Times, then amplitudes at once",
            "stripping": "Times, then layer stripping",
            "times": "Times only",
        },
        group="The unknowns",
    )
    fixed: Sequence[str] | None = setting(
        None,
        "Held fixed",
        "The unknowns that keep their starting values, as in vs1,rho1, or none. By default rho1 "
        "is held, and so is vs1 if the free surface is not modelled.",
        flag="--fix",
        parse=_names,
        **_RARE,
    )
    priors: Sequence[str] | Mapping[str, tuple[float, float]] = setting(
        (),
        "Prior values",
        "What is known of an unknown beforehand, as a value and its standard deviation in km, "
        "km/s or g/cm³, as in rho1=2.5,0.1. It frees an unknown that would be held.",
        flag="--prior",
        **_RARE,
    )
    amplitude_error: float = setting(
        0.1,
        "Amplitude error",
        "The standard deviation of every amplitude, as a share of it.",
        above=0,
        span=(0.01, 0.5),
        **_LOUD,
    )
    time_weight: float = setting(
        1.0, "Time weight", "After the first stage, time errors are divided by this.", **_WEIGHT
    )
    amplitude_weight: float = setting(
        1.0, "Amplitude weight", "Amplitude errors are divided by this in the fit.", **_WEIGHT
    )
    frequency: float | None = setting(
        None,
        "Frequency",
        "The frequency of the waves, which head waves and Q need. By default it is solved for.",
        unit="Hz",
        above=0,
        span=(1, 100),
        advanced=True,
        **_LOUD,
    )
    free_surface: bool = setting(
        True,
        "Free surface",
        "Model the response of the free surface, as field data need.",
        advanced=True,
        **_LOUD,
    )
    source_strength: bool = setting(
        True,
        "Solve for shot strengths",
        "Find the strength of each shot. Otherwise its amplitude is 1 at 1 km.",
        advanced=True,
        **_LOUD,
    )
    fit_q: bool = setting(
        False,
        "Solve for Q",
        "Find each layer's Q. Otherwise Q is as in the starting model, if that has any.",
        flag="--fit-q/--no-fit-q",
        advanced=True,
        **_LOUD,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.start, FlatLayers | None):
            raise InputError("the starting model must be FlatLayers; see FlatLayers.from_model")
        if self.fit_q and self.frequency is None:
            raise InputError("Q cannot be told from the frequency; give the frequency")
        _ = self.prior_values

    @property
    def held(self) -> Sequence[str]:
        """`fixed`, or its default."""
        default = ("rho1",) if self.free_surface else ("vs1", "rho1")
        return default if self.fixed is None else self.fixed

    @property
    def prior_values(self) -> Mapping[str, tuple[float, float]]:
        """The `priors` by name, whether they were given so or as text."""
        if isinstance(self.priors, Mapping):
            return self.priors
        text = "".join(f"{part}," for part in self.priors)
        if _PRIOR.sub("", text).strip():
            raise InputError(
                f"a prior is a name, a value and an error, as in rho1=2.5,0.1, unlike {text[:-1]!r}"
            )
        return {name: (float(value), float(error)) for name, value, error in _PRIOR.findall(text)}
