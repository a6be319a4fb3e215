"""The settings and the result that fits of a few named unknowns to picks have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from seiscore.io import format_picks, format_table
from seiscore.observations import Picks
from seiscore.precision import error_to_precision, to_precision
from seiscore.result import Files, Result, Status
from seiscore.settings import Settings, setting
from seiscore.solvers import problem
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.spectrum import DEFAULT_TRUNCATION
from seiscore.units import Units

_RARE: dict[str, Any] = {"group": "The solver", "advanced": True}
_PICK_UNITS = {
    **dict.fromkeys(("distance", "shot_x", "receiver_x", "point_x", "point_z"), "km"),
    **dict.fromkeys(("shot_elevation", "receiver_elevation"), "km"),
    **dict.fromkeys(("time", "error", "predicted_time"), "s"),
}


def _damping(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text.lower()


@dataclass(frozen=True, kw_only=True)
class WideningSettings(Settings):
    """For every method that tests its residuals against the stated errors."""

    formal_errors: bool = setting(
        False,
        "Formal errors only",
        "Take the stated errors and the model's form as right, even if the residuals are too "
        "large or correlated. Otherwise the errors are then widened.",
        group="The answer",
        advanced=True,
    )


@dataclass(frozen=True, kw_only=True)
class DampingSettings(Settings):
    """How the least-squares solver damps its steps."""

    damping: problem.DampingRule | float = setting(
        "adaptive",
        "Damping",
        "Adaptive and falling damping only steady the steps. The other rules, or a number, also "
        "pull the answer towards its start.",
        choices={
            "adaptive": "Adaptive",
            "schedule": "Falling from 1",
            "hoerl": "Hoerl's rule",
            "l-curve": "L-curve corner",
            "discrepancy": "Fit to the errors",
        },
        parse=_damping,
        group="The solver",
    )
    truncation: float = setting(
        DEFAULT_TRUNCATION,
        "Singular value cut-off",
        "Drop the singular values below this share of the largest.",
        least=0,
        **_RARE,
    )
    robust: bool = setting(
        False, "Robust weights", "Give outliers less weight, by Huber's rule.", **_RARE
    )
    settings: problem.Settings | None = setting(
        None,
        "Further solver settings",
        "A solver's `Settings`, which the three above overrule.",
        **_RARE,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.solver

    @property
    def solver(self) -> problem.Settings:
        values = {"damping": self.damping, "truncation": self.truncation, "robust": "huber"}
        chosen: dict[str, Any] = {name: values[name] for name in values.keys() & self.changed()}
        return replace(self.settings or problem.Settings(), **chosen)


@dataclass(frozen=True, kw_only=True)
class FitSettings(WideningSettings, DampingSettings):
    error: float | None = setting(
        None,
        "Time error",
        "The standard deviation of every time. By default it is the file's, or else it is "
        "estimated from the scatter of the picks.",
        unit="s",
        above=0,
        group="The picks",
    )


class NamedFit(Result):
    """A result whose `to_dataframe` is like `Iterate.to_dataframe`, with a row for each unknown."""

    if TYPE_CHECKING:

        @property
        def picks(self) -> Picks: ...
        @property
        def step(self) -> Iterate: ...
        @property
        def warnings(self) -> Sequence[str]: ...

    def pick_table(self) -> pd.DataFrame:
        raise NotImplementedError

    @property
    def notes(self) -> Sequence[str]:
        return (*self.warnings, *self.picks.notes)

    def headlines(self) -> Sequence[str]:
        return self.warnings

    def own_status(self) -> Status:
        return fit_status(self.step.stop, self.step.converged)

    def step_report(self) -> tuple[float | None, str]:
        return None, f"Step {self.step.number}: χ² = {self.step.chi2:,.1f}."

    def tables(self) -> dict[str, pd.DataFrame]:
        units = self.picks.units
        return {
            "Parameters": in_units(self.to_dataframe(), units),
            "Predictions": units.table(self.pick_table(), _PICK_UNITS),
        }

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        return {"Parameters": parameter_text(self.to_dataframe(), self.picks.units)}

    def own_files(self) -> Files:
        remarks = [self.caveat, self.sentence(), *self.warnings, *self.assumptions]
        tables = {f"{title.lower()}.csv": table for title, table in self.tables().items()}
        written = {k: format_table(v, comments=filter(None, remarks)) for k, v in tables.items()}
        return {"picks.csv": format_picks(self.picks), **written}

    def json_fields(self) -> dict[str, Any]:
        appraisal = self.step.appraisal
        return {
            "parameters": self.to_dataframe().to_dict("records"),
            "picks_used": len(self.picks),
            "damping": appraisal.damping,
            "singular_values": appraisal.singular_values,
            "converged": self.step.converged,
            "warnings": self.warnings,
        }


def fit_status(stop: str, converged: bool) -> Status:
    return "unfinished" if not stop else "finished" if converged else "not converged"


def in_units(unknowns: pd.DataFrame, units: Units) -> pd.DataFrame:
    """A table of unknowns, converted from the units that its `unit` column names."""
    factor = np.array([units.scale(unit) for unit in unknowns["unit"]])
    numbers = {
        c: unknowns[c] * factor for c in ("start", "value", "error", "true") if c in unknowns
    }
    return unknowns.assign(unit=[units.name(unit) for unit in unknowns["unit"]], **numbers)


def parameter_text(
    unknowns: pd.DataFrame, units: Units, mark: str = "(unresolved)"
) -> pd.DataFrame:
    """A table like `Iterate.to_dataframe()` as text, to the figures that the errors justify.

    It may have a column `true`, and may lack `status` and `resolution`. `mark` follows an error
    that is finite but too long to be of use.
    """
    text = []
    for values in unknowns.to_numpy(dtype=object):
        row = dict(zip(unknowns.columns, values, strict=True))
        scale = units.scale(row["unit"])
        value, error = row["value"] * scale, row["error"] * scale
        status = row.get("status") or "unresolved" * (not np.isfinite(error))
        bar = f"± {error_to_precision(value, error)}" if 0 < error < np.inf else ""
        cells = {
            "Parameter": units.label(row["parameter"], row["unit"]),
            "Value": to_precision(value, error),
            "± 1σ": f"{bar} {mark}" if bar and status == "unresolved" else status or bar,
        }
        if "true" in row:
            cells["True"] = to_precision(row["true"] * scale, error)
        if "resolution" in row:
            cells["Resolution"] = f"{abs(row['resolution']):.2f}"
        text.append(cells)
    return pd.DataFrame(text, dtype=object)
