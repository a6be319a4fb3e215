"""A slip model, in numbers and in words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism, format_moment, moment_magnitude
from seiscore.forward.teleseismic.crust import Crust
from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.slip.fault import Fault
from seiscore.methods.source.slip.kernels import RAKES
from seiscore.methods.source.stations import offset_place

_COMPASS = "north north-east east south-east south south-west west north-west".split()  # noqa: SIM905
# Degrees. A plane flatter than this cannot reach the slip from a hypocentre at the wrong depth.
SHALLOW_DIP = 35.0


def net_slip(amounts: Floats) -> Floats:
    """The length of the slip vector, from amounts whose last axes are windows and rakes."""
    return np.linalg.norm(amounts.sum(axis=-2), axis=-1)


class Rival(NamedTuple):
    """The other nodal plane, and its misfit at stations left out as a multiple of the model's."""

    plane: Mechanism
    misfit_ratio: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SlipModel:
    """Slip on a `fault`. Arrays over its subfaults have a row for each depth.

    `amounts` (m) is rows × columns × time windows × two directions, 45° either side of the plane's
    rake. A subfault's windows are triangles `step` s apart, from its time in `front` (s), which
    spreads at `speed` km/s. `error` is the standard deviation of slip (m) from leaving out groups
    of stations. `resolution` is the share of a lone subfault's slip that would be found there.
    `misfit` is the share of the records' variance left unexplained. `chosen` says whether the
    records prefer this plane to the `rival`. `synthetics` (m) match `waves.samples`.
    """

    fault: Fault
    amounts: Floats
    front: Floats
    step: float
    speed: float
    moment_per_metre: Floats
    error: Floats
    resolution: Floats
    smoothing: float
    misfit: float
    rival: Rival | None
    chosen: bool
    waves: BodyWaves
    crust: Crust
    synthetics: Floats

    @property
    def slip(self) -> Floats:
        """In m."""
        return net_slip(self.amounts)

    @property
    def rake(self) -> Floats:
        """In degrees; that of the plane where nothing slipped."""
        return self.rakes_of(self.amounts.sum(axis=2))

    def rakes_of(self, amounts: Floats) -> Floats:
        turn = np.angle(amounts @ np.exp(1j * np.radians(RAKES)), deg=True)
        return self.fault.plane.rake + turn

    @property
    def moment(self) -> float:
        """The sum of rigidity × area × slip, in N m."""
        return float(np.sum(self.moment_per_metre * self.slip))

    @property
    def magnitude(self) -> float:
        return moment_magnitude(self.moment)

    @cached_property
    def moment_rate(self) -> tuple[Floats, Floats]:
        """Times (s after the origin), and N m/s."""
        windows = self.amounts.shape[2]
        peaks = self.front[..., None] + self.step * np.arange(1, windows + 1)
        moments = self.moment_per_metre[..., None] * np.linalg.norm(self.amounts, axis=-1)
        times = np.linspace(0, peaks[moments > 0].max() + self.step, 301)
        shapes = np.maximum(1 - np.abs(times[:, None] - peaks.ravel()) / self.step, 0) / self.step
        return times, shapes @ moments.ravel() * self.moment / moments.sum()

    def to_dataframe(self) -> pd.DataFrame:
        """One row for each subfault, at its centre."""
        north, east, depth = self.fault.places.reshape(-1, 3).T
        places = [offset_place(self.waves.origin, *each) for each in zip(north, east, strict=True)]
        columns = {
            "along strike (km)": self.fault.centres[0],
            "down dip (km)": self.fault.centres[1],
            **dict(zip(("latitude", "longitude"), np.transpose(places), strict=True)),
            **{"north (km)": north, "east (km)": east, "depth (km)": depth},
            **{"slip (m)": self.slip, "slip error (m)": self.error, "rake (deg)": self.rake},
            **{"front (s)": self.front, "resolution": self.resolution},
            "moment (N m)": self.moment_per_metre * self.slip,
        }
        return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()})

    @property
    def peak(self) -> dict[str, float]:
        """The greatest `slip` and its `error` (m), with its `north`, `east` and `depth` (km)."""
        at = np.unravel_index(np.argmax(self.slip), self.fault.shape)
        values = self.slip[at], self.error[at], *self.fault.places[at]
        return dict(
            zip(("slip", "error", "north", "east", "depth"), map(float, values), strict=True)
        )

    def sentence(self) -> str:
        peak = self.peak
        way = _COMPASS[round(np.degrees(np.arctan2(peak["east"], peak["north"])) / 45) % 8]
        return (
            f"Slip on the plane {self.fault.plane} reaches {peak['slip']:.2g} ± "
            f"{peak['error']:.2g} m, {np.hypot(peak['north'], peak['east']):.0f} km {way} of the "
            f"epicentre and {peak['depth']:.0f} km deep. It amounts to Mw {self.magnitude:.2f} "
            f"({format_moment(self.moment)}) and explains {1 - self.misfit:.0%} of the records' "
            f"variance. {self._verdict()}"
        )

    def _verdict(self) -> str:
        if self.rival is None:
            return "The plane was given."
        verdict = "choose this plane" if self.chosen else "do not choose between the nodal planes"
        return (
            f"The records {verdict}: on {self.rival.plane}, the misfit of stations left out is "
            f"{self.rival.misfit_ratio:.2f} times as large."
        ) + " A wrong depth of the hypocentre would also favour the steeper plane." * bool(
            self.rival.misfit_ratio < 1 or self.rival.plane.dip < SHALLOW_DIP
        )

    def assumptions(self) -> list[str]:
        (rows, columns), (length, width) = self.fault.shape, self.fault.size
        return [
            f"Slip is on one plane of {columns} × {rows} subfaults, each {length:.3g} by "
            f"{width:.3g} km, through a hypocentre {self.fault.depth:.1f} km deep. It is fitted at "
            f"{self.waves.band.low:g}-{self.waves.band.high:g} Hz with a smoothing of "
            f"{self.smoothing:g}, which lowers and widens its peaks, and is damped far from "
            "its centre.",
            f"Each subfault slips in {self.amounts.shape[2]} windows {self.step:.2g} s apart, "
            f"behind a front that spreads at {self.speed:g} km/s, with a rake within 45° of the "
            "plane's.",
            "The error of slip is one standard deviation from leaving out stations. It does not "
            "include errors of the plane, the hypocentre or the crust.",
        ]

    def json_fields(self) -> dict[str, Any]:
        grids = {
            name: getattr(self, name) for name in ("slip", "rake", "error", "resolution", "front")
        }
        north, east, depth = np.moveaxis(self.fault.places, -1, 0)
        return {
            **{name: getattr(self, name) for name in ("moment", "magnitude", "misfit", "peak")},
            **{"plane": self.fault.plane._asdict(), "plane_chosen": self.chosen},
            "other_plane": self.rival
            and {**self.rival.plane._asdict(), "misfit_ratio": self.rival.misfit_ratio},
            **{"speed": self.speed, "smoothing": self.smoothing},
            **{"north": north, "east": east, "depth": depth, **grids},
            "moment_rate": dict(zip(("time", "rate"), self.moment_rate, strict=True)),
        }

    def __repr__(self) -> str:
        return f"<SlipModel: {self.fault.plane}, Mw {self.magnitude:.2f}>"
