"""The best model for each number of layers, which number the picks support, and blunders."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints, Mask
from seiscore.earth.dipping import DippingLayers
from seiscore.errors import InputError
from seiscore.methods.refractors.arrivals import FirstBreaks
from seiscore.methods.refractors.misfit import correlation, picks_per_independent
from seiscore.methods.refractors.settings import MAX_LAYERS, RefractorSettings
from seiscore.methods.refractors.starts import starting_models
from seiscore.methods.refractors.unknowns import Unknowns
from seiscore.observations import Picks
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.problem import Settings
from seiscore.solvers.robust import robust_spread
from seiscore.units import round_figures

# The search is made on about this many picks; the final fit uses them all.
SEARCHED_PICKS = 800
_STARTS = 4
_ON_GIVEN_BRANCHES = Settings(max_iterations=3, tolerance=1e-3)
_ON_FIRST_ARRIVALS = Settings(max_iterations=25, tolerance=1e-4)
# Of the longest time. No picks are better, and exact ones would otherwise ask for endless layers.
_FINEST_SCATTER = 1e-4
# By the longest offset (km): crystalline rock, the top of the mantle, and the mantle at depth.
_FASTEST_ROCK = ([1.0, 20.0, 500.0, 3000.0], [6.5, 8.6, 8.8, 14.0])
# With this many, a layer that takes a third off the RMS is still worth its unknowns.
_FEWEST_INDEPENDENT = 24
_BLUNDER_SIGMAS = 7.0


@dataclass(frozen=True, eq=False)
class Candidate:
    """A local best fit `vector`, and the `start` that led to it."""

    unknowns: Unknowns
    start: Floats
    vector: Floats
    layer: Ints
    chi2: float
    rms: float
    correlation: float

    def score(self, breaks: FirstBreaks, rho: float = 0.0) -> float:
        """Schwarz's criterion, with errors scaled up where the misfit exceeds them.

        Residuals that correlate by `rho` count as fewer, or layers would be added to mimic relief.
        """
        count = len(breaks)
        least = (_FINEST_SCATTER * breaks.time.max()) ** 2 if breaks.sigma is None else 1.0
        variance = max(self.chi2 / count, least)
        independent = max(count / picks_per_independent(rho), min(count, _FEWEST_INDEPENDENT))
        misfit = independent * (np.log(variance) + self.chi2 / count / variance)
        return misfit + self.unknowns.size * np.log(count)

    def physical(self, breaks: FirstBreaks) -> bool:
        """Whether each layer is faster than the one above, and none is faster than rock."""
        velocity = self.vector[: self.unknowns.count]
        return bool((np.diff(velocity) > 0).all() and velocity[-1] <= fastest_rock(breaks))

    @property
    def well_seen(self) -> bool:
        """Whether each refractor has more picks than it needs for a line."""
        seen = np.bincount(self.layer, minlength=self.unknowns.count)
        return bool(seen[0] > 0 and (seen[1:] > 2 + self.unknowns.dipping).all())


@dataclass(frozen=True, eq=False, repr=False)
class Found:
    """The start found for a line. `misfits` is the RMS (s) for each number of layers tried."""

    picks: Picks
    breaks: FirstBreaks
    best: Candidate
    suggested: int
    misfits: Mapping[int, float]
    rejected: Ints
    dip_held: bool
    notes: tuple[str, ...]
    settings: RefractorSettings = field(default_factory=RefractorSettings)

    @cached_property
    def rough_start(self) -> DippingLayers:
        """The plainest start that leads to the best fit: level layers of round velocities, or
        else the model read from slopes and intercepts, or else that fit itself."""
        best, unknowns = self.best, self.best.unknowns
        velocity = [round_figures(speed, 2) for speed in best.start[: unknowns.count]]
        depth = unknowns.layers(best.start).depth_at(unknowns.ends).mean(axis=1)
        level = unknowns.vector(DippingLayers(np.array(velocity), depth, 0 * depth))
        for vector in (level, best.start):
            again = refine(thinned(self.breaks), unknowns, vector, None)
            if again is not None and again.chi2 <= 1.001 * best.chi2:
                return unknowns.layers(vector)
        return unknowns.layers(best.vector)


def thinned(breaks: FirstBreaks) -> FirstBreaks:
    """An even sample by offset, with more of the few short ones that alone see the top layer."""
    if len(breaks) <= SEARCHED_PICKS:
        return breaks
    shuffled = np.random.default_rng(0).permutation(len(breaks))
    order = shuffled[np.argsort(breaks.spread.offset[shuffled], kind="stable")]
    rank = np.linspace(0, 1, SEARCHED_PICKS) ** 1.5 * (len(breaks) - 1)
    return breaks.select(np.unique(order[rank.astype(int)]))


def grow(breaks: FirstBreaks, unknowns: Unknowns, at_least: int) -> list[Candidate]:
    """The best of one layer, of two, and so on: to `at_least`, then until one gains nothing."""
    found = [best_model(breaks, unknowns.with_count(1), None)]
    while len(found) < MAX_LAYERS:
        more = unknowns.with_count(len(found) + 1)
        seen = [found[0], *(each for each in found[1:] if each.well_seen)]
        idle = len(found) - min(seen, key=lambda each: each.score(breaks)).unknowns.count
        if len(found) >= at_least and (idle > (len(found) < 3) or more.size >= len(breaks)):
            break
        found.append(best_model(breaks, more, found[-1]))
    return found


def fastest_rock(breaks: FirstBreaks) -> float:
    """The greatest believable velocity (km/s) at the depths that these offsets reach."""
    return float(np.interp(breaks.spread.offset.max(), *_FASTEST_ROCK))


def suggested_count(found: list[Candidate], breaks: FirstBreaks) -> int:
    """A single refractor may be too fast, as when shot up its dip; the result then warns of it."""
    deeper = (each for each in found[2:] if each.physical(breaks))
    eligible = [found[0], *(each for each in (*found[1:2], *deeper) if each.well_seen)]
    rho = min(eligible, key=lambda candidate: candidate.chi2).correlation
    return min(eligible, key=lambda candidate: candidate.score(breaks, rho)).unknowns.count


def best_model(breaks: FirstBreaks, unknowns: Unknowns, simpler: Candidate | None) -> Candidate:
    starts = starting_models(breaks, unknowns, None if simpler is None else simpler.layer)
    tried = [refine(breaks, unknowns, *start) for start in islice(starts, _STARTS)]
    found = [candidate for candidate in tried if candidate is not None]
    if simpler is not None and all(candidate.chi2 > simpler.chi2 for candidate in found):
        unseen = refine(breaks, unknowns, _with_unseen_layer(simpler), None)
        found += [unseen] if unseen else []
    if not found:
        raise InputError(
            f"no model of {unknowns.count} layers has a head wave for every labelled pick; "
            "each branch must be faster than the one above it, so check the labels"
        )
    return min(found, key=lambda candidate: candidate.chi2)


def refine(
    breaks: FirstBreaks, unknowns: Unknowns, start: Floats, layer: Ints | None
) -> Candidate | None:
    """Fit on the branches `layer` first, so that a rough start loses none of them."""
    held = breaks.held(unknowns.count)

    def exists(vector: Floats, label: Ints) -> bool:
        return bool(np.isfinite(unknowns.waves(vector, breaks.spread, label).time).all())

    def solve(vector: Floats, label: Ints, settings: Settings) -> Iterate:
        return fit(unknowns.problem(breaks, vector, label, breaks.sigma), settings)

    if layer is not None and not exists(start, layer):
        level = np.tile(unknowns.thickness(start).mean(axis=0), (2, 1))
        start = unknowns.within_limits(unknowns.pack(start[: unknowns.count], level))
    vector = start
    if layer is not None and exists(start, layer):
        vector = solve(start, layer, _ON_GIVEN_BRANCHES).parameters
    if not exists(vector, held):
        return None
    last = solve(vector, held, _ON_FIRST_ARRIVALS)
    chosen = unknowns.waves(last.parameters, breaks.spread, held).layer
    misfit = last.chi2, last.rms, correlation(breaks, last.residual)
    return Candidate(unknowns, start, last.parameters, chosen, *misfit)


def _with_unseen_layer(simpler: Candidate) -> Floats:
    fewer = simpler.unknowns
    velocity = simpler.vector[: fewer.count]
    thickness = np.column_stack([fewer.thickness(simpler.vector), np.full(2, np.ptp(fewer.ends))])
    more = fewer.with_count(fewer.count + 1)
    return more.within_limits(more.pack(np.append(velocity, 1.1 * velocity.max()), thickness))


def blunders(breaks: FirstBreaks, candidate: Candidate) -> Mask:
    """Picks far off both the model and their neighbours, so that no poor model is to blame."""
    unknowns, spread = candidate.unknowns, breaks.spread
    held = breaks.held(unknowns.count)
    residual = breaks.time - unknowns.waves(candidate.vector, spread, held).time
    frame = pd.DataFrame({"gather": spread.gather, "offset": spread.offset, "residual": residual})
    beside = frame.sort_values(["gather", "offset"]).groupby("gather")["residual"]
    trend = beside.rolling(5, center=True, min_periods=3).median().droplevel(0).sort_index()
    apart = np.nan_to_num(residual - trend.to_numpy())
    scatter = robust_spread(residual - np.median(residual))
    least = 10 * _FINEST_SCATTER * breaks.time.max() if breaks.sigma is None else breaks.sigma
    limit = _BLUNDER_SIGMAS * np.maximum(scatter, least)
    enough = len(breaks) >= 3 * unknowns.size
    return (np.minimum(np.abs(apart), np.abs(residual)) > limit) & (held < 0) & enough
