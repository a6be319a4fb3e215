"""`seiscore waveguide`: the breaks in a travel-time curve, and what lies in and below them."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from seiscore.cli import curve_options as options
from seiscore.cli.depth_table import Depths, print_depths
from seiscore.cli.output import JsonFlag, parse_numbers, print_json, print_list, write_folder
from seiscore.cli.pick_options import Columns, LengthUnit, PicksFile, TimeUnit
from seiscore.io import read_picks
from seiscore.methods.waveguide import Profile, Waveguides, invert_waveguides
from seiscore.methods.waveguide.words import about_layers, about_profile
from seiscore.reports.waveguide import result_files


def waveguide(
    picks: PicksFile,
    error: options.Error = None,
    min_velocity: Annotated[
        float | None, typer.Option(help="No waveguide is slower than this, in km/s.")
    ] = None,
    surface_velocity: options.SurfaceVelocity = None,
    shot: options.Shot = None,
    side: options.Side = None,
    phase: options.Phase = None,
    water_depth: options.WaterDepth = None,
    bathymetry: options.Bathymetry = None,
    breaks: Annotated[
        str | None, typer.Option(help="Offsets of the breaks, in km, if not to be detected.")
    ] = None,
    method: Annotated[str, typer.Option(help="Fit by the direct or kernel equations.")] = "direct",
    trim: Annotated[bool, typer.Option(help="Trim a waveguide's range of velocity.")] = True,
    cells: Annotated[int, typer.Option(help="Cells of the fit in and below each break.")] = 20,
    velocity: Annotated[
        str | None, typer.Option(help="Velocities to report, in km/s, with commas.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="A folder for tables and models.")] = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    columns: Columns = None,
    as_json: JsonFlag = False,
) -> None:
    """Find shadows, corners and gaps in a curve, and bound the rock that they hide."""
    result = invert_waveguides(
        read_picks(picks, length_unit=length_unit, time_unit=time_unit, columns=columns),
        error=error,
        min_velocity=min_velocity,
        surface_velocity=surface_velocity,
        shot=shot,
        side=side,
        **options.phases_and_water(phase, water_depth, bathymetry),
        breaks=None if breaks is None else parse_numbers(breaks, "--breaks"),
        method=method,
        trim=trim,
        cells=cells,
        velocities=None if velocity is None else parse_numbers(velocity, "--velocity"),
    )
    if output is not None:
        write_folder(result_files(result), output)
    if as_json:
        print_json(_as_json(result))
    else:
        _print_summary(result)


def _model(profile: Profile) -> dict[str, Any]:
    model = profile.model
    return {"depth": model.depth, "vp": model.vp, "waveguides": profile.zones, "rms": profile.rms}


def _as_json(result: Waveguides) -> dict[str, Any]:
    twins = {index: result.twins(index) for index in result.waveguides}
    return {
        "breaks": [
            asdict(found) | {"twins": [_model(twin) for twin in twins.get(index, [])]}
            for index, found in enumerate(result.breaks)
        ],
        **result.to_dataframe().to_dict("list"),  # type: ignore[dict-item]
        "model": _model(result.profile),
        "picks_used": len(result.profile.rows),
        "error": result.error,
        "min_velocity": result.min_velocity,
        "surface_velocity": result.surface_velocity,
        "assumptions": result.assumptions,
        "notes": result.notes,
    }


def _print_summary(result: Waveguides) -> None:
    sentences = [result.sentence(index) for index in range(len(result.breaks))]
    print(*(sentences or [result.sentence()]), *result.warnings, sep="\n\n", end="\n\n")
    table, profile = result.at(result.velocities), result.profile
    depths: dict[str, Depths] = {
        "least depth": (table.depth_min, math.floor),
        "greatest depth": (table.depth_max, math.ceil),
        "one model": (profile.model.depth_reaching(table.velocity), round),
    }
    print_depths(table.velocity, depths, result.picks.units)
    twins = [twin for index in result.waveguides for twin in result.twins(index)]
    print_list("Models that fit, of many", [about_profile(each) for each in (profile, *twins)])
    print_list("Equivalent constant layers", about_layers(result.breaks, result.picks.units))
    print_list("Assumptions", result.assumptions)
    print_list("Notes", result.notes[len(result.warnings) :])
