"""How the source moves with the choice of stations, of crust and of t*."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.source import earths
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.refine import Fit, refine
from seiscore.methods.source.result import SourceResult, Variant
from seiscore.methods.source.unknowns import Freedom, Trial
from seiscore.parallel import run_each

_STEPS, _TOLERANCE = 10, 1e-3
_BATCH = 10
_T_STAR_FACTORS = (0.7, 1.3)


def bootstrap(fit: Fit, count: int, executor: Executor | None) -> Iterator[tuple[Variant, ...]]:
    """Refit to stations drawn with replacement; yields all the resamples so far, in batches."""
    stations, which = np.unique(fit.comparison.waves.stations, return_inverse=True)
    chances = np.full(len(stations), 1 / len(stations))
    draws = np.random.default_rng(0).multinomial(len(stations), chances, count)[:, which]
    done: list[Variant] = []
    for first in range(0, count, _BATCH):
        done += run_each(
            partial(_refit, fit.comparison, fit.trial, fit.freedom),
            draws[first : first + _BATCH],
            executor,
        )
        yield tuple(done)


def _refit(comparison: Comparison, trial: Trial, freedom: Freedom, counts: Floats) -> Variant:
    fit = refine(comparison, trial, freedom, _STEPS, _TOLERANCE, counts)
    return Variant("resample", fit.subevents, fit.misfit)


def rivals(result: SourceResult, single: Fit) -> tuple[Variant, ...]:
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
