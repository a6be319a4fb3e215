"""What is assumed about the earth and the source."""

import math
from dataclasses import dataclass
from typing import Literal

from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward.teleseismic.synthetics import T_STAR
from seiscore.observations.teleseismic import MAX_DEPTH

MAX_SUBEVENTS = 8
MAX_RESAMPLES = 1_000
CRUSTS = ("auto", "layered", "half-space")
MECHANISMS = ("auto", "shared", "free")
TIME_FUNCTIONS = ("triangle", "sampled")


@dataclass(frozen=True, kw_only=True)
class SourceSettings:
    """The records choose what is left as None or "auto".

    Attributes:
        subevents: how many point sources.
        mechanisms: whether later subevents have the first's mechanism ("shared") or their own.
        locate: whether later subevents may lie away from the epicentre.
        time_function: a "triangle" for each subevent, or non-negative samples ("sampled").
        crust: at the source. A model with vs and density; "layered", for the top of the
            whole-earth model; or a "half-space" of the rock at the source.
        receiver_crust: a model, or None for the same kind as at the source, without its water.
        water: km of ocean above the source. Depths count from the sea surface.
        t_star: s, for P and for S.
        depths: the least and greatest depth allowed, km.
        max_lag: s, for P and for S, by which a synthetic may slide.
        amplitude_weight: 0 fits shapes alone, as the thesis does; 1 counts a relative error in
            a record's size as much as the same error in its shape.
        resamples: of the stations, for the bootstrap.
    """

    subevents: int | None = None
    mechanisms: Literal["auto", "shared", "free"] = "auto"
    locate: bool = True
    time_function: Literal["triangle", "sampled"] = "triangle"
    crust: Model | str = "auto"
    receiver_crust: Model | None = None
    water: float | None = None
    t_star: tuple[float, float] = T_STAR
    depths: tuple[float, float] | None = None
    max_lag: tuple[float, float] | None = None
    amplitude_weight: float = 0.3
    resamples: int = 30

    def __post_init__(self) -> None:
        named = {"mechanisms": MECHANISMS, "time_function": TIME_FUNCTIONS, "crust": CRUSTS}
        for name, known in named.items():
            if isinstance(value := getattr(self, name), str) and value not in known:
                raise InputError(f"{name} must be one of {', '.join(known)}, not {value!r}")
        ranges = (
            (
                "the number of subevents",
                [1 if self.subevents is None else self.subevents],
                1,
                MAX_SUBEVENTS,
            ),
            ("the number of resamples", [self.resamples], 0, MAX_RESAMPLES),
            ("the water's depth in km", [self.water or 0], 0, 11),
            ("t* in s", self.t_star, 0, 20),
            ("a depth in km", self.depths or (), 0, MAX_DEPTH),
            ("the greatest lag in s", self.max_lag or (), 0, 60),
            ("the amplitude weight", [self.amplitude_weight], 0, math.inf),
        )
        for what, values, least, most in ranges:
            for value in values:
                if not (least <= value <= most and math.isfinite(value)):
                    raise InputError(f"{what} must be from {least:g} to {most:g}, not {value:g}")
        if self.depths is not None and not (self.water or 0) < self.depths[1] > self.depths[0]:
            raise InputError("give the least depth and then a greater one, below any water")
