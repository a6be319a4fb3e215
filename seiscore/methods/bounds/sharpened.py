"""One step of sharpening: the bounds so far, beside the depths that models really reach."""

from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.sharpen import Reach


class _GivesEnvelope(Protocol):
    def at(self, velocities: ArrayLike, /) -> Envelope: ...


_Bounds = TypeVar("_Bounds", bound=_GivesEnvelope)


@dataclass(frozen=True, eq=False, repr=False)
class Sharpened(Generic[_Bounds]):
    """Step `number`, from 1. Its `bounds` are as valid as before, and no wider.

    The best possible lie between them and `reaches`, whose models fit every first arrival.
    """

    bounds: _Bounds
    reaches: tuple[Reach, ...]
    number: int

    @property
    def progress(self) -> float:
        """The share of the edges that are finished."""
        return float(np.mean([reach.finished for reach in self.reaches]))

    @property
    def gap(self) -> float:
        """The largest gap between a bound and its model, as a share of the deeper of the two."""
        return float(self.to_dataframe()["gap"].fillna(1.0).max())

    def to_dataframe(self) -> pd.DataFrame:
        """Each edge's velocity (km/s), `bound` and `reached` depth (km), and their `gap`."""
        at = self.bounds.at([reach.velocity for reach in self.reaches])
        edge = np.array([reach.edge for reach in self.reaches])
        bound = np.where(edge == "shallowest", at.depth_min, at.depth_max)
        reached = np.array([reach.depth for reach in self.reaches])
        least, greatest = np.minimum(bound, reached), np.maximum(bound, reached)
        gap = 1 - (least + 1e-9) / (greatest + 1e-9)
        return pd.DataFrame(
            {"velocity": at.velocity, "edge": edge, "bound": bound, "reached": reached, "gap": gap}
        )

    def __repr__(self) -> str:
        return f"<Sharpened: {len(self.reaches)} edges, models within {self.gap:.1%} of each>"
