"""`seiscore layers`: flat or dipping layers from first arrivals."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from seiscore.cli.output import JsonFlag, print_json, print_list, print_table, write_folder
from seiscore.cli.pick_options import Columns, LengthUnit, PicksFile, TimeUnit
from seiscore.io import read_picks
from seiscore.methods.refractors import LayerFit, advice, fit_layers
from seiscore.precision import error_to_precision, to_precision
from seiscore.reports.refractors import as_json as result_as_json
from seiscore.reports.refractors import origin_text, result_files
from seiscore.units import format_number


def layers(
    picks: PicksFile,
    count: Annotated[
        int | None,
        typer.Option("--layers", help="How many, with the half-space; else as the picks suggest."),
    ] = None,
    dipping: Annotated[bool, typer.Option("--dipping", help="Let the interfaces dip.")] = False,
    error: Annotated[
        float | None, typer.Option(help="One standard deviation of every pick, in s.")
    ] = None,
    phase: Annotated[
        str | None, typer.Option(help="Phase labels to take as first arrivals, with commas.")
    ] = None,
    topography: Annotated[bool, typer.Option(help="Use the stations' elevations.")] = True,
    labels: Annotated[bool, typer.Option(help="Obey the file's layer column.")] = True,
    keep_blunders: Annotated[
        bool, typer.Option("--keep-blunders", help="Set no pick aside, however far off.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option(help="A folder for the layers, residuals and profile.")
    ] = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    columns: Columns = None,
    as_json: JsonFlag = False,
) -> None:
    """Velocities, depths and dips of layers, from the first arrivals of one shot or many."""
    table = read_picks(picks, length_unit=length_unit, time_unit=time_unit, columns=columns)
    fit = fit_layers(
        table if labels else replace(table, layer=None),
        count,
        dipping=dipping,
        error=error,
        topography=topography,
        phases=None if phase is None else [label.strip() for label in phase.split(",")],
        keep_blunders=keep_blunders,
    )
    if output is not None:
        write_folder(result_files(fit), output)
    if as_json:
        print_json(result_as_json(fit))
    else:
        _print_summary(fit)


def _print_summary(fit: LayerFit) -> None:
    units = fit.picks.units

    def cell(layer: dict, name: str, scale: float) -> str:
        value, error = layer[name] * scale, layer[f"{name}_error"] * scale
        if not np.isfinite(error):
            return "unresolved"
        if error <= 1e-5 * max(abs(value), name == "dip"):
            return format_number(round(value, 6), 4)
        return f"{to_precision(value, error)} ± {error_to_precision(value, error)}"

    scales = {"velocity": units.per_km, "depth": units.per_km, "dip": 1.0}
    rows = [
        [str(number), *(cell(layer, *item) for item in scales.items()), str(layer["picks"])]
        for number, layer in enumerate(fit.to_dataframe(fit.origin).to_dict("records"), start=1)
    ]
    print(fit.sentence(), advice.count_note(fit), "", sep="\n")
    top = f"Top at {origin_text(fit)} ({units.length})"
    header = [f"Velocity ({units.velocity})", top, "Dip (deg)"]
    print_table(["Layer", *header, "Picks"], rows)
    print_list("Warnings", [*fit.warnings, *advice.hidden_layer_notes(fit)])
    print_list("Assumptions", advice.assumptions(fit))
    print_list("Notes", [*fit.picks.notes, *fit.search.notes])
