"""Depth bounds as a summary, as JSON and as a folder of tables."""

import math
from pathlib import Path
from typing import Any

from seiscore.cli.bounds_further import Further, depth_figures, print_further
from seiscore.cli.depth_table import Depths, print_depths
from seiscore.cli.output import print_list, write_folder
from seiscore.reports.bounds import further_files, result_files

_MOST_LISTED = 20


def as_json(further: Further) -> dict[str, Any]:
    bounds = further.bounds
    picks, best = bounds.picks, bounds.best_fit
    rejected = [
        {
            "index": rejection.row,
            "line": None if picks.line is None else picks.line[rejection.row],
            "distance": picks.distance[rejection.row],
            "time": picks.time[rejection.row],
            "reason": rejection.reason,
            "alternatives": rejection.alternatives,
        }
        for rejection in bounds.picks_rejected
    ]
    return {
        "velocity": bounds.velocity,
        "depth_min": bounds.depth_min,
        "depth_max": bounds.depth_max,
        "picks_used": bounds.picks_used,
        "picks_rejected": rejected,
        "assumptions": bounds.assumptions,
        "notes": [*further.notes, *bounds.notes],
        "error": bounds.error,
        "surface_velocity": bounds.surface_velocity,
        "datum": bounds.datum,
        "one_dimensional": bounds.one_dimensional,
        "best_fit": {"depth": best.model.depth, "vp": best.model.vp, "rms": best.rms},
        "herglotz": {"depth": bounds.herglotz.depth, "vp": bounds.herglotz.vp},
        **further.as_json(),
    }


def print_summary(further: Further) -> None:
    bounds = further.bounds
    picks, units = bounds.picks, bounds.picks.units
    print(bounds.sentence(further.velocities[0]), end="\n\n")
    if not bounds.one_dimensional:
        print("The ground is not 1-D: see the first assumption below.", end="\n\n")
    # Beside the answer that they qualify, not a screen below it.
    for warning in (*further.notes, *bounds.warnings):
        print(warning, end="\n\n")
    table = bounds.at(bounds.settings.velocities or bounds.round_velocities)
    best = bounds.best_fit.model.depth_reaching(table.velocity * (1 - 1e-9))
    depths: dict[str, Depths] = {
        "least depth": (table.depth_min, math.floor),
        "greatest depth": (table.depth_max, math.ceil),
        "best fit": (best, round),
    }
    print_depths(table.velocity, depths, units, depth_figures(bounds))
    rms = units.format_time(bounds.best_fit.rms)
    print(
        f"\n{bounds.picks_used:,} of {len(picks):,} picks used; the best fit has an RMS of {rms}."
    )
    print_further(further)
    gaussian = [] if further.confidence is None else [further.confidence.assumption]
    print_list("Assumptions", [*bounds.assumptions, *gaussian])
    rejected = [rejection.describe(picks) for rejection in bounds.picks_rejected[:_MOST_LISTED]]
    if (unlisted := len(bounds.picks_rejected) - _MOST_LISTED) > 0:
        rejected.append(f"and {unlisted:,} more, which --json lists")
    print_list("Set aside", rejected)
    print_list("Notes", [note for note in bounds.notes if note not in bounds.warnings])


def write_results(further: Further, folder: Path) -> None:
    bounds = further.bounds
    more = further_files(bounds, bounds.nested(), further.confidence, further.ensemble)
    write_folder(result_files(bounds, further.velocities) | more, folder)
