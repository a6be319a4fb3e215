"""Circular and elliptical ruptures (Savage, 1966): their pulses, slip and stress drop."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ellipe

from seiscore._arrays import Floats, require_positive
from seiscore.earth.mechanism import Mechanism
from seiscore.errors import InputError
from seiscore.forward.signals import Complexes, boxcar

_SPOKES = 72
_BINS = 128


@dataclass(frozen=True)
class Rupture:
    """A front that spreads at `speed` km/s until it fills an ellipse, slipping in a step.

    The ellipse reaches `radius` km up and down the dip. It reaches `radius` km against the strike
    and (2 × `elongation` − 1) × `radius` along it, so that 1 is a circle about the hypocentre.
    Slip is D_max (1 − r²)^½, where r runs from 0 at the centre to 1 on the outline.
    """

    radius: float
    speed: float
    elongation: float = 1.0

    def __post_init__(self) -> None:
        require_positive(self.radius, "the rupture's radius")
        require_positive(self.speed, "the rupture's speed")
        if not 1 <= self.elongation <= 20:
            raise InputError(f"the elongation must be from 1 to 20, not {self.elongation:g}")

    @property
    def area(self) -> float:
        """In km²."""
        return np.pi * self.radius**2 * self.elongation

    def mean_slip(self, moment: float, rigidity: float) -> float:
        """M₀/(μ × area) in m, for N m and Pa. The greatest slip is 1.5 times this."""
        return moment / (rigidity * self.area * 1e6)

    def stress_drop(self, moment: float) -> float:
        """In Pa: 7M₀/(16R³) for a circle, with λ = μ.

        An ellipse scales this by its area and by E(k), which is exact for an opening crack and
        an approximation, whatever the direction of slip, for a shear crack.
        """
        shape = ellipe(1 - self.elongation**-2) / (np.pi / 2) / self.elongation
        return float(7 * moment / (16 * (1e3 * self.radius) ** 3) * shape)

    def pulses(self, along: Floats, up_dip: Floats) -> tuple[Floats, Floats]:
        """Times (s) and moment rates of unit area, for rays with this slowness (s/km) in the fault.

        A point at x in the fault is heard at |x|/speed − slowness·x. One row of rates per ray.
        """
        angle = (np.arange(_SPOKES) + 0.5) * 2 * np.pi / _SPOKES
        x, y = np.cos(angle), np.sin(angle)
        delay = 1 / self.speed - np.outer(along, x) - np.outer(up_dip, y)
        if delay.min() <= 0:
            raise InputError(
                f"a rupture at {self.speed:g} km/s outruns its own waves; give a lower speed"
            )
        # Along a spoke, at ρ radii from the hypocentre, 1 − r² = c + 2bρ − aρ².
        centre = 1 - 1 / self.elongation
        a, b, c = (x / self.elongation) ** 2 + y**2, centre * x / self.elongation, 1 - centre**2
        half_chord = np.sqrt(b**2 + a * c) / a
        delay *= self.radius
        edges = np.linspace(0, (delay * (b / a + half_chord)).max(), _BINS + 1)
        u = np.minimum((edges[:, None, None] / delay - b / a) / half_chord, 1)
        root = np.sqrt(1 - u**2)
        # ∫ρ (1 − r²)^½ dρ in closed form, out to where the front is at each edge of a bin.
        integral = b / a * (u * root + np.arcsin(u)) / 2 - half_chord * root**3 / 3
        shares = np.diff(integral @ (np.sqrt(a) * half_chord**2), axis=0).T
        rates = shares / shares.sum(axis=1, keepdims=True) / edges[1]
        return (edges[:-1] + edges[1:]) / 2, rates

    def spectra(self, mechanism: Mechanism, slowness: Floats, omega: Floats) -> Complexes:
        """The spectrum of the pulse for each slowness vector (s/km; north, east, down)."""
        along, up_dip, _ = mechanism.frame()
        rays = slowness.reshape(-1, 3)
        times, rates = self.pulses(rays @ along, rays @ up_dip)
        width = times[1] - times[0]
        bins = width * np.exp(-1j * np.outer(times - width / 2, omega)) * boxcar(omega, width)
        return (rates @ bins).reshape(*slowness.shape[:-1], -1)
