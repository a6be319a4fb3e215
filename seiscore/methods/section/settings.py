"""What the user may ask of a section, and tell it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from seiscore import limits
from seiscore.errors import InputError
from seiscore.methods.section.crust.settings import CrustSettings
from seiscore.settings import setting

MAX_LAYERS = 6
MAX_KNOWN = 100
MODEL_ERROR = 0.035

_known = partial(setting, group="What else is known")
_picks = partial(setting, group="The picks", advanced=True)


@dataclass(frozen=True, kw_only=True)
class SectionSettings(CrustSettings):
    """Nothing here is needed: the picks alone give a section."""

    velocity: float | None = setting(
        None,
        "Velocity of rock",
        "Give the depth at which this velocity is first reached, such as the limit of rippable "
        "ground. Without it, the answer is the top of the deepest layer.",
        unit="km/s",
        least=limits.MIN_VELOCITY,
        most=limits.MAX_VELOCITY,
        group="The answer",
    )
    layers: int | None = _known(
        None,
        "Number of layers",
        "Allow only sections of this many layers, counting the deepest. Without it, the band "
        "allows for two, three or four layers, and for ground with no sharp interface.",
        least=2,
        most=MAX_LAYERS,
    )
    boreholes: Sequence[Sequence[float]] = _known(
        (),
        "Boreholes",
        "Depths below the ground that were found by drilling. Only the position and the depth are "
        "needed. The error is one standard deviation, 2% of the depth if left out or 0. The depth "
        "is that of the answer, unless an interface (1 is the shallowest) or a velocity is named.",
        columns={
            "position": "km",
            "depth": "km",
            "error": "km",
            "interface": "",
            "velocity": "km/s",
        },
        needed=2,
        flag="--borehole",
    )
    known_velocities: Sequence[Sequence[float]] = _known(
        (),
        "Known velocities",
        "The mean velocity of a layer (1 is the shallowest), as from an uphole survey or a log. "
        "The error is one standard deviation, 3% of the velocity if left out or 0.",
        columns={"layer": "", "velocity": "km/s", "error": "km/s"},
        needed=2,
        flag="--known-velocity",
    )
    model_error: float = setting(
        MODEL_ERROR,
        "Allowance for the model",
        "The part of each depth that is added to its standard deviation, for ground that layers "
        "cannot represent. The default was set on synthetic ground of known depth; with phases it "
        "is 0.01.",
        least=0,
        most=0.5,
        span=(0, 0.2),
        group="The answer",
        advanced=True,
    )
    error: float | None = _picks(
        None,
        "Pick error",
        "One standard deviation of every pick, in place of the file's errors. The picks are fitted "
        "no more closely than this. Without it, the error is estimated from the residuals.",
        unit="s",
        above=0,
    )
    exclude: Sequence[int] = _picks(
        (), "Picks left out", "The rows of the pick table to leave out, counted from 0.", least=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        limits.check_count(len(self.boreholes), MAX_KNOWN, "boreholes")
        limits.check_count(len(self.known_velocities), MAX_KNOWN, "known velocities")
        for number, (_, depth, error, interface, velocity) in enumerate(self.boreholes, 1):
            if depth < 0 or error < 0:
                raise InputError(
                    f"borehole {number}: give the depth below the ground, and its error, as "
                    "positive numbers"
                )
            if interface not in range(MAX_LAYERS) or (interface and velocity):
                raise InputError(
                    f"borehole {number}: name either an interface, from 1 to {MAX_LAYERS - 1}, or "
                    "a velocity"
                )
            if velocity:
                _check_velocity(velocity, f"borehole {number}")
        for layer, velocity, error in self.known_velocities:
            if layer not in range(1, MAX_LAYERS + 1) or error < 0:
                raise InputError(
                    f"a known velocity needs a layer from 1 to {MAX_LAYERS}, and an error that is "
                    "not negative"
                )
            _check_velocity(velocity, f"layer {layer:g}")


def _check_velocity(velocity: float, owner: str) -> None:
    if not limits.MIN_VELOCITY <= velocity <= limits.MAX_VELOCITY:
        raise InputError(f"{owner}: no ground has a velocity of {velocity:g} km/s")
