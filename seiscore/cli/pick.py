"""`seiscore pick`: automatic first breaks from shot gathers."""

from pathlib import Path
from typing import Annotated

import typer

from seiscore.cli.output import JsonFlag, print_json, print_list, print_table
from seiscore.io import write_picks
from seiscore.io.records import read_records
from seiscore.methods.picking import pick_first_breaks
from seiscore.units import format_number


def pick(
    records: Annotated[Path, typer.Argument(help="SEG-2, SEG-Y, SAC or miniSEED; or a folder.")],
    geometry: Annotated[
        Path | None, typer.Option(help="A table of positions or of topography.")
    ] = None,
    length_unit: Annotated[str | None, typer.Option(help="km, m or ft, of positions.")] = None,
    shot_time: Annotated[str | None, typer.Option(help="ISO 8601, for miniSEED and SAC.")] = None,
    low_cut: Annotated[float, typer.Option(help="Filter out what is below this, Hz.")] = 0.0,
    high_cut: Annotated[float, typer.Option(help="Filter out what is above this, Hz.")] = 0.0,
    output: Annotated[Path | None, typer.Option(help="Write the picks to this CSV file.")] = None,
    json: JsonFlag = False,
) -> None:
    """Pick first breaks, with errors, and check reciprocal times."""
    traces = read_records(records, geometry=geometry, length_unit=length_unit, shot_time=shot_time)
    breaks = pick_first_breaks(traces, low_cut=low_cut, high_cut=high_cut)
    picks, pairs, units = breaks.picks, breaks.reciprocity(), traces.units
    if output is not None:
        write_picks(picks, output)
    if json:
        print_json(
            {
                "picks": breaks.to_dataframe().drop(columns="by_hand").to_dict("records"),
                "picks_used": len(picks),
                "reciprocal_times": pairs.to_dict("records"),
                "notes": traces.notes,
            }
        )
        return
    print(breaks.sentence())
    if len(doubtful := pairs[~pairs["agrees"].astype(bool)]):
        print("\nReciprocal times that disagree:")
        shown = doubtful.iloc[:, :4].to_numpy() * ([units.per_km] * 2 + [units.per_second] * 2)
        header = [f"shot {end} ({units.length})" for end in "AB"]
        header += [f"{way} ({units.time})" for way in ("A to B", "B to A")]
        print_table(header, [[format_number(value, 4) for value in row] for row in shown])
    print_list("Notes", traces.notes)
    print(f"\nWrote {output}." if output else "\nAdd --output picks.csv to save the picks.")
