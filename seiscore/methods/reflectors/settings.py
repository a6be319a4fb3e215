"""The choices in fitting a reflector."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from seiscore.errors import InputError
from seiscore.methods.bounds.settings import SPEED
from seiscore.methods.fitting import FitSettings
from seiscore.methods.reflectors.problem import Reflector
from seiscore.settings import setting

Shape = Literal["auto", "plane", "arc"]
_GROUP = "The reflector"


@dataclass(frozen=True, kw_only=True)
class ReflectorSettings(FitSettings):
    """The settings of `invert_reflector`. Unknowns are named v, depth1, dip1, curvature1, …"""

    start: Reflector | None = setting(
        None,
        "Starting model",
        "The reflector to start from. By default it is found from the picks.",
    )
    shape: Shape = setting(
        "auto",
        "Shape",
        "The shape of every segment. By default the starting model decides, or else the picks.",
        choices={"auto": "Automatic", "plane": "Planes", "arc": "Arcs"},
        group=_GROUP,
    )
    shared_velocity: bool | None = setting(
        None,
        "Shared velocity",
        "Whether the segments lie under one velocity. By default the starting model decides, or "
        "else the picks.",
        group=_GROUP,
    )
    velocity: float | None = setting(
        None,
        "Known velocity",
        "Hold the velocity above the reflector at this.",
        group=_GROUP,
        **SPEED,
    )
    fixed: Sequence[str] = setting(
        (),
        "Held fixed",
        "The unknowns that keep their starting values, as in v,dip1.",
        flag="--fix",
        group=_GROUP,
        advanced=True,
    )
    later_arrivals: bool = setting(
        False,
        "Later arrivals",
        "Where a syncline sends several rays to a receiver, take the one nearest in time to the "
        "pick, and not the earliest.",
        flag="--later-arrivals/--no-later-arrivals",
        group="The picks",
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.start, Reflector | None):
            raise InputError("the starting model must be a Reflector")
