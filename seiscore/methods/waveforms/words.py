"""A waveform fit in words."""

import math
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from seiscore.methods.bounds import Envelope
from seiscore.methods.waveforms.problem import Trial, WaveformProblem
from seiscore.methods.waveforms.wavelets import FreeWavelet
from seiscore.units import Units, format_number

WAVES = {"cagniard": "primaries", "mfm": "primaries by MFM", "reflectivity": "with multiples"}
# A mean correlation under 0.9 is more than noise explains in any record worth inverting.
POOR_MISFIT = 0.1


def _length(km: float, error: float, units: Units) -> str:
    """`km` in the user's unit, to the first figure of its error, or the second if that is a 1."""
    value, spread = km * units.per_km, max(error, 1e-9) * units.per_km
    return f"{value:,.{max(0, -math.floor(math.log10(spread) - 0.3))}f}"


def _resolved(table: pd.DataFrame) -> pd.DataFrame:
    return table[np.isfinite(table["depth_error"]) & (table["depth_error"] > 0)]


def added_to_bounds(table: pd.DataFrame, envelope: Envelope, units: Units) -> list[str]:
    """What travel times alone say of the last velocity that they bound among those resolved."""
    known = _resolved(table)
    bounds = envelope.at(known["velocity"].to_numpy())
    if not len(known):
        return []
    row = max(np.flatnonzero(np.isfinite(bounds.depth_max)), default=len(known) - 1)
    least, greatest, here = bounds.depth_min[row], bounds.depth_max[row], known.iloc[row]
    allowed = f"at {units.format_length(least)} or deeper"
    if np.isfinite(greatest):
        allowed = (
            f"between {format_number(least * units.per_km)} and {units.format_length(greatest)}"
        )
    outside = "" if least <= here["depth"] <= greatest else ", which the picks rule out"
    return [
        f"Travel times alone put {units.format_velocity(here['velocity'])} {allowed}; the "
        f"waveforms put it at {units.format_length(here['depth'], 4)}{outside}."
    ]


def sentence(
    problem: WaveformProblem,
    table: pd.DataFrame,
    misfits: tuple[float, float],
    method: str,
    accepted: Collection[str],
) -> str:
    """The depth of the deepest interface that the records resolve, and the quality of the fit."""
    units = problem.data.units
    traces = f"{len(problem.data)} traces" if len(problem.data) > 1 else "the trace"
    fit = (
        f"The mean misfit of {traces} went from {misfits[0]:.2g} to "
        f"{misfits[1]:.2g} ({WAVES[method]})."
    )
    known = _resolved(table)
    if misfits[1] > POOR_MISFIT:
        return f"No model found fits the records well, so no depth can be trusted. {fit}"
    if not len(known):
        return f"The records resolve the depth of no interface. {fit}"
    row = known.iloc[-1]
    error = max(row["depth_error"], 1e-4 * row["depth"])
    depth, least, greatest = (
        _length(row[name], error, units) for name in ("depth", "depth_least", "depth_greatest")
    )
    spread = f" {len(accepted)} starts first fit between {least} and {greatest} {units.length}."
    return (
        f"{units.format_velocity(row['velocity'])} is reached at {depth} ± "
        f"{_length(error, error, units)} {units.length}, if the velocities and any fixed layers "
        f"are right. {fit}{spread * (len(accepted) > 1)}"
    )


def _numbers(layers: np.ndarray) -> str:
    runs = np.split(layers + 1, np.flatnonzero(np.diff(layers) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


def assumptions(problem: WaveformProblem, trial: Trial) -> tuple[str, ...]:
    data, settings, time = problem.data, problem.settings, problem.data.units.format_time
    earth = "flat" if problem.start.radius is None else "spherical"
    waves = {
        "cagniard": "Synthetics are primary reflections and head waves, by Cagniard-de Hoop.",
        "mfm": "Synthetics are primary reflections and head waves, by Modified First Motion.",
        "reflectivity": "Synthetics are by reflectivity, with every internal multiple"
        + (" and those of a free surface." if settings.free_surface else " but no free surface."),
    }
    source = "One wavelet for all traces was solved for, so it can hide a delay common to them."
    if not isinstance(problem.source, FreeWavelet):
        source = f"The source is known: {problem.pulse(trial.sizes).describe()}."
    return (
        f"The earth is {earth}, fluid and layered, with shot and receivers on top. Velocities and "
        f"densities are as given; only layers {_numbers(problem.free)} may change thickness.",
        waves[trial.stage.method],
        source,
        f"Windows are {time(data.sample_count * data.interval)} long, and the dominant period is "
        f"{time(problem.period)}. Each synthetic is scaled freely and shifted by up to "
        f"{time(problem.max_lag)}; a period's shift adds {settings.time_weight:g} to its misfit.",
        "Errors are one standard deviation, linearised, and widened if the residual is more than "
        "noise.",
    )


def warnings(
    problem: WaveformProblem, trial: Trial, attempts: Mapping[str, float], acceptable: float | None
) -> tuple[str, ...]:
    if acceptable is None:
        return ()
    found = []
    if trial.misfits.mean() > POOR_MISFIT:
        found.append(
            "A poor fit comes from noise, a start too far off, wrong velocities, or waves that "
            "fluid layers lack. Try a shorter window, other free layers or a closer start."
        )
    if count := int(trial.at_limit.sum()) * (problem.max_lag > 0):
        found.append(f"{count} of the lags reached the limit: check the times, or raise it.")
    if len(
        thin := problem.free[trial.layers.thickness[problem.free] < 1.01 * problem.min_thickness]
    ):
        found.append(f"At the least thickness allowed: layer {_numbers(thin)}.")
    if failed := [label for label, misfit in attempts.items() if misfit > acceptable]:
        found.append(f"Starts that ended in a worse fit: {'; '.join(failed)}.")
    return tuple(found)
