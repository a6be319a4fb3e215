"""What the user may ask of the ray tracer."""

from collections.abc import Sequence
from dataclasses import dataclass

from seiscore.errors import InputError
from seiscore.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class RaySettings(Settings):
    """The settings of `trace_rays`. Distances are in km, or in degrees if `spherical`."""

    distance: Sequence[float] | None = setting(
        None,
        "Distances",
        "Where the receivers stand: km, or degrees on a sphere. "
        "Without it, 24 are spread evenly out to the greatest distance.",
    )
    max_distance: float | None = setting(
        None,
        "Greatest distance",
        "How far the curves are followed: km, or degrees on a sphere. "
        "By default it suits the receivers, the picks or the model.",
        above=0,
    )
    phase: Sequence[str] = setting(
        ("P",),
        "Phases",
        "Names in TauP's spelling, such as P, S, Pn, PmP or PKIKP. In a flat earth P and S are "
        "all direct, turning and head waves. “first” is the earliest P wave, and “reflections” "
        "come from every discontinuity.",
    )
    source_depth: float = setting(
        0.0, "Source depth", "Negative above the model's zero.", unit="km"
    )
    receiver_depth: float = setting(
        0.0, "Receiver depth", "The same for every receiver.", unit="km", advanced=True
    )
    spherical: bool = setting(False, "Spherical", "Trace the rays in a planet, not in flat layers.")
    radius: float | None = setting(
        None, "Radius", "Of the sphere, in place of the model's.", unit="km", above=0, advanced=True
    )
    reduction_velocity: float | None = setting(
        None,
        "Reduction velocity",
        "Plot T − x/v, in which a wave that crosses the ground at this velocity is level.",
        unit="km/s",
        above=0,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.radius is not None and not self.spherical:
            raise InputError("only a spherical model has a radius; its distances are in degrees")
        if self.spherical and (self.max_distance or 0) > 180:
            raise InputError("on a sphere the greatest distance is at most 180°")
