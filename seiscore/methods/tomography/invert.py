"""From a table of picks to a tomogram and its tests."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore.methods.tomography.appraisal import checkerboards, iterate_spread
from seiscore.methods.tomography.line import build_line
from seiscore.methods.tomography.mesh import build_mesh
from seiscore.methods.tomography.noise import choose_noise
from seiscore.methods.tomography.occam import iterate, last
from seiscore.methods.tomography.profile import fit_gradient
from seiscore.methods.tomography.result import Tomogram
from seiscore.methods.tomography.settings import TomographySettings
from seiscore.methods.tomography.solution import Problem
from seiscore.methods.tomography.start import starting_model
from seiscore.methods.tomography.triggers import Triggers
from seiscore.observations import Picks
from seiscore.settings import takes


@takes(TomographySettings)
def refraction_tomography(
    picks: Picks, *, executor: Executor | None = None, **settings: Any
) -> Tomogram:
    """The smoothest velocity section under a shot line that fits its first arrivals.

    It minimises Σ ((t − T(m) − d) / error)² + λ² |D (m − m₀)|², where m = ln v on the nodes, m₀ is
    the start, d is each shot's trigger delay and D takes differences between neighbours. Unless
    `smoothing` gives λ, it is the greatest for which the first sum equals the number of picks.

    `start` may also be the table of a fit of dipping layers, or any result that has
    `velocity_at(x, elevation)`. A pair for `node_spacing` gives even rows of the second number.

    Parameters
    ----------
    picks : first arrivals (s), with the positions and any elevations (km) of shots and receivers.
    executor : threads or a cluster for the rays; by default, one thread.

    Returns
    -------
    The `Tomogram`: velocity (km/s) and its error at the nodes, each shot's delay, and the fit.
    """
    return last(iterate_tomography(picks, executor=executor, **settings))


@takes(TomographySettings)
def iterate_tomography(
    picks: Picks, *, executor: Executor | None = None, **settings: Any
) -> Iterator[Tomogram]:
    """As `refraction_tomography`, yielding the start, each iteration, and then each test.

    Parameters
    ----------
    picks : first arrivals (s), with the positions and any elevations (km) of shots and receivers.
    executor : threads or a cluster for the rays; by default, one thread.

    Yields
    ------
    A `Tomogram` for each step. The last is the result.
    """
    chosen = TomographySettings(**settings)
    for tomogram in iterate(_problem(picks, chosen), executor):
        if not tomogram.stopped:
            yield tomogram
    yield from iterate_tests(tomogram, chosen, executor)


def iterate_tests(
    solved: Tomogram, chosen: TomographySettings, executor: Executor | None = None
) -> Iterator[Tomogram]:
    """A `solved` tomogram with no tests, and then with each of those that are `chosen`."""
    problem = replace(solved.problem, settings=chosen)
    tomogram = replace(solved, problem=problem, boards=(), spreads=())
    yield tomogram
    if chosen.checkerboard or chosen.squares:
        boards = checkerboards(tomogram, chosen.squares or None, executor=executor)
        tomogram = replace(tomogram, boards=tuple(boards))
        yield tomogram
    tested = tomogram
    for count, bootstrap in ((chosen.starts, False), (chosen.bootstrap, True)):
        if count:
            earlier = tomogram.spreads
            for found in iterate_spread(tested, count, bootstrap=bootstrap, executor=executor):
                tomogram = replace(tested, spreads=(*earlier, found))
                yield tomogram


def _problem(picks: Picks, settings: TomographySettings) -> Problem:
    line = build_line(
        picks,
        settings.phases,
        exclude=settings.exclude,
        water_velocity=settings.water_velocity,
        chart=settings.chart,
    )
    settings.check_scale(np.ptp(line.ends), float(line.picks.time.max()))
    gradient = fit_gradient(line)
    depth = settings.depth or gradient.model_depth(float(line.separation.max()))
    mesh, noise = build_mesh(line, depth, settings), choose_noise(line, settings.error)
    usual = settings.trigger_error
    triggers = Triggers.of(line, float(np.median(noise.aim)) if usual is None else usual)
    return Problem(mesh, noise, triggers, *starting_model(mesh, settings.start, gradient), settings)
