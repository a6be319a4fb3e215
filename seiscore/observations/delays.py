"""Limits on the delay time tau(p) = T - pX at known ray parameters."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, column, reject_rows, require_finite
from seiscore.errors import InputError
from seiscore.units import Units

MAX_DELAYS = 1_000


@dataclass(frozen=True, eq=False, repr=False)
class Delays:
    """Hard limits `least` <= tau(p) - tau(reference) <= `greatest` (s), with p in s/km.

    A row whose `reference` is NaN, as all are by default, limits tau(p) itself. Otherwise it is a
    differential time between two arrivals on one trace, in which a shift of that trace cancels.
    """

    ray_parameter: Floats
    least: Floats
    greatest: Floats
    reference: Floats = field(default_factory=lambda: np.array(np.nan))
    name: str = field(default="delay times", kw_only=True)
    units: Units = field(default=Units(), kw_only=True)

    def __post_init__(self) -> None:
        count = len(column(self.ray_parameter, "ray_parameter"))
        if not count:
            raise InputError("there are no delay times")
        limits.check_count(count, MAX_DELAYS, "delay times")
        for name in ("ray_parameter", "least", "greatest", "reference"):
            object.__setattr__(self, name, column(getattr(self, name), name, count))
        for name in ("ray_parameter", "least", "greatest"):
            require_finite(getattr(self, name), name)
        check_ray_parameters(self.ray_parameter)
        check_ray_parameters(self.reference)
        reject_rows(self.least > self.greatest, lambda _: "the least delay exceeds the greatest")

    @classmethod
    def around(cls, ray_parameter: ArrayLike, delay: ArrayLike, limit: ArrayLike) -> Self:
        """Delay times (s) that are each wrong by no more than `limit` (s)."""
        tau = column(delay, "delay")
        reach = column(limit, "limit", len(tau))
        return cls(column(ray_parameter, "ray_parameter"), tau - reach, tau + reach)

    @property
    def slownesses(self) -> Floats:
        """Every distinct ray parameter (s/km), references included, in rising order."""
        return np.union1d(self.ray_parameter, self.reference[np.isfinite(self.reference)])

    def to_dataframe(self) -> pd.DataFrame:
        names = ("ray_parameter", "least", "greatest", "reference")
        return pd.DataFrame({name: getattr(self, name) for name in names})

    def __len__(self) -> int:
        return len(self.ray_parameter)

    def __repr__(self) -> str:
        slowest, fastest = 1 / self.slownesses[[-1, 0]]
        return f"<Delays {self.name!r}: {len(self)}, turning at {slowest:.3g}-{fastest:.3g} km/s>"


def check_ray_parameters(p: Floats) -> None:
    """Refuse values (s/km) that no turning ray can have. NaN passes."""
    reject_rows(
        (p < 1 / limits.MAX_VELOCITY) | (p > 1 / limits.MIN_VELOCITY),
        lambda row: f"a ray parameter of {p[row]:g} s/km is implausible; check its sign and unit",
    )
