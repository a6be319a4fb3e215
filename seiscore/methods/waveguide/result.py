"""A broken curve's breaks, bounds, one model and its twins."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats
from seiscore.errors import InfeasibleError, InputError
from seiscore.methods.bounds.assemble import round_velocities
from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.settings import check_velocity
from seiscore.methods.curves.spline import Spline
from seiscore.methods.flat_curve import FlatCurve
from seiscore.methods.waveguide import words
from seiscore.methods.waveguide.branches import Branch
from seiscore.methods.waveguide.breaks import Break
from seiscore.methods.waveguide.checks import checked_curve
from seiscore.methods.waveguide.joint import JointProgram
from seiscore.methods.waveguide.profile import Descent, Profile, descend
from seiscore.methods.waveguide.scatter import broken_curve
from seiscore.methods.waveguide.settings import WaveguideSettings
from seiscore.observations import Picks
from seiscore.solvers.residuals import ResidualCheck
from seiscore.units import round_figures

# With no minimum velocity given: this share of the velocity above a break, or less if need be.
_USUAL_DROP = 0.75


def invert_waveguides(picks: Picks, **settings: Any) -> "Waveguides":
    """Find the breaks in a curve of earliest visible arrivals, and what lies in and below them.

    Each branch is smoothed, the rock above is stripped from it, and tau(p) = 2 Σ h √(u² - p²) is
    fitted with thicknesses h >= 0 (km). One linear program over all branches gives the bounds.
    `settings` are the fields of `WaveguideSettings`.
    """
    chosen = WaveguideSettings(**settings)
    curve, branches, notes, check, widening = checked_curve(broken_curve(picks, chosen), chosen)
    minimum = chosen.min_velocity or _usual_minimum(curve, branches, chosen)
    descent = descend(curve, branches, chosen, 1 / minimum)
    for found, branch in zip(descent.breaks[::-1], branches[::-1], strict=False):
        if found.kind == "waveguide" and minimum * branch.allowed.least_slope[0] >= 1:
            raise InfeasibleError(
                f"the break at {picks.units.format_length(found.start)} needs rock slower than the "
                f"{picks.units.format_velocity(found.velocity_above)} above it. Lower the minimum "
                "velocity"
            )
    fastest = descent.profile.model.vp.max()
    wanted = np.array(chosen.velocities or round_velocities(1 / curve.surface, fastest))
    slowest = [0.0] * branches[0].anchored + [each.may_be_slow / minimum for each in descent.breaks]
    program = JointProgram(branches, slowest, curve.surface, wanted)
    try:
        envelope = program.envelope()
    except InfeasibleError:
        raise InfeasibleError(
            "no earth makes these branches with waveguides no slower than "
            f"{picks.units.format_velocity(minimum)}. Lower that velocity, widen the error limit, "
            "or name the breaks"
        ) from None
    breaks = [
        replace(found, top=program.top(index), thickness=program.thickness(index))
        for index, found in enumerate(descent.breaks)
    ]
    return Waveguides(
        chosen,
        tuple(breaks),
        envelope,
        minimum,
        wanted,
        curve,
        tuple(branches),
        descent,
        tuple(notes),
        check,
        widening,
    )


def _usual_minimum(curve: FlatCurve, branches: list[Branch], settings: WaveguideSettings) -> float:
    breaks = descend(curve, branches, replace(settings, trim=False), 2 * curve.surface).breaks
    speeds = [
        min(_USUAL_DROP * found.velocity_above, 0.85 * (found.layer_velocity or np.inf))
        if found.kind == "waveguide"
        else _USUAL_DROP * found.velocity_above
        for found in breaks
        if found.may_be_slow
    ]
    return round_figures(min(speeds, default=1 / curve.surface), 2, math.floor)


@dataclass(frozen=True, eq=False, repr=False)
class Waveguides:
    """The `breaks` from the source outward, and the depth `envelope` under `assumptions`.

    No waveguide is slower than `min_velocity` (km/s). `velocities` are those to tabulate. The
    error limits are `widening` times those stated, after the `check` of the picks' scatter.
    """

    settings: WaveguideSettings
    breaks: tuple[Break, ...]
    envelope: Envelope
    min_velocity: float
    velocities: Floats
    _curve: FlatCurve
    _branches: tuple[Branch, ...]
    _descent: Descent
    _notes: tuple[str, ...]
    check: ResidualCheck
    widening: float

    @property
    def picks(self) -> Picks:
        return self._curve.picks

    @property
    def profile(self) -> Profile:
        """One model that fits, with a steady gradient below each break if the picks allow it."""
        return self._descent.profile

    @property
    def splines(self) -> tuple[Spline, ...]:
        """The concave spline of each branch."""
        return tuple(branch.spline for branch in self._branches)

    @property
    def error(self) -> float:
        """The largest limit (s) on a pick's error."""
        return float(self._curve.limit[self.profile.rows].max())

    @property
    def surface_velocity(self) -> float:
        return 1 / self._curve.surface

    @property
    def waveguides(self) -> list[int]:
        """The indices in `breaks` of those that need a waveguide."""
        return [index for index, found in enumerate(self.breaks) if found.kind == "waveguide"]

    def at(self, velocity: ArrayLike) -> Envelope:
        """The bounds at any velocities (km/s). Between nodes they err on the wide side."""
        return self.envelope.at(velocity)

    def _waveguide(self, index: int | None) -> int:
        if index is None and self.waveguides:
            return self.waveguides[0]
        if index is None or index not in self.waveguides:
            raise InputError(
                "there is no waveguide" + ("" if index is None else f" at break {index}")
            )
        return index

    def twin(self, velocity: float, index: int | None = None) -> Profile:
        """The fit with a uniform waveguide of `velocity` (km/s) at a break, by default the first.

        Its thickness h keeps h √(u² - q₀²), and the depths below shift to keep every time.
        """
        check_velocity(velocity, "the waveguide's velocity")
        index, units = self._waveguide(index), self.picks.units
        if velocity >= (lid := self.breaks[index].velocity_above):
            raise InputError(f"a waveguide here must be slower than {units.format_velocity(lid)}")
        arguments = self._curve, self._branches, self.settings, 1 / self.min_velocity
        twin = descend(*arguments, {index: 1 / velocity}, self.breaks).profile
        name = f"twin at {units.format_velocity(velocity)}"
        return replace(twin, model=replace(twin.model, name=name))

    def twins(self, index: int | None = None, count: int = 6) -> list[Profile]:
        """Of `count` twins from `min_velocity` up, those that fit nearly as well as `profile`."""
        lid = self.breaks[self._waveguide(index)].velocity_above
        speeds = np.linspace(self.min_velocity, lid, count, endpoint=False)
        speeds = speeds[speeds < 0.99 * lid]
        tried = (self.twin(round_figures(speed, 3, math.ceil), index) for speed in speeds)
        return [twin for twin in tried if twin.rms <= 1.1 * self.profile.rms + 0.05 * self.error]

    def misfit_map(self, index: int | None = None, count: int = 12) -> tuple[Floats, Floats]:
        """Velocities (km/s), and the RMS misfit (s) for a waveguide that lies between each two.

        Rows are its fastest velocity and columns its slowest. A wide flat floor shows that the
        times do not fix them.
        """
        index = self._waveguide(index)
        lid = self.breaks[index].velocity_above
        velocity = np.linspace(min(self.min_velocity, 0.95 * lid), lid, count, endpoint=False)
        return velocity, self._descent.fitters[index].misfit_map(1 / velocity)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What must be true for the bounds to hold."""
        earth = words.about_earth(self.breaks, self.min_velocity, self.settings, self.picks.units)
        return (*self._curve.assumptions, *earth)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Picks that were set aside, and a model that misses the rest."""
        missed = np.abs(self.profile.residual) > self._curve.limit[self.profile.rows]
        poor = (
            f"The model shown misses {missed.sum():,} of {len(missed):,} picks by more than their "
            "limits; the bounds do not rest on it."
        )
        return (*self._notes, *[poor] * bool(missed.any()))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.warnings, *self._curve.notes)

    def sentence(self, index: int | None = None) -> str:
        """The answer for one break in words; by default the first waveguide, else the first."""
        if not self.breaks:
            return words.UNBROKEN
        chosen = self.breaks[next(iter(self.waveguides), 0) if index is None else index]
        return words.about_break(chosen, self.min_velocity, self.picks.units)

    def pick_table(self) -> pd.DataFrame:
        """Each pick's offset (km), time and limit (s), and its branch from 1, or 0 if unused."""
        curve = self._curve
        number = np.zeros(len(curve.picks), dtype=int)
        for count, branch in enumerate(self._branches, 1):
            number[branch.rows] = count
        table = {"distance": curve.offset, "time": curve.time, "limit": curve.limit}
        return pd.DataFrame(table | {"branch": number}).iloc[np.union1d(curve.first, curve.later)]

    def to_dataframe(self) -> pd.DataFrame:
        return self.at(self.velocities).to_dataframe()

    def __repr__(self) -> str:
        return f"<Waveguides: {len(self._branches)} branches. {self.sentence()}>"
