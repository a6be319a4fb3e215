"""Plane-wave P displacement coefficients (Shahriar, 1987, eqs. 3.5-3.7).

p is the ray parameter (s/km); a, b and d are vp, vs and density, with the incident ray in medium 1.
The time factor is exp(−iωt), so a cosine past its critical angle is positive imaginary.
"""

import math

from seiscore._jit import kernel


@kernel
def _cosine(sine: float) -> complex:
    square = 1.0 - sine * sine
    # At the critical angle the root would magnify rounding to 1e-8, and spoil derivatives.
    if abs(square) < 1e-15:
        return 0j
    return complex(math.sqrt(square), 0.0) if square >= 0 else complex(0.0, math.sqrt(-square))


@kernel
def interface(
    p: float, a1: float, b1: float, d1: float, a2: float, b2: float, d2: float
) -> tuple[complex, complex, complex]:
    """Reflection, transmission and, at p = 1 / a2, the head-wave coefficient."""
    # Two fluids are the limit of two very soft solids.
    b1, b2 = max(b1, 1e-9 * a1), max(b2, 1e-9 * a2)
    p1, p2, p3, p4 = _cosine(p * a1), _cosine(p * b1), _cosine(p * a2), _cosine(p * b2)
    q = 2 * (d2 * b2 * b2 - d1 * b1 * b1)
    x, y = d2 - q * p * p, d1 + q * p * p
    z = x - d1
    even = p1 * (a2 * b2 * x * x * p2 + a2 * b1 * d1 * d2 * p4 + q * q * p * p * p2 * p3 * p4)
    odd = a1 * (a2 * b1 * b2 * p * p * z * z + p3 * (b1 * y * y * p4 + d1 * d2 * b2 * p2))
    if even + odd == 0:
        return 0j, 1 + 0j, 0j
    ratio = (b2 * x * p2 + b1 * y * p4) / (even + odd)
    transmitted = 2 * a1 * d1 * p1 * ratio
    return (even - odd) / (even + odd), transmitted, a2 * d2 * transmitted * ratio


@kernel
def free_surface(p: float, a: float, b: float) -> tuple[float, float]:
    """The reflection coefficient of an upgoing P wave, and the vertical motion that it causes."""
    p1, p2 = _cosine(p * a).real, _cosine(p * b).real
    y = 1 - 2 * b * b * p * p
    shear = 4 * b * b * b * p * p * p1 * p2 / a
    return (shear - y * y) / (y * y + shear), 2 * p1 * y / (y * y + shear)
