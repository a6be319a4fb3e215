"""The bounds as numbers, tables and sentences, with what they rest on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.methods.bounds import words
from seiscore.methods.bounds.assemble import Assembly, Rejection, round_velocities
from seiscore.methods.bounds.curve import Curve
from seiscore.methods.bounds.envelope import Envelope, NodeDepths
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.observations import Picks
from seiscore.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Result):
    """The part of `Bounds` that only reports, and solves nothing more."""

    method = "bounds"

    settings: BoundsSettings
    _curve: Curve
    _assembly: Assembly
    _nodes: NodeDepths

    @cached_property
    def envelope(self) -> Envelope:
        return self._nodes.envelope()

    def at(self, velocity: Any) -> Envelope:
        """The bounds at any velocities (km/s). Between grid nodes they err on the wide side."""
        return self._nodes.at(velocity)

    @cached_property
    def _reported(self) -> Envelope:
        asked = self.settings.velocities
        return self.envelope if asked is None else self.at(asked)

    @property
    def velocity(self) -> Floats:
        return self._reported.velocity

    @property
    def depth_min(self) -> Floats:
        return self._reported.depth_min

    @property
    def depth_max(self) -> Floats:
        return self._reported.depth_max

    @property
    def picks(self) -> Picks:
        return self._curve.picks

    @property
    def picks_used(self) -> int:
        return len(self._assembly.used)

    @property
    def picks_rejected(self) -> tuple[Rejection, ...]:
        return self._assembly.rejected

    @property
    def warnings(self) -> tuple[str, ...]:
        """Signs that the settings do not suit the picks."""
        return (*self.picks.doubts(), *self._assembly.warnings, *self._curve.warnings)

    @property
    def spherical(self) -> bool:
        return bool(np.isfinite(self._nodes.radius))

    @property
    def in_degrees(self) -> bool:
        """Whether the picks' distances were taken as degrees."""
        return bool(np.any(self._curve.selection.offset > 100 * self.picks.distance))

    @property
    def surface_velocity(self) -> float:
        """The least velocity (km/s) assumed at the surface."""
        return self._curve.surface_velocity

    @property
    def error(self) -> float:
        """The largest limit (s) on a pick's error, before any allowance for elevation."""
        return float(self._curve.limit[self._assembly.used].max())

    @property
    def sigmas(self) -> float:
        """That limit as a multiple of the largest standard error."""
        sigma = self._curve.sigma if self.picks.error is None else self.picks.error
        return self.error / float(sigma[self._assembly.used].max())

    @property
    def datum(self) -> float | None:
        """The elevation (km) that depth is measured from, or None for the ground surface."""
        return self._curve.datum

    @property
    def one_dimensional(self) -> bool:
        """False if the shots disagree beyond their errors."""
        return self._curve.one_dimensional

    @property
    def round_velocities(self) -> Floats:
        """About ten round velocities (km/s) across the envelope, for a table."""
        return round_velocities(*self.envelope.velocity[[0, -1]])

    @cached_property
    def typical_velocity(self) -> float:
        """A round velocity (km/s) in the middle of those whose depth is bounded on both sides."""
        table = self.at(self.round_velocities)
        buried, bounded = table.depth_min > 0, np.isfinite(table.depth_max)
        for useful in (buried & bounded, bounded, buried):
            if useful.any():
                return float(table.velocity[useful][(useful.sum() - 1) // 2])
        return self.surface_velocity

    @property
    def asked(self) -> list[float]:
        """The velocities (km/s) that were asked about, or else a typical one."""
        return list(self.settings.velocities or [self.typical_velocity])

    def sentence(self, velocity: float | None = None) -> str:
        """The answer for one velocity (km/s) in words and the picks' units, rounded outward."""
        here, units = self.at(velocity or self.asked[0]), self.picks.units
        where = words.where_reached(here, units, 3 if self.spherical else 2)
        limits = self._curve.limit[self._assembly.used].min(), self.error
        provided = words.conditions(self.settings, units, self.surface_velocity, limits)
        return f"{units.format_velocity(here.velocity[0], 4)} {where}, if {provided}."

    def why_unbounded(self, velocity: float) -> str | None:
        """Why `velocity` (km/s) has no greatest depth, or None if it has one."""
        if np.isfinite(self.at(velocity).depth_max[0]):
            return None
        return words.why_unbounded(self.envelope, velocity, self.picks.units)

    def to_dataframe(self) -> pd.DataFrame:
        return self._reported.to_dataframe()

    def pick_table(self) -> pd.DataFrame:
        """Each pick's offset (km), time at the datum, limits (s), slope bracket and status."""
        return self._picks_table.copy(deep=False)

    @cached_property
    def _picks_table(self) -> pd.DataFrame:
        table = self._curve.to_dataframe()
        first, rows = self._assembly.problem.first, self._assembly.first
        place = np.searchsorted(first.offset, self._curve.offset[rows])
        slopes = np.full((len(table), 2), np.nan)
        slopes[rows] = np.column_stack([first.least_slope, first.greatest_slope])[place]
        table[["least_slope", "greatest_slope"]] = slopes
        status = np.full(len(table), "left out", dtype=object)
        status[rows], status[self._assembly.later] = "first", "later"
        status[[rejection.row for rejection in self.picks_rejected]] = "rejected"
        return table.assign(status=status)
