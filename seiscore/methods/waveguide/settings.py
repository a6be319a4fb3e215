"""What the user may tell the inversion of a broken curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from seiscore import limits
from seiscore.methods.bounds.settings import SPEED, BoundsSettings
from seiscore.methods.fitting import WideningSettings
from seiscore.methods.flat_curve import CurveSettings
from seiscore.settings import setting

MAX_BREAKS = 10
MAX_FIT_CELLS = 60
_FIT: dict[str, Any] = {"group": "The model shown", "advanced": True}


@dataclass(frozen=True, kw_only=True)
class WaveguideSettings(WideningSettings, CurveSettings):
    """The settings of `invert_waveguides`. Whatever is None is chosen from the picks."""

    min_velocity: float | None = setting(
        None,
        "Least waveguide velocity",
        "No waveguide is slower than this. The picks cannot supply it.",
        group="The earth",
        **SPEED,
    )
    velocities: Sequence[float] | None = setting(
        None,
        "Velocities to report",
        "The velocities whose depths are tabulated.",
        flag="--velocity",
        group="The answer",
        advanced=True,
        **SPEED,
    )
    breaks: Sequence[float] | None = setting(
        None,
        "Breaks",
        "The offsets at which the curve breaks, in place of those that would be detected.",
        unit="km",
        above=0,
        group="The picks",
        advanced=True,
    )
    method: Literal["direct", "kernel"] = setting(
        "direct",
        "Equations",
        "Fit the delay times directly, or through Burmin's kernel equations.",
        choices={"direct": "Delay times directly", "kernel": "Burmin's kernel equations"},
        **_FIT,
    )
    trim: bool = setting(
        True,
        "Trim the velocity range",
        "Drop the empty cells at both ends of a waveguide's range of velocity, and fit again.",
        **_FIT,
    )
    cells: int = setting(
        20,
        "Cells",
        "The number of cells in each break, and below it.",
        least=2,
        span=(5, 60),
        **_FIT,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(
            self, "velocities", BoundsSettings(velocities=self.velocities).velocities
        )
        limits.check_count(len(self.breaks or ()), MAX_BREAKS, "breaks")
        limits.check_count(self.cells, MAX_FIT_CELLS, "cells")
