"""What the source, attenuation and the instrument together make of an impulse."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, require_positive
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes, PoleZero, Wavelet, attenuation


@dataclass(frozen=True, eq=False)
class Pulse:
    """W(ω) Q(ω) I(ω): a `wavelet` (None for an impulse), `t_star` (s) and an `instrument`.

    `high_cut` (Hz) adds the zero-phase filter exp(−(f/high_cut)⁸).
    """

    wavelet: Wavelet | None = None
    t_star: float = 0.0
    instrument: PoleZero | None = None
    high_cut: float | None = None

    def __post_init__(self) -> None:
        attenuation(0.0, self.t_star)
        if self.high_cut is not None:
            require_positive(self.high_cut, "the high cut")
        if self.wavelet is None and not self.t_star and self.instrument is None:
            raise InputError("a bare impulse has no period; give a wavelet, t* or an instrument")

    def spectrum(self, omega: ArrayLike) -> Complexes:
        spectrum = attenuation(omega, self.t_star)
        for part in (self.wavelet, self.instrument):
            if part is not None:
                spectrum = spectrum * part.spectrum(omega)
        if self.high_cut is not None:
            spectrum = spectrum * np.exp(-((np.divide(omega, 2 * np.pi * self.high_cut)) ** 8))
        return spectrum

    @cached_property
    def _profile(self) -> tuple[Floats, Floats]:
        """Falling periods (s), and the size of the spectrum at each as a share of its peak."""
        scales = [1 / self.t_star] if self.t_star else []
        if self.wavelet is not None:
            scales += [1 / self.wavelet.interval / n for n in (1, len(self.wavelet.samples))]
        if self.instrument is not None:
            scales += [abs(pole) for pole in self.instrument.poles if pole] or [1.0]
        omega = np.geomspace(min(scales) / 10, max(scales) * 10, 600)
        size = np.abs(self.spectrum(omega))
        return 2 * np.pi / omega, size / size.max()

    @property
    def period(self) -> float:
        """The period (s) at which the spectrum peaks, or for a one-sided pulse has halved."""
        periods, size = self._profile
        return float(periods[size > 0.5][-1] if size[0] > 0.5 else periods[np.argmax(size)])

    @property
    def interval(self) -> float:
        """A round sampling interval (s) that draws the pulse well."""
        periods, size = self._profile
        return float(f"{min(self.period / 16, periods[size > 0.03][-1] / 4):.2g}")

    @property
    def lead(self) -> float:
        """How long (s) before its nominal time the pulse begins."""
        spread = 2 * self.t_star + 3 / (self.high_cut or np.inf)
        return spread + (0.0 if self.wavelet is None else max(-self.wavelet.start, 0.0))

    @property
    def memory(self) -> float:
        """How long (s) after its nominal time the pulse still matters."""
        poles = () if self.instrument is None else self.instrument.poles
        ringing = max((-6 / pole.real for pole in poles if pole.real), default=0.0)
        length = 0.0 if self.wavelet is None else max(self.wavelet.end, 0.0)
        return length + 20 * self.t_star + ringing

    def __repr__(self) -> str:
        return f"<Pulse: {self.describe()}>"

    def describe(self) -> str:
        parts = ["impulse" if self.wavelet is None else self.wavelet.name]
        parts += [f"t* = {self.t_star:g} s"] * bool(self.t_star)
        return ", ".join(parts + ["through an instrument"] * (self.instrument is not None))
