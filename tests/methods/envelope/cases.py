"""Table 1 of Jurkevics, Wiggins and Canales (1980), and a triplication, in closed form."""

import numpy as np

SURFACE = 0.18
REPORTED = np.array([0.16, 0.15, 0.14, 0.13, 0.12])

# Linear between these depths (km) and velocities (km/s).
TRIPLICATION = (0.0, 9.0, 11.0, 30.0), (5.0, 5.8, 7.0, 7.8)


def line_delay(p):
    """tau of the line X = 1000 (0.18 - p), which fits Table 1 exactly."""
    return 500 * (SURFACE - np.asarray(p)) ** 2


def line_depth(p):
    return 1000 / np.pi * (SURFACE * np.arccosh(SURFACE / p) - np.sqrt(SURFACE**2 - p**2))


def gradient_rays(p, depth, velocity):
    """Range and delay of rays that turn in a stack of rising linear gradients."""
    p = np.asarray(p, dtype=float)[:, None]
    gradient = np.diff(velocity) / np.diff(depth)
    v = np.minimum(velocity, 1 / p)
    cosine = np.sqrt(np.maximum(1 - (p * v) ** 2, 0))
    x = (-2 * np.diff(cosine) / (gradient * p)).sum(axis=1)
    time = (2 / gradient * np.diff(np.log(v / (1 + cosine)))).sum(axis=1)
    return x, time - p[:, 0] * x
