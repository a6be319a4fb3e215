"""Closed forms and worked curves that check the travel-time methods from outside."""

import numpy as np

OFFSETS = np.arange(10.0, 101.0, 10.0)
# v = 4 + 0.1 z, and 10 km at 4 km/s over 7 km/s; both rounded to 0.01 s.
GRADIENT_TIMES = np.array([2.49, 4.95, 7.33, 9.62, 11.80, 13.86, 15.80, 17.63, 19.34, 20.95])
JUMP_TIMES = np.array([2.50, 5.00, 7.50, 9.82, 11.25, 12.67, 14.10, 15.53, 16.96, 18.39])


def gradient_times(offset, surface=4.0, gradient=0.1):
    return 2 / gradient * np.arcsinh(gradient * offset / (2 * surface))


def delay_time(depth, velocity, p):
    """tau(p) of a profile that is linear between rows, down to where 1/p is first reached."""
    tau, going = np.zeros_like(p), velocity[0] * p < 1
    for thickness, top, base in zip(np.diff(depth), velocity, velocity[1:], strict=False):
        entry = np.sqrt(np.maximum(1 - (p * top) ** 2, 0))
        if top == base:
            tau += going * 2 * thickness * entry / top
        elif thickness:
            end = np.minimum(base, 1 / p)
            leaving = np.sqrt(np.maximum(1 - (p * end) ** 2, 0))
            integral = np.log(end * (1 + entry) / (top * (1 + leaving))) - entry + leaving
            tau += going * 2 * thickness / (base - top) * integral
        going &= base * p < 1 - 1e-14
    return tau


def least_times(depth, velocity, offset):
    """The least of tau(p) + p x over a fine scan of p, head waves and lid waves included."""
    depth, velocity = np.asarray(depth, float), np.asarray(velocity, float)
    p = np.union1d(np.linspace(1 / velocity.max(), 1 / velocity[0], 3000), 1 / velocity)
    p = p[p <= 1 / velocity[0]]
    return (delay_time(depth, velocity, p) + np.outer(offset, p)).min(axis=1)


def random_profile(family, random):
    """Rows of depth and velocity from one family of crusts."""
    surface = random.uniform(4, 5)
    if family == "linear":
        return [0, 80], [surface, surface + 80 * random.uniform(0.04, 0.12)]
    if family == "layers":
        tops = np.cumsum(random.uniform(2, 7, 3))
        speeds = surface + np.append(0, np.cumsum(random.uniform(0.4, 1.2, 3)))
        return np.repeat(np.append(0, tops), 2)[1:], np.repeat(speeds, 2)[:-1]
    top, gradient = random.uniform(5, 12), random.uniform(0.03, 0.08)
    above = surface + gradient * top
    if family == "steep":
        base, below = top + random.uniform(0.5, 2), above + random.uniform(0.6, 1.5)
        return [0, top, base, 60], [surface, above, below, below + 0.03 * (60 - base)]
    base, slow, below = top + random.uniform(2, 8), random.uniform(3.5, above), above + 0.8
    return [0, top, top, base, base, 60], [surface, above, slow, slow, below, below + 2]
