"""`seiscore seismograms`: a synthetic record section."""

from pathlib import Path
from typing import Annotated, cast

import numpy as np
import typer

from seiscore.cli.output import JsonFlag, parse_numbers, print_json, print_list, print_table
from seiscore.cli.pick_options import LengthUnit
from seiscore.cli.pulse_options import (
    PANEL,
    Frequency,
    Instrument,
    Step,
    TStar,
    chosen_instrument,
    chosen_wavelet,
)
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Pulse, synthetic_seismograms
from seiscore.forward.synthetics.section import Method, suitable_frequency
from seiscore.io import read_model
from seiscore.io.ranges import parse_ranges
from seiscore.io.records import write_records
from seiscore.observations import Seismograms


def seismograms(
    model: Annotated[str, typer.Argument(help="A model file, or ak135, iasp91 or prem.")],
    distance: Annotated[
        str, typer.Option(help="Distances separated by commas: km, or degrees with --spherical.")
    ],
    output: Annotated[
        Path | None, typer.Option(help="A new folder for the traces, as SAC.")
    ] = None,
    method: Annotated[
        str, typer.Option(help="cagniard or mfm for primaries; reflectivity adds multiples.")
    ] = "cagniard",
    free_surface: Annotated[
        bool, typer.Option("--free-surface", help="Add its multiples, by reflectivity.")
    ] = False,
    rays: Annotated[
        str | None, typer.Option(help="Sum only these, as in 2,5-9; n reflects on top of layer n.")
    ] = None,
    exact_rays: Annotated[
        str | None, typer.Option(help="With mfm, the rays still done by Cagniard-de Hoop.")
    ] = None,
    spherical: Annotated[bool, typer.Option("--spherical", help="Flatten a sphere.")] = False,
    step: Step = None,
    duration: Annotated[float | None, typer.Option(help="s.", show_default="20 periods")] = None,
    interval: Annotated[float | None, typer.Option(help="s between samples.")] = None,
    frequency: Frequency = None,
    wavelet: Annotated[
        str | None,
        typer.Option(help="A table of time and amplitude, or one trace.", rich_help_panel=PANEL),
    ] = None,
    t_star: TStar = 0.0,
    instrument: Instrument = None,
    length_unit: LengthUnit = None,
    as_json: JsonFlag = False,
) -> None:
    """Synthetic seismograms of a point source on fluid layers, around the first arrival."""
    distances = np.array(parse_numbers(distance, "--distance"))
    earth = read_model(model, length_unit=length_unit)
    source, response = chosen_wavelet(wavelet, frequency), chosen_instrument(instrument)
    if source is None and response is None and not t_star:
        source = Wavelet.ricker(suitable_frequency(earth, float(distances.max()), spherical))
    pulse = Pulse(source, t_star, response)
    records = synthetic_seismograms(
        earth,
        distances,
        pulse,
        method="reflectivity" if free_surface and method == "cagniard" else cast(Method, method),
        duration=duration,
        interval=interval,
        spherical=spherical,
        step=step,
        rays=parse_ranges(rays, "--rays"),
        exact_rays=parse_ranges(exact_rays, "--exact-rays") or (),
        free_surface=free_surface,
    )
    if output is not None:
        write_records(records, output)
    if not as_json:
        _print(records, pulse, output)
        return
    traces = [
        {"distance": offset, "start": start, "samples": samples}
        for offset, start, samples in zip(
            records.offset, records.start, records.samples, strict=True
        )
    ]
    about = {"source": pulse.describe(), "notes": records.notes}
    print_json({"interval": records.interval, "traces": traces, **about})


def _print(records: Seismograms, pulse: Pulse, output: Path | None) -> None:
    time = records.units.format_time
    print(f"{records.name}; {pulse.describe()}")
    print(f"{records.sample_count:,} samples a trace, {time(records.interval)} apart\n")
    peaks = np.arange(len(records)), np.abs(records.samples).argmax(axis=1)
    rows = zip(
        records.offset, records.start, records.samples[peaks], records.times[peaks], strict=True
    )
    print_table(
        ["distance", "begins", "largest swing", "at"],
        [(records.format_offset(x), time(t, 5), f"{a:.4g}", time(at, 5)) for x, t, a, at in rows],
    )
    print_list("Notes", records.notes)
    print(f"\nWritten to {output}." if output else "\nAdd --output FOLDER to save them as SAC.")
