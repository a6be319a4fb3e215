"""Two-point rays by bending: the least time over paths of straight segments."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.smooth.basis import SmoothVelocity
from seiscore.forward.smooth.rays import NoRayError, SmoothRays

SEGMENTS = 32
_MAX_SWEEPS = 60
# Of the travel time: what a further sweep may still promise.
_TOLERANCE = 1e-11
_LEAST_STEP = 1 / 16


def bend_rays(
    velocity: SmoothVelocity,
    sources: Floats,
    receivers: Floats,
    *,
    segments: int = SEGMENTS,
    start: Floats | None = None,
) -> SmoothRays:
    """The ray between each row (x, depth; km) of `sources` and of `receivers`.

    Nodes evenly spaced along the chord move across it until T = Σ length / v(midpoint) is least,
    so rays may be flat or turn. The error falls as 1 / `segments`². `start` is the `bend` of
    earlier rays. The least time found is a local one, which is the first in a smooth medium.
    """
    # Points are complex numbers x + iz, so that i times the chord is its normal.
    source = sources[:, :1] + 1j * sources[:, 1:]
    chord = receivers[:, :1] + 1j * receivers[:, 1:] - source
    chord = np.where(np.abs(chord) < 1e-9, 1e-9, chord)
    along = np.linspace(0, 1, segments + 1)

    def survey(bend: Floats) -> tuple[np.ndarray, ...]:
        return _survey(velocity, source + chord * (along + 1j * bend))

    bend = np.zeros((len(source), segments + 1)) if start is None else start
    time, force, middle, length, speed = survey(bend)
    if not np.isfinite(time).all():
        if start is None:
            raise NoRayError
        return bend_rays(velocity, sources, receivers, segments=segments)
    share = np.ones(len(source))
    for _ in range(_MAX_SWEEPS):
        across = (force.conj() * 1j * chord).real
        # The second derivative of a segment's time with respect to the difference of its ends.
        stiffness = np.abs(chord) ** 4 / (segments**2 * length**3 * speed)
        step = _string_displacement(stiffness, -across)
        active = (-(step * across).sum(axis=1) > _TOLERANCE * time) & (share >= _LEAST_STEP)
        if not active.any():
            break
        tried = bend + (share * active)[:, None] * step
        found = survey(tried)
        better = found[0] < time
        bend = np.where(better[:, None], tried, bend)
        for kept, new in zip((time, force, middle, length, speed), found, strict=True):
            kept[better] = new[better]
        share = np.where(better, share, share / 2)
    slope = (force * (1 - along + 1j * bend)).sum(axis=1)
    source_slope = np.column_stack([slope.real, slope.imag])
    return SmoothRays(middle.real, middle.imag, length, speed, source_slope, bend)


def _survey(velocity: SmoothVelocity, nodes: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each path's time and its gradient at the nodes; its segments' middles, lengths and speeds."""
    segment, middle = np.diff(nodes, axis=1), (nodes[:, 1:] + nodes[:, :-1]) / 2
    length = np.abs(segment)
    speed, dx, dz = velocity.basis.velocity(velocity.coefficients, middle.real, middle.imag)
    possible = (speed > 0).all(axis=1)
    speed[~possible] = 1.0
    tension, drift = segment / (length * speed), -length * (dx + 1j * dz) / (2 * speed**2)
    force = np.zeros_like(nodes)
    force[:, 1:] = drift + tension
    force[:, :-1] += drift - tension
    return np.where(possible, (length / speed).sum(axis=1), np.inf), force, middle, length, speed


def _string_displacement(stiffness: Floats, load: Floats) -> Floats:
    """The tridiagonal system of a chain of springs with fixed ends, solved by two running sums."""
    carried = np.cumsum(load[:, :-1], axis=1)
    support = (carried / stiffness).sum(axis=1) / (1 / stiffness).sum(axis=1)
    moved = np.zeros_like(load)
    moved[:, 1:-1] = np.cumsum((support[:, None] - carried) / stiffness, axis=1)[:, :-1]
    return moved
