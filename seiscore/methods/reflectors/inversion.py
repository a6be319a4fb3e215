"""Fitting planes and arcs to reflection times."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from seiscore._arrays import require_positive
from seiscore.errors import InputError
from seiscore.methods.reflectors.gathers import Gather, reflection_picks, split_segments
from seiscore.methods.reflectors.problem import Reflector, Unknowns
from seiscore.methods.reflectors.result import ReflectorFit
from seiscore.methods.reflectors.start import starting_reflector
from seiscore.methods.scatter import pick_errors
from seiscore.observations import Picks
from seiscore.solvers.gauss_newton import fit, iterates
from seiscore.solvers.problem import Settings

Shape = Literal["auto", "plane", "arc"]


def invert_reflector(picks: Picks, start: Reflector | None = None, **options: Any) -> ReflectorFit:
    """The last of `reflector_iterates`, which explains the `options`."""
    return deque(reflector_iterates(picks, start, **options), maxlen=1)[0]


def reflector_iterates(
    picks: Picks,
    start: Reflector | None = None,
    *,
    shape: Shape = "auto",
    shared_velocity: bool | None = None,
    velocity: float | None = None,
    fixed: Sequence[str] = (),
    error: float | None = None,
    later_arrivals: bool = False,
    formal_errors: bool = False,
    settings: Settings | None = None,
) -> Iterator[ReflectorFit]:
    """Fit one segment to each group of picks, grouped by their `layer` or else their `phase`.

    Without a `start` one is found, and the picks decide whether each segment is a plane or an arc
    and whether all share a velocity. With one, it decides both. `shape` and `shared_velocity`
    overrule either. A `velocity` (km/s) that is given is held, as are the unknowns named in
    `fixed`: v, depth1, dip1, curvature1, … `error` (s) replaces the picks' own; with neither, it
    is estimated from their scatter. Where a syncline gives several rays a pick is the earliest,
    or with `later_arrivals` whichever is nearest in time. With `formal_errors`, error bars are not
    widened when the residuals fail their tests.
    """
    if shape not in get_args(Shape):
        raise InputError(f"unknown shape {shape!r}; use auto, plane or arc")
    if velocity is not None:
        require_positive(velocity, "the velocity")
        fixed = [*fixed, "v"]
    used = reflection_picks(picks)
    gathers = split_segments(used, later_arrivals)
    if start is None:
        _check_counts(gathers, (velocity is None) + 2 + (shape == "arc"))
        stated = used.error if error is None else np.full(len(used), error)
        start = starting_reflector(gathers, stated, shape, shared_velocity, velocity)
    start = _adapt(start, gathers, shape, shared_velocity, velocity)
    curved = [shape == "arc" or segment.curvature != 0 for segment in start.segments]
    unknowns = Unknowns(gathers, start, curved)
    for row in np.flatnonzero(np.isnan(unknowns.forward(unknowns.start)[0])):
        raise InputError(
            f"the starting reflector sends no ray to {used.describe(int(row))}; make it deeper, "
            "flatter or less steep"
        )
    sigma, estimated = pick_errors(
        used, error, lambda: fit(unknowns.problem(None, fixed)).appraisal.variance
    )
    for step in iterates(unknowns.problem(sigma, fixed), settings):
        if step.stop:
            step = step.checked(unknowns.patterns(step.parameters, sigma), widen=not formal_errors)
        yield ReflectorFit(used, unknowns, step, estimated, len(picks) - len(used))


def _check_counts(gathers: list[Gather], needed: int) -> None:
    for gather in gathers:
        if len(gather.rows) < needed:
            raise InputError(
                f"segment {gather.label} needs at least {needed} picks and has {len(gather.rows)}; "
                "add picks, or give the velocity"
            )


def _adapt(
    start: Reflector,
    gathers: list[Gather],
    shape: Shape,
    shared: bool | None,
    velocity: float | None,
) -> Reflector:
    if len(start.segments) != len(gathers):
        raise InputError(
            f"the start has {len(start.segments)} segments, but the picks form {len(gathers)}: "
            + ", ".join(gather.label for gather in gathers)
        )
    segments = [replace(s, curvature=0.0) if shape == "plane" else s for s in start.segments]
    speeds = {None: start.velocity, True: start.velocities.mean(), False: start.velocities}
    return Reflector(velocity or speeds[shared], segments)
