"""Adding subevents, and changing the crust, for as long as other stations bear the change out."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from seiscore.earth.mechanism import kagan_angle
from seiscore.forward.teleseismic.subevent import centroid, release_time
from seiscore.methods.source import earths
from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.chain import Chain, fit_chain
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.refine import Fit, refine
from seiscore.methods.source.scan import DepthScan, next_subevents, scan_depths
from seiscore.methods.source.settings import SourceSettings
from seiscore.methods.source.unknowns import Freedom, Trial

MOST_CHOSEN = 5
# The factors by which a subevent, a mechanism of its own and another crust must cut the misfit.
PRICE_OF_SUBEVENT, PRICE_OF_MECHANISM, PRICE_OF_EARTH = 1.15, 1.2, 1.2
# Errors of the earth model are best imitated by large, late, barely visible subevents. So the price
# grows as these powers of the moment, and of the duration beyond what the envelopes suggest.
_MOMENT_POWER, _DURATION_POWER = 0.1, 0.4
# A long rupture is known to be complex. Between these durations (s) a subevent's price halves.
_SHORT_AND_LONG = (15.0, 50.0)
# No earth model is good enough for a smaller misfit than this to mean anything.
_FLOOR = 0.01
# A subevent that gains less than this ends the search; one that gains more may lead to a better.
_PROMISING, _POOR = 1.04, 0.1
_GLANCE, _QUICK_STEPS, _STEPS, _ROUNDS = 3, 6, 20, 2
# Degrees within which links of a chain start with one mechanism.
_ALIKE = 40.0
# An ocean that raises the misfit by this factor, before any refit, is not there.
_FAR_WORSE = 1.3
_KEPT_BYTES = 60e6


class Solution(NamedTuple):
    """A fit, and the settings that name its earth."""

    fit: Fit
    settings: SourceSettings

    @property
    def priced(self) -> float:
        """The misfit of stations left out, raised for each subevent and mechanism added."""
        shared = self.fit.trial.shared
        subevents, expected = self.fit.subevents, self.fit.comparison.waves.duration
        count = len(shared) * np.interp(expected, _SHORT_AND_LONG, (1, 0.5))
        price = PRICE_OF_SUBEVENT**count * PRICE_OF_MECHANISM ** shared.count(False)
        price *= sum(each.moment for each in subevents) ** _MOMENT_POWER
        price *= max(release_time(subevents) / (1.3 * expected), 1) ** _DURATION_POWER
        return (self.fit.held_out + _FLOOR) * price


class Search:
    """`stages` has the best solution for each number of subevents, and `minima` all others met."""

    def __init__(self, waves: BodyWaves, asked: SourceSettings) -> None:
        self.waves, self.asked = waves, asked
        self.stages: list[Solution] = []
        self.minima: list[Solution] = []
        self._earths: dict[SourceSettings, tuple[Comparison, Freedom]] = {}
        self._scans: dict[SourceSettings, DepthScan] = {}

    def earth(self, settings: SourceSettings) -> tuple[Comparison, Freedom]:
        """The earths used last are kept, as many as `_KEPT_BYTES` allows."""
        made = self._earths.pop(settings, None) or earths.set_up(self.waves, settings)
        while (
            self._earths
            and len(self._earths) * made[0].radiator.waves.amplitude.nbytes > _KEPT_BYTES
        ):
            del self._earths[next(iter(self._earths))]
        self._earths[settings] = made
        return made

    def scan(self, settings: SourceSettings) -> DepthScan:
        if settings not in self._scans:
            self._scans[settings] = scan_depths(*self.earth(settings))
        return self._scans[settings]

    @property
    def best(self) -> Solution:
        return self.stages[-1] if self.asked.subevents else _cheapest(self.stages)

    def run(self, start: Trial | None = None) -> Iterator[Solution]:
        """Each stage in turn. A `start` is only refined."""
        now = earths.with_defaults(self.waves, self.asked)
        trials = [start] if start else self.scan(now).starts(3)
        found = [self.refined(now, trial, 2 * _STEPS) for trial in trials]
        self.minima += found
        self.stages = [self._in_best_earth(_closest(found))]
        yield self.stages[-1]
        while not start and self._worth_another():
            self._grow()
            yield self.stages[-1]

    def refined(self, settings: SourceSettings, trial: Trial, steps: int) -> Solution:
        comparison, freedom = self.earth(settings)
        tolerance = 0.01 if steps <= _QUICK_STEPS else 0.002
        return Solution(refine(comparison, trial, freedom, steps, tolerance), settings)

    def _worth_another(self) -> bool:
        stages = self.stages
        if self.asked.subevents is not None:
            return len(stages) < self.asked.subevents
        scores = [each.fit.held_out + _FLOOR for each in stages]
        since_best = len(stages) - 1 - int(np.argmin([each.priced for each in stages]))
        gaining = len(stages) == 1 or scores[-2] > _PROMISING * scores[-1]
        # While the fit is poor, a first-order test on other stations says little.
        gaining = gaining or stages[-2].fit.cost > PRICE_OF_SUBEVENT * stages[-1].fit.cost > _POOR
        room = scores[-1] > PRICE_OF_SUBEVENT * _FLOOR
        return gaining and room and since_best < 2 and len(stages) < MOST_CHOSEN

    def _grow(self) -> None:
        """One more stage. Dropping or merging its subevents may better the stage before."""
        last = self.stages[-1]
        more = self._in_best_earth(self.add(last, chained=True))
        for _ in range(_ROUNDS):
            pruned = self._prune(more)
            if pruned.fit.cost * PRICE_OF_SUBEVENT > last.fit.cost:
                break
            last = self.refined(pruned.settings, pruned.fit.trial, _STEPS)
            more = _closest([more, self.add(last)])
        self.stages[-1:] = last, more

    def _prune(self, more: Solution) -> Solution:
        trial, count = more.fit.trial.in_order(), len(more.fit.subevents)
        fewer = [*map(trial.without, range(count)), *map(trial.merging, range(count - 1))]
        likeliest = min(fewer, key=partial(self._cost, more.settings))
        return self.refined(more.settings, likeliest, _QUICK_STEPS)

    def _cost(self, settings: SourceSettings, trial: Trial) -> float:
        comparison, freedom = self.earth(settings)
        spectra = comparison.radiator.spectra(freedom.imposed_on(trial).subevents)
        return comparison.cost(comparison.match(spectra))

    @cached_property
    def _chain(self) -> Chain:
        return fit_chain(self.stages[0].fit)

    def _chained(self, count: int) -> list[Trial]:
        if not (links := self._chain.subevents(count)):
            return []
        main = max(links, key=lambda each: each.moment).mechanism
        alike = [kagan_angle(each.mechanism, main) < _ALIKE for each in links]
        return [Trial.of(links, [self._shares(each) for each in alike])]

    def _shares(self, wish: bool) -> bool:
        """Whether a subevent takes the leading mechanism, if the settings allow the wish."""
        if self.asked.mechanism is not None:
            return True
        return {"shared": True, "free": False}.get(self.asked.mechanisms, wish)

    def add(self, last: Solution, chained: bool = False) -> Solution:
        """The best solution with one more subevent."""
        settings, additions = last.settings, next_subevents(last.fit, 2)
        trials = [each for tie in additions if self._shares(tie) == tie for each in additions[tie]]
        glances = [self.refined(settings, trial, _GLANCE) for trial in trials]
        trials = [_cheapest(glances).fit.trial]
        # A long source that had too few subevents has often made up for them in depth.
        offset = self.waves.origin.depth - centroid(trials[0].subevents, "depth")
        trials += [trials[0].deepened(offset)] if abs(offset) > 0.5 / self.waves.band.high else []
        trials += self._chained(len(trials[0].subevents)) if chained else []
        rivals = [self.refined(settings, trial, _QUICK_STEPS) for trial in trials]
        self.minima += rivals
        return self.refined(settings, _cheapest(rivals).fit.trial, _STEPS)

    def chain_from(self, solution: Solution) -> tuple[float, Chain]:
        """The cost here of another window's solution, and the chain that fits this window."""
        fit = self.refined(solution.settings, solution.fit.trial, 0).fit
        return fit.cost, fit_chain(fit)

    def moved(self, solution: Solution, settings: SourceSettings) -> tuple[float, Trial]:
        """The cost in another earth, with the subevents as far below the sea floor as before."""
        trial = solution.fit.trial.deepened((settings.water or 0) - (solution.settings.water or 0))
        return self._cost(settings, trial), trial

    def _in_best_earth(self, now: Solution) -> Solution:
        """Change ScS, the crust or the water, where they were left open and the records insist."""
        for choices in (earths.other_cores, earths.other_crusts, earths.other_oceans):
            others = choices(self.waves, self.asked, now.settings)
            options = [(*self.moved(now, other), other) for other in others]
            if not options:
                continue
            cost, trial, other = min(options, key=lambda option: option[0])
            if (
                self.stages
                and choices is not earths.other_crusts
                and cost > _FAR_WORSE * now.fit.cost
            ):
                continue
            self.minima += [now, rival := self.refined(other, trial, _QUICK_STEPS)]
            # ScS has nothing to adjust, so it need only fit better.
            price = 1 if choices is earths.other_cores else PRICE_OF_EARTH
            if (rival.fit.cost + _FLOOR / 4) * price < now.fit.cost + _FLOOR / 4:
                now = rival
        return now

    def rivals(self) -> list[tuple[Solution, float]]:
        """Every minimum met, with its priced misfit as a multiple of the best one's."""
        count, best = self.asked.subevents, self.best.priced
        found = [s for s in (*self.stages, *self.minima) if count in (None, len(s.fit.subevents))]
        return [(each, each.priced / best) for each in found]

    def likely_oceans(self, solution: Solution) -> list[float]:
        """The depths of water (km) that fit about as well as this solution's."""
        others = earths.other_oceans(self.waves, self.asked, solution.settings)
        limit = _FAR_WORSE * solution.fit.cost
        fitting = [each for each in others if self.moved(solution, each)[0] < limit]
        return [each.water or 0.0 for each in (solution.settings, *fitting)]


def _closest(solutions: Sequence[Solution]) -> Solution:
    return min(solutions, key=lambda each: each.fit.cost)


def _cheapest(solutions: Sequence[Solution]) -> Solution:
    return min(solutions, key=lambda each: each.priced)
