"""`seiscore amplitudes`: flat layers from the times and amplitudes of named phases."""

from typing import Annotated

import typer

from seiscore.cli import fit_options as shared
from seiscore.cli.output import JsonFlag, parse_numbers, print_json, with_progress, write_folder
from seiscore.cli.pick_options import Columns, LengthUnit, PicksFile, TimeUnit
from seiscore.errors import InputError
from seiscore.forward.flat_layers import FlatLayers
from seiscore.io import read_model, read_picks
from seiscore.methods.flat_layers import flat_layer_iterates
from seiscore.reports.flat_layers import as_json as plain_data
from seiscore.reports.flat_layers import result_files
from seiscore.solvers.spectrum import DEFAULT_TRUNCATION


def _loud(text: str) -> typer.models.OptionInfo:
    return typer.Option(help=text, rich_help_panel="The amplitudes")


def amplitudes(
    picks: PicksFile,
    model: Annotated[
        str | None, typer.Option(help="Uniform layers to start from; else found from the picks.")
    ] = None,
    strategy: Annotated[
        str, typer.Option(help="After the times: together, simultaneous, stripping or times.")
    ] = "together",
    fix: Annotated[
        str | None, typer.Option(help="Unknowns to hold, as in vs1,rho1, or none. Default: rho1.")
    ] = None,
    prior: Annotated[
        list[str] | None,
        typer.Option(help="A value and its standard deviation, as in rho1=2.5,0.1. Repeatable."),
    ] = None,
    error: shared.Error = None,
    amplitude_error: Annotated[float, _loud("Their relative standard deviation.")] = 0.1,
    frequency: Annotated[float | None, _loud("Their frequency in Hz; else solved for.")] = None,
    free_surface: Annotated[bool, _loud("Model the free surface's response.")] = True,
    source_strength: Annotated[bool, _loud("Solve for each shot's strength; else 1.")] = True,
    fit_q: Annotated[bool, _loud("Solve for each layer's Q.")] = False,
    time_weight: Annotated[float, _loud("The weight of times beside amplitudes.")] = 1.0,
    amplitude_weight: Annotated[float, _loud("The weight of amplitudes.")] = 1.0,
    damping: shared.Damping = "adaptive",
    truncation: shared.Truncation = DEFAULT_TRUNCATION,
    robust: shared.Robust = False,
    output: shared.Output = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    columns: Columns = None,
    as_json: JsonFlag = False,
) -> None:
    """Thickness, vp, vs and density of flat layers, from phases named D, R1, H1, R2^1R2, …"""
    steps = flat_layer_iterates(
        read_picks(picks, length_unit=length_unit, time_unit=time_unit, columns=columns),
        None if model is None else FlatLayers.from_model(read_model(model)),
        strategy=strategy,
        fixed=None if fix is None else shared.split_names(fix),
        priors=dict(map(_prior, prior or ())),
        error=error,
        amplitude_error=amplitude_error,
        frequency=frequency,
        free_surface=free_surface,
        source_strength=source_strength,
        fit_q=fit_q,
        time_weight=time_weight,
        amplitude_weight=amplitude_weight,
        settings=shared.solver_settings(damping, truncation, robust),
    )
    fit = with_progress(steps, lambda fit: f"Fitting {fit.stage.title}, step {fit.step.number}")
    if output is not None:
        write_folder(result_files(fit), output)
    if as_json:
        print_json(plain_data(fit))
        return
    print(fit.sentence())
    shared.print_parameters(fit.to_dataframe(), fit.picks.units)
    shared.print_caveats(fit.warnings, fit.assumptions, fit.picks.notes)


def _prior(text: str) -> tuple[str, tuple[float, float]]:
    name, _, numbers = text.partition("=")
    if numbers.count(",") != 1 or len(pair := parse_numbers(numbers, "--prior")) != 2:
        raise InputError(
            f"--prior takes a name, a value and an error, as in rho1=2.5,0.1: {text!r}"
        )
    return name.strip(), (pair[0], pair[1])
