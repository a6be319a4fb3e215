"""The whole inversion: each start, from long periods to short, and the best of them."""

import math
from collections import deque
from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore import limits
from seiscore.earth import Model
from seiscore.forward.synthetics import Layers
from seiscore.methods.bounds import depth_bounds
from seiscore.methods.waveforms.descent import descend, objective
from seiscore.methods.waveforms.prepare import prepare
from seiscore.methods.waveforms.problem import Stage, Trial, WaveformProblem
from seiscore.methods.waveforms.result import Attempt, WaveformFit
from seiscore.methods.waveforms.settings import WaveformSettings
from seiscore.methods.waveforms.starts import (
    as_start,
    bracketing_starts,
    cycles_away,
    evened,
    extremal_starts,
)
from seiscore.observations import Picks, Seismograms
from seiscore.settings import takes

Starts = Mapping[str, Model | Layers]

GIVEN = "given"
MAX_STARTS = 50
# Reflectivity terms that "auto" will spend on each trial model; about a third of a second.
AFFORDABLE_TERMS = 15_000_000
# Mean misfits: one that nothing could better, and one that leaves room for another minimum.
_EXACT, _DOUBTFUL = 1e-4, 0.02
_BISECTIONS = 7
# Neighbouring cycles are searched in models of up to so many free layers, from so many starts.
_FEW_LAYERS, _CYCLES_TRIED = 6, 2


@takes(WaveformSettings)
def invert_waveforms(
    records: Seismograms,
    model: Model | Layers,
    *,
    picks: Picks | None = None,
    starts: Starts | None = None,
    **settings: Any,
) -> WaveformFit:
    """The thicknesses (km) of the layers of `model` whose seismograms best match `records`.

    It minimises Σd + aΣτ², where d = 1 − max ∫ f̂(t) ŝ(t − τ) dt for each trace.

    Parameters
    ----------
    records : Seismograms
        Traces with their distances (km or degrees) and their times from the shot (s).
    model : Model or Layers
        The starting model, whose velocities (km/s) and densities stay as given.
    picks : Picks, optional
        First arrivals (s), with whose depth bounds the answer is compared.
    starts : mapping, optional
        Further models to begin from, by label.

    Returns
    -------
    WaveformFit
        The layers with their errors (km), their synthetics, and the misfit of each trace.
    """
    steps = waveform_iterates(records, model, picks=picks, starts=starts, **settings)
    return deque(steps, maxlen=1)[0]


@takes(WaveformSettings)
def waveform_iterates(
    records: Seismograms,
    model: Model | Layers,
    *,
    picks: Picks | None = None,
    starts: Starts | None = None,
    **settings: Any,
) -> Iterator[WaveformFit]:
    """Every step of `invert_waveforms`, and last its result.

    Parameters
    ----------
    records : Seismograms
        Traces with their distances (km or degrees) and their times from the shot (s).
    model : Model or Layers
        The starting model, whose velocities (km/s) and densities stay as given.
    picks : Picks, optional
        First arrivals (s), with whose depth bounds the answer is compared.
    starts : mapping, optional
        Further models to begin from, by label.

    Yields
    ------
    WaveformFit
        The layers with their errors (km), their synthetics, and the misfit of each trace.
    """
    problem = prepare(records, model, WaveformSettings(**settings))
    if picks is not None:
        about_picks = {"spherical": picks.in_degrees, **(problem.settings.bounds or {})}
        bounds = depth_bounds(picks, **about_picks)
        problem = replace(problem, envelope=bounds.envelope)
        if problem.settings.from_bounds:
            profile = model.to_model() if isinstance(model, Layers) else model
            starts = {**extremal_starts(bounds, profile), **(starts or {})}
    limits.check_count(len(starts or ()), MAX_STARTS, "starts")
    others = {label: as_start(problem, start) for label, start in (starts or {}).items()}
    if not others and problem.settings.bracket:
        others = bracketing_starts(problem)
    problem, methods = _methods(problem)
    corners, done = _corners(problem), list[Attempt]()
    planned = len(methods) + len(others)

    def attempt(
        label: str, start: Layers, method: str, bands: list[float]
    ) -> Iterator[WaveformFit]:
        share = len(done) / max(planned, len(done) + 1)
        done.append((yield from _attempt(problem, label, start, method, bands, tuple(done), share)))

    for method in methods:
        if not done or done[0].misfit > _EXACT:
            yield from attempt(GIVEN, problem.start, method, corners)
    if len(done) > 1 and done[0].misfit < done[1].misfit:
        # Multiples bring more minima, so they get a second chance from where the primaries ended.
        yield from attempt(f"{GIVEN}, refined", done[0].path[-1].layers, methods[1], [])
    least = min(each.misfit for each in done)
    methods = sorted({each.method for each in done if each.misfit <= 2 * least})
    if least > _DOUBTFUL and corners and problem.settings.stages is None:
        # Records with no long periods above their noise are better fitted directly.
        for method in methods:
            yield from attempt(f"{GIVEN}, all periods", problem.start, method, [])
    for label, start in others.items():
        for method in methods:
            yield from attempt(label, start, method, corners)
    best = _best(problem, done)
    if (reopened := evened(problem, best.layers)) is not None:
        # Neighbours can close over a thin layer and hold it shut, in a minimum of their own.
        yield from attempt("best, reopened", reopened, best.stage.method, [])
    for label, start in _likely_cycles(problem, best := _best(problem, done)):
        yield from attempt(label, start, best.stage.method, [])
        # Only a better minimum counts as a start: the rest say nothing about the spread.
        if objective(problem, done[-1].path[-1]) > 0.98 * objective(problem, best):
            done.pop()
    yield _finished(problem, done)


def _likely_cycles(problem: WaveformProblem, best: Trial) -> list[tuple[str, Layers]]:
    """A weak arrival can settle a period off while the strong ones fit, and look well resolved."""
    wanted = problem.settings.bracket and len(problem.free) <= _FEW_LAYERS
    if not wanted or best.misfits.mean() <= _EXACT:
        return []
    stage = Stage(best.stage.method)
    return sorted(
        cycles_away(problem, best.layers).items(),
        key=lambda start: objective(problem, problem.evaluate(start[1], best.sizes, stage)),
    )[:_CYCLES_TRIED]


def _best(problem: WaveformProblem, done: list[Attempt]) -> Trial:
    return min((each.path[-1] for each in done), key=lambda last: objective(problem, last))


def _methods(problem: WaveformProblem) -> tuple[WaveformProblem, list[str]]:
    settings = problem.settings
    if settings.free_surface:
        return problem, ["reflectivity"]
    if settings.method != "auto":
        return problem, [settings.method]
    if problem.reflectivity_terms <= AFFORDABLE_TERMS:
        return problem, ["cagniard", "reflectivity"]
    note = "Multiples would be slow to compute here, and were not tried; reflectivity adds them."
    return replace(problem, notes=(*problem.notes, note)), ["cagniard"]


def _corners(problem: WaveformProblem) -> list[float]:
    """The corner (Hz) of each lower band; the window holds two of the longest period."""
    periods = problem.data.sample_count * problem.data.interval / problem.period
    lower = min(math.floor(math.log2(periods / 2)), 3)
    if problem.settings.stages is not None:
        lower = problem.settings.stages - 1
    return [1.1 / problem.period / 2**octave for octave in range(lower, 0, -1)]


def _attempt(
    problem: WaveformProblem,
    label: str,
    start: Layers,
    method: str,
    corners: list[float],
    done: tuple[Attempt, ...],
    share: float,
) -> Generator[WaveformFit, None, Attempt]:
    # While the layers are far off, a free wavelet would only learn their errors.
    stages = [
        Stage(method, corner, at >= max(len(corners) - 1, 1)) for at, corner in enumerate(corners)
    ]
    stages.append(Stage(method, None, True))
    guesses = (problem.evaluate(start, sizes, stages[0]) for sizes in problem.guesses)
    trial = min(guesses, key=lambda guess: objective(problem, guess))
    path: list[Trial] = []

    def reached(step: Trial) -> WaveformFit:
        path.append(replace(step, jacobian=np.empty(0)))
        return WaveformFit(problem, path[-1], (*done, Attempt(label, tuple(path))), share)

    for stage in stages:
        if stage != trial.stage:
            trial = problem.evaluate(trial.layers, trial.sizes, stage)
        yield reached(trial)
        for trial in descend(problem, trial, 0.02 if stage.corner else 0.003):  # noqa: B020
            yield reached(trial)
    return Attempt(label, tuple(path))


def _finished(problem: WaveformProblem, done: list[Attempt]) -> WaveformFit:
    best = _best(problem, done)
    acceptable = problem.settings.acceptable or 1.25 * float(best.misfits.mean()) + 0.001
    attempts = tuple(
        replace(each, accepted=_first_acceptable(problem, each, acceptable))
        if each.method == best.stage.method and each.misfit <= acceptable
        else each
        for each in done
    )
    fit = WaveformFit(problem, best, attempts, 1.0, acceptable)
    _ = fit.appraisal, fit.start_misfit
    return fit


def _first_acceptable(problem: WaveformProblem, attempt: Attempt, acceptable: float) -> Layers:
    """Where the path from a start comes to fit, as a heavily damped inversion would find it."""
    last, path = attempt.path[-1], np.array([trial.layers.thickness for trial in attempt.path])
    travelled = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))

    def at(distance: float) -> Layers:
        return last.layers.with_thickness(
            np.array([np.interp(distance, travelled, h) for h in path.T])
        )

    outside, inside = 0.0, float(travelled[-1])
    for _ in range(_BISECTIONS if inside else 0):
        middle = (outside + inside) / 2
        if (
            problem.evaluate(at(middle), last.sizes, Stage(attempt.method)).misfits.mean()
            > acceptable
        ):
            outside = middle
        else:
            inside = middle
    return at(inside)
