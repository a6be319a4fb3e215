"""Exact rays up through layers of constant gradient, where every piece is an arc of a circle."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.smooth.basis import SmoothVelocity
from seiscore.forward.smooth.bending import bend_rays
from seiscore.forward.smooth.rays import NoRayError, SmoothRays

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# The tangent of the flattest ray that is still treated as going up.
_FLATTEST = 1e3
_MAX_NEWTON_STEPS = 60


def arc_rays(
    velocity: SmoothVelocity, tops: Floats, sources: Floats, receivers: Floats
) -> SmoothRays:
    """Rays from `sources` (x, depth; km) to `receivers` on the surface, where v depends on depth
    alone and is linear below each of `tops` (km).

    A slab of thickness h between velocities a and b adds p h (a + b) / (C_a + C_b) to the offset,
    with C = √(1 − p² v²). Rays that must first dive are found by bending.
    """
    depth, run = sources[:, 1:], receivers[:, 0] - sources[:, 0]
    levels = np.minimum(np.r_[np.inf, tops[::-1]], depth)
    speed = velocity(sources[:, :1], levels)
    if not (speed > 0).all():
        raise NoRayError
    height, ratio = -np.diff(levels, axis=1), speed / speed.max(axis=1, keepdims=True)
    rising = _offsets(height, ratio, np.full(len(run), _FLATTEST))[0].sum(axis=1) > np.abs(run)
    tangent = _aim(height, ratio, np.abs(run) * rising) * np.sign(run)
    # Directions are angles from straight up, and points are complex numbers up + i along.
    angle = np.arcsin(ratio * (tangent / np.hypot(1, tangent))[:, None])
    across = _offsets(height, ratio, tangent)[0]
    turn = np.diff(angle, axis=1)[..., None]
    arc = np.hypot(height, across)[..., None] / np.sinc(turn / (2 * np.pi))
    part = (1 + _NODES) / 2
    heading = np.exp(1j * (angle[:, :-1, None] + part * turn / 2))
    foot = np.cumsum(height + 1j * across, axis=1) - (height + 1j * across)
    point = foot[..., None] + arc * part * np.sinc(part * turn / (2 * np.pi)) * heading
    x = sources[:, :1] + point.imag.reshape(len(run), -1)
    z = depth - point.real.reshape(len(run), -1)
    slope = np.column_stack([-np.sin(angle[:, 0]), np.cos(angle[:, 0])]) / speed[:, :1]
    rays = SmoothRays(x, z, (arc * _WEIGHTS / 2).reshape(x.shape), velocity(x, z), slope)
    if not rising.all():
        bent = bend_rays(velocity, sources[~rising], receivers[~rising], segments=x.shape[1])
        for name in ("x", "z", "length", "velocity", "source_slope"):
            getattr(rays, name)[~rising] = getattr(bent, name)
    return rays


def _offsets(height: Floats, ratio: Floats, tangent: Floats) -> tuple[Floats, Floats]:
    """Each slab's offset and its derivative, for this tangent where the velocity is greatest."""
    root = np.sqrt(1 + (1 - ratio**2) * tangent[:, None] ** 2)
    lower, upper = root[:, :-1], root[:, 1:]
    share = height * (ratio[:, :-1] + ratio[:, 1:]) / (lower + upper)
    return share * tangent[:, None], share / (lower * upper)


def _aim(height: Floats, ratio: Floats, offset: Floats) -> Floats:
    """The offset is rising and concave in the tangent, so Newton's method from zero converges."""
    tangent = np.zeros(len(offset))
    for _ in range(_MAX_NEWTON_STEPS):
        reached, rate = (part.sum(axis=1) for part in _offsets(height, ratio, tangent))
        if (np.abs(offset - reached) <= 1e-14 * offset).all():
            break
        tangent += np.divide(offset - reached, rate, out=np.zeros_like(rate), where=rate > 0)
    return tangent
