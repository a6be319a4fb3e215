"""Closed forms for one layer whose velocity is linear in depth, flat or spherical.

Slowness u is 1/v (s/km) when flat and r/v (s/rad) in a sphere, and distance is in km or radians
to match. `radius` is 0 for a flat earth. With η = √(u² − p²), every formula uses e = u + η.

A ray parameter is carried as p = ceiling − deficit, where the ceiling is a slowness of the model.
That keeps u − p exact for rays so near the horizontal that p itself would round to u.
"""

import math
from typing import NamedTuple

from seiscore._jit import kernel

# Below this |u dv/dr|, a series loses fewer digits than the closed form does.
WEAK_GRADIENT = 1e-5
# Below this |1 − u dv/dr|, velocity is proportional to radius and slowness is constant.
CRITICAL_GRADIENT = 1e-7


class Layer(NamedTuple):
    """A layer as a ray meets it: depth and slowness going in and coming out, and dv/dz."""

    z_in: float
    z_out: float
    u_in: float
    u_out: float
    gradient: float


@kernel
def cross(layer: Layer, radius: float, ceiling: float, deficit: float) -> tuple[float, float]:
    """Distance and time through a layer, or as far as the turning point if there is one."""
    p = ceiling - deficit
    eta_in = math.sqrt((layer.u_in - ceiling + deficit) * (layer.u_in + p))
    if layer.u_out < ceiling:
        u_out, eta_out = p, 0.0
        drop = layer.u_in - ceiling + deficit
        if drop == 0:
            return 0.0, 0.0
    else:
        u_out = layer.u_out
        eta_out = math.sqrt((u_out - ceiling + deficit) * (u_out + p))
        drop = layer.u_in - u_out
    if eta_in + eta_out == 0:
        return math.inf, math.inf
    if radius == 0:
        return _cross_flat(layer, p, u_out, drop, eta_in, eta_out)
    return _cross_shell(layer, radius, p, u_out, drop, eta_in, eta_out)


@kernel
def _cross_flat(
    layer: Layer, p: float, u_out: float, drop: float, eta_in: float, eta_out: float
) -> tuple[float, float]:
    """X = h p (v₁ + v₂)/(c₁ + c₂) with c = η v, and T = ln(e₁/e₂)/g written to survive g → 0."""
    u_in = layer.u_in
    height = abs(layer.z_out - layer.z_in)
    if u_out != layer.u_out or drop != u_in - u_out:
        height *= drop / (u_in - layer.u_out) * layer.u_out / u_out
    distance = height * p * (u_in + u_out) / (eta_in * u_out + eta_out * u_in)
    growth = (1 + (u_in + u_out) / (eta_in + eta_out)) / (u_out + eta_out)
    excess = drop * growth  # e₁/e₂ − 1
    bending = math.log1p(excess) / excess if excess != 0 else 1.0
    return distance, height * u_in * u_out * growth * bending


@kernel
def _cross_shell(
    layer: Layer, radius: float, p: float, u_out: float, drop: float, eta_in: float, eta_out: float
) -> tuple[float, float]:
    """Δ = [arccos(p/u)] + p b J and T = (J − [s])/b, for v = a + b r.

    Here u = p cosh s, J = ∫ ds/(1 − b u), and brackets are differences across the layer.
    """
    u_in, b = layer.u_in, -layer.gradient
    r_in = radius - layer.z_in
    if u_out == 0:  # straight down to the centre
        change = -b * u_in
        return math.pi / 2, u_in * (math.log1p(change) / change if change != 0 else 1.0)
    if abs(1 - b * u_in) < CRITICAL_GRADIENT:
        share = drop / (u_in - layer.u_out) if layer.u_out < u_out else 1.0
        span = 2 * share * abs(math.log(r_in / (radius - layer.z_out))) / (eta_in + eta_out)
        return p * span, u_in * u_out * span
    eta_drop = drop * (u_in + u_out) / (eta_in + eta_out)
    arc = math.atan2(p * eta_drop, p * p + eta_in * eta_out)
    if b == 0:
        return abs(arc), abs(eta_drop)
    e_in, e_out = u_in + eta_in, u_out + eta_out
    s_drop = math.log1p((drop + eta_drop) / e_out)
    j = 2 * _scaled_arctanh(
        (drop + eta_drop) / (e_in + e_out - b * (e_in * e_out + p * p)), 1 - (p * b) ** 2
    )
    if abs(b) * max(u_in, u_out) < WEAK_GRADIENT:
        time = eta_drop + b * (u_in * eta_in - u_out * eta_out + p * p * s_drop) / 2
    else:
        time = (j - s_drop) / b
    return abs(arc + p * b * j), abs(time)


@kernel
def _scaled_arctanh(y: float, w_squared: float) -> float:
    """artanh(w y)/w, continued to zero and imaginary w."""
    w = math.sqrt(abs(w_squared))
    if w_squared > 0:
        return math.log1p(2 * w * y / (1 - w * y)) / (2 * w)
    return math.atan(w * y) / w if w > 0 else y


@kernel
def exit_depth(layer: Layer, radius: float, ceiling: float, deficit: float) -> float:
    """Depth at which a ray leaves a layer or turns in it."""
    if layer.u_out >= ceiling:
        return layer.z_out
    p = ceiling - deficit
    share = (layer.u_in - ceiling + deficit) / (layer.u_in - layer.u_out)
    if radius == 0:
        share *= layer.u_out / p
    elif share > 0:
        share *= (1 + layer.gradient * layer.u_out) / (1 + layer.gradient * p)
    return layer.z_in + min(share, 1.0) * (layer.z_out - layer.z_in)


@kernel
def cut(layer: Layer, radius: float, depth: float) -> Layer:
    """The part of a layer between its entry and `depth`."""
    step = depth - layer.z_in
    if radius == 0:
        slowness = layer.u_in / (1 + layer.gradient * step * layer.u_in)
    else:
        slowness = (radius - depth) / ((radius - layer.z_in) / layer.u_in + layer.gradient * step)
    return Layer(layer.z_in, depth, layer.u_in, slowness, layer.gradient)
