"""A branch reduced to the top of its break, and the linear equations that it sets.

The unknowns are the thicknesses of slabs: first those hidden in the break, which are slower than
the branch's first ray q₀, then those in which its rays turn, from q₀ down to its last ray q.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from seiscore._arrays import Floats
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.waveguide.slabs import Slabs


@dataclass(frozen=True, eq=False)
class Reduced:
    """Falling ray parameters (s/km), with their range (km) and delay (s) below the overburden."""

    ray_parameter: Floats
    distance: Floats
    delay: Floats

    @classmethod
    def stripped(cls, p: Floats, distance: Floats, delay: Floats, overburden: Slabs) -> Self:
        """Burmin's eq. 1': take away the two-way range and delay of the `overburden`."""
        return cls(p, distance - overburden.distance(p), delay - overburden.delay(p))

    @property
    def time(self) -> Floats:
        return self.delay + self.ray_parameter * self.distance


def constant_layer(x: float, t: float, q: float) -> tuple[float, float] | None:
    """The velocity (km/s) and thickness (km) of the one layer that starts a branch at (x, t).

    v = √(x / (t q)) and h = (x / 2) √(t / (x q) - 1), for a first ray q. None if no layer does.
    """
    if x <= 0 or t <= x * q:
        return None
    return float(np.sqrt(x / (t * q))), float(x / 2 * np.sqrt(t / (x * q) - 1))


def direct_system(branch: Reduced, slabs: Slabs) -> tuple[Floats, Floats]:
    """tau(p) = 2 Σ h √(u² - p²) at each ray."""
    return slabs.unit_delay(branch.ray_parameter), branch.delay


def kernel_system(branch: Reduced, slabs: Slabs, w: Floats) -> tuple[Floats, Floats]:
    """Burmin's eq. 3 at each slowness `w` >= q₀, then eq. 4 with its missing factor p.

    ∫ X / √(w² - p²) dp = Σ h K and ∫ p T / √(w² - p²) dp = Σ h u² K, with K averaged over each
    slab. K = 2 ln[(S(w,q) + S(u,q)) / (S(w,m) + S(u,m))], where S(a,b) = √(a² - b²) and m is the
    lesser of u and q₀, is his K₁ below the break and his K₂ within it.
    """
    first, last = branch.ray_parameter[[0, -1]]
    share, weight = _quadrature(12)
    u, ray = slabs.fast[:, None] + np.outer(slabs.slow - slabs.fast, share), w[:, None, None]
    limit = np.minimum(u, first)
    above = vertical_slowness(ray, last) + vertical_slowness(u, last)
    below = vertical_slowness(ray, limit) + vertical_slowness(u, limit)
    kernel = 2 * np.log(above / np.maximum(below, 1e-12 * first))

    share, step = _quadrature(48)
    p = last + (first - last) * share
    # Range is smooth in √(q₀² - p²), though not in p.
    known = vertical_slowness(first, branch.ray_parameter)
    curves = PchipInterpolator(known, np.column_stack([branch.distance, branch.time]))
    x, t = curves(vertical_slowness(first, p)).T
    measure = (first - last) * step / vertical_slowness(w[:, None], p)
    matrix = np.vstack([kernel @ weight, (kernel * u**2) @ weight])
    return matrix, np.concatenate([measure @ x, measure @ (p * t)])


def _quadrature(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre on (0, 1) after u = sin² s, which tames square roots at both ends."""
    points, weights = np.polynomial.legendre.leggauss(count)
    angle = np.pi / 4 * (points + 1)
    return np.sin(angle) ** 2, np.pi / 4 * weights * np.sin(2 * angle)
