"""A reflector's unknowns as one vector, and the times that it predicts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.forward.reflectors import Reflections, Segment
from seiscore.methods.model_error import ray_patterns
from seiscore.methods.reflectors.gathers import Gather
from seiscore.solvers.problem import Problem
from seiscore.solvers.residuals import Patterns

# Picks times unknowns, which bounds the memory of a Jacobian.
MAX_ENTRIES = 10_000_000
_SHAPE = (("depth", "km"), ("dip", "°"), ("curvature", "1/km"))


@dataclass(frozen=True, eq=False)
class Reflector:
    """`segments` under a uniform layer; `velocity` (km/s) is one for all, or one for each."""

    velocity: float | Sequence[float]
    segments: Sequence[Segment]

    def __post_init__(self) -> None:
        object.__setattr__(self, "segments", tuple(self.segments))
        speeds = np.ravel(self.velocity).astype(float)
        if not self.segments or len(speeds) not in (1, len(self.segments)):
            raise InputError("give at least one segment, and one velocity for all or one for each")
        for speed in speeds[~((speeds >= limits.MIN_VELOCITY) & (speeds <= limits.MAX_VELOCITY))]:
            raise InputError(f"a velocity of {speed:g} km/s is implausible; check its unit")
        object.__setattr__(
            self, "velocity", speeds.item() if len(speeds) == 1 else tuple(speeds.tolist())
        )

    @property
    def velocities(self) -> Floats:
        """One for each segment."""
        return np.full(len(self.segments), self.velocity)


class Unknowns:
    """The velocity or velocities, then each segment's depth, dip and, if `curved`, curvature.

    `columns[k]` are the places in the vector of segment k's velocity and shape.
    """

    def __init__(self, gathers: Sequence[Gather], start: Reflector, curved: Sequence[bool]) -> None:
        self.gathers, self.first = gathers, start
        speeds = np.ravel(start.velocity)
        self.names = ["v"] if len(speeds) == 1 else [f"v{k + 1}" for k in range(len(speeds))]
        self.units = ["km/s"] * len(speeds)
        self.columns = []
        for k, bends in enumerate(curved):
            shape = _SHAPE[: 2 + bends]
            self.columns.append([min(k, len(speeds) - 1), *len(self.names) + np.arange(len(shape))])
            self.names += [f"{name}{k + 1}" for name, _ in shape]
            self.units += [unit for _, unit in shape]
        self.count = sum(len(gather.rows) for gather in gathers)
        limits.check_count(self.count * len(self.names), MAX_ENTRIES, "picks times unknowns")
        self.start = self.vector(start)

    def vector(self, model: Reflector) -> Floats:
        shapes = zip(model.velocities, model.segments, strict=True)
        return self._spread([(v, s.depth, s.dip, s.curvature) for v, s in shapes])

    def reflector(self, x: Floats) -> Reflector:
        places = zip(self.first.segments, self.columns, strict=True)
        segments = [Segment(s.x, *x[columns[1:]].tolist()) for s, columns in places]
        return Reflector(x[: np.size(self.first.velocity)].tolist(), segments)

    def rays(self, x: Floats) -> list[Reflections]:
        parts = zip(self.gathers, self.first.segments, self.columns, strict=True)
        return [g.rays(Segment(s.x, *x[columns[1:]]), x[columns[0]]) for g, s, columns in parts]

    def forward(self, x: Floats) -> tuple[Floats, Floats]:
        time, jacobian = np.empty(self.count), np.zeros((self.count, len(x)))
        for gather, rays, columns in zip(self.gathers, self.rays(x), self.columns, strict=True):
            time[gather.rows] = rays.length / (v := x[columns[0]])
            slopes = np.column_stack([-rays.length / v, rays.derivatives]) / v
            jacobian[gather.rows[:, None], columns] = slopes[:, : len(columns)]
        return time, jacobian

    def problem(self, sigma: Floats | None, fixed: Sequence[str] = ()) -> Problem:
        """One unit of damping is 10% of a velocity or depth, 5° of dip, or 0.1 / depth."""
        for name in set(fixed) - {*self.names, "v"}:
            raise InputError(f"there is no unknown {name!r}; they are {', '.join(self.names)}")
        data = np.empty(self.count)
        for gather in self.gathers:
            data[gather.rows] = gather.time
        shapes = list(zip(self.first.velocities, self.first.segments, strict=True))
        return Problem(
            self.forward,
            data,
            self.start,
            sigma=sigma,
            names=self.names,
            units=self.units,
            scale=self._spread([(0.1 * v, 0.1 * s.depth, 5.0, 0.1 / s.depth) for v, s in shapes]),
            fixed=[name in fixed or (name[0] == "v" and "v" in fixed) for name in self.names],
            lower=self._spread(
                [(limits.MIN_VELOCITY, s.depth / 1000, -85, -np.inf) for _, s in shapes]
            ),
            upper=self._spread([(limits.MAX_VELOCITY, np.inf, 85, np.inf)] * len(shapes)),
            plausible=self._plausible,
        )

    def patterns(self, x: Floats, sigma: Floats) -> Patterns:
        """How an uneven overburden or reflector would show in the times."""
        across, down, velocity = np.zeros((3, self.count, 3))
        for gather, rays, columns in zip(self.gathers, self.rays(x), self.columns, strict=True):
            across[gather.rows] = np.column_stack([gather.shot, rays.x, gather.receiver])
            down[gather.rows, 1], velocity[gather.rows] = rays.z, x[columns[0]]
        return ray_patterns(across, down, velocity[:, :2], sigma)

    def _plausible(self, x: Floats) -> Floats:
        """Unresolved past a quarter of a velocity, half a depth, 30° of dip, or 2 / depth."""
        pairs = (x[columns[:2]] for columns in self.columns)
        return self._spread([(v / 4, depth / 2, 30.0, 2 / depth) for v, depth in pairs])

    def _spread(self, rows: Sequence[Sequence[float]]) -> Floats:
        vector = np.empty(len(self.names))
        for row, columns in zip(rows, self.columns, strict=True):
            vector[columns] = row[: len(columns)]
        return vector
