"""One generalized ray at one distance: its times, contour, step response and first motions."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import fftconvolve

from seiscore import limits
from seiscore._arrays import Floats, column, require_positive
from seiscore.errors import InputError
from seiscore.forward.synthetics import binning, contours
from seiscore.forward.synthetics.layers import Layers
from seiscore.forward.synthetics.pulse import Pulse
from seiscore.forward.synthetics.section import ray_methods
from seiscore.forward.synthetics.survey import Survey

RayMethod = Literal["cagniard", "mfm"]


def ray_table(layers: Layers, distance: float) -> pd.DataFrame:
    """Per ray at `distance`: its reflector's depth (km), p₀ (s/km), t₀ and head wave's t_c (s)."""
    p0, t0, onset = binning.ray_times(binning.stack_of(layers), layers.ranges(distance)[0])[0].T
    head_wave = np.where(p0 > 1 / layers.velocity, onset, np.nan)
    columns = {"ray": np.arange(1, len(layers) + 1), "depth": layers.depth, "ray_parameter": p0}
    return pd.DataFrame(columns | {"time": t0, "head_wave_time": head_wave})


def ray_waveforms(
    layers: Layers,
    distance: float,
    pulse: Pulse,
    start: float,
    interval: float,
    count: int,
    method: RayMethod = "cagniard",
    rays: list[int] | None = None,
    exact_rays: Iterable[int] = (),
) -> Floats:
    """[ray, sample]: the rows that add up to the trace of `synthetic_seismograms`."""
    survey = Survey(
        layers, np.array([distance]), ray_methods(len(layers), method, rays, exact_rays)
    )
    return survey.each_ray(start, interval, count, pulse)


def step_response(
    layers: Layers,
    distance: float,
    start: float,
    interval: float,
    count: int,
    method: RayMethod = "cagniard",
    rays: list[int] | None = None,
) -> Floats:
    """φ = ψ * t^−½ (1/km) of `rays` together, at `count` times `interval` s apart from `start`."""
    require_positive(interval, "the sampling interval")
    (ranges, focusing), stack = layers.ranges(distance), binning.stack_of(layers)
    methods, times = ray_methods(len(layers), method, rays), binning.ray_times(stack, ranges)[0]
    earlier = max(0, math.ceil((start - times[methods > 0, 2].min()) / interval) + 1)
    limits.check_count(total := earlier + count, limits.MAX_SAMPLES, "samples")
    begin = start - earlier * interval
    psi = binning.sampled_psi(stack, float(ranges[0]), times, methods, begin, interval, total)
    # The integral of t^−½ over each sample.
    kernel = np.diff(2 * np.sqrt(interval * np.maximum(np.arange(total + 1) - 0.5, 0)))
    return focusing[0] * fftconvolve(psi[0], kernel)[earlier:total]


@dataclass(frozen=True, eq=False, repr=False)
class GeneralizedRay:
    """The wave that reflects once, from the top of layer `number` (2 or more), with its head wave.

    `distance` is in km, or degrees if `layers` are a flattened sphere. Times are in s, and
    slownesses in s/km of the flat stack.
    """

    layers: Layers
    distance: float
    number: int

    def __post_init__(self) -> None:
        if self.number not in range(2, len(self.layers) + 1):
            raise InputError(f"reflected rays run from 2 to {len(self.layers)}, not {self.number}")
        self.layers.ranges(self.distance)

    @cached_property
    def _stack(self) -> Floats:
        return binning.stack_of(self.layers)

    @cached_property
    def _range(self) -> float:
        return float(self.layers.ranges(self.distance)[0][0])

    @cached_property
    def _saddle(self) -> Floats:
        return binning.ray_times(self._stack, np.array([self._range]))[0, self.number - 1]

    @property
    def ray_parameter(self) -> float:
        """p₀, where dt/dp = 0."""
        return float(self._saddle[0])

    @property
    def time(self) -> float:
        """t₀, when the reflection arrives."""
        return float(self._saddle[1])

    @property
    def critical_slowness(self) -> float:
        return float(self._stack[0, self.number - 1])

    @property
    def head_wave_time(self) -> float | None:
        """t_c, or None short of the critical distance."""
        return float(self._saddle[2]) if self.ray_parameter > self.critical_slowness else None

    @property
    def head_wave_length(self) -> float:
        """L (km), the distance travelled in the refractor; zero without a head wave."""
        return 0.0 if self.head_wave_time is None else self._at(self.critical_slowness)[1].real

    @property
    def reflection_coefficient(self) -> complex:
        above, below = self._at(self.ray_parameter)[4], self._below(self.ray_parameter)
        return (above - self._contrast * below) / (above + self._contrast * below)

    @property
    def _contrast(self) -> float:
        return float(self._stack[2, self.number - 1])

    def _at(self, p: float) -> tuple[complex, complex, complex, complex, complex, float]:
        return contours.evaluate(self._stack, self.number - 1, self._range, complex(p))

    def _below(self, p: float) -> complex:
        return contours.vertical(self.critical_slowness, complex(p))

    def contour(self, duration: float, method: RayMethod = "cagniard") -> pd.DataFrame:
        """From the onset to `duration` s after t₀: time, and complex p, η above and below, R."""
        require_positive(duration, "the duration")
        ray_methods(len(self.layers), method, [self.number])
        nodes = np.empty((contours.MAX_NODES, 7), dtype=complex)
        fill = contours.approximate_nodes if method == "mfm" else contours.exact_nodes
        grid = np.array([0, duration / 1000, self.time + duration])
        count = fill(nodes, self._stack, self.number - 1, self._range, self._saddle, grid)
        time, p, above, below = nodes[
            :count, [contours.TIME, contours.SLOWNESS, contours.ABOVE, contours.BELOW]
        ].T
        reflection = (above - self._contrast * below) / (above + self._contrast * below)
        return pd.DataFrame(
            {"time": time.real, "p": p, "above": above, "below": below, "reflection": reflection}
        )

    def step_response(
        self, start: float, interval: float, count: int, method: RayMethod = "cagniard"
    ) -> Floats:
        """φ (1/km) at `count` times, `interval` s apart from `start`."""
        window = (start, interval, count)
        return step_response(self.layers, self.distance, *window, method, [self.number])

    def first_motions(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """The classical φ (1/km) of the head wave and of the reflection, at `times` (s).

        Head wave (2.8): 2δT (t − t_c)/(η₁ η c (rL³)^½), with η above and c below the reflector.
        Reflection (2.12): (p₀/r)^½ T/(η₁|t″|^½) [Re R H(t − t₀) − (Im R/π) ln(|t − t₀|/2t₀)].
        """
        time, focusing = column(times, "time"), self.layers.ranges(self.distance)[1][0]
        _, _, curvature, factor, _, _ = self._at(self.ray_parameter)
        size, coefficient = factor.real / math.sqrt(2 * abs(curvature)), self.reflection_coefficient
        logarithm = np.log(np.maximum(np.abs(time - self.time) / (2 * self.time), 1e-15))
        reflection = np.pi * coefficient.real * (time >= self.time) - coefficient.imag * logarithm
        head_wave = np.zeros(len(time))
        if self.head_wave_time is not None:
            _, length, _, factor, above, _ = self._at(self.critical_slowness)
            slope = np.pi * self._contrast * factor.real / above.real
            slope *= math.sqrt(2 * self.critical_slowness / length.real**3)
            head_wave = slope * np.maximum(time - self.head_wave_time, 0)
        return focusing * head_wave, focusing * size * reflection

    @property
    def short_head_wave_area(self) -> float:
        """∫ψ dt from t_c to t₀ by equation 2.17, which holds while the two are close."""
        if self.head_wave_time is None:
            return 0.0
        p0, low, high = self.ray_parameter, self.critical_slowness, self._stack[0, self.number - 2]
        _, _, _, factor, above, _ = self._at(p0)
        integral = (2 * p0 - high - low) / 4 * math.sqrt((high - p0) * (p0 - low))
        integral += (high - low) ** 2 / 8 * math.acos((high + low - 2 * p0) / (high - low))
        spread = above.real**2 + abs(self._contrast * self._below(p0)) ** 2
        return float(4 * self._contrast * factor.real * math.sqrt(high * low) * integral / spread)

    def __repr__(self) -> str:
        onset = "" if self.head_wave_time is None else f", head wave at {self.head_wave_time:.5g} s"
        return f"<GeneralizedRay {self.number}: reflection at {self.time:.5g} s{onset}>"
