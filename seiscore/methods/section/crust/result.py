"""A section of labelled phases as sentences, tables, JSON and files."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io.dxf import format_dxf
from seiscore.io.pick_formats import format_tx
from seiscore.io.rayinvr_model import format_rayinvr_model
from seiscore.methods.section.bands import Band
from seiscore.methods.section.crust import words
from seiscore.methods.section.crust.solution import Solution
from seiscore.methods.section.settings import SectionSettings
from seiscore.observations import Picks
from seiscore.result import Files, Result, Status
from seiscore.settings import same

_PLACES = ("top", "mean", "base")


@dataclass(frozen=True, eq=False, repr=False)
class Crust(Solution, Result):
    """Interfaces and velocities from refractions, reflections and head waves, with 90% bands.

    `x`, `depth`, `depth_low` and `depth_high` (km, below the ground or at sea below sea level) are
    for the velocity asked for, or else for the Moho if it was named, or else for the deepest of the
    `interfaces`. `phases` has the misfit of each phase, and `model` is the section itself.
    """

    method = "section"

    def __repr__(self) -> str:
        return f"<Crust of {self.picks.name!r}: {self.layers} layers, {len(self.phases)} phases>"

    def sentence(self) -> str:
        return words.sentence(self)

    @cached_property
    def _warnings(self) -> list[str]:
        return words.warnings(self)

    def headlines(self) -> list[str]:
        return self._warnings

    @property
    def assumptions(self) -> list[str]:
        return words.assumptions(self)

    @property
    def notes(self) -> list[str]:
        return [*self._warnings, *words.notes(self), *self.picks.notes]

    def revised(self, settings: SectionSettings) -> "Crust | None":
        """The same fit for other `settings`, if they only ask another question of it."""
        asked: dict[str, Any] = {"velocity": settings.velocity, "model_error": settings.model_error}
        if self.done < 1 or not same(vars(replace(self.settings, **asked)), vars(settings)):
            return None
        twin = replace(self, settings=settings)
        vars(twin).update(arrivals=self.arrivals, _drawn=self._drawn)
        return twin

    def own_status(self) -> Status:
        if self.done < 1:
            return "unfinished"
        return "finished" if self.fit.converged else "not converged"

    def step_report(self) -> tuple[float | None, str]:
        fitted = len(self.fit.arrivals.rows)
        return self.done, f"Fitting {fitted:,} picks: χ² is {self.chi2_per_datum:.3g} per pick."

    def to_dataframe(self) -> pd.DataFrame:
        """The answer under each receiver, in km."""
        return pd.DataFrame(self._depths(self.answer, 0 if self.settings.velocity else self.target))

    def _depths(self, band: Band, interface: int) -> dict[str, np.ndarray]:
        return {
            "x": band.x,
            "depth": band.depth,
            "depth_low": band.low,
            "depth_high": band.high,
            "elevation": -self.datum(band.x) - band.depth,
            "reflections": self.reflecting(interface, band.x),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        units, profile = self.picks.units, self.profile

        def depths(frame: pd.DataFrame) -> pd.DataFrame:
            named = frame.rename(columns=lambda name: name.replace("_", " "))
            return units.table(named, dict.fromkeys(named.columns[:-1], "km"))

        tables = {"Depths": depths(self.to_dataframe())} | self.brief_tables()
        for number, band in enumerate(self.boundaries, 1):
            tables[f"Interface {number}"] = depths(pd.DataFrame(self._depths(band, number)))
        speeds = {
            f"layer {layer} {where}{end}": row
            for layer in range(1 + profile.at_sea, self.layers + 1)
            for where in _PLACES
            for end, row in zip(
                ("", " low", " high"), self.velocity_band(layer, where), strict=True
            )
        }
        columns = {"x": "km"} | dict.fromkeys(speeds, "km/s")
        tables["Velocities"] = units.table(pd.DataFrame({"x": self.model.x} | speeds), columns)
        times = {"time": profile.picks.time, "computed": self.predicted, "residual": self.residuals}
        ends = {"station x": profile.near[:, 0], "offset": profile.offset}
        frame = pd.DataFrame(ends | {"phase": np.array(list(profile.rays))[profile.phase]} | times)
        columns = dict.fromkeys(ends, "km") | dict.fromkeys(times, "s")
        return tables | {"Times": units.table(frame, columns)}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        units = self.picks.units
        phases = pd.DataFrame([*self.phases, self.overall])
        phases = phases.rename(columns={"code": "phase", "rms": "RMS", "chi2": "χ²"})
        return {"Phases": units.table(phases, {"RMS": "s"}), "Layers": self._layer_table()}

    def _layer_table(self) -> pd.DataFrame:
        """Medians over the columns where rays enter each layer, with half the 90% band."""
        rows = []
        for layer in range(1, self.layers + 1):
            entered = self.entered(layer)
            bands = {f"velocity at {at}": self.velocity_band(layer, at) for at in _PLACES[::2]}
            if layer < self.layers:
                base = self.boundaries[layer - 1]
                bands = {"depth of base": np.array([base.depth, base.low, base.high])} | bands
            else:
                del bands["velocity at base"]
            row: dict[str, float] = {"layer": layer}
            for name, (best, low, high) in bands.items() if entered.any() else ():
                row[name] = np.median(best[entered])
                if not self.only_traced:
                    row[f"{name} ±"] = np.median((high - low)[entered]) / 2
            rows.append(row)
        frame = pd.DataFrame(rows)
        columns = {name: "km" if "depth" in name else "km/s" for name in frame.columns[1:]}
        return self.picks.units.table(frame, columns)

    def json_fields(self) -> dict[str, Any]:
        def speeds(layer: int) -> dict[str, Floats]:
            found = {"x": self.model.x}
            for where in _PLACES:
                names = where, f"{where}_low", f"{where}_high"
                found |= dict(zip(names, self.velocity_band(layer, where), strict=True))
            return found

        own = ("layers", "rms", "chi2_per_datum", "picks_used", "model_error")
        return {
            **{str(name): each.tolist() for name, each in self.to_dataframe().items()},
            "velocity": self.settings.velocity,
            "interfaces": [self._depths(band, n) for n, band in enumerate(self.interfaces, 1)],
            "velocities": [speeds(layer) for layer in range(1, self.layers + 1)],
            **{name: getattr(self, name) for name in own},
            "phases": [
                phase._asdict()
                | {"code": int(phase.code) if phase.code.isdecimal() else phase.code}
                for phase in self.phases
            ],
            "set_aside": self.profile.set_aside,
            "curvature": self.profile.curved,
        }

    def computed_picks(self) -> Picks:
        """The picks that were traced, with their computed times."""
        profile = self.profile
        picks = replace(profile.picks, time=np.nan_to_num(self.predicted), error=profile.errors)
        if picks.shot_x is None:
            picks = replace(picks, shot_x=0 * picks.distance, receiver_x=picks.distance)
        return picks.select(np.isfinite(self.predicted))

    def v_in(self) -> str:
        return format_rayinvr_model(self.rayinvr_model())

    def tx_out(self) -> str:
        return format_tx(self.computed_picks())

    def dxf(self) -> str:
        """A drawing for CAD, of position against elevation in the picks' unit of length."""
        x = self.model.x
        lines = {"ground": [np.column_stack([x, -self.profile.ground(x)])]}
        for number, band in enumerate(self.boundaries, 1):
            best, *edges = (
                np.column_stack([x, -self.datum(x) - d]) for d in (band.depth, band.low, band.high)
            )
            lines |= {f"interface {number}": [best], f"interface {number} band": edges}
        stations = np.unique(self.profile.near, axis=0) * [1, -1]
        return format_dxf(lines, {"stations": stations}, self.picks.units)

    def own_files(self) -> Files:
        return super().own_files() | {"v.in": self.v_in(), "tx.out": self.tx_out()}
