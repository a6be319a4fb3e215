"""A layered section as sentences, tables, JSON and files."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io.dxf import format_dxf
from seiscore.methods.section import words
from seiscore.methods.section.bands import Band
from seiscore.methods.section.solution import Solution
from seiscore.result import Files, Result, Status


@dataclass(frozen=True, eq=False, repr=False)
class Section(Solution, Result):
    """Depths under each geophone, with 90% bands.

    `x`, `depth`, `depth_low` and `depth_high` (km; depths are below the ground, and infinite below
    every ray) are for the velocity asked for, or else for the deepest of the `interfaces`.
    """

    method = "section"

    def __repr__(self) -> str:
        return f"<Section of {self.picks.name!r}: {self.layers} layers, {len(self.x)} geophones>"

    def sentence(self) -> str:
        return words.sentence(self)

    def headlines(self) -> list[str]:
        return [*words.warnings(self), *words.unseen_sentence(self)]

    @property
    def assumptions(self) -> list[str]:
        return [*words.assumptions(self), *words.unseen_sentence(self)]

    @property
    def notes(self) -> list[str]:
        return [*words.warnings(self), *words.suspects(self), *words.notes(self)]

    def details(self) -> dict[str, Sequence[str]]:
        return {
            "What else is known": [words.effect_sentence(self, e) for e in self.bands.effects],
            "What would narrow the band": self.advice(),
            "Triggers and blunders": words.suspects(self),
            "Assumptions": words.assumptions(self),
            "Notes": words.notes(self),
        }

    def advice(self) -> list[str]:
        """Where one more borehole, and one more shot, would narrow the band most."""
        return words.advice(self) if self.own_status() == "finished" else []

    def own_status(self) -> Status:
        return "finished" if len(self.rivals.members) == self.rivals.planned else "unfinished"

    def step_report(self) -> tuple[float | None, str]:
        done, planned = len(self.rivals.members), self.rivals.planned
        return done / planned, f"Fitted {done} of {planned} rival sections."

    def surfaces(self) -> dict[str, Band]:
        """Each interface from the top down, and the velocity asked for, by name."""
        named = {f"interface {n}": band for n, band in enumerate(self.interfaces, 1)}
        return named | ({words.answer_name(self): self.answer} if self.settings.velocity else {})

    def to_dataframe(self) -> pd.DataFrame:
        """The answer under each geophone, in km."""
        return self._depth_frame(self.answer)

    def _depth_frame(self, band: Band) -> pd.DataFrame:
        ground = 0 - self.layout.ground(self.x)
        depth = np.where(np.isfinite(band.depth), band.depth, np.nan)
        frame = {"x": self.x, "ground_elevation": ground, "depth": depth}
        frame |= {
            "depth_low": np.where(np.isinf(band.low), np.nan, band.low),
            "depth_high": band.high,
        }
        return pd.DataFrame(frame | {"elevation": ground - depth})

    def tables(self) -> dict[str, pd.DataFrame]:
        units, picks = self.picks.units, self.layout.picks

        def lengths(frame: pd.DataFrame) -> pd.DataFrame:
            named = frame.rename(columns=lambda name: name.replace("_", " "))
            decimals = int(3 - np.log10(self.layout.spacing * units.per_km))
            table = units.table(named, dict.fromkeys(named.columns, "km"))
            return table.round(dict.fromkeys(table.columns[1:], decimals))

        tables = {"Depths": lengths(self.to_dataframe()), "Layers": self._layer_table()}
        for number, band in enumerate(self.interfaces, 1):
            if band is not self.interfaces[-1] or self.settings.velocity:
                tables[f"Interface {number}"] = lengths(self._depth_frame(band))
        if (check := self.classical) is not None:
            depths = {"section": self.interfaces[self.refractor - 1].depth}
            depths |= {"plus-minus": check.plus_minus, "GRM": check.grm}
            tables["Classical check"] = lengths(pd.DataFrame({"x": self.x} | depths))
        shots = pd.DataFrame({"shot x": self.layout.shots, "trigger term": self.triggers})
        tables["Shots"] = units.table(shots, {"shot x": "km", "trigger term": "s"})
        ends = {
            "shot x": self.layout.line.shots[:, 0],
            "receiver x": self.layout.line.receivers[:, 0],
        }
        times = {"time": picks.time, "computed": self.predicted, "residual": self.residuals}
        about = {"layer": self.bands.layered.fit.turning.astype(int) + 1, "blunder": self.outliers}
        columns = dict.fromkeys(ends, "km") | dict.fromkeys(times, "s")
        return tables | {"Times": units.table(pd.DataFrame(ends | times | about), columns)}

    def _layer_table(self) -> pd.DataFrame:
        fit, inside = self.bands.layered.fit, self.layout.inside
        top, bottom = fit.section.top[:, inside], fit.section.bottom[:, inside]
        depths = np.array([0, *(np.median(band.depth) for band in self.interfaces)])
        speeds = {
            "velocity at top": np.median(top, axis=1),
            "least": top.min(axis=1),
            "greatest": top.max(axis=1),
            "velocity at base": np.append(np.median(bottom[:-1], axis=1), np.nan),
        }
        frame = pd.DataFrame({"layer": range(1, fit.layers + 1), "median depth": depths} | speeds)
        frame["picks"] = np.bincount(fit.turning.astype(int), minlength=fit.layers)
        columns = {"median depth": "km"} | dict.fromkeys(speeds, "km/s")
        return self.picks.units.table(frame[np.isfinite(depths)], columns)

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        return dict(list(self.tables().items())[:2])

    def json_fields(self) -> dict[str, Any]:
        def depths(band: Band) -> dict[str, Floats]:
            found = {
                "x": band.x,
                "depth": band.depth,
                "depth_low": band.low,
                "depth_high": band.high,
            }
            return found | {"elevation": -self.layout.ground(band.x) - band.depth}

        own = ("layers", "rms", "chi2_per_datum", "picks_used", "model_error")
        shots = zip(self.layout.shots, self.triggers, self.late_shots, strict=True)
        blunders = zip(self.rows[self.outliers], self.residuals[self.outliers], strict=True)
        lines, known = self.picks.line, np.isfinite(self.depth).any()
        return {
            **depths(self.answer),
            "velocity": self.settings.velocity,
            "interfaces": [depths(band) for band in self.interfaces],
            **{name: getattr(self, name) for name in own},
            "layer_velocities": np.median(self.bands.layered.fit.section.top, axis=1),
            "rivals": [
                {"form": member.name, "weight": weight, "rms": member.fit.residuals.std()}
                for member, weight in zip(self.rivals.members, self.bands.weights, strict=True)
            ],
            "shots": [{"x": x, "trigger": time, "suspect": late} for x, time, late in shots],
            "blunders": [
                {"index": row, "line": None if lines is None else lines[row], "residual": residual}
                for row, residual in blunders
            ],
            "known": [asdict(effect) for effect in self.bands.effects],
            "unseen_layers": self.unseen and asdict(self.unseen),
            "classical": self.classical and asdict(self.classical),
            "next_borehole": self.next_borehole[0] if known else None,
            "next_shot": self.next_shot[0] if known else None,
        }

    def dxf(self) -> str:
        """A drawing for CAD, of position against elevation in the picks' unit of length."""
        ground = self.layout.ground

        def at(x: Floats, depth: Floats | float) -> Floats:
            return np.column_stack([x, -ground(x) - depth])

        lines = {"ground": [at(self.layout.x, 0.0)]}
        for name, band in self.surfaces().items():
            lines[name] = [at(band.x, band.depth)]
            lines[f"{name} band"] = [at(band.x, band.low), at(band.x, band.high)]
        holes = self.settings.boreholes
        lines["boreholes"] = [at(np.array([x, x]), np.array([0, depth])) for x, depth, *_ in holes]
        if (check := self.classical) is not None:
            lines |= {"plus-minus": [at(self.x, check.plus_minus)], "GRM": [at(self.x, check.grm)]}
        shots = np.unique(self.layout.line.shots, axis=0) * [1, -1]
        return format_dxf(lines, {"geophones": at(self.x, 0.0), "shots": shots}, self.picks.units)

    def own_files(self) -> Files:
        return super().own_files() | {"section.dxf": self.dxf()}
