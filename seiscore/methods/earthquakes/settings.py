"""What an analyst may choose when locating earthquakes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from seiscore.errors import InputError
from seiscore.io.document import PathLike
from seiscore.observations.differential_times import DifferentialTimes
from seiscore.observations.events import Events
from seiscore.settings import Settings, setting

DEEPEST = 800.0
BELIEVABLE_RATIOS = (1.25, 4.0)
# One over the change in ln v that is expected where no ray goes.
DAMPING = 10.0
_PICKS, _KNOWN, _LAYERS = "The picks", "What is known of the events", "A minimum 1-D model"
_VOLUME, _PAIRS = "A 3-D model", "Double differences"
_DEPTH = {"unit": "km", "least": -9, "most": DEEPEST, "group": _KNOWN, "advanced": True}


@dataclass(frozen=True, eq=False)
class LocateSettings(Settings):
    """The settings of `locate`."""

    error: float | None = setting(
        None,
        "Pick error",
        "One standard deviation of every pick, in place of the errors in the file.",
        unit="s", above=0, group=_PICKS,
    )  # fmt: skip
    max_distance: float | None = setting(
        None,
        "Greatest distance",
        "The distance limit: stations farther than this from an event are not used for it.",
        unit="km", above=0, group=_PICKS,
    )  # fmt: skip
    vp_vs: float | None = setting(
        None,
        "Vp/Vs",
        "Take the S velocities from the P velocities by this ratio, and not from the model.",
        least=BELIEVABLE_RATIOS[0], most=BELIEVABLE_RATIOS[1], group=_PICKS,
    )  # fmt: skip
    s_minus_p: Sequence[str] = setting(
        (),
        "Stations with S−P times only",
        "Stations whose clocks are not trusted, or 'all'. Only the time from P to S is used there.",
        group=_PICKS, advanced=True,
    )  # fmt: skip
    formal_errors: bool = setting(
        False,
        "Formal errors only",
        "Take the velocity model as exact. The error regions are then too small in a real earth.",
        group=_PICKS,
    )
    fixed_depth: float | None = setting(
        None, "Fixed depth", "Hold every event at this depth below sea level.", **_DEPTH
    )
    min_depth: float | None = setting(
        None, "Least depth", "No event lies above this depth; by default, the ground.", **_DEPTH
    )
    max_depth: float | None = setting(
        None, "Greatest depth", "No event lies below this depth.", **_DEPTH
    )
    fixed_epicentre: tuple[float, float] | None = setting(
        None,
        "Fixed epicentre",
        "Hold every event at this latitude and longitude, in degrees.",
        least=-360, most=360, group=_KNOWN, advanced=True,
    )  # fmt: skip
    blasts: Sequence[str] = setting(
        (),
        "Blasts",
        "Events to hold at the place that the file of picks gives them. Their times are fitted.",
        group=_KNOWN, advanced=True,
    )  # fmt: skip
    shots: Sequence[str] = setting(
        (),
        "Shots",
        "Events to hold at both the place and the time that the file of picks gives them.",
        group=_KNOWN, advanced=True,
    )  # fmt: skip
    start_from_origins: bool = setting(
        False,
        "Start from the file's origins",
        "Start each event from the origin in the file of picks, and not from a search.",
        group=_KNOWN, advanced=True,
    )  # fmt: skip
    invert_velocity: bool = setting(
        False,
        "Fit a 1-D model",
        "Also fit Vp and Vs with depth, and a correction for each station.",
        group=_LAYERS,
    )
    layer_damping: float = setting(
        1.0,
        "Damping of the 1-D model",
        "How strongly the velocities and corrections are pulled towards those given.",
        least=0, span=(0.1, 10), group=_LAYERS,
    )  # fmt: skip
    reference: str | None = setting(
        None,
        "Reference station",
        "The station whose corrections are held; by default a much-picked one near the events.",
        group=_LAYERS, advanced=True,
    )  # fmt: skip
    other_starts: bool = setting(
        False,
        "Try other starting models",
        "Repeat the 1-D inversion from four other models, and report how far the depths move.",
        group=_LAYERS, advanced=True,
    )  # fmt: skip
    tomography: bool = setting(
        False,
        "Fit a 3-D model",
        "After the 1-D model, fit Vp and Vs at the nodes of a grid.",
        group=_VOLUME,
    )
    grid: float | None = setting(
        None,
        "Node spacing",
        "Fit a 3-D model with nodes this far apart, and half as far in depth.",
        unit="km", above=0, group=_VOLUME,
    )  # fmt: skip
    smoothing: float | None = setting(
        None,
        "Smoothing",
        "The penalty on differences between neighbouring nodes; by default, the value that best "
        "predicts withheld picks.",
        least=0, span=(2, 1000), group=_VOLUME,
    )  # fmt: skip
    damping: float = setting(
        DAMPING,
        "Damping of the 3-D model",
        "How strongly each node is pulled towards the 1-D model.",
        least=0, span=(1, 100), group=_VOLUME,
    )  # fmt: skip
    checkerboard: float | None = setting(
        None,
        "Checkerboard squares",
        "Test how well the rays recover a pattern of squares this wide.",
        unit="km", above=0, group=_VOLUME, advanced=True,
    )  # fmt: skip
    double_difference: bool = setting(
        False,
        "Double differences",
        "Finally relocate neighbouring events relative to each other.",
        group=_PAIRS,
    )
    max_separation: float | None = setting(
        None,
        "Greatest separation",
        "Events farther apart than this are not paired; by default, a tenth of the distance to a "
        "typical station, or more where events are sparse.",
        unit="km", above=0, group=_PAIRS, advanced=True,
    )  # fmt: skip
    # Further data, which `locate` describes.
    delays: DifferentialTimes | None = None
    known: Events | None = None
    calibration: Any = None
    resume: PathLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, kind in (("delays", DifferentialTimes), ("known", Events)):
            if not isinstance(given := getattr(self, name), kind | None):
                raise InputError(f"{name} must be {kind.__name__}, not {type(given).__name__}")
        if not self.in_3d and {"smoothing", "damping", "checkerboard"} & self.changed().keys():
            raise InputError(
                "smoothing, damping and a checkerboard are for a 3-D model; give a grid spacing too"
            )
        if self.calibration is not None and (self.in_1d or self.formal_errors or self.vp_vs):
            raise InputError(
                "a calibration brings its own velocities and errors; leave it out to fit a model, "
                "to set Vp/Vs or to get formal errors"
            )
        depths = [z for z in (self.min_depth, self.fixed_depth, self.max_depth) if z is not None]
        if depths != sorted(depths):
            raise InputError("the least, the fixed and the greatest depth must be in that order")
        if self.fixed_epicentre is not None and abs(self.fixed_epicentre[0]) > 90:
            raise InputError("the fixed epicentre's latitude is beyond ±90°; give it first")

    @property
    def in_3d(self) -> bool:
        return self.tomography or self.grid is not None

    @property
    def in_1d(self) -> bool:
        return self.invert_velocity or self.other_starts or self.in_3d

    @property
    def in_pairs(self) -> bool:
        return self.double_difference or self.delays is not None
