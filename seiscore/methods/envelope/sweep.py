"""The sweep over depth, with every extremal model and what each assumes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.settings import check_velocity
from seiscore.methods.envelope.amplitudes import Amplitudes
from seiscore.methods.envelope.automatic import draw_limits, usual_width
from seiscore.methods.envelope.curve import RangeCurve
from seiscore.methods.envelope.preparation import Setup, set_up
from seiscore.methods.envelope.rays import Rays
from seiscore.methods.envelope.settings import ExtremalSettings
from seiscore.methods.envelope.system import System
from seiscore.observations import Picks
from seiscore.observations.delays import Delays
from seiscore.observations.range_limits import RangeLimits
from seiscore.observations.seismograms import Seismograms
from seiscore.units import Units, round_figures

Which = Literal["shallowest", "deepest", "smoothest"]


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The part of `ExtremalInversion` that computes."""

    settings: ExtremalSettings
    limits: RangeLimits | None
    smoothest: RangeCurve
    shallowest: tuple[RangeCurve | None, ...]
    deepest: tuple[RangeCurve | None, ...]
    _setup: Setup
    _about_limits: str

    @classmethod
    def solve(cls, setup: Setup, settings: ExtremalSettings) -> Self:
        limits, about_limits = draw_limits(setup, settings)
        system = System(setup.basis, setup.delays, settings, limits)

        def curve(thickness: Floats | None, name: str) -> RangeCurve | None:
            return (
                None
                if thickness is None
                else RangeCurve(setup.basis, setup.delays, thickness, name)
            )

        shallow, deep = system.sweep()
        return cls(
            settings,
            limits,
            RangeCurve(setup.basis, setup.delays, system.smoothest(), "smoothest"),
            tuple(curve(thickness, "shallowest") for thickness in shallow),
            tuple(curve(thickness, "deepest") for thickness in deep),
            setup,
            about_limits,
        )

    def update(self, **changes: Any) -> Self:
        """Solve again with some settings changed. Weights and envelopes reuse the refined rays."""
        settings = replace(self.settings, **changes)
        same = settings.preparation == self.settings.preparation
        return self.solve(self._setup if same else set_up(self.data, settings), settings)

    @property
    def data(self) -> Picks | Delays:
        return self._setup.data

    @property
    def units(self) -> Units:
        return self.data.units

    @property
    def delays(self) -> Delays:
        """The delay times and differential times that were fitted."""
        return self._setup.delays

    @property
    def rays(self) -> Rays | None:
        """The picks in use, with their final ray parameters."""
        return self._setup.rays

    @property
    def refinement(self) -> Floats:
        """The largest change of a ray parameter (s/km) in each pass."""
        return np.array([each.change for each in self._setup.passes])

    @property
    def width(self) -> float:
        """The half-width (km) that a corridor has, or would have."""
        return self.settings.width or usual_width(self._setup)

    @property
    def kind(self) -> str:
        return "conditional bounds" if self.settings.hard else "weighted-L1 extremes"

    @cached_property
    def envelope(self) -> Envelope:
        """Each extremal curve's depth at its own velocity. See `kind` for what they are."""
        least, greatest = (
            np.array([0.0] + [np.inf if c is None else c.depth[k] for k, c in enumerate(curves, 1)])
            for curves in (self.shallowest, self.deepest)
        )
        return Envelope(1 / self._setup.basis.nodes, least, greatest)

    @property
    def bounds(self) -> Envelope | None:
        """Bounds that hold for any X(p), if the ray parameters are exact; None if no earth fits."""
        return self._setup.bounds

    @property
    def typical_velocity(self) -> float:
        """The velocity (km/s) of a node midway through those that lie below the surface."""
        buried = self.envelope.velocity[self.smoothest.depth >= 0.4 * self.smoothest.depth[-1]]
        return float(buried[0] if len(buried) < 3 else buried[(len(buried) - 1) // 4])

    @property
    def asked(self) -> list[float]:
        """The velocities (km/s) that were asked about, or else a typical one."""
        return list(self.settings.velocities or [self.typical_velocity])

    def node(self, velocity: float) -> int:
        """The index in `envelope` of the node below the surface nearest to `velocity` (km/s)."""
        check_velocity(velocity, "a velocity")
        return int(np.abs(self.envelope.velocity[1:] - velocity).argmin()) + 1

    def curve(self, velocity: float, which: Which) -> RangeCurve:
        """The extremal curve of the node nearest to `velocity` (km/s), or the smoothest."""
        if which == "smoothest":
            return self.smoothest
        if which not in ("shallowest", "deepest"):
            raise InputError(f"choose the shallowest, deepest or smoothest curve, not {which!r}")
        node = self.node(velocity)
        speed = self.units.format_velocity(self.envelope.velocity[node], 4)
        if (curve := getattr(self, which)[node - 1]) is None:
            raise InputError(f"the depth of {speed} is unbounded, so it has no deepest model")
        return curve.renamed(f"{which} for {speed}")

    def curves(self, velocity: float) -> dict[Which, RangeCurve]:
        """The smoothest curve, and the extremal ones for `velocity` (km/s) that exist."""
        kinds: list[Which] = ["smoothest", "shallowest", "deepest"]
        bounded = self.deepest[self.node(velocity) - 1] is not None
        return {which: self.curve(velocity, which) for which in kinds[: 2 + bounded]}

    @property
    def reach(self) -> float:
        """The greatest offset (km) of the data."""
        x = self.smoothest.distance if self.rays is None else self.rays.distance
        return float(x.max()) or 1.0

    @property
    def duration(self) -> float:
        """A length of record (s) that holds the later arrivals."""
        delays = self.delays
        return float(
            max(
                delays.greatest.max(),
                4 * np.ptp([delays.least, delays.greatest], axis=0).min(),
                1e-6,
            )
        )

    @property
    def frequency(self) -> float:
        """A wavelet frequency (Hz) high enough to tell the branches apart."""
        return round_figures(16 / self.duration, 2)

    def section(
        self, curve: RangeCurve, frequency: float | None = None, traces: int = 50
    ) -> Seismograms:
        """Disc-ray synthetics of `curve`, evenly spaced out to the last pick; `frequency` in Hz."""
        offsets = np.linspace(0, self.reach, traces + 1)[1:]
        return curve.synthetics(
            offsets, self.frequency if frequency is None else frequency, self.duration
        )

    def amplitudes(self, section: Seismograms) -> Amplitudes:
        """The peaks of a `section`, and the picks' amplitudes scaled to them."""
        return Amplitudes.compare(section, self.rays)

    def synthetics(
        self, velocity: float, frequency: float | None = None
    ) -> dict[Which, tuple[Seismograms, Amplitudes]]:
        """The section and the amplitudes of each of `curves(velocity)`; `frequency` in Hz."""
        asked, last = (self.node(velocity), frequency), vars(self).get("_last_synthetics")
        if last is None or last[0] != asked:
            sections = {
                k: self.section(each, frequency) for k, each in self.curves(velocity).items()
            }
            last = asked, {name: (each, self.amplitudes(each)) for name, each in sections.items()}
            vars(self)["_last_synthetics"] = last
        return last[1]

    @property
    def assumptions(self) -> tuple[str, ...]:
        settings, cells = self.settings, len(self.shallowest)
        grid = (
            f"Velocity does not decrease with depth, and X(p) is linear across each of {cells} "
            "cells. The greatest depths near the last node depend on that grid."
        )
        method = (
            "The depths bound only models that meet all of this."
            if settings.hard
            else f"The curves minimise a weighted L1 sum (data {settings.data_weight:g}, depth "
            f"{settings.depth_weight:g}, smoothing {settings.smoothing:g}). They are not bounds, "
            "and move with the weights."
        )
        return (*self._setup.assumptions, grid, self._about_limits, method)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Picks set aside, and signs that the weights or the envelope do not suit the data."""
        settings, said = self.settings, list(self._setup.set_aside)
        said += self.data.doubts() if isinstance(self.data, Picks) else []
        if missed := np.count_nonzero(miss := self.smoothest.miss):
            said.append(
                f"Even the smoothest curve misses {missed} of {len(miss)} data, by up to "
                f"{self.units.format_time(miss.max(), 2)} beyond their limits."
            )
        if (
            not settings.hard
            and not settings.data_weight > settings.depth_weight > settings.smoothing
        ):
            said.append("The weights break the paper's rule: data > depth > smoothing.")
        if None in self.deepest:
            first = self.envelope.velocity[self.deepest.index(None) + 1]
            cause = "no datum limits it" if settings.hard else "its weight overrides the data"
            said.append(f"Depth is unbounded at {self.units.format_velocity(first, 4)}: {cause}.")
        return tuple(said)

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, then what was left out."""
        return (*self.warnings, *self._setup.notes)

    def sentence(self, velocity: float | None = None) -> str:
        """The answer at the node nearest to `velocity` (km/s), in words and the data's units."""
        node, units = self.node(velocity or self.asked[0]), self.units
        least, greatest = (
            units.format_length(round_figures(depth[node], 3, way))
            for depth, way in (
                (self.envelope.depth_min, math.floor),
                (self.envelope.depth_max, math.ceil),
            )
        )
        where = f"between {least} and {greatest}"
        if self.deepest[node - 1] is None:
            where = f"at {least} or any greater depth"
        speed = units.format_velocity(self.envelope.velocity[node], 4)
        inside = "" if self.limits is None else " and inside the p(x) envelope"
        if self.settings.hard:
            return (
                f"{speed} is reached {where}, if the ray parameters are exact and X(p) is linear "
                f"between nodes{inside}."
            )
        return (
            f"The extremal models reach {speed} {where}. They are weighted-L1 fits{inside[4:]}, "
            "not bounds."
        )

    def to_dataframe(self) -> pd.DataFrame:
        envelope = self.envelope
        depths = {"shallowest": envelope.depth_min, "deepest": envelope.depth_max}
        return pd.DataFrame(
            {"velocity": envelope.velocity, **depths, "smoothest": self.smoothest.depth}
        )

    def __repr__(self) -> str:
        return f"<ExtremalInversion of {len(self.delays)} data: {self.sentence()}>"
