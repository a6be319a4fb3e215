"""The sweep as tables, JSON and files."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seiscore.io import format_model, format_table
from seiscore.io.ray_tables import format_delays, format_range_limits, format_ray_data
from seiscore.methods.bounds.result import depth_table
from seiscore.methods.envelope.preparation import set_up
from seiscore.methods.envelope.settings import ExtremalSettings
from seiscore.methods.envelope.sweep import Sweep
from seiscore.observations import Picks
from seiscore.observations.delays import Delays
from seiscore.result import Files, Result
from seiscore.settings import takes
from seiscore.units import Units

_UNITS = {
    **dict.fromkeys(("shallowest", "deepest", "smoothest", "distance", "depth"), "km"),
    **dict.fromkeys(("depth_min", "depth_max", "nearest", "farthest"), "km"),
    **dict.fromkeys(("time", "limit", "least", "greatest"), "s"),
    **dict.fromkeys(("velocity", "for_velocity"), "km/s"),
    **dict.fromkeys(("ray_parameter", "reference"), "s/km"),
    **dict.fromkeys(("peak", "displacement"), "1/km"),
}


@takes(ExtremalSettings)
def extremal_inversion(data: Picks | Delays, **settings: Any) -> "ExtremalInversion":
    """For each velocity (km/s), the curves X(p) that put it shallowest and deepest (km).

    Each minimises Σ w |misfit| over the delay times tau(p) = ∫ X dq, the smoothing rows and one
    Wiechert-Herglotz depth z(p) = (1/π) ∫ X / √(q² - p²) dq, inside the p(x) envelope.

    Parameters
    ----------
    data
        Picks in km and s, best with ray parameters, or limits on delay times.

    Returns
    -------
    ExtremalInversion
        The extremal curves and their depths in km, with the smoothest curve.
    """
    chosen = ExtremalSettings(**settings)
    return ExtremalInversion.solve(set_up(data, chosen), chosen)


@dataclass(frozen=True, eq=False, repr=False)
class ExtremalInversion(Sweep, Result):
    """The `shallowest` and `deepest` curve for each node below the surface; None if unbounded.

    `limits` is the p(x) envelope at the nodes, and `smoothest` the solution with no depth row.
    """

    method = "envelope"

    def headlines(self, velocity: float | None = None) -> list[str]:
        """The warnings, and how well the curves for `velocity` (km/s) fit the amplitudes."""
        fits = {
            k: each.misfit for k, (_, each) in self.synthetics(velocity or self.asked[0]).items()
        }
        factors = ", ".join(f"{fit:.2f} ({name})" for name, fit in fits.items() if fit is not None)
        said = f"Amplitudes are typically off by a factor of {factors}."
        return [*self.warnings, *[said] * bool(factors)]

    def tables(self) -> dict[str, pd.DataFrame]:
        parts = {
            f"Depths ({self.kind})": self,
            "Picks in use": self.rays,
            "Delay times": self.delays,
            "p(x) envelope": self.limits,
        }
        return {
            k: self.units.table(part.to_dataframe(), _UNITS) for k, part in parts.items() if part
        }

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        spread = np.unique(np.linspace(1, len(self.shallowest), 12).round().astype(int))
        nodes = self._nodes() if self.settings.velocities else spread
        tables = dict(list(self.tables().items())[:1])
        if self.bounds is not None:
            title = "Bounds for any X(p), if the ray parameters are exact"
            tables[title] = depth_table(self.bounds, self.units)
        return {title: table.iloc[nodes] for title, table in tables.items()}

    def _nodes(self) -> Any:
        return [self.node(each) for each in self.settings.velocities or ()] or slice(None)

    def json_fields(self) -> dict[str, Any]:
        nodes, bounds = self._nodes(), self.bounds
        return {
            "kind": self.kind,
            **{str(name): values.to_numpy()[nodes] for name, values in self.to_dataframe().items()},
            "depth_min": None if bounds is None else bounds.depth_min[nodes],
            "depth_max": None if bounds is None else bounds.depth_max[nodes],
            "data_used": len(self.delays),
            "rays": None if self.rays is None else self.rays.to_dataframe().to_dict("records"),
            "refinement": self.refinement,
            "amplitude_misfit": self.amplitudes(self.section(self.smoothest)).misfit,
        }

    def own_files(self) -> Files:
        every = [
            curve.to_dataframe().assign(edge=curve.name, for_velocity=velocity)
            for curves in (self.shallowest, self.deepest)
            for curve, velocity in zip(curves, self.envelope.velocity[1:], strict=True)
            if curve is not None
        ]
        files: Files = {
            "picks.csv" if isinstance(self.data, Picks) else "tau.csv": format_ray_data(self.data),
            "extremal_depths.csv": self.csv(Units().table(self.to_dataframe(), _UNITS)),
            "extremal_curves.csv": _in_km(pd.concat(every, ignore_index=True)),
            "delay_times.csv": format_delays(self.delays),
        }
        if self.limits is not None:
            files["px_envelope.csv"] = format_range_limits(self.limits)
        if self.bounds is not None:
            condition = "Bounds for any X(p), if the ray parameters are exact."
            files["bounds.csv"] = _in_km(self.bounds.to_dataframe(), [condition])
        for velocity in self.asked:
            files |= self.model_files(velocity)
        return files

    def model_files(self, velocity: float) -> Files:
        """The models for one `velocity` (km/s), with their synthetics and amplitudes."""
        files: Files = {}
        for which, (section, amplitudes) in self.synthetics(velocity).items():
            stem = which if which == "smoothest" else f"{which}_{velocity:.4g}"
            samples = {
                "distance": section.offset.repeat(section.sample_count),
                "time": section.times.ravel().round(9),
                "displacement": section.samples.ravel().round(9),
            }
            files[f"{stem}_traces.csv"] = _in_km(pd.DataFrame(samples))
            files[f"{stem}.csv"] = format_model(self.curve(velocity, which).model)
            files[f"{stem}_amplitudes.csv"] = _in_km(amplitudes.to_dataframe())
        return files


def _in_km(frame: pd.DataFrame, comments: Sequence[str] = ()) -> str:
    return format_table(Units().table(frame, _UNITS), comments=comments)
