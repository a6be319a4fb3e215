"""Fitting planes and arcs to reflection times."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore.errors import InputError
from seiscore.methods.reflectors.gathers import Gather, reflection_picks, split_segments
from seiscore.methods.reflectors.problem import Reflector, Unknowns
from seiscore.methods.reflectors.result import ReflectorFit
from seiscore.methods.reflectors.settings import ReflectorSettings, Shape
from seiscore.methods.reflectors.start import starting_reflector
from seiscore.methods.scatter import pick_errors
from seiscore.observations import Picks
from seiscore.settings import takes
from seiscore.solvers.gauss_newton import fit, iterates


@takes(ReflectorSettings)
def invert_reflector(picks: Picks, start: Reflector | None = None, **options: Any) -> ReflectorFit:
    """Planes or circular arcs, and the velocity above them, from the times of reflections.

    One segment is fitted to each group of picks, grouped by their `layer` or else their `phase`.

    Parameters
    ----------
    picks : Picks
        Shot and receiver positions, or offsets (km), and reflection times (s).

    Returns
    -------
    ReflectorFit
        The segments in km, km/s and degrees, with their errors and reflection points.
    """
    return deque(reflector_iterates(picks, start, **options), maxlen=1)[0]


@takes(ReflectorSettings)
def reflector_iterates(
    picks: Picks, start: Reflector | None = None, **options: Any
) -> Iterator[ReflectorFit]:
    """Run `invert_reflector` step by step.

    Parameters
    ----------
    picks
        The picks, in km and s.
    start
        The starting reflector, in km and km/s. By default it is found from the picks.

    Yields
    ------
    ReflectorFit
        The start, and then the fit after every step.
    """
    chosen = ReflectorSettings(start=start, **options)
    shape, shared_velocity, velocity = chosen.shape, chosen.shared_velocity, chosen.velocity
    error, fixed = chosen.error, [*chosen.fixed, *["v"] * (velocity is not None)]
    used = reflection_picks(picks)
    gathers = split_segments(used, chosen.later_arrivals)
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
    for step in iterates(unknowns.problem(sigma, fixed), chosen.solver):
        if step.stop:
            step = step.checked(
                unknowns.patterns(step.parameters, sigma), widen=not chosen.formal_errors
            )
        yield ReflectorFit(used, unknowns, step, estimated, len(picks) - len(used), chosen)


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
