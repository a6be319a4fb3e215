"""Wavelets, attenuation and instruments, as spectra.

Spectra follow NumPy: a delay τ multiplies by exp(−iωτ). Every function takes angular frequencies
ω (rad/s) with Re ω ≥ 0. They may be complex, ω − iσ, for a signal damped by exp(−σt).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seiscore._arrays import Floats, column, require_finite, require_positive
from seiscore.errors import InputError
from seiscore.observations.seismograms import Seismograms

Complexes = NDArray[np.complex128]

# A Ricker wavelet has fallen to 10⁻⁸ of its peak this many periods from its centre.
_RICKER_HALF_LENGTH = 1.5


def angular_frequencies(count: int, interval: float) -> Floats:
    """The ω (rad/s) of `numpy.fft.rfft` for `count` samples `interval` s apart."""
    return 2 * np.pi * np.fft.rfftfreq(count, interval)


def attenuation(omega: ArrayLike, t_star: float) -> Complexes:
    """Futterman's operator exp(−ωt*/2) exp(i(ωt*/π) ln(ω/2π)), of unit area; `t_star` is in s.

    Waves of 1 Hz keep their time, so the pulse begins a little before zero.
    """
    if not (np.isfinite(t_star) and t_star >= 0):
        raise InputError(f"t* must be 0 or more, not {t_star:g}")
    s = 1j * np.asarray(omega, dtype=complex)
    return np.exp(t_star / np.pi * s * np.log(np.where(s == 0, 1, s) / (2 * np.pi)))


def triangle(omega: ArrayLike, rise: float, fall: float) -> Complexes:
    """A triangle of unit area that starts at 0, peaks after `rise` s and ends `fall` s later."""
    frequency = np.asarray(omega, dtype=complex)
    if rise + fall == 0:
        return np.ones_like(frequency)
    slope = boxcar(frequency, rise) - boxcar(frequency, fall) * np.exp(-1j * frequency * rise)
    scale = 0.5j * frequency * (rise + fall)
    return np.divide(slope, scale, out=np.ones_like(frequency), where=scale != 0)


def boxcar(omega: ArrayLike, duration: float) -> Complexes:
    """A pulse of unit area from 0 to `duration` s."""
    half = np.asarray(omega, dtype=complex) * duration / 2
    return np.sinc(half / np.pi) * np.exp(-1j * half)


@dataclass(frozen=True)
class PoleZero:
    """The response gain · Π(s − zero)/Π(s − pole), with s = iω and roots in rad/s."""

    poles: tuple[complex, ...]
    zeros: tuple[complex, ...] = ()
    gain: float = 1.0

    def __post_init__(self) -> None:
        for name in ("poles", "zeros"):
            roots = column(getattr(self, name), name, dtype=complex)
            require_finite(np.abs(roots), name)
            object.__setattr__(self, name, tuple(roots.tolist()))
        if any(pole.real > 0 or (pole.real == 0 and pole != 0) for pole in self.poles):
            raise InputError("a stable response has poles with negative real parts; check signs")
        require_positive(abs(self.gain), "the size of the gain")

    def spectrum(self, omega: ArrayLike) -> Complexes:
        """The response at each ω; zero where a pole at the origin would make it infinite."""
        s = 1j * np.asarray(omega, dtype=complex)[..., None]
        above, below = np.prod(s - self.zeros, axis=-1), np.prod(s - self.poles, axis=-1)
        return self.gain * np.divide(above, below, out=np.zeros_like(above), where=below != 0)

    @classmethod
    def galvanometric(cls, seismometer: float, galvanometer: float) -> Self:
        """s³/((s + 2π/T_s)²(s + 2π/T_g)²) for periods in s, scaled to 1 at the period T_s.

        Both parts are critically damped, and not coupled.
        """
        poles = (-2 * np.pi / seismometer,) * 2 + (-2 * np.pi / galvanometer,) * 2
        unscaled = cls(poles, (0,) * 3)
        return cls(poles, unscaled.zeros, 1 / abs(complex(unscaled.spectrum(-poles[0]))))


# Stand-ins for the World-Wide Standardized Seismograph Network, from its nominal periods.
WWSSN_LONG = PoleZero.galvanometric(15, 100)
WWSSN_SHORT = PoleZero.galvanometric(1, 0.75)
INSTRUMENTS = {"wwssn-lp": WWSSN_LONG, "wwssn-sp": WWSSN_SHORT}


@dataclass(frozen=True, eq=False, repr=False)
class Wavelet:
    """A pulse sampled every `interval` s, whose first sample lies at `start` s."""

    samples: Floats
    interval: float
    start: float = 0.0
    name: str = "given wavelet"

    def __post_init__(self) -> None:
        samples = column(self.samples, "the wavelet")
        require_finite(samples, "a sample of the wavelet")
        require_finite(np.array([self.start]), "the wavelet's start")
        require_positive(self.interval, "the wavelet's sampling interval")
        if not samples.any():
            raise InputError("the wavelet is zero throughout")
        object.__setattr__(self, "samples", samples)

    @classmethod
    def ricker(cls, frequency: float) -> Self:
        """(1 − 2π²f²t²) exp(−π²f²t²), centred on zero, for a peak `frequency` f in Hz."""
        require_positive(frequency, "the wavelet's frequency")
        periods = np.linspace(-_RICKER_HALF_LENGTH, _RICKER_HALF_LENGTH, 49)
        square = (np.pi * periods) ** 2
        interval, start = (periods[1] - periods[0]) / frequency, periods[0] / frequency
        name = f"Ricker wavelet of {frequency:.3g} Hz"
        return cls((1 - 2 * square) * np.exp(-square), interval, start, name)

    @classmethod
    def impulse(cls, interval: float) -> Self:
        """A spike of unit area, which passes every frequency that `interval` (s) can carry."""
        require_positive(interval, "the wavelet's sampling interval")
        return cls(np.array([1 / interval]), interval, name="impulse")

    @classmethod
    def from_trace(cls, records: Seismograms) -> Self:
        """The first trace of `records`, such as `seiscore.io.pulses.parse_wavelet` gives."""
        return cls(records.samples[0], records.interval, float(records.start[0]), records.name)

    @property
    def times(self) -> Floats:
        return self.start + self.interval * np.arange(len(self.samples))

    @property
    def end(self) -> float:
        return float(self.times[-1])

    def spectrum(self, omega: ArrayLike) -> Complexes:
        """∫ w(t) exp(−iωt) dt, and zero above the wavelet's own Nyquist frequency."""
        frequency = np.asarray(omega, dtype=complex)
        total = np.polyval(self.samples[::-1], np.exp(-1j * frequency * self.interval))
        carried = frequency.real * self.interval <= np.pi * (1 + 1e-9)
        return self.interval * carried * total * np.exp(-1j * frequency * self.start)

    def __repr__(self) -> str:
        return f"<Wavelet {self.name!r}: {self.start:.3g} to {self.end:.3g} s>"
