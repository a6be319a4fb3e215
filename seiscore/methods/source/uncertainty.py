"""Refits of the source under every choice that could as well have been made otherwise."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from seiscore.earth import Model
from seiscore.forward.teleseismic.synthetics import Structure
from seiscore.methods.source import earths
from seiscore.methods.source.body_waves import BodyWaves
from seiscore.methods.source.defaults import echo_delay
from seiscore.methods.source.estimate import SourceEstimate, Variant
from seiscore.methods.source.ground_motion import Band
from seiscore.methods.source.refine import Fit, refine
from seiscore.methods.source.search import Search
from seiscore.methods.source.settings import SourceSettings
from seiscore.methods.source.unknowns import DEPTH_SPREAD, Trial
from seiscore.parallel import run_each

_STEPS, _TOLERANCE = 5, 0.01
_BATCH = 10
_T_STAR_FACTORS = (0.7, 1.3)
# The standard deviation of ln t*, and the thickest sediment (km) that may cover a source.
_T_STAR_ERROR, _SEDIMENT = 0.3, 3.0
# A minimum whose priced misfit is greater by this share is drawn 1/e times as often.
_TOLERATED = 0.12


class _Draw(NamedTuple):
    """Where one refit starts, and the seed of everything else about it."""

    trial: Trial
    settings: SourceSettings
    seed: int


def resample(
    result: SourceEstimate, search: Search, executor: Executor | None
) -> Iterator[tuple[Variant, ...]]:
    """Refits from rival minima, to reweighted stations, in other crusts, t*, bands and windows.

    Yields all the refits so far, in batches.
    """
    count, random = result.settings.resamples, np.random.default_rng(0)
    rivals, oceans = search.rivals(), search.likely_oceans(search.best)
    odds = np.array([min(ratio, 1 / ratio) ** (1 / _TOLERATED) for _, ratio in rivals])
    # Evenly spaced draws give each minimum its due with few refits.
    picks = np.searchsorted(np.cumsum(odds) / odds.sum(), (np.arange(count) + 0.5) / count)
    draws = []
    for seed, pick in enumerate(random.permutation(picks)):
        fit, settings = rivals[pick][0]
        trial = result.fit.trial if fit is search.best.fit else fit.trial
        water = float(random.choice(oceans)) if seed % 2 else settings.water or 0.0
        trial = trial.deepened(water - (settings.water or 0))
        if search.asked.mechanisms == "auto" and seed % 3 == 0:
            trial = Trial.of(trial.subevents, [False] * len(trial.subevents))
        draws.append(_Draw(trial, replace(settings, water=water), seed))
    # The raw records need not travel to a cluster.
    work = partial(_refit, replace(result.waves, recordings=None), result.duration)
    done: list[Variant] = []
    for first in range(0, count, _BATCH):
        done += run_each(work, draws[first : first + _BATCH], executor)
        yield tuple(done)


def _refit(waves: BodyWaves, duration: float, draw: _Draw) -> Variant:
    trial, settings, seed = draw
    random = np.random.default_rng([1, seed])
    structure = _other_structure(waves, draw, random)
    comparison, freedom = earths.set_up(_other_cut(waves, duration, random), settings, structure)
    freedom = freedom._replace(doubt=random.normal(0, DEPTH_SPREAD / 2))
    # Random weights stand for a draw of stations with replacement, and never leave too few.
    stations, which = np.unique(waves.stations, return_inverse=True)
    counts = random.exponential(size=len(stations))[which]
    fit = refine(comparison, trial, freedom, _STEPS, _TOLERANCE, counts)
    return Variant("resample", fit.subevents, fit.misfit)


def _other_structure(waves: BodyWaves, draw: _Draw, random: np.random.Generator) -> Structure:
    usual = earths.structure_of(waves, draw.settings)
    given = isinstance(draw.settings.crust, Model)
    cover = min(each.depth for each in draw.trial.subevents) - usual.source.top[0]
    sediment = 0.0 if given else np.clip(random.uniform(-1, 1) * _SEDIMENT, 0, max(cover, 0) / 2)
    source = earths.perturbed(usual.source, random, 0.5 if given else 1.0, sediment)
    p, s = np.exp(random.normal(0, _T_STAR_ERROR) + random.normal(0, _T_STAR_ERROR / 3, 2))
    return replace(usual, source=source, t_star=(p * usual.t_star[0], s * usual.t_star[1]))


def _other_cut(waves: BodyWaves, duration: float, random: np.random.Generator) -> BodyWaves:
    """The band less an octave at one end or neither, and a window that still holds the source."""
    low, high = waves.band
    bands = [Band(low, high), Band(2 * low, high), Band(low, high / 2)]
    wide = high > 8 * low and len(waves.times) > 48
    last = float(waves.times[-1])
    least = min(max(1.2 * duration + echo_delay(waves.model, waves.origin.depth), 0.7 * last), last)
    return waves.narrowed(
        bands[random.integers(3) if wide else 0], math.ceil(random.uniform(least, last))
    )


def rivals(result: SourceEstimate, single: Fit) -> tuple[Variant, ...]:
    """One source under each crust, as a rival to subevents, and the result under other t*."""
    settings, waves = result.settings, result.waves
    crusts = [settings.crust, "layered"] + ["half-space"] * (waves.origin.depth < earths.LID)
    cases, one = [], Trial(single.trial.subevents[:1])
    for crust in dict.fromkeys(crusts):
        other = replace(settings, crust=crust)
        cases.append((f"1 subevent in {earths.describe_earth(waves, other)}", other, one))
    for factor in _T_STAR_FACTORS if any(settings.t_star) else ():
        p, s = (min(factor * each, 20) for each in settings.t_star)
        other = replace(settings, t_star=(p, s))
        cases.append((f"t* of {p:.2g} and {s:.2g} s", other, result.fit.trial))
    variants = []
    for label, other, trial in cases:
        comparison, freedom = earths.set_up(waves, other)
        variants.append(Variant.of(label, refine(comparison, trial, freedom, _STEPS, _TOLERANCE)))
    return tuple(variants)
