"""`seiscore reflectors`: planes and arcs from reflection times."""

from typing import Annotated, Any

import typer

from seiscore.cli import fit_options as shared
from seiscore.cli.output import JsonFlag, print_json, print_table, with_progress, write_folder
from seiscore.cli.pick_options import Columns, LengthUnit, PicksFile, TimeUnit
from seiscore.io import read_picks
from seiscore.methods.reflectors import ReflectorFit, reflector_iterates
from seiscore.reports.reflectors import as_json as plain_data
from seiscore.reports.reflectors import result_files
from seiscore.solvers.spectrum import DEFAULT_TRUNCATION


def reflectors(
    picks: PicksFile,
    shape: Annotated[str, typer.Option(help="plane, arc, or auto to let the picks say.")] = "auto",
    velocity: Annotated[
        float | None, typer.Option(help="Hold the velocity above the reflector at this, in km/s.")
    ] = None,
    shared_velocity: Annotated[
        bool | None, typer.Option(help="One velocity for all segments; by default, if it fits.")
    ] = None,
    later_arrivals: Annotated[
        bool, typer.Option(help="Picks may lie on the later branches of a syncline's bow tie.")
    ] = False,
    error: shared.Error = None,
    damping: shared.Damping = "adaptive",
    truncation: shared.Truncation = DEFAULT_TRUNCATION,
    robust: shared.Robust = False,
    output: shared.Output = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    columns: Columns = None,
    as_json: JsonFlag = False,
) -> None:
    """A curved or dipping reflector, one segment for each layer or phase in the picks."""
    options: dict[str, Any] = {
        "shape": shape,
        "velocity": velocity,
        "shared_velocity": shared_velocity,
        "later_arrivals": later_arrivals,
        "error": error,
        "settings": shared.solver_settings(damping, truncation, robust),
    }
    data = read_picks(picks, length_unit=length_unit, time_unit=time_unit, columns=columns)
    fit = with_progress(reflector_iterates(data, **options), lambda fit: f"Step {fit.step.number}")
    if output is not None:
        write_folder(result_files(fit), output)
    if as_json:
        print_json(plain_data(fit))
        return
    print(fit.sentence(), end="\n\n")
    _print_segments(fit)
    shared.print_parameters(fit.to_dataframe(), fit.picks.units)
    shared.print_caveats(fit.warnings, fit.assumptions, fit.picks.notes)


def _print_segments(fit: ReflectorFit) -> None:
    length = fit.picks.units.format_length
    rows = [
        (str(k), s["label"], s["shape"], length(s["x_min"]), length(s["x_max"]), length(s["x"], 5))
        for k, s in enumerate(fit.segment_table().to_dict("records"), start=1)
    ]
    print_table(("Segment", "Picks", "Shape", "From", "To", "Depth and dip at"), rows)
