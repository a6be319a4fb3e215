"""`seiscore waveform`: layer thicknesses from a record section."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from seiscore.cli.output import (
    JsonFlag,
    parse_numbers,
    print_json,
    print_list,
    print_table,
    with_progress,
    write_folder,
)
from seiscore.cli.pulse_options import (
    PANEL,
    Frequency,
    Instrument,
    Step,
    TStar,
    chosen_instrument,
    chosen_wavelet,
)
from seiscore.io import read_model, read_picks
from seiscore.io.ranges import parse_ranges
from seiscore.io.records import format_records, read_records
from seiscore.methods.bounds import depth_bounds
from seiscore.methods.waveforms import WaveformFit, extremal_starts, waveform_iterates
from seiscore.reports.waveforms import fit_files
from seiscore.units import format_number

_FILES, _SEARCH = "If the files do not say", "The search"


def _option(text: str, panel: str | None = _SEARCH) -> Any:
    return typer.Option(help=text, rich_help_panel=panel)


def waveform(
    records: Annotated[str, typer.Argument(help="A SAC, miniSEED, SEG-Y or SEG-2 file or folder.")],
    model: Annotated[str, typer.Option(help="The starting model; its velocities are kept.")],
    free: Annotated[str | None, _option("The layers that may change, as in 5-10.", None)] = None,
    picks: Annotated[
        str | None, _option("First arrivals, whose extremal models become further starts.", None)
    ] = None,
    method: Annotated[str, _option("auto, cagniard, mfm or reflectivity.", None)] = "auto",
    free_surface: Annotated[
        bool, typer.Option("--free-surface", help="Add its multiples.")
    ] = False,
    window: Annotated[str | None, _option("BEFORE,AFTER the first arrival, in s.", None)] = None,
    exclude: Annotated[str | None, _option("Traces to leave out, from 1, as in 3,7.", None)] = None,
    spherical: Annotated[
        bool | None, typer.Option("--spherical/--flat", help="By default, a sphere beyond 600 km.")
    ] = None,
    step: Step = None,
    output: Annotated[Path | None, _option("A folder for the model and tables.", None)] = None,
    frequency: Frequency = None,
    wavelet: Annotated[
        str | None, _option("A file, or 'nearest' for that trace's; else it is solved for.", PANEL)
    ] = None,
    t_star: TStar = 0.0,
    instrument: Instrument = None,
    max_lag: Annotated[float | None, _option("How far a synthetic may shift, in s.")] = None,
    time_weight: Annotated[float, _option("The misfit added by a lag of one period.")] = 0.04,
    damping: Annotated[float, _option("At the first step, as a share of the diagonal.")] = 0.01,
    smoothing: Annotated[float, _option("The layers over which a step is spread.")] = 0.0,
    objective: Annotated[
        str, _option("sum (of the misfits) or thesis (of their squares).")
    ] = "sum",
    positivity: Annotated[str, _option("bounded, or the thesis's repair.")] = "bounded",
    stages: Annotated[int | None, _option("Bands to fit in turn, longest periods first.")] = None,
    bracket: Annotated[bool, _option("Also start from a sharper and a smoother model.")] = True,
    geometry: Annotated[str | None, _option("A table that places the traces.", _FILES)] = None,
    shot_time: Annotated[str | None, _option("ISO 8601, for miniSEED and SAC.", _FILES)] = None,
    reduced_by: Annotated[float | None, _option("km/s, if the times are reduced.", _FILES)] = None,
    length_unit: Annotated[str | None, _option("km, m or ft, for the records.", _FILES)] = None,
    model_unit: Annotated[str | None, _option("km, m or ft, for the model.", _FILES)] = None,
    as_json: JsonFlag = False,
) -> None:
    """The layer thicknesses whose synthetic seismograms match the records' shapes."""
    traces = read_records(records, geometry=geometry, length_unit=length_unit, shot_time=shot_time)
    traces = traces if reduced_by is None else traces.unreduced(reduced_by)
    start = read_model(model, length_unit=model_unit)
    starts = None
    if picks is not None:
        arrivals = read_picks(picks)
        starts = extremal_starts(depth_bounds(arrivals, spherical=arrivals.in_degrees), start)
    iterates = waveform_iterates(
        traces,
        start,
        starts=starts,
        wavelet=wavelet if wavelet == "nearest" else chosen_wavelet(wavelet, frequency),
        t_star=t_star,
        instrument=chosen_instrument(instrument),
        method=method,
        free_surface=free_surface,
        free=parse_ranges(free, "--free"),
        window=None if window is None else tuple(parse_numbers(window, "--window")),
        exclude=[number - 1 for number in parse_ranges(exclude, "--exclude") or ()],
        max_lag=max_lag,
        time_weight=time_weight,
        damping=damping,
        smoothing=smoothing,
        objective=objective,
        positivity=positivity,
        stages=stages,
        bracket=bracket,
        spherical=spherical,
        step=step,
    )
    fit = with_progress(iterates, WaveformFit.describe_step)
    if output is not None:
        write_folder(fit_files(fit), output)
        write_folder(format_records(fit.synthetics), output / "synthetics")
    (_print_json if as_json else _print)(fit)


def _print_json(fit: WaveformFit) -> None:
    starts = [
        {"start": each.label, "method": each.method, "misfit": each.misfit} for each in fit.attempts
    ]
    print_json(
        {
            "misfit": fit.misfit,
            "start_misfit": fit.start_misfit,
            "layers": fit.to_dataframe().to_dict("records"),
            "traces": fit.trace_table().to_dict("records"),
            "method": fit.method,
            "period": fit.problem.period,
            "starts": starts,
            "assumptions": fit.assumptions,
            "notes": fit.notes,
        }
    )


def _print(fit: WaveformFit) -> None:
    data = fit.problem.data
    units = data.units

    def length(km: float, error: float = 0.0) -> str:
        value = format_number(km * units.per_km, 4) if np.isfinite(km) else "-"
        if np.isinf(error):
            return f"{value} (unresolved)"
        return f"{value} ± {format_number(error * units.per_km, 2)}" if error else value

    print(fit.sentence(), end="\n\n")
    lengths = [f"{name} ({units.length})" for name in ("top", "thickness", "at the start")]
    print_table(
        ["layer", f"velocity ({units.velocity})", *lengths],
        [
            (
                str(row["layer"]),
                format_number(row["velocity"] * units.per_km, 4),
                length(row["depth"], row["depth_error"]),
                length(row["thickness"], row["thickness_error"]),
                length(row["start_thickness"]) if row["free"] else "fixed",
            )
            for row in fit.to_dataframe().to_dict("records")
        ],
    )
    print()
    traces = enumerate(zip(fit.trial.misfits, fit.trial.lag * units.per_second, strict=True))
    print_table(
        ["trace", "misfit", f"lag ({units.time})"],
        [(data.describe(row), f"{misfit:.4f}", f"{lag:+.3f}") for row, (misfit, lag) in traces],
    )
    print_list("Starts", [f"{each.name}: misfit {each.misfit:.2g}" for each in fit.attempts])
    print_list("Assumed", fit.assumptions)
    print_list("Notes", fit.notes)
