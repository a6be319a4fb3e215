"""A player's depth ranges, and a score that is best on average when they are honest."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, column, reject_rows
from seiscore.earth import Model
from seiscore.methods.bounds import Envelope

# The share of ranges that should miss, for the best expected score.
MISS_RATE = 0.1


@dataclass(frozen=True, eq=False)
class Answer:
    """The least and greatest depth (km) at which each velocity of a puzzle is first reached."""

    depth_min: Floats
    depth_max: Floats

    def __post_init__(self) -> None:
        least = column(self.depth_min, "least depths")
        greatest = column(self.depth_max, "greatest depths", len(least))
        reject_rows(~(least >= 0), lambda _: "the least depth must be a number, 0 or more")
        reject_rows(
            ~(greatest >= least), lambda _: "the greatest depth must be the least or deeper"
        )
        object.__setattr__(self, "depth_min", least)
        object.__setattr__(self, "depth_max", greatest)

    @classmethod
    def from_model(cls, model: Model, velocities: ArrayLike) -> Self:
        """One model claims each depth exactly."""
        depth = np.maximum(model.depth_reaching(velocities), 0)
        return cls(depth, depth)

    @classmethod
    def from_envelope(cls, envelope: Envelope, velocities: ArrayLike) -> Self:
        here = envelope.at(velocities)
        return cls(here.depth_min, here.depth_max)

    def above(self, floor: float) -> Self:
        """The same, with no depth below `floor` (km)."""
        return type(self)(np.minimum(self.depth_min, floor), np.minimum(self.depth_max, floor))


@dataclass(frozen=True)
class Score:
    """`points` are 100 for exact depths and 0 for claiming nothing; misses can make them negative.

    `hits` of `count` ranges held the truth. `width_cost` and `miss_cost` are the points lost.
    """

    points: float
    hits: int
    count: int
    width_cost: float
    miss_cost: float


def interval_score(answer: Answer, truth: Floats, floor: float) -> Score:
    """100 (1 − mean[(u − l) + (2/α) miss] / floor), for ranges l to u and true depths, in km.

    This is the interval score of Gneiting and Raftery (2007), with α = `MISS_RATE`: no strategy
    beats stating the 5% and 95% points of what one believes.
    """
    answer = answer.above(floor)
    miss = np.maximum(np.maximum(answer.depth_min - truth, truth - answer.depth_max), 0)
    width_cost = float(100 * np.mean(answer.depth_max - answer.depth_min) / floor)
    miss_cost = float(100 * 2 / MISS_RATE * miss.mean() / floor)
    hits = int((miss <= 1e-9 * floor).sum())
    return Score(100 - width_cost - miss_cost, hits, len(truth), width_cost, miss_cost)
