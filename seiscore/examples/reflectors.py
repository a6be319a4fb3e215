"""Synthetic surveys over the reflectors of Shahriar (1987, Tables 4.1-4.4 and 5.1-5.5).

The reflectors are the thesis's; its offsets are not available, so those are stand-ins. So are all
the picks of the two COCRUST examples, which are computed from the models it published.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.forward.reflectors import Segment, reflect
from seiscore.methods.reflectors import Reflector
from seiscore.observations import Picks

# A shot's position, and its receivers'.
Spread = tuple[float, Floats]


@dataclass(frozen=True, eq=False)
class ReflectorExample:
    """A true reflector, a start, and for each segment the spreads that record it."""

    truth: Reflector
    start: Reflector
    spreads: Sequence[Sequence[Spread]]
    noise: float = 0.01

    def picks(self, noise: float | None = None, seed: int = 1) -> Picks:
        """With Gaussian `noise` (s); exact data are given an error of 1 ms."""
        noise = self.noise if noise is None else noise
        rows = []
        parts = zip(self.truth.segments, self.truth.velocities, self.spreads, strict=True)
        for k, (segment, velocity, spreads) in enumerate(parts, start=1):
            rays = [
                (shot, receiver, length / velocity, k)
                for shot, receivers in spreads
                for receiver, length in zip(
                    receivers, reflect(segment, shot, receivers).length, strict=True
                )
                if np.isfinite(length)
            ]
            if not rays:
                raise InputError(f"segment {k} of the true reflector sends no ray to any receiver")
            rows += rays
        shots, receivers, time, layer = np.transpose(rows)
        time += noise * np.random.default_rng(seed).normal(size=len(time))
        return Picks.from_line(
            shots, receivers, time, error=noise or 0.001, layer=layer, name="synthetic reflections"
        )


def _line(first: float, last: float, step: float) -> Floats:
    return np.arange(first, last + step / 2, step)


def _reversed(length: float, step: float) -> list[list[Spread]]:
    return [[(shot, _line(0, length, step)) for shot in (0.0, length)]]


def _arcs(velocity: float, *circles: tuple[float, float, float, bool]) -> Reflector:
    return Reflector(
        velocity, [Segment.circle(*circle[:3], convex=circle[3]) for circle in circles]
    )


def _planes(velocity: float, places: Sequence[float], *planes: tuple[float, float]) -> Reflector:
    """From each plane's depth at x = 0 and its dip, described from under `places`."""
    segments = [Segment(0.0, *plane).at(x) for x, plane in zip(places, planes, strict=True)]
    return Reflector(velocity, segments)


def _one_shot(*lines: tuple[float, float, float]) -> list[list[Spread]]:
    return [[(0.0, _line(*line))] for line in lines]


_MOHO_PLANES = [(49.95, -2.693), (38.521, 4.870), (43.56, 0.917)]

REFLECTOR_EXAMPLES = {
    "Three arcs (synthetic)": ReflectorExample(
        _arcs(6.4, (20, 50, 20, True), (60, 30, 20, False), (100, 50, 20, True)),
        _arcs(6.9, (22, 55, 22, True), (63, 33, 22, False), (105, 55, 22, True)),
        [
            [(shot, _line(x - 40, x + 40, 8)) for shot in (x - 20.0, x + 20.0)]
            for x in (20, 60, 100)
        ],
    ),
    "Anticline, one shot (synthetic)": ReflectorExample(
        _arcs(6.4, (10, 20, 10, True)), _arcs(6.9, (11, 22, 11, True)), _one_shot((0, 60, 2))
    ),
    "Syncline, one shot (synthetic)": ReflectorExample(
        _arcs(6.4, (20, 20, 20, False)), _arcs(6.9, (22, 22, 22, False)), _one_shot((0, 40, 2))
    ),
    "Syncline, reversed (synthetic)": ReflectorExample(
        _arcs(6.4, (20, 20, 20, False)), _arcs(6.9, (22, 22, 22, False)), _reversed(40, 2)
    ),
    "Dipping roof (synthetic)": ReflectorExample(
        _planes(6.4, (15, 50, 100), (10, 14), (20, 0), (40, -14)),
        _planes(6.5, (15, 50, 100), (11, 15), (22, 0), (44, -15)),
        _one_shot((4, 116, 8), (80, 120, 4), (104, 132, 2)),
    ),
    "Ramp between flats (synthetic)": ReflectorExample(
        _planes(6.4, (15, 50, 90), (30, 0), (60, -30), (15, 0)),
        _planes(6.5, (15, 50, 90), (33, 0), (66.2, -33), (16, 0)),
        _one_shot((0, 60, 4), (32, 72, 4), (160, 200, 4)),
    ),
    "COCRUST Moho arc (synthetic picks)": ReflectorExample(
        _arcs(6.51, (95.02, 481.5, 434.8, True)),
        _arcs(6.4, (95.02, 345, 300, True)),
        _one_shot((60, 280, 6)),
        noise=0.1,
    ),
    "COCRUST Moho planes (synthetic picks)": ReflectorExample(
        _planes(6.474, (55, 85, 125), *_MOHO_PLANES),
        _planes(6.4, (55, 85, 125), *[(45.0, 0.0)] * 3),
        _one_shot((60, 130, 5), (150, 220, 5), (220, 290, 5)),
        noise=0.1,
    ),
}
