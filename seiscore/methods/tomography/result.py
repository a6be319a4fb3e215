"""A tomogram as a result: its words, tables, plain data and files."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io import format_table
from seiscore.io.grids import format_netcdf, format_vtk
from seiscore.methods.tomography import advice
from seiscore.methods.tomography.grids import section_grid
from seiscore.methods.tomography.solution import Solution
from seiscore.methods.tomography.trials import Checkerboard, Spread
from seiscore.result import Files, Result, Status
from seiscore.units import format_number

_UNITS = {
    **dict.fromkeys(("x", "depth", "elevation", "coverage", "shot_x", "receiver_x"), "km"),
    **dict.fromkeys(("time", "error", "predicted", "residual", "delay"), "s"),
    **dict.fromkeys(("velocity", "velocity_low", "velocity_high"), "km/s"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Tomogram(Solution, Result):
    """A velocity section, with the `boards` and `spreads` that its settings asked for."""

    boards: tuple[Checkerboard, ...] = ()
    spreads: tuple[Spread, ...] = ()

    method = "tomography"
    assumptions = advice.ASSUMPTIONS

    @property
    def notes(self) -> list[str]:
        """What was estimated or left out, and any reason for doubt."""
        line = self.problem.mesh.line
        return [*self.picks.notes, *line.notes, *self.problem.noise.notes, *advice.doubts(self)]

    def sentence(self) -> str:
        return advice.sentence(self)

    def choices(self) -> list[str]:
        """The start, mesh and smoothing that were used, in sentences."""
        return advice.choices(self)

    def headlines(self) -> list[str]:
        settled = self.stopped in ("", advice.FITTED, advice.CONVERGED)
        found = [] if settled else [f"The inversion stopped because {self.stopped}."]
        found += [board.sentence() for board in self.boards]
        found += [spread.sentence() for spread in self.spreads]
        return [*found, *self.problem.mesh.line.warnings, *advice.doubts(self)]

    def details(self) -> dict[str, Sequence[str]]:
        return {"Chosen": self.choices(), "Notes": self.notes, "Assumptions": self.assumptions}

    def own_status(self) -> Status:
        asked = self.settings
        tested = bool(self.boards) == bool(asked.checkerboard or asked.squares)
        tested &= sum(found.tried for found in self.spreads) == asked.starts + asked.bootstrap
        if not (self.stopped and tested):
            return "unfinished"
        return "not converged" if self.stopped == advice.OUT_OF_STEPS else "finished"

    def step_report(self) -> tuple[float | None, str]:
        if self.spreads:
            done = sum(found.tried for found in self.spreads)
            total = self.settings.starts + self.settings.bootstrap
            return done / total, f"{done} of {total} further inversions."
        step = f"Iteration {self.iteration}" if self.iteration else "The starting model"
        return None, f"{step}: χ² = {self.chi2:.2f}."

    def tables(self) -> dict[str, pd.DataFrame]:
        frames = {
            "Velocity at the nodes with rays, and its 90% range": self.to_dataframe().dropna(),
            "Shots and their trigger delays": self.shot_table(),
            "Picks and their fit": self.pick_table(),
        }
        return {title: self.picks.units.table(frame, _UNITS) for title, frame in frames.items()}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        """A sample of the nodes that fits a terminal."""
        units = self.picks.units
        rows = np.flatnonzero(self.covered.any(axis=0))
        rows = rows[:: 1 + len(rows) // 12]
        table = {
            units.label("depth", "km"): [format_number(z * units.per_km) for z in self.depth[rows]]
        }
        for column in np.unique(np.linspace(0, len(self.x) - 1, 8)[1:-1].round().astype(int)):
            nodes = zip(self.velocity[column, rows], self.deviation[column, rows], strict=True)
            table[f"x = {units.format_length(float(self.x[column]))}"] = [
                f"{format_number(speed * units.per_km)} ±{error:3.0%}" if speed > 0 else "no ray"
                for speed, error in nodes
            ]
        title = f"Velocity ({units.velocity}) by depth below the ground, ± one standard deviation"
        return {title: pd.DataFrame(table)}

    def json_fields(self) -> dict[str, Any]:
        low, high = self.velocity_range
        return {
            "rms": self.rms,
            "chi2": self.chi2,
            "chi2_per_datum": self.chi2,
            "picks_used": len(self.picks),
            "error": np.median(self.error),
            "smoothing": self.smoothing,
            "iterations": self.iteration,
            "stopped": self.stopped,
            "outliers": [self.picks.describe(int(row)) for row in np.flatnonzero(self.outliers)],
            "depth_reached": self.depth_reached,
            "x": self.x,
            "ground_elevation": self.elevation[:, 0],
            "depth": self.depth,
            "velocity": self.velocity.round(5),
            "velocity_error": (self.velocity * self.deviation).round(5),
            "velocity_low": low.round(5),
            "velocity_high": high.round(5),
            "shots": self.shot_table().to_dict("records"),
            "checkerboards": [
                {
                    "width": b.width,
                    "correlation": b.correlation(),
                    "depth_recovered": b.depth_recovered,
                }
                for b in self.boards
            ],
            "spreads": [
                {
                    "over": found.over,
                    "members": len(found.members),
                    "deviation": np.where(self.covered, found.deviation, np.nan).round(5),
                }
                for found in self.spreads
            ],
            "choices": self.choices(),
        }

    def _percentages(self) -> dict[str, Floats]:
        """The error and the tests at the nodes, by a name that suits a column or a variable."""
        layers = {f"spread_over_{each.over.split()[0]}": each.deviation for each in self.spreads}
        for number, board in enumerate(self.boards, 1):
            layers |= {f"checkerboard_{number}": board.true, f"recovered_{number}": board.recovered}
        layers["velocity_error"] = self.deviation
        return {name: 100 * values for name, values in layers.items()}

    def own_files(self) -> Files:
        """The nodes, the fit of each pick and shot, and the section as NetCDF and VTK."""
        units, layers = self.picks.units, self._percentages()
        nodes = units.table(self.to_dataframe(), _UNITS).round(7)
        for name, values in layers.items():
            nodes[f"{name} (%)"] = np.where(self.covered, values, np.nan).ravel().round(3)
        about = [self.caveat, self.sentence(), *self.headlines(), *self.choices()]
        comments = dict.fromkeys(filter(None, [*about, *self.notes]))
        grid = section_grid(self, layers, f"Tomogram of {self.picks.name}. {self.caveat}".strip())
        return {
            "section.csv": format_table(nodes, comments=comments),
            "fit.csv": self.csv(units.table(self.pick_table(), _UNITS).round(7)),
            "shots.csv": self.csv(units.table(self.shot_table(), _UNITS).round(7)),
            "section.nc": format_netcdf(grid),
            "section.vtk": format_vtk(grid),
        }

    def __repr__(self) -> str:
        return (
            f"<Tomogram of {self.picks.name!r}: {len(self.x)} × {len(self.depth)} nodes, "
            f"RMS {self.picks.units.format_time(self.rms, 2)}, χ² {self.chi2:.2f}>"
        )
