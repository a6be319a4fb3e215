"""`seiscore tomography`: the velocity section under a shot line."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import typer

from seiscore import Model, Picks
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
from seiscore.cli.pick_options import Columns, LengthUnit, PicksFile, TimeUnit
from seiscore.io import read_model, read_picks
from seiscore.methods.refractors import fit_layers
from seiscore.methods.tomography import (
    Checkerboard,
    Spread,
    Tomogram,
    TomographySettings,
    checkerboards,
    iterate_tomography,
)
from seiscore.methods.tomography.appraisal import iterate_spread
from seiscore.methods.tomography.result import ASSUMPTIONS
from seiscore.parallel import open_executor
from seiscore.reports.tomography import result_files
from seiscore.units import format_number, round_figures


def _option(panel: str, text: str, *names: str) -> typer.models.OptionInfo:
    return typer.Option(*names, help=text, rich_help_panel=panel, show_default=False)


_PICKS, _MODEL, _TESTS = "The picks", "The section", "How far to trust it"


def tomography(
    picks: PicksFile,
    error: Annotated[
        float | None, _option(_PICKS, "One standard deviation of every pick, in s.")
    ] = None,
    phase: Annotated[
        str | None, _option(_PICKS, "Phase labels to take as first arrivals, with commas.")
    ] = None,
    start: Annotated[
        str | None, _option(_MODEL, "Start from this 1-D model, or from a fit of 'layers'.")
    ] = None,
    smoothing: Annotated[
        float | None, _option(_MODEL, "Fix the smoothing, in place of fitting to χ² = 1.")
    ] = None,
    vertical_weight: Annotated[
        float, _option(_MODEL, "Smoothing downward, as a share of that along the line (0.3).")
    ] = TomographySettings.vertical_weight,
    depth: Annotated[float | None, _option(_MODEL, "Depth below the ground, in km.")] = None,
    node_spacing: Annotated[float | None, _option(_MODEL, "Along the line, in km.")] = None,
    output: Annotated[
        Path | None, _option(_MODEL, "A folder for the section (CSV, NetCDF, VTK) and the fit.")
    ] = None,
    checkerboard: Annotated[
        bool, _option(_TESTS, "Test three sizes of checkerboard.", "--checkerboard")
    ] = False,
    squares: Annotated[str | None, _option(_TESTS, "Or these widths, in km, with commas.")] = None,
    starts: Annotated[int, _option(_TESTS, "Find the spread over this many other starts.")] = 0,
    bootstrap: Annotated[int, _option(_TESTS, "And over this many samples of the picks.")] = 0,
    scheduler: Scheduler = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    columns: Columns = None,
    as_json: JsonFlag = False,
) -> None:
    """The smoothest velocity section under a shot line that fits its first arrivals."""
    data = read_picks(picks, length_unit=length_unit, time_unit=time_unit, columns=columns)
    widths = None if squares is None else parse_numbers(squares, "--squares")
    with open_executor(scheduler) as executor:
        iterates = iterate_tomography(
            data,
            executor=executor,
            error=error,
            phases=None if phase is None else [label.strip() for label in phase.split(",")],
            start=_start(start, data),
            smoothing=smoothing,
            vertical_weight=vertical_weight,
            depth=depth,
            node_spacing=node_spacing,
        )
        result = with_progress(iterates, lambda it: f"Iteration {it.iteration}: χ² {it.chi2:.2f}")
        boards = checkerboards(result, widths, executor=executor) if checkerboard or widths else []
        spreads = [
            with_progress(
                iterate_spread(result, count, bootstrap=resample, executor=executor),
                lambda found: f"Other {found.over}: {found.tried} done",
            )
            for count, resample in ((starts, False), (bootstrap, True))
            if count
        ]
    if output is not None:
        write_folder(result_files(result, boards, spreads), output)
    if as_json:
        print_json(_as_json(result, boards, spreads))
    else:
        _print_summary(result, boards, spreads, saved=output is not None)


def _start(name: str | None, picks: Picks) -> Model | pd.DataFrame | None:
    if name is None:
        return None
    return fit_layers(picks, dipping=True).to_dataframe() if name == "layers" else read_model(name)


def _as_json(result: Tomogram, boards: list[Checkerboard], spreads: list[Spread]) -> dict[str, Any]:
    def masked(values: np.ndarray) -> np.ndarray:
        return np.where(result.covered, values, np.nan).round(5)

    return {
        "rms": result.rms,
        "chi2": result.chi2,
        "picks_used": len(result.picks),
        "error": np.median(result.error),
        "smoothing": result.smoothing,
        "iterations": result.iteration,
        "stopped": result.stopped,
        "outliers": [result.picks.describe(int(row)) for row in np.flatnonzero(result.outliers)],
        "depth_reached": result.depth_reached,
        "x": result.x,
        "ground_elevation": result.elevation[:, 0],
        "depth": result.depth,
        "velocity": result.velocity.round(5),
        "checkerboards": [
            {"width": b.width, "correlation": b.correlation(), "depth_recovered": b.depth_recovered}
            for b in boards
        ],
        "spreads": [
            {
                "over": found.over,
                "members": len(found.members),
                "deviation": masked(found.deviation),
            }
            for found in spreads
        ],
        "choices": result.choices(),
        "notes": [*result.picks.notes, *result.notes],
        "assumptions": ASSUMPTIONS,
    }


def _print_summary(
    result: Tomogram, boards: list[Checkerboard], spreads: list[Spread], *, saved: bool
) -> None:
    units = result.picks.units
    print(f"{result.picks.name}: {result.sentence()}\n")
    print(
        f"Velocity ({units.velocity}) by depth below the ground and by x, both in {units.length}:"
    )
    columns = np.unique(np.linspace(0, len(result.x) - 1, 9)[1:-1].round().astype(int))
    seen = np.flatnonzero(result.covered.any(axis=0))

    def shown(value: float) -> str:
        return format_number(round_figures(value * units.per_km, 3)) if np.isfinite(value) else "·"

    print_table(
        ["depth", *(format_number(x * units.per_km) for x in result.x[columns])],
        (
            [shown(result.depth[row]), *map(shown, result.velocity[columns, row])]
            for row in seen[:: 1 + len(seen) // 12]
        ),
    )
    print("A dot marks no ray." + ("" if saved else " --output FOLDER saves the whole section."))
    tests = [board.sentence() for board in boards] + [found.sentence() for found in spreads]
    print_list("How far to trust it", tests or ["Not tested: add --checkerboard and --starts 8."])
    print_list("Chosen", result.choices())
    print_list("Notes", [*result.picks.notes, *result.notes])
    print_list("Assumptions", ASSUMPTIONS)
