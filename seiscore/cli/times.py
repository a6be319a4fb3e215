"""`seiscore times`: travel times in a 1-D model."""

from dataclasses import replace
from typing import Annotated

import typer

from seiscore.cli.output import JsonFlag, parse_numbers, print_json, print_table
from seiscore.errors import InputError
from seiscore.forward import Arrivals, travel_times
from seiscore.io import read_model
from seiscore.units import format_number


def times(
    model: Annotated[str, typer.Argument(help="A model file, or ak135, iasp91 or prem.")],
    distance: Annotated[
        str, typer.Option(help="Distances separated by commas: km, or degrees with --spherical.")
    ],
    phase: Annotated[
        list[str] | None,
        typer.Option(
            help="Names separated by commas, such as P, S, Pn, PmP or PKIKP; "
            "or first, or reflections.",
            show_default="P",
        ),
    ] = None,
    source_depth: Annotated[float, typer.Option(help="km; negative above sea level.")] = 0.0,
    receiver_depth: Annotated[float, typer.Option(help="km; negative above sea level.")] = 0.0,
    spherical: Annotated[bool, typer.Option("--spherical", help="Trace in a sphere.")] = False,
    radius: Annotated[
        float | None, typer.Option(help="The sphere's radius in km, in place of the model's.")
    ] = None,
    length_unit: Annotated[
        str | None, typer.Option(help="km, m or ft, for a file that does not name its unit.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Every arrival of the named phases at each distance."""
    distances = parse_numbers(distance, "--distance")
    if radius is not None and not spherical:
        raise InputError("--radius needs --spherical, which makes the distances degrees")
    earth = read_model(model, length_unit=length_unit)
    if radius is not None:
        earth = replace(earth, radius=radius)
    arrivals = travel_times(earth, distances, phase or "P", source_depth, receiver_depth, spherical)
    if as_json:
        rows = arrivals.to_dataframe().drop(columns="index").to_dict("records")
        print_json({"arrivals": rows, "missing": arrivals.missing, "notes": arrivals.notes})
        return
    print(
        f"{earth.name}, {'spherical' if spherical else 'flat'}; "
        f"source at {source_depth:g} km, receiver at {receiver_depth:g} km"
    )
    if len(arrivals):
        _print_arrivals(arrivals)
    for note in arrivals.notes:
        print(note)


def _print_arrivals(arrivals: Arrivals) -> None:
    unit = "deg" if arrivals.spherical else "km"
    cells = {
        f"distance ({unit})": [f"{x:.8g}" for x in arrivals.distance],
        "phase": arrivals.phase.tolist(),
        "kind": arrivals.kind.tolist(),
        "time (s)": [f"{t:.3f}" if t >= 1 else f"{t:.6f}" for t in arrivals.time],
        f"p (s/{unit})": [f"{p:.5f}" for p in arrivals.ray_parameter],
        "take-off (deg)": [f"{angle:.2f}" for angle in arrivals.takeoff_angle],
        "bottom (km)": [format_number(depth, 4) for depth in arrivals.bottom_depth],
    }
    print_table(list(cells), zip(*cells.values(), strict=True))
