"""Events and a velocity section, a first guess at them, and the report's error measures."""

from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import limits
from seiscore._arrays import Floats, column, reject_rows, require_finite
from seiscore.errors import InputError
from seiscore.forward.smooth.basis import SmoothVelocity, block_velocity, layer_velocity
from seiscore.observations.section_picks import SectionPicks

BasisName = Literal["layer", "block"]
LAYERS = 5


@dataclass(frozen=True, eq=False, repr=False)
class JointModel:
    """Each event's `x` and `depth` (km) and origin `time` (s), and the `velocity` around them."""

    x: Floats
    depth: Floats
    time: Floats
    velocity: SmoothVelocity = field(kw_only=True)

    def __post_init__(self) -> None:
        count = len(column(self.x, "x"))
        for name in ("x", "depth", "time"):
            object.__setattr__(self, name, column(getattr(self, name), name, count))
            require_finite(getattr(self, name), name)
        reject_rows(self.depth < 0, lambda row: f"depth {self.depth[row]:g} km is in the air")

    def vector(self) -> Floats:
        """x, depth and time of each event in turn, then the velocity's coefficients."""
        events = np.column_stack([self.x, self.depth, self.time])
        return np.append(events, self.velocity.coefficients)

    def names(self, picks: SectionPicks) -> tuple[str, ...]:
        """Of the entries of `vector`."""
        events = (f"{kind} {event}" for event in picks.events for kind in ("x", "depth", "time"))
        return (*events, *self.velocity.basis.names)

    def with_vector(self, vector: Floats) -> Self:
        events, coefficients = np.split(vector, [3 * len(self.x)])
        velocity = self.velocity.with_coefficients(coefficients)
        return type(self)(*events.reshape(-1, 3).T, velocity=velocity)

    def errors_from(self, truth: "JointModel", width: float, bottom: float) -> dict[str, float]:
        """The report's measures (eqs. 56, 57 and 59), in a section `width` by `bottom` km.

        "x", "depth" (km) and "time" (s) sum the absolute errors over the events. "velocity" is
        the mean absolute error (km/s) on 29 × 36 nodes, and "inner velocity" leaves out the outer
        quarters and the lowest fifth, which few rays cross.
        """
        x, z = np.meshgrid(np.linspace(0, width, 29), np.linspace(0, bottom, 36))
        wrong = np.abs(self.velocity(x, z) - truth.velocity(x, z))
        sums = {
            name: float(np.abs(getattr(self, name) - getattr(truth, name)).sum())
            for name in ("x", "depth", "time")
        }
        inner = wrong[:29, 7:22]
        return sums | {"velocity": float(wrong.mean()), "inner velocity": float(inner.mean())}

    def __repr__(self) -> str:
        terms = len(self.velocity.coefficients)
        return f"<JointModel: {len(self.x)} events and {terms} terms of velocity>"


def uniform_gradient(
    basis: BasisName,
    sensors: Floats,
    surface: ArrayLike,
    gradient: float,
    span: tuple[float, float],
    bottom: float,
) -> SmoothVelocity:
    """v = surface + gradient × depth, in five layers or in the report's 4 × 5 blocks."""
    if basis == "layer":
        return layer_velocity(sensors, surface, np.full(LAYERS, gradient), bottom)
    if basis == "block":
        return block_velocity(sensors, surface, np.full(LAYERS + 1, gradient), bottom, span)
    raise InputError(f"unknown basis {basis!r}; use layer or block")


def first_guess(
    picks: SectionPicks, surface_velocity: float, gradient: float, basis: BasisName = "layer"
) -> JointModel:
    """Make a starting model, with the events located by a grid search in a steady gradient.

    The section is as wide as the sensors' spread, and as deep.

    Parameters
    ----------
    picks
        Arrival times in s, with sensor positions in km.
    surface_velocity
        In km/s.
    gradient
        The rise of velocity with depth, in 1/s.
    basis
        How the velocities are described.

    Returns
    -------
    JointModel
        The velocities in km/s, and the events in km and s.
    """
    if not limits.MIN_VELOCITY <= surface_velocity <= limits.MAX_VELOCITY:
        raise InputError(f"a surface velocity of {surface_velocity:g} km/s is implausible")
    if not 0 <= gradient < np.inf:
        raise InputError(f"the starting gradient must be zero or more, not {gradient:g} per s")
    if len(picks.sensors) < 3:
        raise InputError(f"{picks.name}: locating an event needs three or more sensors")
    left, right = picks.sensors[[0, -1]]
    width = right - left
    velocity = uniform_gradient(
        basis, picks.sensors, surface_velocity, gradient, (left, right), width
    )
    across, down = np.linspace(left - width / 2, right + width / 2, 161), np.linspace(0, width, 81)
    x, z = (values.reshape(-1, 1) for values in np.meshgrid(across, down[1:]))
    mean_speed = np.sqrt(surface_velocity * (surface_velocity + gradient * z))
    bending = max(gradient, 1e-9) / 2
    events = []
    for index in range(len(picks.events)):
        own = picks.event_index == index
        travel = np.arcsinh(bending * np.hypot(x - picks.sensor_x[own], z) / mean_speed) / bending
        origin = picks.time[own] - travel
        best = origin.var(axis=1).argmin()
        events.append((x[best, 0], z[best, 0], origin[best].mean()))
    return JointModel(*np.array(events).T, velocity=velocity)
