"""Rays as quadrature rules: their times, and by Fermat's principle all their derivatives."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.forward.smooth.basis import Basis


class NoRayError(InputError):
    """The velocity is not positive somewhere along a ray."""

    def __init__(self) -> None:
        super().__init__(
            "the velocity falls to zero between an event and a sensor; "
            "raise the surface velocity or the gradients"
        )


@dataclass(frozen=True, eq=False, repr=False)
class SmoothRays:
    """Points (`x`, `z`; km) along each ray, each standing for a `length` (km) at a `velocity`.

    `source_slope` is dT/dx and dT/dz of the source (s/km): minus the slowness vector that leaves
    it. `bend` is the path's departure from its chord, from which a later search can start.
    """

    x: Floats
    z: Floats
    length: Floats
    velocity: Floats
    source_slope: Floats
    bend: Floats | None = None

    @property
    def time(self) -> Floats:
        """T = ∫ ds / v, in s."""
        return (self.length / self.velocity).sum(axis=1)

    def velocity_derivatives(self, basis: Basis) -> Floats:
        """dT/da_k = −∫ B_k / v² ds, one row per ray."""
        return basis.along(self.x, self.z, -self.length / self.velocity**2)

    def velocity_gradient(self, basis: Basis, weight: Floats, batch: int = 64) -> Floats:
        """Σ weight dT/da_k, added up ray by ray so that no matrix of derivatives is held."""
        share = -weight[:, None] * self.length / self.velocity**2
        total = np.zeros(len(basis.names))
        for first in range(0, len(weight), batch):
            rays = slice(first, first + batch)
            total += basis.along(self.x[rays].ravel(), self.z[rays].ravel(), share[rays].ravel())
        return total

    def __repr__(self) -> str:
        return f"<SmoothRays: {len(self.x)} rays of {self.x.shape[1]} points>"
