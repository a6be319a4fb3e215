"""A broken curve's breaks, bounds, one model and its twins."""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.io import format_model, format_picks
from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.settings import check_velocity
from seiscore.methods.curves.spline import Spline
from seiscore.methods.flat_curve import FlatCurve
from seiscore.methods.waveguide import exports, words
from seiscore.methods.waveguide.branches import Branch
from seiscore.methods.waveguide.breaks import Break
from seiscore.methods.waveguide.profile import Descent, Profile, descend
from seiscore.methods.waveguide.settings import WaveguideSettings
from seiscore.observations import Picks
from seiscore.result import Files, Result
from seiscore.solvers.residuals import ResidualCheck
from seiscore.units import Units, round_figures


@dataclass(frozen=True, eq=False, repr=False)
class Waveguides(Result):
    """The `breaks` from the source outward, and the depth `envelope` under `assumptions`.

    No waveguide is slower than `min_velocity` (km/s). `velocities` are those to tabulate. The
    error limits are `widening` times those stated, after the `check` of the picks' scatter.
    """

    method = "waveguide"

    settings: WaveguideSettings
    breaks: tuple[Break, ...]
    envelope: Envelope
    min_velocity: float
    velocities: Floats
    _curve: FlatCurve
    _branches: tuple[Branch, ...]
    _descent: Descent
    _notes: tuple[str, ...]
    check: ResidualCheck | None = None
    widening: float = 1.0
    _remembered: dict[tuple, Any] = field(default_factory=dict, init=False)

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
        if (key := ("twins", index := self._waveguide(index), count)) not in self._remembered:
            self._remembered[key] = self._twins(index, count)
        return list(self._remembered[key])

    def _twins(self, index: int, count: int) -> list[Profile]:
        lid = self.breaks[index].velocity_above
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
        if (key := ("map", index, count)) not in self._remembered:
            self._remembered[key] = self._descent.fitters[index].misfit_map(1 / velocity)
        return velocity, self._remembered[key].copy()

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

    def headlines(self) -> list[str]:
        """The other breaks, then the warnings."""
        others = [self.sentence(index) for index in range(len(self.breaks))]
        return [*(each for each in others if each != self.sentence()), *self.warnings]

    def details(self) -> dict[str, Any]:
        twins = [twin for index in self.waveguides for twin in self.twins(index)]
        return {
            **super().details(),
            "Equivalent constant layers": words.about_layers(self.breaks, self.picks.units),
            "Some of the models that fit": list(map(words.about_profile, [self.profile, *twins])),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        depths = self.to_dataframe()
        depths["one model"] = self.profile.model.depth_reaching(depths["velocity"].to_numpy())
        return {
            "Depth bounds": self._in_units(depths),
            "Breaks": exports.break_table(self.breaks, self.picks.units),
            "Picks": self._in_units(self.pick_table()),
        }

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        """Bounds are rounded outward."""
        table = self.tables()["Depth bounds"]
        for name, way in zip(table.columns[1:3], (math.floor, math.ceil), strict=True):
            table[name] = [round_figures(round(depth, 9), 3, way) for depth in table[name]]
        return {"Depth bounds": table}

    def own_files(self) -> Files:
        splines = [
            spline.to_dataframe().drop(columns="residual").assign(branch=number)
            for number, spline in enumerate(self.splines, 1)
        ]
        tables = {"envelope": self.envelope.to_dataframe(), "splines": pd.concat(splines)}
        models = {"model": self.profile}
        for index in self.waveguides:
            models["shuffled"] = self.profile.shuffled()
            tables[f"break_{index + 1}_misfit"] = exports.misfit_table(*self.misfit_map(index))
            for number, twin in enumerate(self.twins(index), 1):
                models[f"break_{index + 1}_twin_{number}"] = twin
        # Programs read these in km and s. The titled tables beside them are in the picks' units.
        in_km = {name: Units().table(each, exports.COLUMN_UNITS) for name, each in tables.items()}
        in_km["breaks"] = exports.break_table(self.breaks, Units())
        return {
            **super().own_files(),
            "picks.csv": format_picks(self.picks),
            **{f"{name}.csv": self.csv(table) for name, table in in_km.items()},
            **{f"{name}.csv": format_model(each.model) for name, each in models.items()},
        }

    def json_fields(self) -> dict[str, Any]:
        twins = {
            index: list(map(exports.plain_model, self.twins(index))) for index in self.waveguides
        }
        return {
            "breaks": [asdict(b) | {"twins": twins.get(k, [])} for k, b in enumerate(self.breaks)],
            **{str(name): list(values) for name, values in self.to_dataframe().items()},
            "model": exports.plain_model(self.profile),
            "picks_used": len(self.profile.rows),
            "chi2_per_datum": self.chi2_per_datum,
            "error": self.error,
            "error_widening": self.widening,
            "residual_tests": {"times": self.check.to_dict()} if self.check else {},
            "min_velocity": self.min_velocity,
            "surface_velocity": self.surface_velocity,
        }

    @property
    def chi2_per_datum(self) -> float:
        """Of the one model shown, with the errors as they were stated."""
        sigma = self._curve.sigma[self.profile.rows] / self.widening
        return float(np.mean((self.profile.residual / sigma) ** 2))

    def _in_units(self, table: pd.DataFrame) -> pd.DataFrame:
        return self.picks.units.table(table, exports.COLUMN_UNITS)

    def __repr__(self) -> str:
        return f"<Waveguides: {len(self._branches)} branches. {self.sentence()}>"
