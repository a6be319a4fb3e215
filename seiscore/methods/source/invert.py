"""The inversion from end to end: search, lengthen the window if need be, polish and appraise."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from seiscore._words import plural
from seiscore.errors import InputError
from seiscore.forward.teleseismic.subevent import Subevent, release_time
from seiscore.methods.source import earths, uncertainty
from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.estimate import Variant
from seiscore.methods.source.prepare import prepare_again
from seiscore.methods.source.refine import Fit, refine
from seiscore.methods.source.result import SourceResult
from seiscore.methods.source.search import Search
from seiscore.methods.source.settings import SourceSettings
from seiscore.methods.source.unknowns import Trial

_MOST_SAMPLES = 16
# A longer window is for a source 2.5 times as long, or at most this many s longer.
_MOST_ADDED, _MOST_WINDOWS = 70.0, 2
# s. After a window that shows so long a calm, anything more is another earthquake or another phase.
_LONGEST_LULL = 45.0
# The share of the moment that must come late for a longer window to be taken.
_LATE_SHARE = 0.15
# The factor by which the misfit must rise in a longer window for anything new to be in it.
_UNEXPLAINED = 1.3
# Moment that comes with a worse misfit than this is fitted to noise.
_POOR = 0.25
# A record is reversed if turning it over leaves less than this share of its misfit.
_FLIPPED = 0.5


def invert_source(
    waves: BodyWaves,
    settings: SourceSettings | None = None,
    *,
    start: Sequence[Subevent] = (),
    executor: Executor | None = None,
) -> SourceResult:
    """The subevents that best fit `waves`; the last of `source_iterates`.

    Parameters
    ----------
    waves
        The windowed records, from `prepare_waves`.
    settings
        The settings, or None for the defaults.
    start
        Subevents to refine. With them, no other is added.
    executor
        Where independent pieces of work run; see `seiscore.parallel.open_executor`.

    Returns
    -------
    SourceResult
        The source, with its 90% ranges.
    """
    return deque(source_iterates(waves, settings, start=start, executor=executor), maxlen=1)[0]


def source_iterates(
    waves: BodyWaves,
    settings: SourceSettings | None = None,
    *,
    start: Sequence[Subevent] = (),
    executor: Executor | None = None,
) -> Iterator[SourceResult]:
    """The source after each stage of minimising Σ wᵢ dᵢ, dᵢ being 1 − the best correlation.

    Parameters
    ----------
    waves, settings, start, executor
        As for `invert_source`.

    Yields
    ------
    SourceResult
        The source so far. Only the last is finished.
    """
    asked = settings or SourceSettings()
    search = Search(waves, asked)
    yield from _stages(search, _given(start, asked) if start else None)
    for _ in range(0 if start else _MOST_WINDOWS):
        if (longer := _longer_window(search)) is None:
            break
        again = Search(longer, asked)
        yield from _stages(again)
        if not _gained_moment(again.best.fit, search.best.fit):
            break
        search = again
    # Such records may have led the search astray, so it begins again without them.
    if not start and (strays := _strays(search.best.fit)):
        search = Search(search.waves.without(strays), asked)
        yield from _stages(search)
    fit, now = search.best
    result = SourceResult(_polished(fit, now), now, search.scan(now), _tried(search))
    yield replace(result, stage="Final fit", progress=0.6)
    result = replace(result, rivals=uncertainty.rivals(result, search.stages[0].fit))
    yield replace(result, stage="Other earths", progress=0.7 if now.resamples else 1.0)
    for done in uncertainty.resample(result, search, executor) if now.resamples else ():
        stage, progress = f"{len(done)} refits", 1 - 0.3 * (1 - len(done) / now.resamples)
        yield replace(result, resamples=done, stage=stage, progress=progress)


def _stages(search: Search, start: Trial | None = None) -> Iterator[SourceResult]:
    for fit, settings in search.run(start):
        scan, share = search.scan(search.stages[0].settings), min(len(fit.subevents) / 8, 0.55)
        yield SourceResult(
            fit, settings, scan, _tried(search), stage=_count_words(fit), progress=share
        )


def _tried(search: Search) -> tuple[Variant, ...]:
    return tuple(Variant.of(_count_words(each.fit), each.fit) for each in search.stages)


def _given(start: Sequence[Subevent], settings: SourceSettings) -> Trial:
    first = min(start, key=lambda each: each.time)
    if first.time or first.north or first.east or not first.moment:
        raise InputError("the first subevent must have a moment, and start at the origin")
    if any(each.rupture for each in start):
        raise InputError("start from point sources; a rupture is fitted afterwards")
    return Trial.of(start, [settings.mechanisms == "shared"] * len(start))


def _count_words(fit: Fit) -> str:
    return plural(len(fit.subevents), "subevent")


def _longer_window(search: Search) -> BodyWaves | None:
    """Records cut for a longer source, if the source outlasts its window or gains moment there."""
    waves, best = search.waves, search.best
    if waves.recordings is None or waves.asked is None or waves.asked.window is not None:
        return None
    lasting = release_time(best.fit.subevents)
    if best.fit.latest_seen - lasting > _LONGEST_LULL:
        return None
    duration = max(waves.duration, lasting, waves.times[-1] / 2.5)
    duration += min(1.5 * duration, _MOST_ADDED)
    try:
        longer = prepare_again(waves, duration)
    except InputError:
        return None
    if longer.times[-1] < 1.2 * waves.times[-1] or len(longer) < len(waves) / 2:
        return None
    note = "The window was lengthened, because the earthquake went on beyond the first one tried."
    longer = replace(longer, notes=(*longer.notes, note))
    if best.fit.runs_to_end:
        return longer
    cost, chain = Search(longer, search.asked).chain_from(best)
    unexplained = cost > _UNEXPLAINED * best.fit.cost + 0.01
    return longer if unexplained and chain.share_after(1.2 * lasting) > _LATE_SHARE else None


def _gained_moment(longer: Fit, shorter: Fit) -> bool:
    """Whether a longer window shows slip after the end that the shorter one gave."""
    ended = min(1.2 * release_time(shorter.subevents), shorter.latest_seen)
    late = release_time(longer.subevents, 1 - _LATE_SHARE) > ended
    more, less = (sum(each.moment for each in fit.subevents) for fit in (longer, shorter))
    return late and longer.misfit < _POOR and more > (1 + _LATE_SHARE) * less


def _polished(fit: Fit, settings: SourceSettings) -> Fit:
    comparison, trial = fit.comparison, fit.trial.in_order()
    if strays := _strays(fit):
        comparison, _ = earths.set_up(comparison.waves.without(strays), settings)
    if settings.time_function == "sampled":
        sampled = (_sampled(each, comparison.waves) for each in trial.subevents)
        trial = replace(trial, subevents=tuple(sampled))
    # The pull towards the hypocentre is weighed against the misfit at the start, so go twice.
    for _ in range(2):
        fit = refine(comparison, trial, fit.freedom, 20, 3e-4)
        trial = fit.trial
    return fit


def _strays(fit: Fit) -> dict[int, str]:
    """Records that a reversed polarity, a wrong clock or a wrong gain sets apart from the rest."""
    misfits, ratios = fit.match.misfits, fit.match.ratios / np.median(fit.match.ratios)
    comparison, reasons = fit.comparison, {}
    flipped = comparison.match(-comparison.radiator.spectra(fit.subevents)).misfits
    # Near a node, a slight error of the mechanism would reverse the synthetic.
    upside_down = (flipped < _FLIPPED * misfits) & (np.abs(np.log(ratios)) < 1)
    usual = max(2 * np.median(misfits), 0.05)
    upside_down &= (flipped < usual) & (usual < misfits)
    for row in np.argsort(-misfits).tolist():
        if upside_down[row]:
            reasons[row] = (
                f"it correlates {1 - flipped[row]:.2f} upside down with the source that fits the "
                f"rest, and {1 - misfits[row]:.2f} as it is; check its polarity"
            )
        elif misfits[row] > max(0.5, 4 * np.median(misfits)):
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
