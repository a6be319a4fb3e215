"""Breaks and assumptions in words."""

import math
from collections.abc import Sequence

from seiscore.methods.waveguide.breaks import Break
from seiscore.methods.waveguide.profile import Profile
from seiscore.methods.waveguide.settings import WaveguideSettings
from seiscore.units import Units, format_number, round_figures

UNBROKEN = (
    "The curve has no break, so nothing in it calls for a waveguide. A thin one can still hide "
    "between picks: the depth bounds allow for that if they are "
    "given a least buried velocity."
)


def span(limits: tuple[float, float], units: Units) -> str:
    """A range of lengths (km), rounded outward."""
    least, greatest = (
        round_figures(round(length, 9) * units.per_km, 2, way)
        for length, way in zip(limits, (math.floor, math.ceil), strict=True)
    )
    if math.isinf(greatest):
        return f"{format_number(least)} {units.length} or more"
    return f"{format_number(least)} to {format_number(greatest)} {units.length}"


def about_break(found: Break, min_velocity: float, units: Units) -> str:
    length, speed = units.format_length, units.format_velocity
    place = f"between {length(found.start, 4)} and {length(found.end, 4)}"
    if found.end <= found.start:
        place = f"where branches overlap, from {length(found.end, 4)} to {length(found.start, 4)},"
    rise = f"{speed(found.velocity_above)} to {speed(found.velocity_below)}"
    top = span(found.top, units) if found.start else "the surface"
    size = f"{span(found.thickness, units)} thick, with its top at {top}"
    if found.may_be_slow:
        size += f", if it is nowhere slower than {speed(min_velocity)}"
    if found.kind == "waveguide":
        cause = f"The break {place} needs a waveguide."
    elif found.may_be_slow:
        cause = f"The gap {place} needs no waveguide, but could hide one."
    elif found.kind == "gap":
        cause = f"There are no picks before {length(found.end, 4)}."
    elif found.kind == "velocity jump":
        cause = f"The corner {place} can be a mere jump in velocity, from about {rise}."
    else:
        cause = f"The corner {place} marks a layer across which velocity rises from about {rise}."
    return f"{cause} The zone in which no picked ray turns is {size}."


def about_layers(breaks: Sequence[Break], units: Units) -> list[str]:
    """The one constant layer that would make each break."""
    return [
        f"Before {units.format_length(found.end, 4)}: "
        f"{units.format_length(found.layer_thickness, 2)} at "
        f"{units.format_velocity(found.layer_velocity)}, under "
        f"{units.format_velocity(found.velocity_above)}."
        for found in breaks
        if found.layer_velocity and found.layer_thickness
    ]


def about_profile(profile: Profile) -> str:
    model, units = profile.model, profile.model.units
    zones = [
        f"a waveguide {units.format_length(bottom - top, 2)} thick at {units.format_length(top, 2)}"
        for top, bottom in profile.zones
    ]
    name = model.name[0].upper() + model.name[1:]
    return f"{name}: {', '.join(zones) or 'no waveguide'}; RMS {units.format_time(profile.rms, 2)}."


def about_other(fitted: Profile, other: Profile) -> str:
    """A shuffled model or a twin, and how its times differ from those of the `fitted` one."""
    change = fitted.refractions.largest_difference(other.refractions)
    size = fitted.model.units.format_time(change, 2)
    moved = f"move by up to {size}" if change > 1e-7 else "are unchanged"
    return f"{about_profile(other)} Traced afresh, its refracted times {moved}."


def about_earth(
    breaks: Sequence[Break], min_velocity: float, settings: WaveguideSettings, units: Units
) -> list[str]:
    said = [
        "Each branch is one unbroken run of turning rays or head waves, with no triplication "
        "hidden in it. The bounds are conditional on that."
    ]
    places = [units.format_length(found.start, 4) for found in breaks if found.may_be_slow]
    if not places:
        return [*said, "Velocity does not decrease with depth."]
    chosen = "" if settings.min_velocity else " (a default: the picks cannot supply this)"
    return [
        *said,
        f"Velocity decreases with depth only at the break{'s' * (len(places) > 1)} after "
        f"{', '.join(places)}, and to no less than {units.format_velocity(min_velocity)}{chosen}.",
    ]
