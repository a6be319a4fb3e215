"""Points along one generalized ray's de Hoop contour: exact, or by Modified First Motion.

The ray that reflects from the top of layer n (here from 0, and 0 is the direct wave) has
t(p) = pr + 2Σhη and ψ dt = Im[g dp], with g = (2p/r)^½ R T/(πη₁). ψ is singular in t, but smooth
in a parameter s: from 0 to 1 along the head wave, then 1 + (t − t₀)^½. Nodes crowd towards each
onset and each branch point, so their number grows only with the logarithm of the trace's length.
"""

import math

import numpy as np

from seiscore._arrays import Floats
from seiscore._jit import kernel
from seiscore.forward.signals import Complexes

# The columns of a node: s, t, dt/ds, g dp/ds, p, and η above and below the reflector.
PARAMETER, TIME, RATE, WEIGHT, SLOWNESS, ABOVE, BELOW = range(7)
MAX_NODES = 4000
# Each step is about this share of the way from the nearest onset; the approximation needs fewer.
_GROWTH, _MFM_GROWTH = 0.1, 0.2


@kernel
def saddles(slowness: Floats, thickness: Floats, offset: float) -> Floats:
    """Per ray: p₀, t₀, and the onset, which is t_c if there is a head wave and otherwise t₀."""
    found = np.empty((len(slowness), 3))
    least = found[0, 0] = slowness[0]
    found[0, 1] = found[0, 2] = offset * least
    tangent = 0.0
    for ray in range(1, len(slowness)):
        least = min(least, slowness[ray - 1])
        # Range is concave in the tangent of the steepest angle, so Newton converges from any start.
        for _ in range(60):
            reach = slope = 0.0
            for k in range(ray):
                ratio = least / slowness[k]
                shrink = 1 / math.sqrt(1 + (1 - ratio * ratio) * tangent * tangent)
                reach += 2 * thickness[k] * ratio * shrink * tangent
                slope += 2 * thickness[k] * ratio * shrink**3
            tangent = max(tangent + (offset - reach) / slope, 0.0)
            if abs(offset - reach) < 1e-6 * offset:
                break
        p0 = least * min(tangent / math.sqrt(1 + tangent * tangent), 1 - 1e-13)
        critical = min(p0, slowness[ray])
        t0, onset = p0 * offset, critical * offset
        for k in range(ray):
            t0 += 2 * thickness[k] * math.sqrt((slowness[k] - p0) * (slowness[k] + p0))
            onset += 2 * thickness[k] * math.sqrt(slowness[k] ** 2 - critical**2)
        found[ray, 0], found[ray, 1], found[ray, 2] = p0, t0, min(onset, t0)
    return found


@kernel
def vertical(slowness: float, p: complex) -> complex:
    """η = (1/c² − p²)^½ with Re η ≥ 0 and Im η ≤ 0, whatever the sign of a zero."""
    square = (slowness - p) * (slowness + p)
    larger = math.sqrt((math.sqrt(square.real**2 + square.imag**2) + abs(square.real)) / 2)
    smaller = abs(square.imag) / (2 * larger + 1e-300)
    return complex(larger, -smaller) if square.real >= 0 else complex(smaller, -larger)


@kernel
def reciprocal(z: complex) -> complex:
    return z.conjugate() * (1 / (z.real * z.real + z.imag * z.imag))


@kernel
def _reflection(above: complex, below: complex, contrast: float) -> complex:
    return (above - contrast * below) * reciprocal(above + contrast * below)


@kernel
def evaluate(
    stack: Floats, ray: int, offset: float, p: complex
) -> tuple[complex, complex, complex, complex, complex, float]:
    """t, t′, t″, g/R and η above the reflector at `p`, and the least |η|² on the way down.

    The rows of `stack` are slowness, thickness, and the density above over that below.
    """
    delay = first = second = 0j
    through, eta, least = 1 + 0j, 0j, math.inf
    for k in range(ray):
        upper, eta = eta, vertical(stack[0, k], p)
        inverse = reciprocal(eta)
        delay += stack[1, k] * eta
        first += stack[1, k] * inverse
        second += stack[1, k] * stack[0, k] ** 2 * (inverse * inverse * inverse)
        least = min(least, eta.real**2 + eta.imag**2)
        if k:
            reflected = _reflection(upper, eta, stack[2, k])
            through *= 1 - reflected * reflected
        else:
            through = inverse
    factor = np.sqrt(p * (2 / offset)) * through * (1 / math.pi)
    return p * offset + 2 * delay, offset - 2 * p * first, -2 * second, factor, eta, least


@kernel
def _store(
    node: Complexes,
    s: float,
    t: float,
    rate: float,
    weight: complex,
    p: complex,
    above: complex,
    below: complex,
) -> None:
    node[PARAMETER], node[TIME], node[RATE], node[WEIGHT] = s, t, rate, weight
    node[SLOWNESS], node[ABOVE], node[BELOW] = p, above, below


@kernel
def _along_head_wave(s: float, growth: float, samples: float, margin: float) -> float:
    """The next s on a head wave `samples` long, which ends `margin` short of a branch point."""
    finest = min(0.5 / math.sqrt(samples + 1e-9), 0.2)
    return min(1.0, s + growth * min(s + finest, 1 - s + max(min(finest, margin), 1e-5)))


@kernel
def exact_nodes(
    nodes: Complexes, stack: Floats, ray: int, offset: float, saddle: Floats, grid: Floats
) -> int:
    """Fill `nodes` up to the end of `grid` (begin, interval, end), and count them."""
    p0, t0, onset = saddle[0], saddle[1], saddle[2]
    critical, contrast, count = stack[0, ray], stack[2, ray], 0
    t, slope, curvature, factor, above, least = evaluate(stack, ray, offset, p0 + 0j)
    s, width = 0.0, p0 - critical
    while width > 0:
        p = complex(critical + width * s * s)
        when, length, _, scale, eta, _ = evaluate(stack, ray, offset, p)
        below, dp = vertical(critical, p), 2 * width * s
        weight = scale * _reflection(eta, below, contrast) * dp
        _store(nodes[count], s, when.real, length.real * dp, weight, p, eta, below)
        count += 1
        if when.real > grid[2]:
            return count
        if s == 1:
            break
        s = _along_head_wave(s, _GROWTH, (t0 - onset) / grid[1], least / (4 * p0 * width))
    u, finest = 0.0, 0.5 * math.sqrt(grid[1])
    p, dp_du, bend = complex(p0), 1j * math.sqrt(2 / abs(curvature)), 0j
    while count < MAX_NODES:
        below = vertical(critical, p)
        weight = factor * _reflection(above, below, contrast) * dp_du
        _store(nodes[count], 1 + u, t0 + u * u, 2 * u, weight, p, above, below)
        count += 1
        if t0 + u * u > grid[2]:
            break
        # |η|²/2|p| is about the distance to a branch point. Only those above can lose the contour.
        leeway = _GROWTH / abs(p * dp_du)
        usual = _GROWTH * (u + finest)
        step = min(usual, leeway * least, max(leeway * abs(below * below), 0.2 * usual))
        step = max(step, 1e-3 * u)
        u += step
        p += step * (dp_du + 0.5 * step * bend)
        for _ in range(30):
            p = complex(p.real, abs(p.imag))
            t, slope, curvature, factor, above, least = evaluate(stack, ray, offset, p)
            miss = t - (t0 + u * u)
            if miss.real**2 + miss.imag**2 < (2e-4 * u * step + 1e-14 * t0) ** 2:
                break
            p -= miss * reciprocal(slope)
        dp_du = 2 * u * reciprocal(slope)
        bend = (2 - curvature * dp_du * dp_du) * reciprocal(slope)
    return count


@kernel
def approximate_nodes(
    nodes: Complexes, stack: Floats, ray: int, offset: float, saddle: Floats, grid: Floats
) -> int:
    """`exact_nodes` by Mellman's equations 2.13-2.20, which visit the layers only at p_c and p₀."""
    p0, t0, onset = saddle[0], saddle[1], saddle[2]
    critical, upper, contrast, count = stack[0, ray], stack[0, ray - 1], stack[2, ray], 0
    _, _, curvature, factor, above, least = evaluate(stack, ray, offset, p0 + 0j)
    k, span, width = 1 / math.sqrt(2 * abs(curvature)), t0 - onset, p0 - critical
    if span > 1e-9 * grid[1]:
        _, length, _, _, first_above, _ = evaluate(stack, ray, offset, critical + 0j)
        a_alpha = 1 / (length.real * k) - 1 / math.sqrt(span)
        b = math.sqrt(2 * critical / length.real)
        a_n = (math.sqrt(width * (p0 + critical)) / (b * math.sqrt(span)) - 1) / span
        strongest = min(p0, math.sqrt((upper**2 + (contrast * critical) ** 2) / (1 + contrast**2)))
        # Of g/R, only the transmission is taken where Im R is greatest.
        scale = evaluate(stack, ray, offset, strongest + 0j)[3].real * math.sqrt(p0 / strongest)
        scale *= math.sqrt((stack[0, 0] ** 2 - strongest**2) / (stack[0, 0] ** 2 - p0**2))
        s = 0.0
        while True:
            share = s * s * (2 - s * s)
            x, rate = span * share, 4 * span * s * (1 - s * s)
            eta = complex(math.sqrt((1 - share) * first_above.real**2 + share * above.real**2))
            below = -1j * b * math.sqrt(x) * (1 + a_n * x)
            dp = k * (4 * s * math.sqrt(span) + a_alpha * rate)
            weight = scale * dp * _reflection(eta, below, contrast)
            p = complex(critical + width * s * s)
            _store(nodes[count], s, onset + x, rate, weight, p, eta, below)
            count += 1
            if onset + x > grid[2]:
                return count
            if s == 1:
                break
            s = _along_head_wave(
                s, _MFM_GROWTH, span / grid[1], math.sqrt(least / (2 * p0 * width))
            )
    third = 0.0
    for layer in range(ray):
        square = (stack[0, layer] - p0) * (stack[0, layer] + p0)
        third -= 6 * p0 * stack[1, layer] * stack[0, layer] ** 2 / (square**2 * math.sqrt(square))
    # As printed in 2.19. The true contour bends the other way, but 2.20 drops a matching term.
    bend = third / (3 * curvature.real**2)
    u, finest = 0.0, 0.5 * math.sqrt(grid[1])
    while True:
        p = complex(p0 + bend * u * u, 2 * k * u)
        eta, below = vertical(upper, p), vertical(critical, p)
        weight = 2j * k * factor.real * _reflection(eta, below, contrast)
        _store(nodes[count], 1 + u, t0 + u * u, 2 * u, weight, p, eta, below)
        count += 1
        if t0 + u * u > grid[2]:
            return count
        u += _MFM_GROWTH * (u + finest)


@kernel
def direct_nodes(nodes: Complexes, offset: float, saddle: Floats, grid: Floats) -> int:
    """The direct wave, ψ = 1/(πr (t − t₀)^½), whose step response is H(t − t₀)/r."""
    u, count, weight = 0.0, 0, 2j / (math.pi * offset)
    while True:
        _store(nodes[count], 1 + u, saddle[1] + u * u, 2 * u, weight, saddle[0] + 0j, 0j, 0j)
        count += 1
        if saddle[1] + u * u > grid[2]:
            return count
        u += _GROWTH * (u + 0.5 * math.sqrt(grid[1]))
