"""One solution of the x(p) method, and the seismograms that it would make."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, column
from seiscore.earth import Model
from seiscore.forward.disc_rays import disc_ray_section
from seiscore.forward.signals import Wavelet
from seiscore.methods.envelope.basis import Basis
from seiscore.observations.delays import Delays
from seiscore.observations.seismograms import Seismograms

_SAMPLES_PER_PERIOD = 12
# The share of the range of ray parameters over which rays fade at the surface, and at depth.
_TAPER = 0.08


@dataclass(frozen=True, eq=False, repr=False)
class RangeCurve:
    """One model, not a bound: the `distance` and turning `depth` (km) of each ray parameter."""

    basis: Basis
    delays: Delays
    thickness: Floats
    name: str

    @property
    def ray_parameter(self) -> Floats:
        return self.basis.nodes

    @cached_property
    def distance(self) -> Floats:
        return np.append(0.0, self.basis.from_thickness @ self.thickness).clip(min=0)

    @property
    def depth(self) -> Floats:
        return np.append(0.0, np.cumsum(self.thickness))

    @property
    def time(self) -> Floats:
        """T = tau + p X (s) of each ray."""
        return self.delay(self.ray_parameter) + self.ray_parameter * self.distance

    @property
    def model(self) -> Model:
        """Velocity 1/p at each turning depth."""
        top = self._surface
        velocity = 1 / self.ray_parameter[top:]
        return Model(self.depth[top:], velocity, name=self.name, units=self.delays.units)

    @property
    def _surface(self) -> int:
        """The last node still at the surface, which may be faster than the least assumed."""
        return min(int((self.depth <= 1e-9 * self.depth[-1]).sum()), len(self.depth) - 1) - 1

    @cached_property
    def miss(self) -> Floats:
        """How far (s) each datum lies outside its limits; 0 within them."""
        predicted = self.basis.data(self.delays) @ self.distance[1:]
        miss = np.abs(predicted - predicted.clip(self.delays.least, self.delays.greatest))
        return miss * (miss > 1e-5 * np.abs(self.delays.greatest).max())

    def delay(self, ray_parameter: ArrayLike) -> Floats:
        """tau (s) at each ray parameter (s/km)."""
        return self.basis.delay(column(ray_parameter, "ray_parameter")) @ self.distance[1:]

    def rays_to(self, offset: Floats) -> Floats:
        """For each offset (km, rows), the p (s/km) in each cell at which X equals it, or NaN."""
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (offset[:, None] - self.distance[:-1]) / np.diff(self.distance)
        share[~((share >= 0) & (share <= 1))] = np.nan
        return self.ray_parameter[:-1] + share * np.diff(self.ray_parameter)

    def renamed(self, name: str) -> Self:
        return replace(self, name=name)

    def synthetics(self, offsets: ArrayLike, frequency: float, duration: float) -> Seismograms:
        """Disc-ray traces at `offsets` (km): `duration` s of a Ricker wavelet of `frequency` Hz.

        The curve is carried on past its last node, so that the last ray does not fade.
        """
        p, x = self.ray_parameter[self._surface :], self.distance[self._surface :]
        taper = _TAPER * (p[0] - p[-1])
        beyond = min(3 * taper, p[-1] / 2)
        tail = max(len(p) // 10, 1) + 1
        slope = max((x[-1] - x[-tail]) / (p[-tail] - p[-1]), x.max() / (p[0] - p[-1]) / 2)
        section = disc_ray_section(
            np.append(p, p[-1] - beyond),
            np.append(x, x[-1] + slope * beyond),
            column(offsets, "offsets"),
            Wavelet.ricker(frequency),
            interval=1 / (_SAMPLES_PER_PERIOD * frequency),
            duration=duration,
            taper=taper,
        )
        return replace(section, units=self.delays.units, name=f"disc rays: {self.name}")

    def to_dataframe(self) -> pd.DataFrame:
        names = ("ray_parameter", "distance", "time", "depth")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        missed = np.count_nonzero(self.miss)
        return f"<RangeCurve {self.name!r}: to {self.depth[-1]:.3g} km, {missed} data missed>"
