"""Least and greatest depth against velocity."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Ints, column

_SAME = 1e-10

Edge = Literal["shallowest", "deepest"]


@dataclass(frozen=True, eq=False, repr=False)
class Envelope:
    """Each `velocity` (km/s) is first reached between `depth_min` and `depth_max` (km).

    An unbounded depth is infinite. An envelope is not a model: neither edge need fit the picks.
    """

    velocity: Floats
    depth_min: Floats
    depth_max: Floats

    def at(self, velocity: ArrayLike) -> "Envelope":
        """Bounds at other velocities: the shallow one of the node before, the deep one after."""
        return NodeDepths(self.velocity, self.depth_min, self.depth_max).at(velocity)

    def outline(self) -> tuple[Floats, Floats, Floats]:
        """Velocity, least and greatest depth as staircases that hold between the nodes too."""
        velocity = np.repeat(self.velocity, 2)[1:-1]
        return velocity, np.repeat(self.depth_min, 2)[:-2], np.repeat(self.depth_max, 2)[2:]

    def to_dataframe(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"velocity": self.velocity, "depth_min": self.depth_min, "depth_max": self.depth_max}
        )

    def __repr__(self) -> str:
        span = f"{self.velocity.min():.3g}-{self.velocity.max():.3g} km/s"
        return f"<Envelope: {len(self.velocity)} velocities, {span}>"


@dataclass(frozen=True, eq=False)
class NodeDepths:
    """Bounds at the nodes of a flat earth, or of a flattened sphere of the given `radius` (km).

    Flattening maps depth z to R ln(R / (R - z)) and multiplies velocity by R / (R - z), so the
    two ends of one node's range stand for different true velocities.
    """

    velocity: Floats
    least: Floats
    greatest: Floats
    radius: float = np.inf

    def shallow_node(self, velocity: Floats) -> Ints:
        """The last node above whose least depth the true velocity is sure to be lower."""
        ceiling = np.maximum.accumulate(self.velocity[1:] * np.exp(-self.least[:-1] / self.radius))
        return np.searchsorted(ceiling, velocity * (1 + _SAME), side="right")

    def deep_node(self, velocity: Floats) -> Ints:
        """The first node by whose greatest depth the velocity is reached; past the last if none."""
        shrink = np.exp(-np.nan_to_num(self.greatest, posinf=0.0) / self.radius)
        return np.searchsorted(
            np.maximum.accumulate(self.velocity * shrink), velocity * (1 - _SAME)
        )

    def at(self, velocity: ArrayLike) -> Envelope:
        """The envelope at true velocities (km/s), in true depths."""
        wanted = column(velocity, "velocity")
        least = self.least[self.shallow_node(wanted)]
        greatest = np.append(self.greatest, np.inf)[self.deep_node(wanted)]
        return Envelope(wanted, self.true_depth(least), self.true_depth(greatest))

    def envelope(self) -> Envelope:
        """The envelope over the whole grid."""
        velocity = self.velocity
        if np.isfinite(self.radius):
            top = (velocity * np.exp(-self.least / self.radius)).max()
            velocity = np.geomspace(velocity[0], top, len(velocity))
        return self.at(velocity)

    def tightened(self, node: int, edge: Edge, depth: float) -> Self:
        """With a better bound at one node, which also binds the nodes on one side of it."""
        index = np.arange(len(self.velocity))
        if edge == "shallowest":
            return replace(self, least=np.maximum(self.least, np.where(index >= node, depth, 0)))
        ceiling = np.where(index <= node, depth, np.inf)
        return replace(self, greatest=np.minimum(self.greatest, ceiling))

    def true_depth(self, depth: Floats) -> Floats:
        if np.isinf(self.radius):
            return depth
        return np.where(np.isinf(depth), np.inf, -self.radius * np.expm1(-depth / self.radius))
