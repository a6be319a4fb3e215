"""A mystery earth: its picks, and the depths claimed for it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore.methods.bounds import Envelope
from seiscore.observations import Picks
from seiscore.plots import colours
from seiscore.plots.depth import DepthAxes
from seiscore.plots.figure import Drawing, Figure, line, points, segments
from seiscore.teaching import Answer, Puzzle

_FEW_ANSWERS = 6


@Drawing
def claims(
    puzzle: Puzzle,
    answers: Sequence[Answer],
    bounds: Envelope | None = None,
    revealed: bool = False,
) -> Figure:
    """The answers side by side. Once `revealed`, the truth is drawn and misses change colour."""
    velocities, margin = puzzle.velocities, np.ptp(puzzle.velocities) / 3
    axes = DepthAxes(
        puzzle.truth.units, (velocities[0] - margin, velocities[-1] + margin), puzzle.floor
    )
    shifts = (np.arange(len(answers)) + 0.5) / max(len(answers), 1) - 0.5
    velocity = np.add.outer(shifts * np.ptp(velocities) / 9, velocities).ravel()
    least, greatest = (
        np.ravel([getattr(each, end) for each in answers]) for end in ("depth_min", "depth_max")
    )
    depth = np.tile(puzzle.truth.depth_reaching(velocities), len(answers))
    missed = revealed & ((depth < least) | (depth > greatest))
    marks: dict[str, Any] = {
        "series": missed.astype(int),
        "palette": (colours.VP, colours.REJECTED),
    }
    width, size = (1, 3) if len(answers) > _FEW_ANSWERS else (3, 7)
    ends = axes.shown(velocity, least), axes.shown(velocity, greatest)
    layers = [
        axes.band(each, colour=colours.BOUNDS, fill=0.12, label="bounds from your picks")
        for each in [bounds]
        if each
    ]
    if revealed:
        hidden: dict[str, Any] = {
            "colour": colours.TRUTH,
            "dash": "dashed",
            "label": "the hidden earth",
        }
        layers.append(axes.profiles([puzzle.truth], name="truth", **hidden))
    layers += [segments(*ends[0], *ends[1], width=width, **marks)]
    layers += [points(*end, size=size, **marks) for end in ends]
    hint = "" if answers or revealed else "The earth stays hidden until it is revealed."
    return axes.figure("Claimed depths" + " (orange missed)" * revealed, layers, hint=hint)


@Drawing
def arrivals(puzzle: Puzzle, surveys: Sequence[Picks], offset: float | None = None) -> Figure:
    """The players' picks in reduced time, with a line at the next receiver's `offset` (km)."""
    units, speed = puzzle.truth.units, puzzle.velocities[-1]
    x = np.concatenate([[], *(picks.distance for picks in surveys)])
    time = np.concatenate([[], *(picks.time for picks in surveys)])
    x, time = x * units.per_km, (time - x / speed) * units.per_second
    spread = 2 * puzzle.error * units.per_second
    figure = Figure(
        "First arrivals",
        units.label("Offset", "km"),
        units.label(f"T − x / {units.format_velocity(speed)}", "s"),
        [segments(x, time - spread, x, time + spread), points(x, time, size=7, name="picks")],
        xlim=(0, 1.03 * puzzle.reach * units.per_km),
    )
    if offset is None:
        return figure
    ylim = figure.limits("y")
    cursor = line(
        [offset * units.per_km] * 2, ylim, colour=colours.SELECTED, dash="dotted", width=1
    )
    return replace(figure.plus(cursor), ylim=ylim)
