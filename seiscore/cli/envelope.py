"""`seiscore envelope`: extremal models by the x(p) method."""

import math
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from seiscore.cli import curve_options as options
from seiscore.cli.depth_table import Depths, print_depths
from seiscore.cli.output import JsonFlag, parse_numbers, print_json, print_list, write_folder
from seiscore.cli.pick_options import Columns, LengthUnit, TimeUnit
from seiscore.io import parse_picks
from seiscore.io.document import read_bytes
from seiscore.io.ray_tables import holds_delays, parse_delays, read_range_limits
from seiscore.methods.envelope import ExtremalInversion, extremal_inversion
from seiscore.methods.envelope.settings import CHOICES
from seiscore.observations import Picks
from seiscore.observations.delays import Delays
from seiscore.reports.envelope import input_files, result_files


def envelope(
    data: Annotated[str, typer.Argument(help="A file of picks, or a table of tau(p).")],
    error: options.Error = None,
    surface_velocity: options.SurfaceVelocity = None,
    shot: options.Shot = None,
    side: options.Side = None,
    phase: options.Phase = None,
    water_depth: options.WaterDepth = None,
    bathymetry: options.Bathymetry = None,
    later: Annotated[
        str, typer.Option(help="Times of later arrivals: differential, absolute or none.")
    ] = "differential",
    refine: Annotated[
        bool | None, typer.Option(help="Iterate ray parameters; by default only estimated ones.")
    ] = None,
    limits: Annotated[
        str, typer.Option(help="The p(x) envelope: none, corridor, no-triplication, or a file.")
    ] = "none",
    width: Annotated[float | None, typer.Option(help="A corridor's half-width, in km.")] = None,
    data_weight: Annotated[float, typer.Option(help="L1 weight of each datum.")] = 1.0,
    depth_weight: Annotated[float, typer.Option(help="L1 weight of the extremal depth.")] = 0.01,
    smoothing: Annotated[float, typer.Option(help="Sum of the smoothing weights.")] = 0.005,
    hard: Annotated[
        bool, typer.Option("--hard", help="Hard limits in place of weights: conditional bounds.")
    ] = False,
    cells: Annotated[int, typer.Option(help="Steps of ray parameter.")] = 60,
    grid: Annotated[str, typer.Option(help="Their spacing: picks (uneven) or even.")] = "picks",
    nodes: Annotated[
        str | None, typer.Option(help="Or the ray parameters themselves, in s/km, with commas.")
    ] = None,
    velocity: Annotated[
        str | None, typer.Option(help="Report the nodes nearest these velocities, in km/s.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="A folder for tables and models.")] = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    columns: Columns = None,
    as_json: JsonFlag = False,
) -> None:
    """The shallowest and deepest model for each velocity, inside a p(x) envelope."""
    result = extremal_inversion(
        _read(data, columns, length_unit=length_unit, time_unit=time_unit),
        error=error,
        surface_velocity=surface_velocity,
        shot=shot,
        side=side,
        **options.phases_and_water(phase, water_depth, bathymetry),
        later=later,
        refine=refine,
        envelope=limits if limits in CHOICES["envelope"] else read_range_limits(limits),
        width=width,
        data_weight=data_weight,
        depth_weight=depth_weight,
        smoothing=smoothing,
        hard=hard,
        cells=cells,
        grid=grid,
        nodes=None if nodes is None else parse_numbers(nodes, "--nodes"),
    )
    asked = None if velocity is None else parse_numbers(velocity, "--velocity")
    chosen = None if asked is None else np.array([result.node(speed) for speed in asked])
    speeds = asked or [result.typical_velocity]
    if output is not None:
        write_folder(input_files(result) | result_files(result, speeds), output)
    if as_json:
        print_json(_as_json(result, slice(None) if chosen is None else chosen))
    else:
        spread = np.unique(np.linspace(1, len(result.shallowest), 12).round().astype(int))
        _print_summary(result, speeds[0], spread if chosen is None else chosen)


def _read(path: str, columns: str | None, **units: str | None) -> Picks | Delays:
    content, name = read_bytes(path), Path(path).name
    if columns is None and holds_delays(content, name):
        return parse_delays(content, name, **units)
    return parse_picks(content, name, columns=columns, **units)


def _as_json(result: ExtremalInversion, nodes: slice | np.ndarray) -> dict[str, Any]:
    bounds, curve, rays = result.bounds, result.smoothest, result.rays
    return {
        "kind": result.kind,
        **{str(name): values.to_numpy()[nodes] for name, values in result.to_dataframe().items()},
        "depth_min": None if bounds is None else bounds.depth_min[nodes],
        "depth_max": None if bounds is None else bounds.depth_max[nodes],
        "data_used": len(result.delays),
        "rays": None if rays is None else rays.to_dataframe().to_dict("records"),
        "refinement": result.refinement,
        "amplitude_misfit": result.amplitudes(result.section(curve)).misfit,
        "assumptions": result.assumptions,
        "notes": result.notes,
    }


def _print_summary(result: ExtremalInversion, velocity: float, nodes: np.ndarray) -> None:
    print(result.sentence(velocity), *result.warnings, sep="\n\n", end="\n\n")
    extremes, bounds = result.envelope, result.bounds
    depths: dict[str, Depths] = {
        "shallowest": (extremes.depth_min[nodes], math.floor),
        "smoothest": (result.smoothest.depth[nodes], round),
        "deepest": (extremes.depth_max[nodes], math.ceil),
    }
    if bounds is not None:
        depths["least"] = bounds.depth_min[nodes], math.floor
        depths["greatest"] = bounds.depth_max[nodes], math.ceil
    print_depths(extremes.velocity[nodes], depths, result.units)
    if bounds is not None:
        print("\nLeast and greatest are bounds for any X(p), if the ray parameters are exact.")
    for curve in result.curves(velocity).values():
        if (factor := result.amplitudes(result.section(curve)).misfit) is not None:
            print(f"Amplitudes of the {curve.name}: typically off by a factor of {factor:.2f}.")
    print_list("Assumptions", result.assumptions)
    print_list("Notes", result.notes[len(result.warnings) :])
