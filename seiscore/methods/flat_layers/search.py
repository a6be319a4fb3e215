"""Starting values of vs and density, found by search.

ln(amplitude) is infinite where a reflection changes sign, which fences a local fit into whichever
pattern of signs it began with. So each interface in turn, from the top, is tried with many
contrasts, and the most promising are refined.
"""

from dataclasses import replace

import numpy as np

from seiscore._arrays import Floats, Mask
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.methods.flat_layers.options import LayerOptions
from seiscore.methods.flat_layers.stages import Stage
from seiscore.methods.flat_layers.unknowns import Unknowns
from seiscore.observations import Picks
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.problem import Settings

_PICKS_PER_PHASE = 30
_GUESSES = 600
_REFINED = 5
_REFINE = Settings(robust="cauchy", max_iterations=20, tolerance=1e-3, max_step=3.0)
# Scatter of ln(amplitude) that a rough guess is forgiven.
_ROUGH = 0.3


def search_properties(picks: Picks, timed: FlatLayers, options: LayerOptions) -> FlatLayers:
    """`timed` with vs and density, and with the vp of a half-space that no time depends on."""
    assert picks.phase is not None and picks.amplitude is not None
    survey = Survey(picks.phase, picks.distance, len(timed.vp))
    sampled = np.zeros(len(picks), dtype=bool)
    for k in range(len(survey.phases)):
        rows = np.flatnonzero((survey.index == k) & (abs(picks.amplitude) > 0))
        rows = rows[np.argsort(picks.distance[rows])]
        sampled[rows[:: 1 + len(rows) // _PICKS_PER_PHASE]] = True
    deepest = np.array([phase.deepest for phase in survey.phases])[survey.index]
    untimed = max(max(p.deepest - 1, p.refractor) for p in survey.phases) + 1
    model = timed.completed()
    for interface in np.unique(deepest[sampled & (deepest > 0)]):
        unknowns = Unknowns(picks.select(sampled & (deepest <= interface)), model, options)
        kind, layer = unknowns.kind, unknowns.layer
        free = np.isin(kind, ("vs", "rho", "Q")) & (layer <= interface + 1)
        free |= np.isin(kind, ("f", "source")) | (
            (kind == "vp") & (layer == interface + 1) & (layer > untimed)
        )
        if len(unknowns.amplitude_rows) and (free := free & unknowns.free).any():
            model = unknowns.layers(_best(unknowns, free, interface))
    return model


def _best(unknowns: Unknowns, free: Mask, interface: int) -> Floats:
    rows = np.arange(len(unknowns.picks), len(unknowns.data))
    stage = Stage("search", rows, free, np.ones(len(rows)))
    sigma = np.full(len(unknowns.data), unknowns.options.amplitude_error)

    def cost(residual: Floats, x: Floats, spread: float) -> float:
        return 2 * float(np.log1p((residual / spread) ** 2 / 2).sum()) + _strangeness(unknowns, x)

    def refine(guess: Floats) -> tuple[float, float, Floats]:
        last = fit(stage.problem(unknowns, guess, sigma), _REFINE)
        return (
            cost(last.residual, last.parameters, sigma[0]),
            last.chi2 / len(rows),
            last.parameters,
        )

    results = [refine(unknowns.start)]
    if results[0][1] > 1.3:
        scored = []
        for guess in _guesses(unknowns, free, interface):
            if np.isfinite(residual := unknowns.match_levels(guess)).all():
                scored.append((cost(residual, guess, _ROUGH), guess))
        scored.sort(key=lambda entry: entry[0])
        results += [refine(guess) for _, guess in scored[:_REFINED]]
    return min(results, key=lambda result: result[0])[2]


def _strangeness(unknowns: Unknowns, x: Floats) -> float:
    """Decides between equal fits, in favour of Poisson solids whose density follows their vp."""
    model = unknowns.layers(x)
    usual = replace(model, vs=None, density=None).completed()
    shear = (model.vs - usual.vs) / (0.1 * model.vp)  # type: ignore[operator]
    contrast = np.diff(np.log(model.density / usual.density)) / 0.1  # type: ignore[operator]
    return float(shear @ shear + contrast @ contrast)


def _guesses(unknowns: Unknowns, free: Mask, interface: int) -> Floats:
    """Random rocks for the layer under the interface, and for the top layer's vs."""
    rng, names = np.random.default_rng(0), unknowns.names
    guesses = np.tile(unknowns.start, (_GUESSES, 1))

    def of(kind: str, layer: int) -> Floats:
        return guesses[:, names.index(f"{kind}{layer}")]

    def vary(kind: str, layer: int, values: Floats) -> None:
        if free[k := names.index(f"{kind}{layer}")]:
            guesses[:, k] = values.clip(unknowns.lower[k], unknowns.upper[k])

    # Half of the guesses are mild and half are wild.
    def scatter(size: float) -> Floats:
        return np.exp(rng.normal(size=_GUESSES) * np.resize([size, 3 * size], _GUESSES))

    below = interface + 1
    vary("vp", below, of("vp", interface) * scatter(0.2))
    vary("rho", below, of("rho", interface) * scatter(0.08))
    for layer in (1, below) if interface == 1 else (below,):
        vary("vs", layer, of("vp", layer) * np.minimum(0.55 * scatter(0.1), 0.8))
    return guesses
