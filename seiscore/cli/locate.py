"""`seiscore locate`: a network's earthquakes, and if asked its 1-D or 3-D velocities."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from seiscore.cli import locate_report
from seiscore.cli.output import JsonFlag, print_json, with_progress, write_folder
from seiscore.cli.parallel_options import Scheduler
from seiscore.errors import InputError
from seiscore.io import read_model
from seiscore.io.earthquakes import read_earthquake_picks, read_stations, write_catalog
from seiscore.methods import earthquakes
from seiscore.methods.earthquakes.fields import choose_nodes
from seiscore.methods.earthquakes.tomography import DAMPING
from seiscore.parallel import open_executor
from seiscore.reports.earthquakes import result_files

_PICKS, _LAYERS, _VOLUME = "The picks", "A minimum 1-D model", "A 3-D model"
_FILES, _DOUBTS = "Files to write", "If the file does not say"


def _option(panel: str | None, text: str, *names: str) -> typer.models.OptionInfo:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False)


def locate(
    picks: Annotated[
        str, typer.Argument(help="A table, VELEST .cnv, NonLinLoc, hypoDD .pha or QuakeML file.")
    ],
    stations: Annotated[str, _option(None, "A table, .sta, NonLinLoc, hypoDD or StationXML file.")],
    model: Annotated[str, _option(None, "A 1-D model: a table, .mod, .nd, .tvel, or ak135.")],
    error: Annotated[float | None, _option(_PICKS, "Every pick's standard error, in s.")] = None,
    max_distance: Annotated[
        float | None, _option(_PICKS, "Use only stations within this many km of an event.")
    ] = None,
    vp_vs: Annotated[
        float | None, _option(_PICKS, "Take Vs from Vp by this ratio, not from the model.")
    ] = None,
    invert_velocity: Annotated[
        bool, _option(_LAYERS, "Also fit Vp, Vs and station corrections.", "--invert-velocity")
    ] = False,
    layer_damping: Annotated[
        float, _option(_LAYERS, "The pull towards the given model (1).")
    ] = 1.0,
    reference: Annotated[
        str | None, _option(_LAYERS, "The station whose corrections are held.")
    ] = None,
    other_starts: Annotated[
        bool, _option(_LAYERS, "Repeat from four other starting models.", "--other-starts")
    ] = False,
    grid: Annotated[
        float | None,
        _option(_VOLUME, "After the 1-D model, fit one with nodes this many km apart."),
    ] = None,
    smoothing: Annotated[
        float | None, _option(_VOLUME, "By default, whatever best predicts withheld picks.")
    ] = None,
    damping: Annotated[
        float | None, _option(_VOLUME, f"The pull towards the 1-D model ({DAMPING:g}).")
    ] = None,
    checkerboard: Annotated[
        float | None, _option(_VOLUME, "Test the recovery of squares this many km wide.")
    ] = None,
    catalog: Annotated[
        Path | None, _option(_FILES, "The events alone: QuakeML (.xml), .cnv or .csv.")
    ] = None,
    output: Annotated[
        Path | None, _option(_FILES, "A folder for the events, residuals, stations and models.")
    ] = None,
    date_order: Annotated[
        str | None, _option(_DOUBTS, "dmy, mdy or ymd, for dates such as 03/04/2020.")
    ] = None,
    columns: Annotated[
        str | None, _option(_DOUBTS, "The picks' columns in order: event,station,phase,time.")
    ] = None,
    station_columns: Annotated[
        str | None, _option(_DOUBTS, "The stations' columns in order: station,lat,lon,elevation_m.")
    ] = None,
    elevation_unit: Annotated[str | None, _option(_DOUBTS, "Of stations: m, km or ft.")] = None,
    length_unit: Annotated[str | None, _option(_DOUBTS, "Of the model: km, m or ft.")] = None,
    scheduler: Scheduler = None,
    as_json: JsonFlag = False,
) -> None:
    """Locate earthquakes, with error ellipsoids, and fit 1-D or 3-D velocities with them."""
    if grid is None and (smoothing, damping, checkerboard) != (None, None, None):
        raise InputError("--smoothing, --damping and --checkerboard are for 3-D; add --grid KM")

    def located() -> Iterator[earthquakes.Locations]:
        yield earthquakes.locate(
            read_earthquake_picks(picks, date_order=date_order, columns=columns),
            read_stations(stations, elevation_unit=elevation_unit, columns=station_columns),
            read_model(model, length_unit=length_unit),
            error=error,
            max_distance=max_distance,
            vp_vs=vp_vs,
        )

    result = with_progress(located(), _describe)
    if grid is not None:  # Refuses a grid that is too large before any time is spent.
        choose_nodes(result.medium, result.fit.hypocentres, grid)
    findings = locate_report.Findings([result])
    with open_executor(scheduler) as executor:
        if invert_velocity or other_starts or grid is not None:
            steps = earthquakes.minimum_model_steps(
                result, damping=layer_damping, reference=reference
            )
            findings.stages.append(result := with_progress(steps, _describe))
        if other_starts:
            findings.others = earthquakes.other_starts(result, executor)
        if grid is not None:
            pull = DAMPING if damping is None else damping
            steps = earthquakes.local_tomography_steps(
                result, grid, smoothing=smoothing, damping=pull, executor=executor
            )
            findings.stages.append(result := with_progress(steps, _describe))
        if checkerboard is not None:
            findings.board = earthquakes.checkerboard(result, checkerboard, executor=executor)
    if catalog is not None:
        write_catalog(result.catalog, catalog)
    if output is not None:
        write_folder(result_files(result, findings.board, findings.others), output)
    if as_json:
        print_json(findings.as_json())
    else:
        findings.print_summary()


def _describe(result: earthquakes.Locations) -> str:
    return f"Step {result.steps} of the {result.stage}: RMS {result.rms:.3f} s"
