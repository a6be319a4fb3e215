"""Two-point rays in flat layers. `counts[phase]` is `Phase.counts`; c is the cosine in a layer."""

import math

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._jit import kernel
from seiscore.forward.flat_layers.coefficients import free_surface, interface


@kernel
def trace(
    counts: Ints, refractor: Ints, phase: Ints, offset: Floats, h: Floats, v: Floats,
    time: Floats, slowness: Floats, derivatives: Floats,
) -> None:  # fmt: skip
    """T = p X + Σ h c / v, with dT/dh = c / v and dT/dv = −h / (v² c) at fixed offset.

    A head wave's line continues inside its critical distance. It is NaN under a faster layer.
    """
    for ray in range(len(offset)):
        crossings, below, x = counts[phase[ray], 0], refractor[phase[ray]], offset[ray]
        fastest = 0.0
        for j in range(len(h)):
            if crossings[j] > 0:
                fastest = max(fastest, v[j])
        if below >= 0:
            p = 1 / v[below] if v[below] > fastest else np.nan
        else:
            # X rises with the tangent in the fastest layer and is concave, so Newton cannot fail.
            tangent = 0.0
            for _ in range(100):
                reach = slope = 0.0
                for j in range(len(h)):
                    if crossings[j] > 0:
                        k = v[j] / fastest
                        root = math.sqrt(1 + (1 - k * k) * tangent * tangent)
                        reach += crossings[j] * h[j] * k * tangent / root
                        slope += crossings[j] * h[j] * k / (root * root * root)
                step = (x - reach) / slope
                tangent += step
                if step <= 1e-9 * tangent:
                    break
            p = min(tangent / math.sqrt(1 + tangent * tangent), 1 - 1e-15) / fastest
        total, along = p * x, x
        for j in range(len(h)):
            if crossings[j] > 0:
                c = math.sqrt(1 - p * p * v[j] * v[j])
                total += crossings[j] * h[j] * c / v[j]
                along -= crossings[j] * h[j] * p * v[j] / c
                derivatives[ray, j] = crossings[j] * c / v[j]
                derivatives[ray, len(h) + j] = -crossings[j] * h[j] / (v[j] * v[j] * c)
        if below >= 0:
            derivatives[ray, len(h) + below] = -along * p * p
        time[ray], slowness[ray] = total, p


@kernel
def amplitude(
    counts: Ints, refractor: Ints, phase: Ints, offset: Floats, slowness: Floats,
    h: Floats, a: Floats, b: Floats, d: Floats, loss: Floats, frequency: float, surface: bool,
    result: Floats, weakest: Floats,
) -> None:  # fmt: skip
    """Vertical amplitude (eqs. 3.1-3.3), and the smallest reflection coefficient on each ray.

    `loss` is 1 / Q. Direct waves, and head waves inside their critical distance, are NaN.
    """
    for ray in range(len(offset)):
        count, below, x, p = counts[phase[ray]], refractor[phase[ray]], offset[ray], slowness[ray]
        product = least = 1.0
        across = inline = decay = 0.0
        for j in range(len(h)):
            crossings, turns = count[0, j], count[1, j]
            if crossings == 0:
                break
            c = math.sqrt(1 - p * p * a[j] * a[j])
            across += crossings * h[j] * a[j] / c
            inline += crossings * h[j] * a[j] / (c * c * c)
            decay += crossings * h[j] * loss[j] / (a[j] * c)
            reflected, down, head = interface(p, a[j], b[j], d[j], a[j + 1], b[j + 1], d[j + 1])
            if turns > 0:
                turn = abs(head if below >= 0 else reflected)
                product, least = product * math.pow(turn, turns), min(least, turn)
            if crossings > 2 * turns:
                under, up, _ = interface(p, a[j + 1], b[j + 1], d[j + 1], a[j], b[j], d[j])
                product *= math.pow(abs(down * up), crossings / 2 - turns)
                if count[2, j + 1] > 0:
                    product *= math.pow(abs(under), count[2, j + 1])
                    least = min(least, abs(under))
        bounce, response = free_surface(p, a[0], b[0])
        top = math.sqrt(1 - p * p * a[0] * a[0])
        if count[2, 0] > 0:
            product, least = product * math.pow(abs(bounce), count[2, 0]), min(least, abs(bounce))
        product *= abs(response) if surface else top
        along = x - p * across
        if below < 0:
            product *= a[0] / (top * math.sqrt(across * inline))
        elif below > 0 and along > 0:
            product *= a[0] / (top * 2 * math.pi * frequency * along * math.sqrt(x * along))
            decay += along * p * loss[below]
        else:
            product = np.nan
        result[ray], weakest[ray] = product * math.exp(-math.pi * frequency * decay), least
