"""From a table of picks to layers: choose the picks, search for a start, then fit."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.limits import check_count
from seiscore.methods.bounds.selection import count_picks
from seiscore.methods.refractors import search
from seiscore.methods.refractors.arrivals import FirstBreaks, first_breaks
from seiscore.methods.refractors.result import LayerFit
from seiscore.methods.refractors.unknowns import Unknowns
from seiscore.observations import Picks
from seiscore.solvers.gauss_newton import iterates
from seiscore.solvers.problem import DampingRule, Settings
from seiscore.units import round_figures

_BLUNDER_PASSES = 3


@dataclass(frozen=True, eq=False, repr=False)
class LayerSearch:
    """The start found for a line. `misfits` is the RMS (s) for each number of layers tried."""

    picks: Picks
    breaks: FirstBreaks
    best: search.Candidate
    suggested: int
    misfits: Mapping[int, float]
    rejected: Ints
    dip_held: bool
    notes: tuple[str, ...]

    def iterates(
        self, *, start: DippingLayers | None = None, damping: float | DampingRule = "adaptive"
    ) -> Iterator[LayerFit]:
        """The start, then the model after each step.

        A `damping` β adds β² × (relative change from the start)² to χ² for every unknown.
        """
        unknowns, breaks = self.best.unknowns, self.breaks
        held = breaks.held(unknowns.count)
        if start is None and damping != "adaptive":
            start = self.rough_start
        vector = self.best.vector if start is None else self._checked(start, held)
        problem = unknowns.problem(breaks, vector, held, self._sigma(held))
        for state in iterates(problem, Settings(damping)):
            yield LayerFit(self, state)

    @cached_property
    def rough_start(self) -> DippingLayers:
        """The plainest start that leads to the best fit: level layers of round velocities, or
        else the model read from slopes and intercepts, or else that fit itself."""
        best, unknowns = self.best, self.best.unknowns
        velocity = [round_figures(speed, 2) for speed in best.start[: unknowns.count]]
        depth = unknowns.layers(best.start).depth_at(unknowns.ends).mean(axis=1)
        level = unknowns.vector(DippingLayers(np.array(velocity), depth, 0 * depth))
        for vector in (level, best.start):
            again = search.refine(search.thinned(self.breaks), unknowns, vector, None)
            if again is not None and again.chi2 <= 1.001 * best.chi2:
                return unknowns.layers(vector)
        return unknowns.layers(best.vector)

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


def search_layers(
    picks: Picks,
    layers: int | None = None,
    *,
    dipping: bool = False,
    error: float | None = None,
    topography: bool = True,
    branches: Mapping[int, int] | None = None,
    exclude: Sequence[int] = (),
    phases: Sequence[str] | None = None,
    keep_blunders: bool = False,
) -> LayerSearch:
    """Assign branches and find a start. The arguments are those of `fit_layers`."""
    if layers is not None:
        if layers < 1 or layers != int(layers):
            raise InputError(f"the number of layers must be a whole number from 1, not {layers}")
        check_count(layers, search.MAX_LAYERS, "layers")
    notes: list[str] = []
    breaks = first_breaks(
        picks,
        notes,
        error=error,
        topography=topography,
        branches=branches or {},
        exclude=exclude,
        phases=phases,
    )
    dip_held = dipping and len(np.unique(breaks.spread.gather)) == 1
    unknowns = Unknowns(int(layers or 1), dipping and not dip_held, breaks.spread.ground)
    _require_enough(picks, breaks, unknowns)
    least = int(layers or min(breaks.layer.max() + 1, search.MAX_LAYERS))
    rejected = np.empty(0, dtype=np.intp)
    for attempt in range(_BLUNDER_PASSES + 1):
        sample = search.thinned(breaks)
        found = search.grow(sample, unknowns, least)
        suggested = search.suggested_count(found, sample)
        # A pick that a further layer explains is no blunder.
        fullest = found[max(suggested, layers or len(found)) - 1]
        wild = search.blunders(breaks, found[suggested - 1]) & search.blunders(breaks, fullest)
        if keep_blunders or attempt == _BLUNDER_PASSES or not wild.any():
            break
        rejected = np.union1d(rejected, breaks.rows[wild])
        breaks = breaks.select(np.flatnonzero(~wild))
    best = found[int(layers or max(suggested, least)) - 1]
    if beyond := int(np.count_nonzero(breaks.layer >= best.unknowns.count)):
        notes.append(
            f"{count_picks(beyond)} labelled with a deeper layer took the first branch to arrive."
        )
    misfits = {candidate.unknowns.count: candidate.rms for candidate in found}
    return LayerSearch(picks, breaks, best, suggested, misfits, rejected, dip_held, tuple(notes))


def fit_layers(
    picks: Picks,
    layers: int | None = None,
    *,
    start: DippingLayers | None = None,
    damping: float | DampingRule = "adaptive",
    **options: Any,
) -> LayerFit:
    """Uniform layers whose direct and head waves fit the first arrivals of all shots together.

    Minimises Σ ((time − T) / error)², where T is the earliest wave at each pick. `layers` counts
    the half-space; without it, the number that the picks support is used. No start is needed.

    | Option | Meaning |
    |---|---|
    | `dipping` | let each interface dip; otherwise all are horizontal |
    | `error` | one standard deviation (s) for every pick, in place of the table's |
    | `topography` | use the stations' elevations (the default), or lay the ground flat |
    | `branches` | {row: layer} to overrule: 1 is the direct wave, 0 whichever is first |
    | `exclude`, `phases` | rows to leave out; the phase labels to take as first arrivals |
    | `keep_blunders` | keep picks that are far off both the model and their neighbours |
    """
    found = search_layers(picks, len(start) if start and not layers else layers, **options)
    return deque(found.iterates(start=start, damping=damping), maxlen=1)[0]


def _require_enough(picks: Picks, breaks: FirstBreaks, unknowns: Unknowns) -> None:
    places = len(np.unique(breaks.spread.x, axis=0))
    if places < unknowns.size:
        kind = "dipping" if unknowns.dipping else "flat"
        raise InputError(
            f"{picks.name}: {unknowns.count} {kind} layers have {unknowns.size} unknowns, and "
            f"there are only {places} distinct picks; ask for fewer layers, or add picks"
        )
