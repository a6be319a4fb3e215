"""How far to trust a tomogram: checkerboards, and its spread over starts and resampled picks."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore import limits
from seiscore._arrays import Floats, require_positive
from seiscore.errors import InputError
from seiscore.methods.tomography.noise import Noise
from seiscore.methods.tomography.occam import iterate, last
from seiscore.methods.tomography.result import Tomogram
from seiscore.methods.tomography.settings import MAX_MEMBERS
from seiscore.methods.tomography.trials import Checkerboard, Spread
from seiscore.parallel import run_each

# A member whose χ² is this many times the tomogram's, and over 1, is no rival to it.
_RIVAL = 1.3


def checkerboards(
    tomogram: Tomogram,
    widths: Sequence[float] | None = None,
    *,
    amplitude: float = 0.1,
    seed: int = 0,
    executor: Executor | None = None,
) -> list[Checkerboard]:
    """Test the survey with squares of each of `widths` (km) and ± `amplitude` in ln v.

    Times through the tomogram plus the pattern are made on a finer grid, given the picks' noise,
    and inverted from the tomogram with its smoothing. This tests the rays, not the start.

    Parameters
    ----------
    tomogram : the solved section.
    widths : of the squares (km); by default, three sizes that suit the depth of the rays.
    amplitude : of the pattern, in ln v.
    seed : of the noise.
    executor : threads or a cluster for the inversions; by default, one thread.

    Returns
    -------
    A `Checkerboard` for each width.
    """
    if widths is None:
        widths = [min(k * usual_square(tomogram), np.ptp(tomogram.x)) for k in (0.5, 1, 2)]
    limits.check_count(len(widths), MAX_MEMBERS, "checkerboards")
    if not 0 < amplitude <= 0.5:
        raise InputError(f"the amplitude must be above 0 and at most 0.5, not {amplitude:g}")
    least = least_square(tomogram)
    for width in widths:
        require_positive(width, "the width of a square")
        if width < 0.999 * least:
            shown = tomogram.picks.units.format_length(least)
            raise InputError(f"these nodes cannot draw squares narrower than {shown}")
        if width > np.ptp(tomogram.x):
            raise InputError(f"a square of {width:g} km is wider than the line; give it in km")
    _require_solved(tomogram)
    return list(run_each(partial(_checkerboard, tomogram, amplitude, seed), widths, executor))


def least_square(tomogram: Tomogram) -> float:
    return 2 * float(max(tomogram.x[1] - tomogram.x[0], tomogram.depth[1]))


def usual_square(tomogram: Tomogram) -> float:
    """A width (km) that puts about three rows of squares among the rays."""
    return max(2 * tomogram.depth_reached / 3, 2 * least_square(tomogram))


def _require_solved(tomogram: Tomogram) -> None:
    if not tomogram.iteration:
        raise InputError("this is only the starting model; invert the picks before testing it")


def _checkerboard(tomogram: Tomogram, amplitude: float, seed: int, width: float) -> Checkerboard:
    problem, mesh, base = tomogram.problem, tomogram.problem.mesh, tomogram.log_velocity
    along, down = (mesh.nodes.x - mesh.nodes.x[0]) / width, 2 * mesh.nodes.depth / width
    pattern = amplitude * np.outer(np.sin(np.pi * along), np.sin(np.pi * down))
    finer = mesh.refined(2)
    # As a difference, so that the two grids' disagreement about the tomogram itself cancels.
    delay = finer.predict(base + pattern).times - finer.predict(base).times
    on_time = tomogram.predicted - tomogram.shot_delay[problem.triggers.shot]
    time = on_time + delay + np.random.default_rng(seed).normal(0, problem.noise.aim)
    line = replace(mesh.line, picks=replace(mesh.line.picks, time=time))
    settings = replace(problem.settings, smoothing=tomogram.smoothing, max_iterations=6)
    test = replace(problem, mesh=replace(mesh, line=line), start=base, settings=settings)
    return Checkerboard(tomogram, width, pattern, last(iterate(test)).log_velocity - base)


def iterate_spread(
    tomogram: Tomogram,
    count: int = 8,
    *,
    bootstrap: bool = False,
    seed: int = 0,
    executor: Executor | None = None,
) -> Iterator[Spread]:
    """As `spread`, yielding after each inversion."""
    if count < 2:
        raise InputError(f"a spread needs 2 or more inversions, not {count}")
    limits.check_count(count, MAX_MEMBERS, "inversions")
    _require_solved(tomogram)
    found = Spread(tomogram, bootstrap, (tomogram.log_velocity,))
    invert = (
        partial(_resampled, tomogram, seed) if bootstrap else partial(_restarted, tomogram, count)
    )
    for member in run_each(invert, range(count), executor):
        kept = () if member is None else (member,)
        found = replace(found, members=found.members + kept, tried=found.tried + 1)
        yield found


def spread(
    tomogram: Tomogram,
    count: int = 8,
    *,
    bootstrap: bool = False,
    seed: int = 0,
    executor: Executor | None = None,
) -> Spread:
    """Invert `count` more times, from starts up to 1.6 times faster or slower at top and bottom.

    With `bootstrap`, keep the start and the smoothing, and give the picks random weights instead
    (Rubin's Bayesian bootstrap): the spread that their noise alone causes. Neither spread is an
    error bar; `Tomogram.deviation` is.

    Parameters
    ----------
    tomogram : the solved section.
    count : the number of further inversions.
    bootstrap : whether to reweight the picks, and not to change the start.
    seed : of the weights.
    executor : threads or a cluster for the inversions; by default, one thread.

    Returns
    -------
    The `Spread`, with the standard deviation of ln v at each node.
    """
    *_, found = iterate_spread(tomogram, count, bootstrap=bootstrap, seed=seed, executor=executor)
    return found


def _restarted(tomogram: Tomogram, count: int, member: int) -> Floats | None:
    problem, turn = tomogram.problem, 2 * np.pi * (member + 0.5) / count
    # Stretching depth moves any interface, which a change of speed alone would leave in place.
    depth = tomogram.depth * 1.5 ** np.sin(3 * turn)
    stretched = np.array([np.interp(depth, tomogram.depth, column) for column in problem.start])
    top, bottom = np.log(1.6) * np.cos(turn), np.log(1.6) * np.sin(turn)
    start = stretched + np.linspace(top, bottom, len(depth))
    other = last(iterate(replace(problem, start=start)))
    return other.log_velocity if _misfit(other) <= _RIVAL * max(_misfit(tomogram), 1) else None


def _misfit(tomogram: Tomogram) -> float:
    return float(np.mean((tomogram.weight * tomogram.residual / tomogram.problem.noise.aim) ** 2))


def _resampled(tomogram: Tomogram, seed: int, member: int) -> Floats | None:
    problem = tomogram.problem
    weight = np.random.default_rng([seed, member]).exponential(size=len(tomogram.picks))
    noise = Noise(problem.noise.error, problem.noise.aim / np.sqrt(weight))
    settings = replace(problem.settings, smoothing=tomogram.smoothing, max_iterations=6)
    again = replace(problem, noise=noise, settings=settings)
    found = last(iterate(again, first=tomogram.log_velocity)).log_velocity
    return None if np.array_equal(found, tomogram.log_velocity) else found
