"""`seiscore joint`: events and velocity together, in a vertical section."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from seiscore.cli import output as out
from seiscore.errors import InputError
from seiscore.examples.joint import BOTTOM, JOINT_EXAMPLES, WIDTH
from seiscore.io.section_picks import read_section_picks
from seiscore.methods.joint import JointFit, Spreads, first_guess, joint_iterates
from seiscore.methods.joint.model import BasisName
from seiscore.methods.joint.problem import USUALLY_FREE
from seiscore.reports import joint as report
from seiscore.units import format_number

# km/s: where an estimated surface velocity starts.
_USUAL_SURFACE = 4.5


class SolverName(StrEnum):
    lm = "lm"
    cg = "cg"


def joint(
    picks: Annotated[
        str,
        typer.Argument(
            help="A table of event, sensor_x, time; or a synthetic example: layered or tilted."
        ),
    ] = "layered",
    surface_velocity: Annotated[
        float | None, typer.Option(help="In km/s, for your own picks; else it is estimated.")
    ] = None,
    gradient: Annotated[float, typer.Option(help="Starting dv/dz for your picks, in 1/s.")] = 0.1,
    blocks: Annotated[
        bool, typer.Option("--blocks", help="Let the velocity vary along the line too.")
    ] = False,
    free: Annotated[
        str | None, typer.Option(help="Which of x, depth, time, velocity, surface to estimate.")
    ] = None,
    fix: Annotated[str, typer.Option(help="Single unknowns to hold, as in 'depth 2,x 2'.")] = "",
    solver: Annotated[
        SolverName, typer.Option(help="Levenberg-Marquardt, or conjugate gradients.")
    ] = SolverName.lm,
    damping: Annotated[float, typer.Option(help="The pull towards the start; 0 for none.")] = 1.0,
    iterations: Annotated[int, typer.Option(help="The most steps to take.")] = 100,
    noise: Annotated[float, typer.Option(help="Added to an example's picks, in s.")] = 0.01,
    output: Annotated[Path | None, typer.Option(help="A folder for the results.")] = None,
    as_json: out.JsonFlag = False,
) -> None:
    """Hypocentres, origin times and velocity together in a section (Shah and Udwadia, 1978)."""
    basis: BasisName = "block" if blocks else "layer"
    kinds = list(USUALLY_FREE) if free is None else _names(free)
    example = None if Path(picks).exists() else JOINT_EXAMPLES.get(picks)
    if example is None:
        data = read_section_picks(picks)
        kinds += ["surface"] if surface_velocity is None and free is None else []
        surface = _USUAL_SURFACE if surface_velocity is None else surface_velocity
        start = first_guess(data, surface, gradient, basis)
        spreads = Spreads.of_a_guess(data)
        notes = [*data.notes, f"Started from {surface:g} km/s + {gradient:g} per s × depth."]
    elif surface_velocity is not None:
        raise InputError("an example has its own surface velocity; leave out --surface-velocity")
    else:
        data, start = example.picks(noise), example.start(basis, kinds, _names(fix))
        spreads = Spreads()
        notes = ["Synthetic picks of the report's events, with stand-in sensors and velocities."]
    notes.append(
        f"At a damping of 1, events may stray {spreads.position:.2g} km and {spreads.time:.2g} s "
        f"from their start, and gradients {spreads.gradient:g} per s."
    )
    steps = joint_iterates(
        data,
        start,
        solver="conjugate-gradients" if solver == SolverName.cg else "levenberg-marquardt",
        free=kinds,
        fixed=_names(fix),
        damping=damping,
        spreads=spreads,
        max_iterations=iterations,
    )
    fit = out.with_progress(steps, lambda fit: f"Step {fit.number}: RMS {fit.rms:.3g} s")
    wrong = None if example is None else fit.model.errors_from(example.truth, WIDTH, BOTTOM)
    if output is not None:
        out.write_folder(report.result_files(fit), output)
    if as_json:
        out.print_json(report.as_json(fit) | {"errors_from_truth": wrong, "notes": notes})
        return
    _print_summary(fit)
    out.print_list("Errors from the truth", report.describe_errors(wrong or {}))
    out.print_list("Notes", notes)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _print_summary(fit: JointFit) -> None:
    print(fit.sentence(), f"Stopped after {fit.number} steps: {fit.stop}.", "", sep="\n")
    rows = [
        [
            f"{row['parameter']} ({row['unit']})",
            f"{row['start']:.3f}",
            f"{row['value']:.3f}",
            format_number(row["error"], 2) if np.isfinite(row["error"]) else "unresolved",
            f"{row['resolution']:.2f}",
        ]
        for row in fit.to_dataframe()[fit.problem.free].to_dict("records")
    ]
    out.print_table(["Unknown", "Start", "Value", "± 1σ", "Resolution"], rows)
    out.print_list("Warnings", fit.warnings)
    out.print_list("Assumptions", fit.assumptions())
