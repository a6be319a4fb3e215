"""The Wiechert-Herglotz integral: depth from range as a function of ray parameter."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, column
from seiscore.errors import InputError
from seiscore.forward.delay import vertical_slowness
from seiscore.methods.curves.spline import Spline


def herglotz_weights(nodes: Floats) -> Floats:
    """The matrix W with z = W X, for X linear between falling ray parameters `nodes` (s/km).

    z(p) = (1/π) ∫ X(q) / √(q² - p²) dq from p to the first node, integrated exactly in each cell.
    """
    p, fast, slow = nodes[:, None], nodes[None, 1:], nodes[None, :-1]
    above = fast >= p
    at_slow, at_fast = vertical_slowness(slow, p), vertical_slowness(fast, p)
    zeroth = np.log((slow + at_slow) / (fast + at_fast))
    first = at_slow - at_fast
    width = np.pi * (slow - fast)
    weights = np.zeros((len(nodes), len(nodes)))
    weights[:, 1:] += above * (slow * zeroth - first) / width
    weights[:, :-1] += above * (first - fast * zeroth) / width
    return weights


def herglotz(ray_parameter: ArrayLike, distance: ArrayLike) -> Floats:
    """Turning depth (km) of each ray, from its range (km) and falling ray parameter (s/km).

    The first ray parameter is the surface slowness. Velocity at each depth is 1/p. This is one
    model, not a bound: it needs every branch of the curve, and no low-velocity zone.
    """
    p = column(ray_parameter, "ray_parameter")
    x = column(distance, "distance", len(p))
    if not (np.all(p > 0) and np.all(np.diff(p) < 0)):
        raise InputError("ray parameters must be positive and fall from each ray to the next")
    return herglotz_weights(p) @ x


def spline_profile(spline: Spline, flattest: float, count: int = 200) -> tuple[Floats, Floats]:
    """Depth (km) and slowness (s/km) of a concave spline's rays, down to slope `flattest`."""
    x = np.linspace(*spline.span, count)
    p = spline.ray_parameter(x)
    # A straight stretch is a jump in X(p). A slight tilt keeps its cell from having no width.
    p = p * (1 - 1e-7 * np.arange(count))
    usable = p >= flattest
    if usable.sum() < 2:
        return np.zeros(1), np.array([max(p[0], flattest)])
    return np.maximum.accumulate(herglotz(p[usable], x[usable])), p[usable]
