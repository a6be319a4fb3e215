"""Disc-ray seismograms (Wiggins, 1976) straight from a curve X(p), in slowness-integral form."""

import numpy as np
from scipy import fft
from scipy.integrate import cumulative_trapezoid

from seiscore import limits
from seiscore._arrays import Floats, require_positive
from seiscore.errors import InputError
from seiscore.forward.delay import vertical_slowness
from seiscore.forward.signals import Wavelet, angular_frequencies, boxcar
from seiscore.observations.seismograms import Seismograms

_RAYS = 600
# What wraps around the transform is damped by this factor.
_WRAP = 1e-4


def disc_ray_section(
    ray_parameter: Floats,
    distance: Floats,
    offsets: Floats,
    wavelet: Wavelet,
    *,
    interval: float,
    duration: float,
    taper: float,
    span: tuple[float, float] | None = None,
) -> Seismograms:
    """Traces at `offsets` (km), each `duration` s from just before its first possible arrival.

    `distance` (km) is X at each falling `ray_parameter` (s/km), the first being the surface's, p₀.
    With θ(p) = τ(p) + p x, a trace is (2πx)^-½ times the wavelet's half derivative, convolved with
    Σ √p / (√(p₀² − p²) |dθ/dp|) over the roots of θ = t. A ray's peak is then
    √(p / (x |dX/dp|)) / √(p₀² − p²), which is 1/x in a uniform medium, and caustics stay finite.
    Rays within `span` are summed, fading over `taper` (s/km) at both ends.
    """
    for value, name in ((interval, "interval"), (duration, "duration"), (taper, "taper")):
        require_positive(value, name)
    if not np.all(offsets > 0):
        raise InputError("disc-ray traces need offsets above zero")
    lead = max(-wavelet.start, 0.0) + interval
    count = max(2, round((duration + lead) / interval))
    limits.check_count(count * len(offsets), limits.MAX_SAMPLES, "samples")
    p, tau, weight = _fan(ray_parameter, distance, span, taper)
    theta = tau + p * offsets[:, None]
    start = theta.min(axis=1) - lead
    # The wavelet's early half reaches back from beyond the window.
    size = fft.next_fast_len(count + 2 * round(lead / interval), real=True)
    density = _spread((theta - start[:, None]) / interval + 0.5, weight, size) / interval

    damping = -np.log(_WRAP) / (size * interval)
    fade = np.exp(-damping * interval * np.arange(size))
    omega = angular_frequencies(size, interval) - 1j * damping
    binning = boxcar(omega, interval) * np.exp(0.5j * omega * interval)
    response = np.sqrt(1j * omega) * wavelet.spectrum(omega) / binning
    traces = fft.irfft(fft.rfft(density * fade) * response, size)[:, :count] / fade[:count]
    spreading = np.sqrt(2 * np.pi * offsets)[:, None]
    return Seismograms(traces / spreading, interval, start, offsets, name="disc-ray synthetics")


def _fan(
    nodes: Floats, distance: Floats, span: tuple[float, float] | None, taper: float
) -> tuple[Floats, Floats, Floats]:
    """Close ray parameters, their delay times, and the strength of the rays between each pair."""
    flattest, steepest = span or (nodes[-1], nodes[0])
    p = np.union1d(np.linspace(flattest, steepest, _RAYS), nodes[nodes > flattest])[::-1]
    tau = cumulative_trapezoid(np.interp(-p, -nodes, distance), -p, initial=0)
    p, tau = p[p <= steepest], tau[p <= steepest]
    middle = (p[1:] + p[:-1]) / 2
    inside = np.minimum(middle - flattest, steepest - middle) / taper
    fading = np.sin(np.pi / 2 * inside.clip(0, 1)) ** 2
    vertical = np.maximum(vertical_slowness(nodes[0], middle), 1e-9 * nodes[0])
    return p, tau, fading * np.sqrt(middle) * -np.diff(p) / vertical


def _spread(place: Floats, weight: Floats, size: int) -> Floats:
    """Share each `weight` evenly over the bins between two neighbouring values of `place`."""
    begin = np.minimum(place[:, 1:], place[:, :-1])
    width = np.maximum(np.abs(np.diff(place)), 1e-3)
    height, stride = weight / width, size + 2
    row = stride * np.arange(len(place))[:, None]
    steps = np.zeros(stride * len(place))
    for edge, rise in ((begin, height), (begin + width, -height)):
        edge = np.minimum(edge, size)
        whole = edge.astype(np.intp)
        late = rise * (edge - whole)
        steps += np.bincount((row + whole).ravel(), (rise - late).ravel(), len(steps))
        steps += np.bincount((row + whole + 1).ravel(), late.ravel(), len(steps))
    return steps.reshape(-1, stride).cumsum(axis=1)[:, :size]
