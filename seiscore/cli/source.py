"""`seiscore source`: mechanism, depth, moment and subevents from distant P and SH records."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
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
from seiscore.cli.parallel_options import Scheduler
from seiscore.errors import InputError
from seiscore.io import read_model
from seiscore.io.teleseismic import read_recordings
from seiscore.methods.source import (
    Selection,
    SourceResult,
    SourceSettings,
    fit_rupture,
    prepare_waves,
    source_iterates,
)
from seiscore.methods.source.settings import CRUSTS
from seiscore.parallel import open_executor
from seiscore.reports import source as report

_RECORDS, _SOURCE, _EARTH, _ANSWER = "The records", "The source", "The earth", "The answer"


def _option(panel: str, text: str, metavar: str | None = None) -> typer.models.OptionInfo:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def source(
    folder: Annotated[
        Path,
        typer.Argument(help="A folder or zip of SAC or miniSEED records, and their responses."),
    ],
    origin: Annotated[
        str | None, _option(_RECORDS, "The hypocentre, if not in the files.", "LAT,LON,DEPTH,TIME")
    ] = None,
    phases: Annotated[str, _option(_RECORDS, "P, SH or P,SH (the default).")] = "P,SH",
    distances: Annotated[str, _option(_RECORDS, "In degrees (30,90).", "MIN,MAX")] = "30,90",
    min_snr: Annotated[float, _option(_RECORDS, "The least signal-to-noise ratio (2).")] = 2.0,
    band: Annotated[str | None, _option(_RECORDS, "In Hz.", "LOW,HIGH")] = None,
    window: Annotated[str | None, _option(_RECORDS, "In s about the onset.", "START,END")] = None,
    exclude: Annotated[str, _option(_RECORDS, "Stations or records, with commas.")] = "",
    unit: Annotated[
        str | None, _option(_RECORDS, "Of corrected records: m, nm, m/s, nm/s2…")
    ] = None,
    subevents: Annotated[int | None, _option(_SOURCE, "How many; chosen if not given.")] = None,
    mechanisms: Annotated[
        str, _option(_SOURCE, "Of later subevents: auto, shared or free.")
    ] = "auto",
    time_function: Annotated[str, _option(_SOURCE, "triangle or sampled.")] = "triangle",
    depths: Annotated[str | None, _option(_SOURCE, "Search these, in km.", "MIN,MAX")] = None,
    model: Annotated[str, _option(_EARTH, "The whole earth (ak135).")] = "ak135",
    crust: Annotated[
        str, _option(_EARTH, "At the source: auto, layered, half-space or a file.")
    ] = "auto",
    receiver_crust: Annotated[Path | None, _option(_EARTH, "A model file.")] = None,
    water: Annotated[float | None, _option(_EARTH, "Ocean above the source, in km.")] = None,
    t_star: Annotated[str, _option(_EARTH, "In s (1,4).", "P,S")] = "1,4",
    max_lag: Annotated[
        str | None, _option(_EARTH, "How far synthetics slide, in s.", "P,S")
    ] = None,
    amplitude_weight: Annotated[
        float, _option(_ANSWER, "0 fits shapes alone (0.3).")
    ] = SourceSettings.amplitude_weight,
    bootstrap: Annotated[
        int, _option(_ANSWER, "Resamples of the stations (30).")
    ] = SourceSettings.resamples,
    rupture: Annotated[
        float | None, _option(_ANSWER, "Fit a rupture of this length over width; 1 is a circle.")
    ] = None,
    output: Annotated[
        Path | None, _option(_ANSWER, "A folder for QuakeML, CMTSOLUTION and tables.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Mechanism, depth, moment and subevents of an earthquake, from distant P and SH records."""
    selection = Selection(
        phases=_names(phases.upper()),
        distances=_pair(distances, "--distances"),
        min_snr=min_snr,
        band=_pair(band, "--band"),
        window=_pair(window, "--window"),
        exclude=_names(exclude),
        unit=unit,
    )
    named: dict[str, Any] = {"mechanisms": mechanisms, "time_function": time_function}
    settings = SourceSettings(
        subevents=subevents,
        crust=crust if crust in CRUSTS else read_model(crust),
        receiver_crust=None if receiver_crust is None else read_model(receiver_crust),
        water=water,
        t_star=_pair(t_star, "--t-star"),
        depths=_pair(depths, "--depths"),
        max_lag=_pair(max_lag, "--max-lag"),
        amplitude_weight=amplitude_weight,
        resamples=bootstrap,
        **named,
    )
    recordings = read_recordings(folder)
    if origin is None and recordings.origin is None:
        raise InputError("the files hold no origin; give --origin LAT,LON,DEPTH,TIME")
    waves = prepare_waves(recordings, read_model(model), origin, selection)
    # The fits are many small array operations, which threads of one process do not speed up.
    with open_executor(scheduler) if scheduler else nullcontext() as executor:
        iterates = source_iterates(waves, settings, executor=executor)
        result = with_progress(iterates, lambda each: f"{each.stage}: misfit {each.misfit:.3f}")
    fitted = None if rupture is None else fit_rupture(result, elongation=rupture)
    if output is not None:
        write_folder(report.result_files(result), output)
    if as_json:
        sizes = ("mean_slip", "greatest_slip", "stress_drop", "top", "misfit")
        finite = fitted and vars(fitted.rupture) | {name: getattr(fitted, name) for name in sizes}
        print_json(report.as_json(result) | {"rupture": finite})
        return
    print(report.sentence(result))
    if recordings.catalogue is not None:
        print(report.against(result, recordings.catalogue))
    if fitted is not None:
        print(report.about_rupture(fitted))
    _print_details(result)


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def _pair(text: str | None, flag: str) -> Any:
    if text is None:
        return None
    if len(numbers := parse_numbers(text, flag)) != 2:
        raise InputError(f"{flag} takes two numbers with a comma between them; got {text!r}")
    return tuple(numbers)


def _print_details(result: SourceResult) -> None:
    tables = report.tables(result)
    shown = ["record", "distance (deg)", "azimuth (deg)", "signal/noise", "correlation", "lag (s)"]
    _print_frame(tables["Subevents"])
    _print_frame(tables["Records"][[*shown, "moment (N m)"]])
    _print_frame(tables["Alternatives"])
    print_list("Take care", report.warnings(result))
    print_list("Left out", [f"{name}: {reason}" for name, reason in result.waves.left_out])
    print_list("Chosen and assumed", [*report.choices(result), *report.ASSUMPTIONS])


def _print_frame(frame: pd.DataFrame) -> None:
    print()
    print_table(list(frame.columns), report.as_text(frame).to_numpy().tolist())
