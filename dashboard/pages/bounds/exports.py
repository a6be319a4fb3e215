"""What leaves the page: files, the lines that reproduce them, tables and workspace entries."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dashboard.pages.bounds.solve import CONFIDENCE, Solution
from dashboard.workspace import Workspace
from seiscore import Model
from seiscore.io import format_picks, format_table
from seiscore.reports.bounds import further_files, nested_frame, result_files, with_units

OWN_PROFILES = "Bounds: "


def all_files(solution: Solution, velocity: float) -> dict[str, str]:
    bounds = solution.bounds
    files = {"picks.csv": format_picks(bounds.picks)}
    if np.ndim(profile := solution.options.get("water_depth", 0.0)):
        files["sea_floor.csv"] = format_table(pd.DataFrame(profile, columns=["x_km", "depth_km"]))
    asked = [velocity] if velocity > bounds.surface_velocity else []
    more = further_files(bounds, solution.nested, solution.confidence, solution.ensemble)
    return files | result_files(bounds, asked) | more


def script(solution: Solution, velocity: float) -> str:
    options = {name: repr(value) for name, value in solution.options.items()}
    lines = ["import seiscore"]
    if np.ndim(solution.options.get("water_depth", 0.0)):
        lines.append("from seiscore.io.bathymetry import read_bathymetry")
        options["water_depth"] = 'read_bathymetry("sea_floor.csv")'
    keywords = "".join(f", {name}={value}" for name, value in options.items())
    lines += [
        "",
        '# picks.csv is in the page\'s "Models" download.',
        'picks = seiscore.read_picks("picks.csv")',
        f"bounds = seiscore.depth_bounds(picks{keywords})",
    ]
    if solution.confidence is not None:
        lines.append(f"confidence = bounds.confidence({CONFIDENCE}).envelope")
    if solution.ensemble:
        lines.append("ensemble = bounds.ensemble()")
    if (step := solution.sharpened) is not None:
        sharpen = f"bounds.sharpen({list(step.bounds.settings.velocities or ())})"
        lines.append(f"bounds = next(s for s in {sharpen} if s.number == {step.number}).bounds")
    lines += [
        f"print(bounds.sentence({velocity!r}))",
        'print(*bounds.assumptions, sep="\\n")',
        "envelopes = bounds.nested()",
        f"models = bounds.best_fit, bounds.herglotz, bounds.extremal_models({velocity!r})",
    ]
    return "\n".join(lines) + "\n"


def tables(solution: Solution) -> dict[str, pd.DataFrame]:
    bounds = solution.bounds
    velocity = bounds.round_velocities
    frames = {"Depth bounds": bounds.at(velocity).to_dataframe()}
    if len(solution.nested) > 1:
        nested = {name: each.at(velocity) for name, each in solution.nested.items()}
        frames["Bounds by what is assumed"] = nested_frame(nested)
    if solution.confidence is not None:
        frames["Confidence bounds"] = solution.confidence.at(velocity).to_dataframe()
    if solution.sharpened is not None:
        frames["Sharpened bounds and the models beside them"] = solution.sharpened.to_dataframe()
    frames["Best fit"] = solution.best_fit.model.to_dataframe().rename(columns={"vp": "velocity"})
    frames["Picks"] = solution.picks[solution.picks["status"] != "left out"]
    return {title: with_units(frame) for title, frame in frames.items()}


def leave_in(workspace: Workspace, solution: Solution) -> None:
    """Store the envelope and best fit. Extremal models of an earlier envelope go."""
    envelope = solution.bounds.envelope.to_dataframe()
    if solution.sharpened is None and not envelope.equals(
        workspace.tables.get("envelope", pd.DataFrame())
    ):
        for edge in ("shallowest", "deepest"):
            workspace.profiles.pop(OWN_PROFILES + edge, None)
    workspace.tables["envelope"] = envelope
    workspace.profiles[f"{OWN_PROFILES}best fit"] = solution.best_fit.model


def other_profiles(workspace: Workspace) -> Mapping[str, Model]:
    """The results of the other methods."""
    return {k: model for k, model in workspace.profiles.items() if not k.startswith(OWN_PROFILES)}
