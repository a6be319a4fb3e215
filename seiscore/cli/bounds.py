"""`seiscore bounds`: the depths that first arrivals allow for each velocity."""

from pathlib import Path
from typing import Annotated

import typer

from seiscore.cli import bounds_report
from seiscore.cli import curve_options as options
from seiscore.cli.bounds_further import go_further
from seiscore.cli.output import JsonFlag, parse_numbers, print_json
from seiscore.cli.pick_options import Columns, LengthUnit, PicksFile, TimeUnit
from seiscore.io import read_picks
from seiscore.methods.bounds import depth_bounds


def _option(panel: str, text: str, *names: str) -> typer.models.OptionInfo:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False)


_PICKS, _EARTH, _ANSWER = "The picks", "The earth", "The answer"
_MORE, _SEA = "What else is known", "An instrument on the sea floor"


def bounds(
    picks: PicksFile,
    error: options.Error = None,
    sigmas: Annotated[
        float | None, _option(_PICKS, "Or the limit as a multiple of each standard error.")
    ] = None,
    shot: options.Shot = None,
    side: options.Side = None,
    phase: options.Phase = None,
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
    later_arrivals: Annotated[
        bool, _option(_MORE, "Use later arrivals and reflections too.", "--later-arrivals")
    ] = False,
    reflection: Annotated[
        str | None, _option(_MORE, "Phase labels of primary reflections, with commas.")
    ] = None,
    amplitude_factor: Annotated[
        float | None, _option(_MORE, "Use amplitudes, as at most this times ray theory's.")
    ] = None,
    max_gradient: Annotated[
        float | None, _option(_MORE, "The steepest rise of velocity, in km/s per km.")
    ] = None,
    known_depth: Annotated[
        list[str] | None, _option(_MORE, "V,Z1,Z2: V km/s is first reached at Z1 to Z2 km.")
    ] = None,
    known_velocity: Annotated[
        list[str] | None, _option(_MORE, "Z,V1,V2: the velocity at Z km is V1 to V2 km/s.")
    ] = None,
    water_depth: Annotated[float | None, _option(_SEA, "Strip this much water, in km.")] = None,
    bathymetry: Annotated[
        Path | None, _option(_SEA, "Or a table of position and water depth.")
    ] = None,
    water_velocity: Annotated[float, _option(_SEA, "In km/s (1.5).")] = 1.5,
    confidence: Annotated[
        float | None, _option(_ANSWER, "Add confidence bounds at this level, such as 0.95.")
    ] = None,
    sharpen: Annotated[
        float | None, _option(_ANSWER, "Tighten the bounds for up to this many seconds.")
    ] = None,
    ensemble: Annotated[int, _option(_ANSWER, "Add this many models that fit.")] = 0,
    plan: Annotated[
        bool, _option(_ANSWER, "Say which new pick or smaller error would help most.", "--plan")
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
        datum=datum if datum.isalpha() else parse_numbers(datum, "--datum")[0],
        surface_velocity=surface_velocity,
        min_velocity=min_velocity,
        no_triplication=no_triplication,
        spherical=spherical,
        later_arrivals=later_arrivals,
        reflections=options.labels(reflection),
        amplitude_factor=amplitude_factor,
        max_gradient=max_gradient,
        known_depths=[parse_numbers(row, "--known-depth") for row in known_depth or ()],
        known_velocities=[parse_numbers(row, "--known-velocity") for row in known_velocity or ()],
        water_velocity=water_velocity,
        cells=cells,
        **options.phases_and_water(phase, water_depth, bathymetry),
    )
    further = go_further(result, confidence, sharpen, ensemble, plan)
    if output is not None:
        bounds_report.write_results(further, output)
    if as_json:
        print_json(bounds_report.as_json(further))
    else:
        bounds_report.print_summary(further)
