"""One point source of an earthquake."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, require_positive
from seiscore.earth.mechanism import Mechanism
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes, triangle
from seiscore.forward.teleseismic.rupture import Rupture


@dataclass(frozen=True)
class Subevent:
    """A double couple of `moment` N m, `depth` km deep, that begins `time` s after the origin.

    It lies `north` and `east` km from the epicentre. Its moment rate is a triangle that rises for
    `rise` s and falls for `fall` s. Given `heights`, it is instead a line through those evenly
    spaced samples, with a zero at each end of the same duration. A `rupture` replaces either.
    """

    strike: float
    dip: float
    rake: float
    depth: float
    rise: float = 1.0
    fall: float = 1.0
    moment: float = 1.0
    time: float = 0.0
    north: float = 0.0
    east: float = 0.0
    heights: tuple[float, ...] = ()
    rupture: Rupture | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name not in ("heights", "rupture") and not math.isfinite(value):
                raise InputError(f"a subevent's {name} must be a number, not {value}")
        if min(self.depth, self.rise, self.fall, self.moment, *self.heights) < 0:
            raise InputError("a subevent's depth, moment and time function cannot be negative")
        require_positive(self.duration, "a subevent's duration")
        if self.heights:
            require_positive(sum(self.heights), "the sum of a time function's samples")

    @property
    def mechanism(self) -> Mechanism:
        return Mechanism(self.strike, self.dip, self.rake)

    @property
    def duration(self) -> float:
        return self.rise + self.fall

    def moment_rate(self) -> tuple[Floats, Floats]:
        """The corners of the time function: s after the origin, and N m/s."""
        if self.heights:
            times = np.linspace(0, self.duration, len(self.heights) + 2)
        else:
            times = np.array([0, self.rise, self.duration])
        shape = np.array([0, *(self.heights or [1.0]), 0])
        return self.time + times, self.moment * shape / np.trapezoid(shape, times)

    @property
    def centroid_time(self) -> float:
        """The mean time of the moment release, in s after the origin."""
        if not self.heights:
            return self.time + (self.rise + self.duration) / 3
        times, rates = self.moment_rate()
        return float(times @ rates / rates.sum())

    def pulse(self, omega: Floats) -> Complexes:
        """The spectrum of the time function, of unit area and starting at 0."""
        if not self.heights:
            return triangle(omega, self.rise, self.fall)
        step = self.duration / (len(self.heights) + 1)
        comb = np.polyval(self.heights[::-1], np.exp(-1j * omega * step)) / sum(self.heights)
        return comb * triangle(omega, step, step)


def total_tensor(subevents: Sequence[Subevent]) -> Floats:
    """The sum of the moment tensors, in N m."""
    return np.sum([each.moment * each.mechanism.tensor() for each in subevents], axis=0)


def release_time(subevents: Sequence[Subevent], share: float = 0.95) -> float:
    """When this share of the subevents' moments has been released, in s after the origin."""
    times = np.linspace(0, max(each.time + each.duration for each in subevents), 1001)
    middles = (times[1:] + times[:-1]) / 2
    released = np.cumsum(np.sum([np.interp(middles, *e.moment_rate()) for e in subevents], axis=0))
    return float(np.interp(share * released[-1], released, times[1:]))


def centroid(subevents: Sequence[Subevent], quantity: str) -> float:
    """The mean of a field such as "depth", weighted by moment."""
    values = [getattr(each, quantity) for each in subevents]
    return float(np.average(values, weights=[each.moment for each in subevents]))
