"""The settings that make a section of labelled phases."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from seiscore.io.bathymetry import read_bathymetry
from seiscore.methods.section.crust.phases import NAMES, parse_phases
from seiscore.settings import Settings, setting

_crust = partial(setting, group="Reflections, the crust and the sea")


@dataclass(frozen=True, kw_only=True)
class CrustSettings(Settings):
    """With `phases`, or a starting model, later arrivals are fitted as well as the first."""

    phases: Sequence[str] = _crust(
        (),
        "Phases",
        "The ray of each phase code, as CODE=RAY or CODE=RAY+RAY. L.1 is refracted in layer L, L.2 "
        "is reflected from its base and L.3 is the head wave along its base; water is layer 1. A "
        f"ray may also be named: {', '.join(NAMES)}. Other codes are set aside.",
        flag="--phase",
    )
    trace_only: bool = _crust(
        False, "Only trace the start", "Compute times through the start, and change none of it."
    )
    sea_floor: Sequence[Sequence[float]] | None = _crust(
        None,
        "Sea floor",
        "A table of the water's depth along the line, which adds a water layer.",
        columns={"x": "km", "depth": "km"},
        parse=read_bathymetry,
    )
    water_velocity: float = _crust(
        1.5,
        "Water velocity",
        "The speed of sound in the water layer.",
        unit="km/s",
        least=1.3,
        most=1.8,
        advanced=True,
    )
    curvature: bool | None = _crust(
        None,
        "Earth's curvature",
        "Allow for the earth's curvature. By default this is done for offsets beyond 100 km, but "
        "not with a starting model, since rayinvr's earth is flat.",
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        parse_phases(self.phases)
