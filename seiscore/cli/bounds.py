"""`seiscore bounds`: the depths that first arrivals allow for each velocity."""

from pathlib import Path
from typing import Annotated

import typer

from seiscore.cli import bounds_report
from seiscore.cli.output import JsonFlag, parse_numbers, print_json
from seiscore.cli.pick_options import Columns, LengthUnit, PicksFile, TimeUnit
from seiscore.io import read_picks
from seiscore.methods.bounds import depth_bounds


def _option(panel: str, text: str, *names: str) -> typer.models.OptionInfo:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False)


_PICKS, _EARTH, _ANSWER = "The picks", "The earth", "The answer"


def bounds(
    picks: PicksFile,
    error: Annotated[
        float | None, _option(_PICKS, "Hard limit on every pick's error, in s.")
    ] = None,
    sigmas: Annotated[
        float | None, _option(_PICKS, "Or the limit as a multiple of each standard error.")
    ] = None,
    shot: Annotated[float | None, _option(_PICKS, "Use only the shot at this x, in km.")] = None,
    side: Annotated[str | None, _option(_PICKS, "Use only receivers to its left or right.")] = None,
    phase: Annotated[
        str | None, _option(_PICKS, "Phase labels to take as first arrivals, with commas.")
    ] = None,
    datum: Annotated[
        str,
        _option(_PICKS, "Measure depth from: level (the default), ground, or an elevation in km."),
    ] = "level",
    surface_velocity: Annotated[
        float | None, _option(_EARTH, "The least that the surface velocity may be, in km/s.")
    ] = None,
    min_velocity: Annotated[
        float | None, _option(_EARTH, "Admit low-velocity zones no slower than this, in km/s.")
    ] = None,
    no_triplication: Annotated[
        bool,
        _option(_EARTH, "Assume no velocity jump or steep gradient.", "--no-triplication"),
    ] = False,
    spherical: Annotated[
        bool, _option(_EARTH, "A sphere; distances are in degrees.", "--spherical")
    ] = False,
    velocity: Annotated[
        str | None, _option(_ANSWER, "Velocities to report, in km/s, with commas.")
    ] = None,
    cells: Annotated[int, _option(_ANSWER, "Slowness cells (200); more are tighter.")] = 200,
    output: Annotated[
        Path | None, _option(_ANSWER, "A folder for the envelope, the spline and the models.")
    ] = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    columns: Columns = None,
    as_json: JsonFlag = False,
) -> None:
    """Guaranteed least and greatest depth for each velocity, from first arrivals."""
    result = depth_bounds(
        read_picks(picks, length_unit=length_unit, time_unit=time_unit, columns=columns),
        velocities=None if velocity is None else parse_numbers(velocity, "--velocity"),
        error=error,
        sigmas=sigmas,
        shot=shot,
        side=side,
        phases=_labels(phase),
        datum=datum if datum.isalpha() else parse_numbers(datum, "--datum")[0],
        surface_velocity=surface_velocity,
        min_velocity=min_velocity,
        no_triplication=no_triplication,
        spherical=spherical,
        cells=cells,
    )
    if output is not None:
        bounds_report.write_results(result, output)
    if as_json:
        print_json(bounds_report.as_json(result))
    else:
        bounds_report.print_summary(result)


def _labels(text: str | None) -> list[str] | None:
    return None if text is None else [label.strip() for label in text.split(",")]
