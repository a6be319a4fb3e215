"""From a table of picks to layers: choose the picks, search for a start, then fit."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore._words import count_picks
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.methods.refractors import search
from seiscore.methods.refractors.arrivals import FirstBreaks, first_breaks
from seiscore.methods.refractors.result import LayerFit
from seiscore.methods.refractors.settings import MAX_LAYERS, RefractorSettings, SearchSettings
from seiscore.methods.refractors.unknowns import Unknowns
from seiscore.observations import Picks
from seiscore.settings import takes
from seiscore.solvers.gauss_newton import iterates
from seiscore.solvers.problem import DampingRule

_BLUNDER_PASSES = 3


class LayerSearch(search.Found):
    """The start found for a line, from which `iterates` fits the layers."""

    def iterates(
        self,
        *,
        start: DippingLayers | None = None,
        damping: float | DampingRule = "adaptive",
        rough: bool = False,
    ) -> Iterator[LayerFit]:
        """The start, then the model after each step.

        A `damping` β adds β² × (relative change from the start)² to χ² for every unknown. With
        `rough` or a damping, the default start is `rough_start` and not the best model found.
        """
        unknowns, breaks = self.best.unknowns, self.breaks
        held = breaks.held(unknowns.count)
        settings = replace(self.settings, start=start, damping=damping)
        if start is None and (rough or damping != "adaptive"):
            start = self.rough_start
        vector = self.best.vector if start is None else self._checked(start, held)
        problem = unknowns.problem(breaks, vector, held, self._sigma(held))
        for state in iterates(problem, settings.solver):
            variance = state.appraisal.variance * LayerFit(self, state).error_factor ** 2
            widened = replace(state, appraisal=replace(state.appraisal, variance=variance))
            yield LayerFit(self, widened, settings)

    def _checked(self, start: DippingLayers, held: Ints) -> Floats:
        unknowns = self.best.unknowns
        if len(start) != unknowns.count:
            raise InputError(f"the start has {len(start)} layers, not {unknowns.count}")
        start.require_ordered(self.breaks.spread.ends)
        vector = unknowns.vector(start)
        for row in np.flatnonzero(np.isinf(unknowns.waves(vector, self.breaks.spread, held).time)):
            raise InputError(
                f"the start has no head wave on layer {held[row] + 1} for "
                f"{self.picks.describe(self.breaks.rows[row])}; make that layer faster than "
                "those above it, or its dip gentler"
            )
        return vector

    def _sigma(self, held: Ints) -> Floats | float | None:
        """The picks' errors, or else their scatter about the best model."""
        breaks, unknowns = self.breaks, self.best.unknowns
        if breaks.sigma is not None or len(breaks) <= unknowns.size:
            return breaks.sigma
        residual = breaks.time - unknowns.waves(self.best.vector, breaks.spread, held).time
        scatter = np.sqrt(residual @ residual / (len(breaks) - unknowns.size))
        return float(max(scatter, 1e-9 * breaks.time.max()))


@takes(SearchSettings)
def search_layers(picks: Picks, layers: int | None = None, **options: Any) -> LayerSearch:
    """Assign each pick to a layer and find a start: the first half of `fit_layers`.

    Parameters
    ----------
    picks : first arrivals (s), with the positions and any elevations (km) of shots and receivers.
    layers : how many, with the half-space; by default, as many as the picks support.

    Returns
    -------
    The `LayerSearch`, whose `iterates` fits the layers from that start or from another.
    """
    return _search(picks, RefractorSettings(layers, **options))


def _search(picks: Picks, settings: RefractorSettings) -> LayerSearch:
    notes: list[str] = []
    breaks, dipping = first_breaks(picks, settings, notes), settings.dipping
    layers = settings.layers or (settings.start and len(settings.start))
    dip_held = dipping and len(np.unique(breaks.spread.gather)) == 1
    unknowns = Unknowns(int(layers or 1), dipping and not dip_held, breaks.spread.ground)
    _require_enough(picks, breaks, unknowns)
    least = int(layers or min(breaks.layer.max() + 1, MAX_LAYERS))
    rejected = np.empty(0, dtype=np.intp)
    for attempt in range(_BLUNDER_PASSES + 1):
        sample = search.thinned(breaks)
        found = search.grow(sample, unknowns, least)
        suggested = search.suggested_count(found, sample)
        # A pick that a further layer explains is no blunder.
        fullest = found[max(suggested, layers or len(found)) - 1]
        wild = search.blunders(breaks, found[suggested - 1]) & search.blunders(breaks, fullest)
        if settings.keep_blunders or attempt == _BLUNDER_PASSES or not wild.any():
            break
        rejected = np.union1d(rejected, breaks.rows[wild])
        breaks = breaks.select(np.flatnonzero(~wild))
    best = found[int(layers or max(suggested, least)) - 1]
    if beyond := int(np.count_nonzero(breaks.layer >= best.unknowns.count)):
        notes.append(
            f"{count_picks(beyond)} labelled with a deeper layer took the first branch to arrive."
        )
    misfits = {candidate.unknowns.count: candidate.rms for candidate in found}
    about = suggested, misfits, rejected, dip_held, tuple(notes)
    return LayerSearch(picks, breaks, best, *about, settings)


@takes(RefractorSettings)
def fit_layers(picks: Picks, layers: int | None = None, **options: Any) -> LayerFit:
    """Uniform layers whose direct and head waves fit the first arrivals of all shots together.

    Minimises Σ ((time − T) / error)², where T is the earliest wave at each pick.

    Parameters
    ----------
    picks : first arrivals (s), with the positions and any elevations (km) of shots and receivers.
    layers : how many, with the half-space; by default, as many as the picks support.

    Returns
    -------
    The `LayerFit`: velocities (km/s), depths (km) and dips (degrees), each with its error.
    """
    chosen = RefractorSettings(layers, **options)
    steps = _search(picks, chosen).iterates(start=chosen.start, damping=chosen.damping)
    return deque(steps, maxlen=1)[0]


@takes(RefractorSettings)
def iterate_layers(picks: Picks, layers: int | None = None, **options: Any) -> Iterator[LayerFit]:
    """As `fit_layers`, yielding a rough start and then each step.

    Parameters
    ----------
    picks : first arrivals (s), with the positions and any elevations (km) of shots and receivers.
    layers : how many, with the half-space; by default, as many as the picks support.

    Yields
    ------
    A `LayerFit` for each step. The last is the result.
    """
    chosen = RefractorSettings(layers, **options)
    yield from _search(picks, chosen).iterates(
        start=chosen.start, damping=chosen.damping, rough=True
    )


def _require_enough(picks: Picks, breaks: FirstBreaks, unknowns: Unknowns) -> None:
    places = len(np.unique(breaks.spread.x, axis=0))
    if places < unknowns.size:
        kind = "dipping" if unknowns.dipping else "flat"
        raise InputError(
            f"{picks.name}: {unknowns.count} {kind} layers have {unknowns.size} unknowns, and "
            f"there are only {places} distinct picks; ask for fewer layers, or add picks"
        )
