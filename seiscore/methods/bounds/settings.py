"""What the user may tell the bounds about the picks and the earth."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from seiscore import limits
from seiscore._arrays import require_positive
from seiscore.errors import InputError
from seiscore.io.bathymetry import read_bathymetry
from seiscore.settings import Settings, setting, settings_of

MAX_KNOWN = 100
MAX_ENSEMBLE = 1_000
DEEPEST_SEA = 12.0  # km
SPEED: dict[str, Any] = {"unit": "km/s", "least": limits.MIN_VELOCITY, "most": limits.MAX_VELOCITY}

_picks = partial(setting, group="The picks")
_earth = partial(setting, group="The earth")
_known = partial(setting, group="What else is known", advanced=True)
_sea = partial(setting, group="An instrument on the sea floor", advanced=True)
_answer = partial(setting, group="The answer", advanced=True)


@dataclass(frozen=True, kw_only=True)
class CurveSettings(Settings):
    """Which picks make up one travel-time curve, and how wrong they may be."""

    error: float | None = _picks(
        None,
        "Pick error limit",
        "No pick is wrong by more than this. It replaces the file's errors.",
        unit="s",
        above=0,
    )
    shot: float | None = _picks(
        None, "Shot", "Use only the shot at this position, and do not pool all shots.", unit="km"
    )
    side: Literal["left", "right"] | None = _picks(
        None,
        "Side",
        "Use only the receivers on this side of the shot; left is towards smaller x.",
        choices={None: "Both", "left": "Left", "right": "Right"},
    )
    phases: Sequence[str] | None = _picks(
        None,
        "First-arrival phases",
        "The labels of the picks to take as first arrivals; by default, all that can be first.",
        flag="--phase",
    )
    exclude: Sequence[int] = _picks(
        (), "Picks left out", "The rows of the pick table to leave out, counted from 0."
    )
    surface_velocity: float | None = _earth(
        None,
        "Least surface velocity",
        "The velocity at the surface is no lower than this.",
        **SPEED,
    )
    water_depth: float | Sequence[Sequence[float]] | None = _sea(
        None,
        "Water depth",
        "Remove the time spent in this depth of water over the instrument.",
        unit="km",
        span=(0, 6),
    )
    bathymetry: Sequence[Sequence[float]] = _sea(
        (),
        "Bathymetry",
        "A table of the water depth along the line, in place of one depth.",
        columns={"position": "km", "depth": "km"},
        parse=read_bathymetry,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bathymetry and self.water_depth is not None:
            raise InputError("give a water depth or a table of bathymetry, not both")
        if self.water_depth is not None and np.ndim(self.water_depth):
            rows = settings_of(CurveSettings)["bathymetry"].checked(self.water_depth)
            object.__setattr__(self, "water_depth", rows)
        if (water := self.water) is not None:
            depths = np.array([row[1] for row in water] if isinstance(water, tuple) else [water])
            numeric = len(depths) and depths.dtype.kind == "f"
            if not (numeric and np.all((depths >= 0) & (depths <= DEEPEST_SEA))):
                raise InputError(
                    f"water depths are in km, from 0 to {DEEPEST_SEA:g}, positive down"
                )

    @property
    def water(self) -> Any:
        """One water depth (km), rows of position and depth in order, or None on land."""
        given = self.bathymetry or self.water_depth
        return tuple(sorted(given)) if isinstance(given, tuple) else given


def _datum(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


@dataclass(frozen=True, kw_only=True)
class BoundsSettings(CurveSettings):
    """The settings of `depth_bounds`. Whatever is None is chosen from the picks."""

    sigmas: float | None = _picks(
        None,
        "Limit in standard deviations",
        "The error limit as a multiple of each pick's own standard deviation.",
        above=0,
        span=(0.5, 6),
    )
    datum: Literal["level", "ground"] | float = _picks(
        "level",
        "Depth is measured from",
        "A level datum suits horizontal layers, and the ground suits layers parallel to it. A "
        "number is the datum's elevation in km.",
        choices={"level": "A level datum", "ground": "The ground"},
        parse=_datum,
    )
    min_velocity: float | None = _earth(
        None, "Least buried velocity", "Allow low-velocity zones no slower than this.", **SPEED
    )
    no_triplication: bool = _earth(
        False,
        "No triplication",
        "Assume that every ray is a first arrival. Any jump in velocity breaks this assumption, "
        "and first arrivals cannot reveal it.",
    )
    spherical: bool = _earth(
        False,
        "Spherical earth",
        "Trace rays in a sphere, with distances in degrees.",
        advanced=True,
    )
    later_arrivals: bool = _known(
        False, "Later arrivals", "Also use the picks after the first, one branch to a phase label."
    )
    reflections: Sequence[str] | None = _known(
        None,
        "Reflection phases",
        "The labels of primary reflections; by default, those named like PmP.",
        flag="--reflection",
    )
    amplitude_factor: float | None = _known(
        None,
        "Amplitude factor",
        "Use the first arrivals' amplitudes, taken to be at most this times those of ray theory.",
        least=1,
        span=(1, 4),
    )
    max_gradient: float | None = _known(
        None,
        "Greatest gradient",
        "Velocity rises with depth no faster than this, which rules out jumps.",
        unit="1/s",
        above=0,
    )
    known_depths: Sequence[Sequence[float]] = _known(
        (),
        "Known depths",
        "A velocity is first reached between two depths, as in a borehole.",
        columns={"velocity": "km/s", "least depth": "km", "greatest depth": "km"},
        least=0,
        flag="--known-depth",
    )
    known_velocities: Sequence[Sequence[float]] = _known(
        (),
        "Known velocities",
        "The velocity at a depth lies between two values.",
        columns={"depth": "km", "least velocity": "km/s", "greatest velocity": "km/s"},
        least=0,
        flag="--known-velocity",
    )
    water_velocity: float = _sea(1.5, "Water velocity", "The speed of sound in the sea.", **SPEED)
    velocities: Sequence[float] | None = _answer(
        None,
        "Velocities to report",
        "Report the bounds at these velocities, and not on the whole grid.",
        flag="--velocity",
        **SPEED,
    )
    cells: int = _answer(
        200,
        "Slowness cells",
        "The bounds hold on any grid. More cells make them tighter, and slower to find.",
        least=2,
        span=(30, 400),
    )
    confidence: float | None = _answer(
        None,
        "Confidence level",
        "Add bounds that hold with this probability if the errors are independent and Gaussian.",
        above=0,
        most=1,
        span=(0.5, 0.99),
    )
    ensemble: int = _answer(
        0,
        "Models that fit",
        "Add this many varied models that fit. Where they crowd is not more probable.",
        least=0,
        most=MAX_ENSEMBLE,
        span=(0, 60),
    )
    plan: bool = _answer(
        False, "What to measure next", "Say which new pick or smaller error would help most."
    )
    sharpen: float | None = _answer(
        None,
        "Seconds of sharpening",
        "Tighten the bounds for up to this many seconds.",
        above=0,
        span=(1, 60),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        limits.check_count(len(self.velocities or ()), limits.MAX_CELLS, "velocities")
        limits.check_count(self.cells, limits.MAX_CELLS, "cells")
        self._check_known()
        datum = self.datum
        if datum not in ("level", "ground") and not (
            isinstance(datum, int | float) and np.isfinite(datum)
        ):
            raise InputError(f"datum must be 'level', 'ground' or an elevation, not {datum!r}")
        if self.error is not None and self.sigmas is not None:
            raise InputError("give the error limit itself or a number of sigmas, not both")
        if self.water is not None and self.amplitude_factor is not None:
            raise InputError("amplitudes cannot be used under water, which changes their spreading")
        if self.no_triplication and self.min_velocity is not None:
            raise InputError(
                "a low-velocity zone makes rays that are not first arrivals, so a minimum velocity "
                "cannot be combined with the no-triplication assumption"
            )

    @property
    def uses_later(self) -> bool:
        return self.later_arrivals or bool(self.reflections)

    def _check_known(self) -> None:
        depths, speeds = self.known_depths, self.known_velocities
        limits.check_count(len(depths) + len(speeds), MAX_KNOWN, "known depths and velocities")
        for first, least, greatest in (*depths, *speeds):
            if least > greatest:
                raise InputError(
                    f"the least value of what is known must come before its greatest; got "
                    f"{first:g}, {least:g}, {greatest:g}"
                )
        for velocity in [row[0] for row in depths] + [v for row in speeds for v in row[1:]]:
            check_velocity(velocity, "a known velocity")


def check_velocity(velocity: float | None, name: str) -> None:
    if velocity is None:
        return
    require_positive(velocity, name)
    if not limits.MIN_VELOCITY <= velocity <= limits.MAX_VELOCITY:
        raise InputError(
            f"{name} of {velocity:g} km/s is implausible; give velocities in km/s, whatever the "
            "file's units (1,000 m/s is 1)"
        )
