"""A hidden earth, the question asked of it, and the picks that a player can buy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from seiscore._arrays import Floats, require_positive
from seiscore.earth import Model
from seiscore.errors import InputError
from seiscore.forward import travel_times
from seiscore.limits import check_count
from seiscore.observations import Picks
from seiscore.teaching.score import Answer, Score, interval_score
from seiscore.units import round_figures

FREE_RECEIVERS = 6
MAX_BUDGET = 100
QUESTIONS = 5
_REACH_PER_DEPTH = 5


@dataclass(frozen=True, eq=False, repr=False)
class Puzzle:
    """At what depths is each of `velocities` first reached in `truth`, a flat earth?

    Receivers lie within `reach` (km) of a surface shot, and pick the first arrival with a Gaussian
    `error` (s). Each player has a few for nothing and may place `budget` more.
    """

    truth: Model
    reach: float
    error: float
    budget: int = 12

    def __post_init__(self) -> None:
        require_positive(self.reach, "the reach")
        require_positive(self.error, "the pick error")
        check_count(self.budget, MAX_BUDGET, "receivers")
        if len(self.velocities) < 2:
            raise InputError(
                f"first arrivals in {self.truth.name} show too little change of velocity to ask "
                "about; choose a model that gets faster with depth"
            )

    @classmethod
    def around(
        cls, truth: Model, reach: float | None = None, noise: float = 1e-3, budget: int = 12
    ) -> Self:
        """A puzzle to suit `truth`, with errors of `noise` times the longest travel time."""
        if not (reach := reach or _REACH_PER_DEPTH * float(truth.depth[-1])) > 0:
            raise InputError(f"{truth.name} has no depth to ask about")
        reach = round_figures(reach, 1, math.ceil)
        longest = travel_times(truth, reach * np.linspace(0, 1, 9), "first").time.max()
        return cls(truth, reach, round_figures(noise * longest, 1), budget)

    @classmethod
    def random(cls, seed: int | None = None, noise: float = 1e-3, budget: int = 12) -> Self:
        """A crust of two to four layers over a mantle, with jumps and gradients, out to 200 km."""
        random = np.random.default_rng(seed)
        count = random.integers(2, 5)
        base = np.cumsum(random.uniform(1, 3, count))
        base *= random.uniform(18, 32) / base[-1]
        gradient, jump = random.exponential(1, (2, count))
        jump[:-1] *= random.random(count - 1) < 0.6
        rises = np.cumsum(np.column_stack([gradient + 0.1, jump + 0.5 * (base == base[-1])]))
        top, mantle = random.uniform(3.5, 5.0), random.uniform(7.6, 8.2)
        velocity = np.r_[top, top + (mantle - top) * rises / rises[-1], mantle + 0.2]
        depth = np.r_[0, np.repeat(base, 2), 60]
        truth = Model(depth.round(2), velocity.round(3), name="mystery earth")
        return cls.around(truth, 200, noise, budget)

    @property
    def floor(self) -> float:
        """A depth (km) above which every velocity asked about is reached."""
        return self.reach / 4

    @cached_property
    def velocities(self) -> Floats:
        """Round velocities (km/s) between that at the surface and the fastest that rays sample."""
        first = travel_times(self.truth, self.reach * np.linspace(0.02, 1, 25), "first")
        slowest, fastest = self.truth.vp[0], 1 / first.ray_parameter.min(initial=np.inf)
        spread = np.linspace(slowest, max(fastest, slowest), QUESTIONS + 2)[1:-1]
        # Two figures, so that the question says less about the earth than the picks do.
        rounded = np.unique([round_figures(velocity, 2) for velocity in spread])
        depth = self.truth.depth_reaching(rounded)
        return rounded[(depth > 0) & (depth < self.floor)]

    def picks(self, seed: int, bought: Sequence[float] = ()) -> Picks:
        """A player's picks: the free receivers, then those `bought`, by offset (km).

        `seed` fixes each receiver's noise. One in a shadow records nothing.
        """
        if len(bought) > self.budget:
            raise InputError(f"the budget of {self.budget} receivers is spent")
        if not all(0 < offset <= self.reach for offset in bought):
            limit = self.truth.units.format_length(self.reach)
            raise InputError(f"a receiver must lie between the shot and {limit}")
        free = self.reach * np.arange(1, FREE_RECEIVERS + 1) / FREE_RECEIVERS
        offsets = np.r_[[round_figures(offset, 3) for offset in free], bought]
        noise = np.random.default_rng(seed).normal(0, self.error, len(offsets))
        first = travel_times(self.truth, offsets, "first").first()
        silent = map(self.truth.units.format_length, first.missing)
        return Picks(
            first.distance,
            np.abs(first.time + noise[first.index]).round(7),
            np.full(len(first), self.error),
            name="mystery earth (synthetic)",
            units=self.truth.units,
            notes=tuple(f"The receiver at {offset} lies in a shadow." for offset in silent),
        )

    def score(self, answer: Answer) -> Score:
        if len(answer.depth_min) != len(self.velocities):
            raise InputError(f"give a range for each of the {len(self.velocities)} velocities")
        return interval_score(answer, self.truth.depth_reaching(self.velocities), self.floor)

    def __repr__(self) -> str:
        asked = ", ".join(f"{velocity:g}" for velocity in self.velocities)
        return f"<Puzzle: how deep are {asked} km/s? Receivers to {self.reach:g} km>"
