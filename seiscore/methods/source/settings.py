"""Which records are used, and what is assumed about the earth and the source."""

from dataclasses import dataclass
from typing import Literal

from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward.teleseismic.paths import FARTHEST, NEAREST
from seiscore.forward.teleseismic.synthetics import T_STAR
from seiscore.io import read_model
from seiscore.observations.teleseismic import GROUND_UNITS, MAX_DEPTH, Origin
from seiscore.settings import Settings, setting

MAX_SUBEVENTS = 8
MAX_RESAMPLES = 1_000
CRUSTS = {"auto": "Automatic", "layered": "Layers of the earth model", "half-space": "Half-space"}
RECORDS, SOURCE, EARTH, SLIP, RUPTURE = (
    "Records",
    "Source",
    "Crust and attenuation",
    "Slip on a fault",
    "Circular rupture",
)


def _crust(text: str) -> str | Model:
    return text if text in CRUSTS else read_model(text)


def _phases(text: str) -> tuple[str, ...]:
    return tuple(text.upper().replace(",", " ").split())


@dataclass(frozen=True, kw_only=True)
class Selection(Settings):
    """Which records to use, and how. The records choose what is left as None."""

    band: tuple[float, float] | None = setting(
        None,
        "Band",
        "The lowest and the highest frequency that are fitted.",
        unit="Hz",
        least=0.001,
        most=5,
        group=RECORDS,
    )
    window: tuple[float, float] | None = setting(
        None,
        "Window",
        "Its start and its end, counted from the predicted onset, as in -5,40.",
        unit="s",
        least=-200,
        most=600,
        group=RECORDS,
    )
    exclude: tuple[str, ...] = setting(
        (),
        "Leave out",
        "The names of networks, stations or records that are not to be used.",
        group=RECORDS,
    )
    phases: tuple[str, ...] = setting(
        ("P", "SH"),
        "Waves",
        "P on the vertical component, SH on the transverse, or both.",
        parse=_phases,
        group=RECORDS,
        advanced=True,
    )
    distances: tuple[float, float] = setting(
        (30.0, 90.0),
        "Distances",
        "Those of the nearest and the farthest station that are used.",
        unit="degrees",
        least=NEAREST,
        most=FARTHEST,
        group=RECORDS,
        advanced=True,
    )
    min_snr: float = setting(
        2.0,
        "Least signal/noise",
        "The RMS in the window over the RMS before it.",
        least=0,
        group=RECORDS,
        advanced=True,
    )
    unit: str | None = setting(
        None,
        "Unit of the records",
        "Give it for records that are already ground motion.",
        choices={name: name for name in GROUND_UNITS},
        group=RECORDS,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.phases or set(self.phases) - {"P", "SH"}:
            raise InputError(f"the phases are P, SH or both, not {', '.join(self.phases)!r}")
        if not self.distances[0] < self.distances[1]:
            raise InputError("give the nearest distance and then a greater one")
        if self.band is not None and not self.band[0] < self.band[1]:
            raise InputError("give the band's lowest frequency and then a higher one")
        if self.window is not None and not self.window[0] < 0 < self.window[1]:
            raise InputError(
                "the window starts before the onset, at a negative time, and ends after it"
            )


@dataclass(frozen=True, kw_only=True)
class SourceSettings(Settings):
    """The source and the earth. The records choose what is left as None or "auto"."""

    subevents: int | None = setting(
        None,
        "Subevents",
        "The number of point sources. Otherwise they are added while other stations bear them out.",
        least=1,
        most=MAX_SUBEVENTS,
        group=SOURCE,
    )
    mechanisms: Literal["auto", "shared", "free"] = setting(
        "auto",
        "Mechanisms",
        "Whether the subevents share one mechanism or each has its own.",
        choices={"auto": "Automatic", "shared": "Shared", "free": "Free"},
        group=SOURCE,
    )
    mechanism: tuple[float, ...] | None = setting(
        None,
        "Fixed mechanism",
        "A strike, dip and rake that every subevent keeps, as in 7,19,109.",
        unit="degrees",
        least=-360,
        most=360,
        group=SOURCE,
    )
    depth: float | None = setting(
        None,
        "Fixed depth",
        "A depth that every subevent keeps.",
        unit="km",
        above=0,
        most=MAX_DEPTH,
        group=SOURCE,
    )
    depths: tuple[float, float] | None = setting(
        None,
        "Depths searched",
        "The least and the greatest. Otherwise 40 km either side of the origin.",
        unit="km",
        least=0,
        most=MAX_DEPTH,
        group=SOURCE,
        advanced=True,
    )
    locate: bool = setting(
        True,
        "Locate subevents",
        "Whether later subevents may lie away from the epicentre.",
        group=SOURCE,
        advanced=True,
    )
    time_function: Literal["triangle", "sampled"] = setting(
        "triangle",
        "Time function",
        "A triangle for each subevent, or non-negative samples.",
        group=SOURCE,
        advanced=True,
    )
    amplitude_weight: float = setting(
        0.3,
        "Amplitude weight",
        "0 fits shapes alone; 1 counts an error in a record's size as much as one in its shape.",
        least=0,
        group=SOURCE,
        advanced=True,
    )
    resamples: int = setting(
        30,
        "Refits for the errors",
        "Each has other station weights, crust, t*, band and window. With 0 there are no errors.",
        least=0,
        most=MAX_RESAMPLES,
        flag="--resamples --bootstrap",
        group=SOURCE,
        advanced=True,
    )
    crust: str | Model = setting(
        "auto",
        "Crust at the source",
        "The top of the earth model, a half-space of its rock, or a model with vs and density.",
        choices=CRUSTS,
        parse=_crust,
        group=EARTH,
        advanced=True,
    )
    receiver_crust: Model | None = setting(
        None,
        "Crust at the stations",
        "A model. Otherwise the same kind as at the source, but dry.",
        parse=read_model,
        group=EARTH,
        advanced=True,
    )
    water: float | None = setting(
        None,
        "Water",
        "The ocean above the source. Depths count from its surface.",
        unit="km",
        least=0,
        most=11,
        group=EARTH,
        advanced=True,
    )
    scs: Literal["auto", "yes", "no"] = setting(
        "auto",
        "Core reflection ScS",
        "Whether the SH synthetics hold it.",
        choices={"auto": "If it fits better", "yes": "Yes", "no": "No"},
        group=EARTH,
        advanced=True,
    )
    t_star: tuple[float, float] = setting(
        T_STAR,
        "Attenuation t*",
        "Travel time divided by Q, for P and for S.",
        unit="s",
        least=0,
        most=20,
        group=EARTH,
        advanced=True,
    )
    max_lag: tuple[float, float] | None = setting(
        None,
        "Greatest lags",
        "How far a synthetic may slide onto its record, for P and for S.",
        unit="s",
        least=0,
        most=60,
        group=EARTH,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (
            isinstance(self.crust, Model) or (isinstance(self.crust, str) and self.crust in CRUSTS)
        ):
            raise InputError(
                f"the crust is a model or one of {', '.join(CRUSTS)}, not {self.crust!r}"
            )
        if not isinstance(self.receiver_crust, Model | None):
            raise InputError("the crust at the stations must be a model, such as read_model gives")
        if self.mechanism is not None and not (
            len(self.mechanism) == 3 and 0 <= self.mechanism[1] <= 90
        ):
            raise InputError("a fixed mechanism is a strike, a dip from 0 to 90, and a rake")
        if self.depths is not None and not (self.water or 0) < self.depths[1] > self.depths[0]:
            raise InputError("give the least depth and then a greater one, below any water")
        if self.depth is not None and self.depth <= (self.water or 0):
            raise InputError(f"a source fixed at {self.depth:g} km would lie in the water")


@dataclass(frozen=True, kw_only=True)
class SlipSettings(Settings):
    """Slip on a fault plane. The records choose what is left as None."""

    slip_plane: tuple[float, float] | None = setting(
        None,
        "Fault plane",
        "Its strike and dip. Otherwise both nodal planes are tried.",
        unit="degrees",
        least=0,
        most=360,
        group=SLIP,
        advanced=True,
    )
    slip_speed: float | None = setting(
        None,
        "Speed of the front",
        "How fast the front spreads behind which the fault may slip.",
        unit="km/s",
        least=0.3,
        most=7,
        group=SLIP,
        advanced=True,
    )
    slip_windows: int = setting(
        5,
        "Time windows",
        "The number of overlapping triangles in which each subfault may slip.",
        least=1,
        most=10,
        group=SLIP,
        advanced=True,
    )
    slip_smoothing: float | None = setting(
        None,
        "Smoothing of slip",
        "The weight of roughness against misfit. Otherwise stations left out in turn choose it.",
        least=0.01,
        most=100,
        group=SLIP,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.slip_plane is not None and self.slip_plane[1] > 90:
            raise InputError("a fault plane is a strike and then a dip from 0 to 90")


@dataclass(frozen=True, kw_only=True)
class _Origin(Settings):
    origin: str | Origin | None = setting(
        None,
        "Origin",
        "The hypocentre as LAT,LON,DEPTH,TIME, in km and UTC, if it is not the one in the files.",
        group=RECORDS,
    )


@dataclass(frozen=True, kw_only=True)
class FindSourceSettings(SlipSettings, SourceSettings, Selection, _Origin):
    """Everything from the raw records to the slip."""

    model: Model | None = setting(
        None,
        "Earth model",
        "The whole earth, for times and rays. Otherwise ak135.",
        parse=read_model,
        group=EARTH,
        advanced=True,
    )
    slip: bool = setting(
        False,
        "Slip on a fault",
        "Also find the slip on a plane through the hypocentre.",
        group=SLIP,
    )
    rupture: float | None = setting(
        None,
        "Length over width",
        "Fit the largest subevent as an ellipse of this shape, for its stress drop; 1 is a circle.",
        least=1,
        most=20,
        group=RUPTURE,
        advanced=True,
    )
    rupture_radius: float | None = setting(
        None,
        "Radius",
        "Half the width of that rupture. Otherwise it is fitted.",
        unit="km",
        above=0,
        most=500,
        group=RUPTURE,
        advanced=True,
    )
    rupture_speed: float = setting(
        0.8,
        "Speed over vs",
        "The speed of that rupture, as a share of the S velocity.",
        least=0.1,
        most=0.99,
        group=RUPTURE,
        advanced=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.origin, str) and self.origin.strip():
            Origin.parse(self.origin)
        if not (
            isinstance(self.origin, str | Origin | None) and isinstance(self.model, Model | None)
        ):
            raise InputError("the origin must be text or an Origin, and the earth model a Model")
