"""The joint problem: predictions, their derivatives, and which unknowns are free."""

from collections.abc import Collection
from dataclasses import astuple, dataclass
from typing import Self

import numpy as np

from seiscore._arrays import Floats, require_positive
from seiscore.errors import InputError
from seiscore.forward.smooth.arcs import arc_rays
from seiscore.forward.smooth.basis import ProductBasis
from seiscore.forward.smooth.bending import bend_rays
from seiscore.forward.smooth.rays import SmoothRays
from seiscore.methods.joint.model import JointModel
from seiscore.observations.section_picks import SectionPicks
from seiscore.solvers.problem import Problem

KINDS = ("x", "depth", "time", "velocity", "surface")
USUALLY_FREE = KINDS[:4]
# s, for picks that state none.
DEFAULT_ERROR = 0.01


@dataclass(frozen=True)
class Spreads:
    """How far each kind of unknown may plausibly be from its start: one standard deviation.

    `position` is in km, `time` in s, `gradient` (vertical) and `lateral` in 1/s, and `velocity`,
    for the surface and any other term of that unit, in km/s.
    """

    position: float = 0.5
    time: float = 0.5
    gradient: float = 0.1
    lateral: float = 0.02
    velocity: float = 0.2

    def __post_init__(self) -> None:
        for spread in astuple(self):
            require_positive(spread, "each spread")

    @classmethod
    def of_a_guess(cls, picks: SectionPicks) -> Self:
        """Wide enough for `first_guess`, which knows nothing that the picks do not."""
        width = float(np.ptp(picks.sensors))
        return cls(position=width / 4, time=width / 10, velocity=2.0)

    def of_term(self, name: str, unit: str) -> float:
        if unit != "1/s":
            return self.velocity
        return self.lateral if name.startswith("dv/dx") else self.gradient


class JointProblem:
    """J = ½ Σ (residual / error)² + ½ damping² Σ ((unknown − start) / spread)².

    `free` names kinds of unknown, and `fixed` single ones, such as "depth 2".
    """

    def __init__(
        self,
        picks: SectionPicks,
        start: JointModel,
        *,
        free: Collection[str] = USUALLY_FREE,
        fixed: Collection[str] = (),
        damping: float = 1.0,
        spreads: Spreads | None = None,
    ) -> None:
        if len(start.x) != len(picks.events):
            raise InputError(f"the start has {len(start.x)} events, the picks {len(picks.events)}")
        if not 0 <= damping < np.inf:
            raise InputError(f"the damping must be zero or more, not {damping:g}")
        self.picks, self.start, self.damping = picks, start, damping
        self.sigma = np.full(len(picks), DEFAULT_ERROR) if picks.error is None else picks.error
        basis, count, spreads = start.velocity.basis, len(start.x), spreads or Spreads()
        self.names = start.names(picks)
        self.units = ("km", "km", "s") * count + basis.units
        self.kinds = np.append(KINDS[:3] * count, np.where(basis.surface, "surface", "velocity"))
        terms = map(spreads.of_term, basis.names, basis.units)
        self.scale = np.array([spreads.position, spreads.position, spreads.time] * count + [*terms])
        for asked, known in ((free, KINDS), (fixed, self.names)):
            for name in sorted(set(asked) - set(known)):
                raise InputError(f"{name!r} is no unknown; use {', '.join(known)}")
        self.free = np.isin(self.kinds, list(free)) & ~np.isin(self.names, list(fixed))
        if not self.free.any():
            raise InputError("every unknown is fixed; free at least one")
        self._origin = start.vector()
        self._receivers = np.column_stack([picks.sensor_x, np.zeros(len(picks))])
        self._columns = 3 * picks.event_index[:, None] + np.arange(3)
        self._tops = self._layer_tops()
        self._bend: Floats | None = None

    def _layer_tops(self) -> Floats | None:
        """Set if the velocity depends on depth alone throughout, so that rays are exact."""
        basis, surface = self.start.velocity.basis, self.kinds == "surface"
        if not isinstance(basis, ProductBasis) or self.free[surface].any():
            return None
        return None if np.ptp(self._origin[surface]) else basis.layer_tops

    def rays(self, vector: Floats) -> SmoothRays:
        """Each bent ray starts from its last path."""
        velocity = self.start.velocity.with_coefficients(vector[3 * len(self.start.x) :])
        sources = vector[self._columns[:, :2]]
        if self._tops is not None:
            return arc_rays(velocity, self._tops, sources, self._receivers)
        rays = bend_rays(velocity, sources, self._receivers, start=self._bend)
        self._bend = rays.bend
        return rays

    def _arrivals(self, vector: Floats, rays: SmoothRays) -> Floats:
        return vector[self._columns[:, 2]] + rays.time

    def predict(self, vector: Floats) -> Floats:
        return self._arrivals(vector, self.rays(vector))

    def linearise(self, vector: Floats) -> tuple[Floats, Floats]:
        """Arrival times, and their derivatives with respect to every unknown."""
        rays = self.rays(vector)
        by_event = np.zeros((len(self.picks), 3 * len(self.start.x)))
        np.put_along_axis(by_event, self._columns, _event_derivatives(rays), axis=1)
        by_velocity = rays.velocity_derivatives(self.start.velocity.basis)
        return self._arrivals(vector, rays), np.hstack([by_event, by_velocity])

    def objective(self, vector: Floats) -> float:
        """J; infinite for an event in the air or a velocity that is not positive."""
        if (vector[self.kinds == "depth"] < 0).any():
            return np.inf
        try:
            deviates = (self.picks.time - self.predict(vector)) / self.sigma
        except InputError:
            return np.inf
        pull = self.damping * (vector - self._origin) / self.scale
        return float(deviates @ deviates + pull @ pull) / 2

    def gradient(self, vector: Floats) -> Floats:
        """dJ/d(unknown), zero for those fixed. Rays add to it in turn, so no Jacobian is held."""
        rays = self.rays(vector)
        weight = (self._arrivals(vector, rays) - self.picks.time) / self.sigma**2
        shares = weight[:, None] * _event_derivatives(rays)
        by_event = np.bincount(self._columns.ravel(), shares.ravel())
        total = np.append(by_event, rays.velocity_gradient(self.start.velocity.basis, weight))
        return (total + (self.damping / self.scale) ** 2 * (vector - self._origin)) * self.free

    def least_squares(self, at: Floats | None = None, *, damped: bool = True) -> Problem:
        """The same J for the damped-SVD engine, starting `at` another model if given."""
        return Problem(
            self.linearise,
            self.picks.time,
            self._origin if at is None else at,
            sigma=self.sigma,
            names=self.names,
            units=self.units,
            scale=self.scale,
            fixed=~self.free,
            lower=np.where(self.kinds == "depth", 0, -np.inf),
            prior=self._origin,
            prior_sigma=self.scale / self.damping if damped and self.damping else np.inf,
            plausible=self._plausible if damped else None,
        )

    def _plausible(self, vector: Floats) -> Floats:
        """The spreads, but for an event at least a quarter of its depth or of its travel time."""
        _, depth, origin = vector[: 3 * len(self.start.x)].reshape(-1, 3).T
        event = self.picks.event_index
        travel = np.bincount(event, self.picks.time) / np.bincount(event) - origin
        least = np.column_stack([depth, depth, travel]).ravel() / 4
        return np.maximum(self.scale, np.pad(least, (0, len(vector) - len(least))))


def _event_derivatives(rays: SmoothRays) -> Floats:
    return np.column_stack([rays.source_slope, np.ones(len(rays.x))])
