"""A joint fit as files and as plain data."""

from typing import Any

import numpy as np
import pandas as pd

from seiscore.io import format_table
from seiscore.io.section_picks import format_section_picks
from seiscore.methods.joint import JointFit


def event_table(fit: JointFit) -> pd.DataFrame:
    units = {"x": "km", "depth": "km", "time": "s"}
    return fit.events().rename(
        columns={f"{n}{e}": f"{n}{e} ({u})" for n, u in units.items() for e in ("", "_error")}
    )


def pick_table(fit: JointFit) -> pd.DataFrame:
    return fit.problem.picks.to_dataframe().assign(
        predicted_s=fit.predicted, residual_s=fit.residual
    )


def velocity_table(fit: JointFit) -> pd.DataFrame:
    """The velocity under the sensors, down to the deepest event."""
    depths = np.linspace(0, fit.model.depth.max(), 36)
    x, z = (values.ravel() for values in np.meshgrid(fit.problem.picks.sensors, depths))
    return pd.DataFrame({"x (km)": x, "depth (km)": z, "vp (km/s)": fit.model.velocity(x, z)})


def result_files(fit: JointFit) -> dict[str, str]:
    return {
        "picks.csv": format_section_picks(fit.problem.picks),
        "events.csv": format_table(event_table(fit), comments=[fit.sentence(), *fit.warnings]),
        "parameters.csv": format_table(fit.to_dataframe()),
        "residuals.csv": format_table(pick_table(fit)),
        "velocity.csv": format_table(velocity_table(fit)),
    }


def describe_errors(errors: dict[str, float]) -> list[str]:
    """`JointModel.errors_from`, a phrase for each measure."""
    wording = {
        "x": "x, summed: {} km",
        "depth": "depth, summed: {} km",
        "time": "origin time, summed: {} s",
        "velocity": "velocity, mean: {} km/s",
        "inner velocity": "velocity where rays cross, mean: {} km/s",
    }
    return [wording[name].format(f"{value:.3f}") for name, value in errors.items()]


def as_json(fit: JointFit) -> dict[str, Any]:
    terms = fit.to_dataframe().iloc[3 * len(fit.model.x) :]
    return {
        "events": fit.events().to_dict("records"),
        "velocity": terms.to_dict("records"),
        "rms": fit.rms,
        "misfits": fit.misfits,
        "iterations": fit.number,
        "picks_used": len(fit.predicted),
        "warnings": fit.warnings,
        "assumptions": fit.assumptions(),
    }
