"""A fitted reflector with its reflection points and errors."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seiscore._arrays import Floats, Ints
from seiscore.errors import InputError
from seiscore.forward.reflectors import reflect
from seiscore.methods.fitting import NamedFit
from seiscore.methods.reflectors.problem import Reflector, Unknowns
from seiscore.methods.reflectors.settings import ReflectorSettings
from seiscore.methods.scatter import (
    describe_errors,
    describe_misfit,
    describe_unresolved,
    geometry_notes,
)
from seiscore.observations import Picks
from seiscore.precision import length_with_error
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.problem import Settings

# With a larger relative error in velocity or depth, the problem is far from linear.
_ROUGH = 0.05
_LENGTHS = (
    "x",
    "x_min",
    "x_max",
    "depth",
    "depth_at_zero",
    "perpendicular",
    "radius",
    "centre_x",
    "centre_z",
)
_UNITS = dict.fromkeys(_LENGTHS, "km") | {"velocity": "km/s", "dip": "deg"}
_UNITS |= {f"{name}_error": unit for name, unit in _UNITS.items()}


@dataclass(frozen=True, eq=False, repr=False)
class ReflectorFit(NamedFit):
    """One iterate. `picks` are the reflections; `left_out` counts the picks of other waves."""

    method = "reflectors"

    picks: Picks
    unknowns: Unknowns
    step: Iterate
    error_estimated: bool
    left_out: int = 0
    settings: ReflectorSettings = field(default_factory=ReflectorSettings)

    @cached_property
    def reflector(self) -> Reflector:
        return self.unknowns.reflector(self.step.parameters)

    @property
    def appraisal(self) -> Appraisal:
        return self.step.appraisal

    @property
    def rms(self) -> float:
        """In s."""
        return self.step.rms

    @property
    def errors(self) -> dict[str, float]:
        """One standard deviation of each unknown by name: 0 if fixed, infinite if unresolved."""
        return dict(zip(self.unknowns.names, self.step.errors.tolist(), strict=True))

    @cached_property
    def segment_of_pick(self) -> Ints:
        index = np.empty(len(self.picks), dtype=np.intp)
        for k, gather in enumerate(self.unknowns.gathers):
            index[gather.rows] = k
        return index

    @cached_property
    def points(self) -> Floats:
        """The x and depth (km) at which each pick was reflected, one row a pick."""
        points, unknowns = np.empty((len(self.picks), 2)), self.unknowns
        for gather, rays in zip(unknowns.gathers, unknowns.rays(self.step.parameters), strict=True):
            points[gather.rows] = np.column_stack([rays.x, rays.z])
        return points

    def outline(self, segment: int, count: int = 40) -> tuple[Floats, Floats, Floats]:
        """x, depth and its standard deviation (km) along the part of a segment that rays touch."""
        touched = self.points[self.segment_of_pick == segment, 0]
        x, shape = (
            np.linspace(touched.min(), touched.max(), count),
            self.reflector.segments[segment],
        )
        z, dip = shape.depth_at(x), np.radians(shape.dip)
        run, fall = x - shape.x, z - shape.depth
        sine = np.sin(dip) + shape.curvature * run
        cosine = np.sqrt(1 - sine**2)
        along_normal = [cosine, np.radians(run * cosine + fall * sine), (run**2 + fall**2) / 2]
        error = self._error_of(np.transpose(along_normal / cosine), segment)
        return x, z, np.hypot(error, self._relief(segment))

    def _relief(self, segment: int) -> float:
        """How far (km) the reflector would stray from its segment, to explain the excess misfit."""
        check, rows = self.appraisal.check, self.unknowns.gathers[segment].rows
        if check is None or check.error_factor == 1:
            return 0.0
        excess = np.mean(self.step.residual[rows] ** 2 - self.step.problem.sigma[rows] ** 2)
        # A ray is delayed by 2 cos(i) / v for each km, and cos(i) is about 2 depth / (v time).
        speed, time = self.reflector.velocities[segment], self.picks.time[rows]
        delay = np.mean(4 * self.points[rows, 1] / (speed**2 * time))
        return float(np.sqrt(max(excess, 0)) / delay)

    def curves(self, count: int = 60) -> list[tuple[int, Floats, Floats]]:
        """For each segment and shot: its index, receiver positions (km) and earliest times (s)."""
        model, curves = self.reflector, []
        for k, gather in enumerate(self.unknowns.gathers):
            for shot in np.unique(gather.shot)[:: 1 + len(self.picks.shots) // 30]:
                receivers = gather.receiver[gather.shot == shot]
                x = np.linspace(receivers.min(), receivers.max(), count)
                curves.append(
                    (k, x, reflect(model.segments[k], shot, x).length / model.velocities[k])
                )
        return curves

    def values_in(self, model: Reflector) -> Floats:
        """Each unknown as it is in another model with as many segments; NaN if it cannot be."""
        pairs = zip(model.segments, self.reflector.segments, strict=True)
        try:
            return self.unknowns.vector(
                Reflector(model.velocity, [s.at(own.x) for s, own in pairs])
            )
        except InputError:
            return np.full(len(self.unknowns.names), np.nan)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each unknown; see `Iterate.to_dataframe`."""
        return self.step.to_dataframe()

    def segment_table(self) -> pd.DataFrame:
        """A row for each segment, in km, km/s and degrees, with the thesis's own parameters too.

        A plane has its vertical depth and perpendicular distance from x = 0; an arc has its centre
        and radius. Each `…_error` is one standard deviation.
        """
        rows, model = [], self.reflector
        for k, (gather, s) in enumerate(zip(self.unknowns.gathers, model.segments, strict=True)):
            sin, cos, bend = np.sin(np.radians(s.dip)), np.cos(np.radians(s.dip)), s.curvature
            degree = np.pi / 180
            derived: dict[str, tuple[float, list[float]]]
            derived = {"depth": (s.depth, [1, 0, 0]), "dip": (s.dip, [0, 1, 0])}
            if bend:
                derived["radius"] = s.radius, [0, 0, bend**-2]
                derived["centre_x"] = s.centre[0], [0, -degree * cos / bend, sin / bend**2]
                derived["centre_z"] = s.centre[1], [1, -degree * sin / bend, -cos / bend**2]
            else:
                derived["depth_at_zero"] = float(s.depth_at(0)), [1, -degree * s.x / cos**2, 0]
                turning = -degree * (s.depth * sin + s.x * cos)
                derived["perpendicular"] = s.perpendicular_distance(), [cos, turning, 0]
            touched = self.points[gather.rows, 0]
            row = {
                "label": gather.label,
                "shape": ("concave", "plane", "convex")[int(np.sign(bend)) + 1],
                "x_min": touched.min(),
                "x_max": touched.max(),
                "velocity": model.velocities[k],
                "velocity_error": self.step.errors[self.unknowns.columns[k][0]],
                "x": s.x,
            }
            for name, (value, slopes) in derived.items():
                row |= {name: value, f"{name}_error": self._error_of([slopes], k)[0]}
            rows.append(row)
        return pd.DataFrame(rows)

    def pick_table(self) -> pd.DataFrame:
        """The picks in km and s, with their predictions and reflection points."""
        x, z = self.points.T
        return self.picks.to_dataframe().assign(
            predicted_time=self.step.predicted, point_x=x, point_z=z
        )

    def sentence(self) -> str:
        units, table = self.picks.units, self.segment_table()
        undecided = describe_unresolved(self.to_dataframe())
        rest = " ".join([f"{describe_misfit(self.picks, self.rms)}.", *undecided])

        def length(row: pd.Series, name: str) -> str:
            return length_with_error(row[name], row[f"{name}_error"], units)

        if len(table) > 1:
            shapes, z = ", ".join(table["shape"]), self.points[:, 1]
            depths = " to ".join(map(units.format_length, (z.min(), z.max())))
            return f"{len(table)} segments ({shapes}) reflect from depths of {depths}. {rest}"
        row = table.iloc[0]
        kind, place = f"A plane dipping {row['dip']:.1f}°", units.format_length(row["x"], 5)
        if row["shape"] != "plane":
            kind = f"A {row['shape']} arc of radius {length(row, 'radius')}"
        return f"{kind}, at a depth of {length(row, 'depth')} under x = {place}. {rest}"

    @property
    def assumptions(self) -> list[str]:
        shared = np.size(self.reflector.velocity) == 1
        notes = [
            f"The velocity above the reflector is uniform{'' if shared else ' for each segment'}, "
            "and shots and receivers lie on a level line along its dip.",
            "Segments are planes or circular arcs, known only between their reflection points; "
            "none shadows another.",
            describe_errors(self.picks, self.step.problem.sigma, self.error_estimated),
        ]
        if (
            len(places := [self.picks.units.format_length(s.x, 5) for s in self.reflector.segments])
            > 1
        ):
            notes.append(f"Depths and dips are given under x = {'; '.join(places)}.")
        if self.left_out:
            notes.append(f"{self.left_out} picks are left out, being named as other waves.")
        if fixed := [name for name, error in self.errors.items() if error == 0]:
            notes.append(f"Held fixed, and taken as exact in the error bars: {', '.join(fixed)}.")
        if damping := self.appraisal.damping:
            notes.append(
                f"The damping is {damping:.3g} for a change of 10% in velocity or depth, or 5° in "
                "dip; error bars leave out its pull towards the start."
            )
        return notes

    @cached_property
    def warnings(self) -> list[str]:
        step = self.step
        words: list[str] = []
        if not step.stop:
            return words
        if not step.converged:
            words.append(f"The fit did not converge: {step.stop}.")
        words += self.appraisal.widening("times")
        sized = np.isin(self.unknowns.units, ("km", "km/s")) & np.isfinite(step.errors)
        if (step.errors[sized] > _ROUGH * step.parameters[sized]).any():
            words.append(
                "Velocity and shape trade off so strongly that the error bars are only rough; "
                "a second shot or a known velocity would help."
            )
        for k, columns in enumerate(self.unknowns.columns):
            if len(columns) == 4 and abs(step.parameters[columns[3]]) < 2 * step.errors[columns[3]]:
                words.append(f"Segment {k + 1} may as well be a plane, or bend the other way.")
        if (growth := self._cost_of_bending()) > 3:
            factor = "unbounded" if growth == np.inf else f"up to {growth:,.0f} times as long"
            words.append(f"Planes are assumed; for arcs, the depths' error bars are {factor}.")
        return [*words, *geometry_notes(self.picks)]

    @property
    def chi2_per_datum(self) -> float:
        return self.step.chi2 / len(self.picks)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "Segments": self.picks.units.table(self.segment_table(), _UNITS),
            **super().tables(),
        }

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        places = self.segment_table()[["label", "shape", "x_min", "x_max", "x"]]
        return {"Segments": self.picks.units.table(places, _UNITS), **super().brief_tables()}

    def json_fields(self) -> dict[str, Any]:
        check = self.appraisal.check
        return super().json_fields() | {
            "segments": self.segment_table().to_dict("records"),
            "reflection_points": self.points,
            "rms": self.rms,
            "chi2_per_datum": self.chi2_per_datum,
            "residual_tests": {"times": check.to_dict()} if check else {},
        }

    def _cost_of_bending(self) -> float:
        """By what factor the errors of depths would grow if no segment had to be a plane."""
        own, problem = self.unknowns, self.step.problem
        bent = Unknowns(own.gathers, self.reflector, [True] * len(own.gathers))
        if bent.names == own.names:
            return 1.0
        fixed = [name for name, error in self.errors.items() if error == 0]
        settings = Settings(self.appraisal.damping, max_iterations=0)
        errors = dict(
            zip(bent.names, fit(bent.problem(problem.sigma, fixed), settings).errors, strict=True)
        )
        formal = zip(self.appraisal.names, self.appraisal.formal_deviation, strict=True)
        depths = {
            n: e for n, e in formal if n.startswith("depth") and 0 < e <= self.errors[n] < np.inf
        }
        return max((errors[name] / error for name, error in depths.items()), default=1.0)

    def _error_of(self, slopes: ArrayLike, segment: int) -> Floats:
        """Of quantities with these derivatives by a segment's depth, dip and curvature."""
        columns = self.unknowns.columns[segment][1:]
        rows = np.asarray(slopes, dtype=float)[:, : len(columns)]
        variance = np.sum(rows @ self.step.covariance[np.ix_(columns, columns)] * rows, axis=1)
        unresolved = (rows[:, np.isinf(self.step.errors[columns])] != 0).any(axis=1)
        return np.where(unresolved, np.inf, np.sqrt(variance.clip(0)))

    def __repr__(self) -> str:
        return f"<ReflectorFit of {self.picks.name!r}: {self.sentence()}>"
