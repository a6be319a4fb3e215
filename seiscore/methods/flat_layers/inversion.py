"""Times first, then amplitudes."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError, SeiscoreError
from seiscore.forward.flat_layers import FlatLayers
from seiscore.methods.flat_layers import diagnosis
from seiscore.methods.flat_layers.options import LayerOptions
from seiscore.methods.flat_layers.result import LayerFit
from seiscore.methods.flat_layers.search import search_properties
from seiscore.methods.flat_layers.stages import Stage, amplitude_stages, time_stage
from seiscore.methods.flat_layers.start import phase_labels, starting_layers
from seiscore.methods.flat_layers.unknowns import Unknowns
from seiscore.methods.scatter import pick_errors
from seiscore.observations import Picks
from seiscore.settings import takes
from seiscore.solvers.gauss_newton import fit, iterates
from seiscore.solvers.problem import Settings

# In units of scale: half of a layer's property. Longer steps jump between signs of a contrast.
_MAX_STEP = 5.0
# Other names for a phase are tried on this many picks at most.
_RANKED_PICKS = 300


@takes(LayerOptions)
def invert_flat_layers(picks: Picks, start: FlatLayers | None = None, **options: Any) -> LayerFit:
    """Thickness and vp from the times of named phases, then vs and density from their amplitudes.

    The picks need phases named D, R1, H1, R2^1R2 and so on.

    Parameters
    ----------
    picks : Picks
        Offsets (km), times (s), phases and, if they were measured, vertical amplitudes.

    Returns
    -------
    LayerFit
        The layers in km, km/s and g/cm³, with their errors and resolution.
    """
    return deque(flat_layer_iterates(picks, start, **options), maxlen=1)[0]


@takes(LayerOptions)
def flat_layer_iterates(
    picks: Picks, start: FlatLayers | None = None, **options: Any
) -> Iterator[LayerFit]:
    """Run `invert_flat_layers` step by step.

    Parameters
    ----------
    picks
        The picks, in km and s.
    start
        The starting layers, in km and km/s. By default they are found from the picks.

    Yields
    ------
    LayerFit
        Every iterate of every stage. The last is the result, and carries the warnings.
    """
    chosen = LayerOptions(start=start, **options)
    for result in _iterates(picks, start, chosen):
        if result.finished:
            ranked = diagnosis.suspects(result)[:2] if result.step.appraisal.damping < 1 else []
            rankings = {label: rank_phases(result, label) for label in ranked}
            # Set in place, since a copy would test the residuals a second time.
            object.__setattr__(result, "warnings", diagnosis.warnings(result, rankings))
        yield result


def rank_phases(result: LayerFit, name: str) -> list[tuple[str, float]]:
    """Fit again with the phase `name` renamed; (name, χ² per datum) for each, best first."""
    survey, picks = result.unknowns.survey, result.picks
    names = np.array([phase.name for phase in survey.phases])[survey.index]
    rows = np.arange(0, len(picks), -(-len(picks) // _RANKED_PICKS))
    trial = replace(picks, error=result.sigma[: len(picks)]).select(rows)
    quick = Settings(max_iterations=12, tolerance=1e-3)
    options = replace(result.options, settings=quick, damping="adaptive", robust=False)
    start, ranking = result.start.completed(), []
    for other in diagnosis.other_names(name, len(result.start.vp) - 1):
        renamed = replace(trial, phase=np.where(names == name, other, names)[rows])
        try:
            last = deque(_iterates(renamed, start, options), maxlen=1)[0]
        except SeiscoreError:
            continue
        ranking.append((other, float(np.mean(last.deviates**2))))
    return sorted(ranking, key=lambda entry: entry[1])


def _iterates(picks: Picks, start: FlatLayers | None, options: LayerOptions) -> Iterator[LayerFit]:
    phase_labels(picks)
    start = start or starting_layers(picks)
    settings = replace(options.solver, max_step=min(options.solver.max_step, _MAX_STEP))
    unknowns = Unknowns(picks, start, options, timed=True)
    _check_rays(unknowns, start)
    first = time_stage(unknowns)
    sigma, estimated = pick_errors(picks, options.error, lambda: _scatter(unknowns, first))
    timed: list[LayerFit] = []
    if first.free.any():
        for step in iterates(first.problem(unknowns, unknowns.start, sigma), settings):
            timed.append(LayerFit(unknowns, start, first, step, sigma, estimated))
            if not step.stop:
                yield timed.pop()

    found = timed[0].layers if timed else start
    # A shear velocity that was given keeps its value, unless the new vp leaves no room for it.
    vs = None if start.vs is None else np.minimum(start.vs, 0.8 * found.vp)
    found = replace(start, thickness=found.thickness, vp=found.vp, vs=vs)
    full = Unknowns(picks, found, options)
    if len(full.amplitude_rows) and (start.vs is None or start.density is None):
        full = Unknowns(picks, search_properties(picks, found, options), options)
    stages = amplitude_stages(full)
    if not (timed or stages):
        raise InputError("every unknown that these picks depend on is fixed; free at least one")
    before = None
    if timed:
        before = replace(timed[0], finished=not stages, masked=full.masked)
        yield before
    sigma = np.append(sigma, np.full(len(full.amplitude_rows), options.amplitude_error))
    x = full.start
    for stage in stages:
        for step in iterates(stage.problem(full, x, sigma), settings):
            last = bool(step.stop) and stage is stages[-1]
            result = LayerFit(full, start, stage, step, sigma, estimated, before, full.masked, last)
            yield result
        before, x = result, step.parameters


def _scatter(unknowns: Unknowns, stage: Stage) -> float:
    x: Floats = unknowns.start
    if not stage.free.any():
        return float(np.mean((unknowns.data - unknowns.predict(x)) ** 2))
    return fit(stage.problem(unknowns, x, None), Settings(max_step=_MAX_STEP)).appraisal.variance


def _check_rays(unknowns: Unknowns, start: FlatLayers) -> None:
    for phase in unknowns.survey.phases:
        if (k := phase.refractor) > 0 and start.vp[k] <= start.vp[:k].max():
            raise InputError(
                f"the starting model has no head wave {phase.name}: layer {k + 1} must be faster "
                "than every layer above it. Change the start, or the phase's name"
            )
