"""The search: scan depth, refine one source, then add subevents while other stations agree."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore.errors import InputError
from seiscore.forward.teleseismic.subevent import Subevent, centroid
from seiscore.methods.source import earths, uncertainty
from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.refine import Fit, refine
from seiscore.methods.source.result import SourceResult, Variant
from seiscore.methods.source.scan import next_subevents, scan_depths
from seiscore.methods.source.settings import SourceSettings
from seiscore.methods.source.unknowns import Trial

MOST_CHOSEN = 5
# The factors by which a subevent, a mechanism of its own and another crust must cut the misfit.
PRICE_OF_SUBEVENT, PRICE_OF_MECHANISM, PRICE_OF_EARTH = 1.15, 1.2, 1.3
# No earth model is good enough for a smaller misfit than this to mean anything.
_FLOOR = 0.01
# A subevent that gains less than this ends the search; one that gains more may lead to a better.
_PROMISING, _POOR = 1.04, 0.1
_QUICK_STEPS, _ROUNDS = 8, 3
_MOST_SAMPLES = 16


def invert_source(
    waves: BodyWaves,
    settings: SourceSettings | None = None,
    *,
    start: Sequence[Subevent] = (),
    executor: Executor | None = None,
) -> SourceResult:
    """The subevents that best fit `waves`; the last of `source_iterates`."""
    return deque(source_iterates(waves, settings, start=start, executor=executor), maxlen=1)[0]


def source_iterates(
    waves: BodyWaves,
    settings: SourceSettings | None = None,
    *,
    start: Sequence[Subevent] = (),
    executor: Executor | None = None,
) -> Iterator[SourceResult]:
    """The source after each stage of minimising Σ wᵢ dᵢ, dᵢ being 1 − the best correlation.

    No start is needed. Given one, its subevents are refined and none is added. The bootstrap
    runs on `executor`.
    """
    asked = settings or SourceSettings()
    now = earths.with_defaults(waves, asked)
    comparison, freedom = earths.set_up(waves, now)
    scan = scan_depths(comparison, freedom)
    trials = [_given(start, asked)] if start else scan.starts(3)
    fit = _best([refine(comparison, trial, freedom) for trial in trials])
    stages = [_in_best_earth(SourceResult(fit, now, scan), asked)]
    while True:
        last, count = stages[-1], len(stages[-1].subevents)
        tried = tuple(Variant.of(_count_words(each), each.fit) for each in stages)
        yield replace(last, tried=tried, stage=_count_words(last), progress=min(count / 8, 0.55))
        if start or not _worth_another(stages, asked):
            break
        stages[-1:] = _grow(last, asked)
    chosen = last if asked.subevents else min(stages, key=_priced)
    result = replace(_finish(chosen), tried=tried, stage="Final fit", progress=0.6)
    yield result
    rivals = uncertainty.rivals(result, stages[0].fit)
    yield (result := replace(result, rivals=rivals, stage="Other earths", progress=0.7))
    for done in uncertainty.bootstrap(result.fit, now.resamples, executor):
        stage, progress = f"{len(done)} resamples", 0.7 + 0.3 * len(done) / now.resamples
        yield replace(result, resamples=done, stage=stage, progress=progress)


def _given(start: Sequence[Subevent], settings: SourceSettings) -> Trial:
    first, *later = sorted(start, key=lambda each: each.time)
    if first.time or first.north or first.east or not first.moment:
        raise InputError("the first subevent must have a moment, and start at the origin")
    if any(each.rupture for each in start):
        raise InputError("start from point sources; a rupture is fitted afterwards")
    relative = (replace(each, moment=each.moment / first.moment) for each in (first, *later))
    return Trial(tuple(relative), (False, *[settings.mechanisms == "shared"] * len(later)))


def _count_words(result: SourceResult) -> str:
    count = len(result.subevents)
    return f"{count} subevent{'s' * (count > 1)}"


def _best(fits: Sequence[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.cost)


def _priced(result: SourceResult) -> float:
    return (result.fit.held_out + _FLOOR) * PRICE_OF_SUBEVENT ** len(result.subevents)


def _worth_another(stages: Sequence[SourceResult], asked: SourceSettings) -> bool:
    if asked.subevents is not None:
        return len(stages) < asked.subevents
    scores = [each.fit.held_out + _FLOOR for each in stages]
    since_best = len(stages) - 1 - int(np.argmin([_priced(each) for each in stages]))
    gaining = len(stages) == 1 or scores[-2] > _PROMISING * scores[-1]
    # While the fit is poor, a first-order test on other stations says little.
    gaining = gaining or stages[-2].fit.cost > PRICE_OF_SUBEVENT * stages[-1].fit.cost > _POOR
    room = scores[-1] > PRICE_OF_SUBEVENT * _FLOOR
    return gaining and room and since_best < 2 and len(stages) < MOST_CHOSEN


def _grow(last: SourceResult, asked: SourceSettings) -> list[SourceResult]:
    """The stage `last` and the next. Dropping or merging subevents may better the first of them."""
    more = _in_best_earth(replace(last, fit=_add(last.fit, asked)), asked)
    for _ in range(_ROUNDS):
        pruned = _prune(more.fit)
        if pruned.cost * PRICE_OF_SUBEVENT > last.fit.cost:
            break
        last = replace(more, fit=refine(pruned.comparison, pruned.trial, pruned.freedom))
        more = _in_best_earth(replace(more, fit=_best([more.fit, _add(last.fit, asked)])), asked)
    return [last, more]


def _prune(fit: Fit) -> Fit:
    trial, count = fit.trial.in_order(), len(fit.subevents)
    fewer = [*map(trial.without, range(count)), *map(trial.merging, range(count - 1))]
    fewer.sort(key=partial(_cost, fit.comparison))
    return _best(
        [refine(fit.comparison, each, fit.freedom, _QUICK_STEPS, 0.01) for each in fewer[:2]]
    )


def _cost(comparison: Comparison, trial: Trial) -> float:
    return comparison.cost(comparison.match(comparison.radiator.spectra(trial.subevents)))


def _add(fit: Fit, asked: SourceSettings) -> Fit:
    comparison, freedom = fit.comparison, fit.freedom
    quick = {
        shared: _best([refine(comparison, each, freedom, _QUICK_STEPS, 0.01) for each in trials])
        for shared, trials in next_subevents(fit, 2).items()
        if asked.mechanisms in ("auto", "shared" if shared else "free")
    }
    price = {True: 1.0, False: PRICE_OF_MECHANISM}
    trial = quick[min(quick, key=lambda k: (quick[k].held_out + _FLOOR) * price[k])].trial
    # A long source that had too few subevents has often made up for them in depth.
    offset = comparison.waves.origin.depth - centroid(trial.subevents, "depth")
    moved = [trial.deepened(offset)] if abs(offset) > 0.5 / comparison.waves.band.high else []
    return _best([refine(comparison, each, freedom) for each in (trial, *moved)])


def _in_best_earth(result: SourceResult, asked: SourceSettings) -> SourceResult:
    """Change the crust or the water, where the user left them open and the records insist."""
    for choices in (earths.other_crusts, earths.other_oceans):
        fit, options = result.fit, []
        for other in choices(result.waves, asked, result.settings):
            comparison, freedom = earths.set_up(result.waves, other)
            trial = fit.trial.deepened(freedom.depths[0] - fit.freedom.depths[0])
            options.append((_cost(comparison, trial), other, trial))
        if not options:
            continue
        _, other, trial = min(options, key=lambda option: option[0])
        comparison, freedom = earths.set_up(result.waves, other)
        rival = refine(comparison, trial, freedom, _QUICK_STEPS, 0.01)
        if (rival.cost + _FLOOR / 4) * PRICE_OF_EARTH < fit.cost + _FLOOR / 4:
            result = SourceResult(rival, other, scan_depths(comparison, freedom))
    return result


def _finish(result: SourceResult) -> SourceResult:
    fit, trial = result.fit, result.fit.trial.in_order()
    comparison = fit.comparison
    if strays := _strays(fit):
        comparison, _ = earths.set_up(result.waves.without(strays), result.settings)
    if result.settings.time_function == "sampled":
        sampled = (_sampled(each, result.waves) for each in trial.subevents)
        trial = Trial(tuple(sampled), trial.shared)
    # The pull towards the hypocentre is weighed against the misfit at the start, so go twice.
    for _ in range(2):
        fit = refine(comparison, trial, fit.freedom, tolerance=1e-4)
        trial = fit.trial
    return replace(result, fit=fit)


def _strays(fit: Fit) -> dict[int, str]:
    """Records that a reversed polarity, a wrong clock or a wrong gain sets apart from the rest."""
    misfits, ratios = fit.match.misfits, fit.match.ratios / np.median(fit.match.ratios)
    reasons = {}
    for row in np.argsort(-misfits).tolist():
        if misfits[row] > max(0.5, 4 * np.median(misfits)):
            reasons[row] = (
                f"it correlates only {1 - misfits[row]:.2f} with the source that fits the rest; "
                "it may be nodal, reversed or mistimed"
            )
        elif not 0.1 < ratios[row] < 10:
            reasons[row] = f"it is {ratios[row]:.2g} times its predicted size; check its response"
    return dict(list(reasons.items())[: len(misfits) // 5])


def _sampled(subevent: Subevent, waves: BodyWaves) -> Subevent:
    """The same triangle as samples, with room after it for a tail."""
    duration = 1.5 * subevent.duration
    count = int(np.clip(3 * duration * waves.band.high, 3, _MOST_SAMPLES))
    times = subevent.time + np.linspace(0, duration, count + 2)[1:-1]
    heights = np.interp(times, *subevent.moment_rate())
    shape = tuple((heights / heights.max()).tolist())
    return replace(subevent, rise=duration / 2, fall=duration / 2, heights=shape)
