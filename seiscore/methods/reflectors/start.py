"""A starting reflector from the picks alone, with the shapes that they call for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import chdtri

from seiscore import limits
from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.forward.reflectors import Segment
from seiscore.methods.reflectors.gathers import Gather
from seiscore.methods.reflectors.problem import Reflector, Unknowns
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.problem import Settings

# Guesses are compared on this many picks of each segment, and the best few are refined.
_SAMPLE = 120
_REFINED = 3
_SEARCH = Settings(max_iterations=40, tolerance=1e-4)
# A plane is bent, or a velocity split, only if chance would do as much less often than this.
_SIGNIFICANCE = 0.003


class _Trial(NamedTuple):
    """`misfit` is the sum of squared residuals, and `spare` the picks less the unknowns."""

    velocity: float
    segment: Segment
    misfit: float
    spare: int


def starting_reflector(
    gathers: Sequence[Gather],
    sigma: Floats | None,
    shape: str,
    shared: bool | None,
    velocity: float | None,
) -> Reflector:
    """Fit each segment alone from many guesses, and keep the simplest model that will do.

    A `velocity` that is given is held. Each segment is described from amid its reflection points.
    """
    samples = [_sample(gather) for gather in gathers]
    trials = [_shapes(sample, shape, velocity) for sample in samples]
    best = [min(pair, key=lambda trial: trial.misfit) for pair in trials]
    spare = sum(trial.spare for trial in best)
    scatter = sum(trial.misfit for trial in best) / spare if spare > 0 else 0.0
    stated = 0.0 if sigma is None else np.mean(sigma**2)
    variance = max(scatter, stated, (1e-6 * max(g.time.max() for g in gathers)) ** 2)

    def simplest(pair: list[_Trial]) -> _Trial:
        gain = (pair[0].misfit - pair[-1].misfit) / variance
        return pair[-1] if gain > chdtri(1, _SIGNIFICANCE) else pair[0]

    def cost(chosen: list[_Trial]) -> float:
        bends = sum(trial.segment.curvature != 0 for trial in chosen)
        return sum(trial.misfit for trial in chosen) / variance + bends * chdtri(1, _SIGNIFICANCE)

    apart = [simplest(pair) for pair in trials]
    if velocity is None and len(gathers) > 1 and shared is not False:
        options = []
        speeds = sorted({trial.velocity for trial in (*apart, *best)})
        for speed in set(np.percentile(speeds, [15, 50, 85], method="nearest").tolist()):
            with suppress(InputError):
                options.append(
                    _share(samples, [simplest(_shapes(s, shape, speed)) for s in samples])
                )
        together = min(options, key=cost, default=None)
        if together and (
            shared or cost(together) - cost(apart) < chdtri(len(apart) - 1, _SIGNIFICANCE)
        ):
            return Reflector(together[0].velocity, _centred(samples, together))
        if shared:
            raise InputError("no one velocity suits every segment; let each have its own")
    return Reflector(velocity or [trial.velocity for trial in apart], _centred(samples, apart))


def _sample(gather: Gather) -> Gather:
    count = min(len(gather.rows), _SAMPLE)
    spread = np.linspace(0, len(gather.rows) - 1, count).round().astype(int)
    rows = np.lexsort((gather.receiver, gather.shot))[spread]
    return Gather(
        gather.label,
        np.arange(count),
        gather.shot[rows],
        gather.receiver[rows],
        gather.time[rows],
        gather.later_arrivals,
    )


def _share(samples: list[Gather], trials: list[_Trial]) -> list[_Trial]:
    """Refine segments that have one velocity, and that velocity."""
    ends = np.cumsum([0, *(len(sample.rows) for sample in samples)])
    gathers = [s._replace(rows=s.rows + end) for s, end in zip(samples, ends, strict=False)]
    start = Reflector(trials[0].velocity, [trial.segment for trial in trials])
    unknowns = Unknowns(gathers, start, [s.curvature != 0 for s in start.segments])
    last = fit(unknowns.problem(None), _SEARCH)
    model = unknowns.reflector(last.parameters)
    return [_Trial(last.parameters[0], s, last.chi2 / len(trials), 0) for s in model.segments]


def _centred(samples: list[Gather], trials: list[_Trial]) -> list[Segment]:
    segments = []
    for sample, (velocity, segment, *_) in zip(samples, trials, strict=True):
        points = sample.rays(segment, velocity)
        digits = 1 - int(np.floor(np.log10(np.ptp(points.x) + 0.01 * points.z.max())))
        with suppress(InputError):
            segment = segment.at(round(float(np.median(points.x)), digits) + 0.0)
        segments.append(segment)
    return segments


def _shapes(sample: Gather, shape: str, velocity: float | None) -> list[_Trial]:
    """The best plane, then the best arc, as far as `shape` and the picks allow them."""
    enough = len(sample.rows) > 3 + (velocity is None)
    kinds = {"plane": [False], "arc": [True], "auto": [False, True][: 1 + enough]}[shape]
    found: list[_Trial] = []
    for curved in kinds:
        scored = [
            (np.sum((rays.length / v - sample.time) ** 2), v, guess)
            for v, guess in _guesses(sample, curved, velocity)
            for rays in [sample.rays(guess, v)]
            if np.isfinite(rays.length).all()
        ]
        starts = [entry[1:] for entry in sorted(scored, key=lambda entry: entry[0])[:_REFINED]]
        starts = [*starts, *(trial[:2] for trial in found)] if curved else starts[:1]
        refined = [_refine(sample, *start, curved, velocity is not None) for start in starts]
        found += sorted(refined, key=lambda trial: trial.misfit)[:1]
    if not found:
        raise InputError(f"no reflector gives the times of segment {sample.label}; give a start")
    return found


def _refine(sample: Gather, velocity: float, guess: Segment, curved: bool, held: bool) -> _Trial:
    unknowns = Unknowns([sample], Reflector(velocity, [guess]), [curved])
    last = fit(unknowns.problem(None, ["v"] * held), _SEARCH)
    segment = unknowns.reflector(last.parameters).segments[0]
    return _Trial(last.parameters[0], segment, last.chi2, len(sample.rows) - last.appraisal.rank)


def _guesses(
    sample: Gather, curved: bool, velocity: float | None
) -> Iterator[tuple[float, Segment]]:
    """For each trial velocity: a level plane, and the curve through the picks' migrated points."""
    shot, receiver, time = sample.shot, sample.receiver, sample.time
    offset, slope = receiver - shot, _slopes(sample)
    sloping = np.isfinite(slope)
    # No reflection beats the direct wave, or crosses the spread more slowly than it.
    least = np.max(abs(offset) / time) or 1.0
    greatest = 1 / np.max(abs(slope[sloping]), initial=1 / (12 * least))
    speeds = least + (max(greatest, 1.2 * least) - least) * np.linspace(0.05, 1, 24) ** 2
    moveout = np.column_stack([offset**2, np.ones(len(time)), shot + receiver, shot * receiver])
    if (square := np.linalg.lstsq(moveout, time**2)[0][0]) > 0:
        speeds = np.append(speeds, square**-0.5)
    for v in [velocity] if velocity else speeds.clip(limits.MIN_VELOCITY, limits.MAX_VELOCITY):
        length, sine = v * time, (v * slope).clip(-0.999, 0.999)
        if (length <= abs(offset)).all():
            continue
        depth = np.sqrt(np.maximum(length**2 - offset**2, 0)) / 2
        yield v, Segment(float(np.mean(shot + receiver) / 2), float(depth.mean()))
        up = (length**2 - offset**2) / (2 * (length - offset * sine))
        x, z = (receiver - up * sine)[sloping], (up * np.sqrt(1 - sine**2))[sloping]
        if len(x) >= 3 and np.ptp(x) > 0:
            with suppress(InputError):
                yield v, _through(x, z, curved)


def _slopes(sample: Gather) -> Floats:
    """dT/dx along each shot's receivers, from a polynomial through T²; NaN if it has too few."""
    slope = np.full(len(sample.time), np.nan)
    for shot in np.unique(sample.shot):
        mine = sample.shot == shot
        x, t = sample.receiver[mine], sample.time[mine]
        if (distinct := len(np.unique(x))) >= 3:
            curve = Polynomial.fit(x, t**2, min(2 + distinct // 8, 4), full=True)[0]
            slope[mine] = curve.deriv()(x) / (2 * t)
    return slope


def _through(x: Floats, z: Floats, curved: bool) -> Segment:
    """The line or circle w = a + b u + c (u² + w²) nearest the points, about their middle one."""
    middle = np.argsort(x)[len(x) // 2]
    u, w = x - x[middle], z - z[middle]
    terms = np.column_stack([np.ones(len(u)), u, u**2 + w**2][: 2 + curved])
    a, b, c = (*np.linalg.lstsq(terms, w)[0].tolist(), 0.0)[:3]
    return Segment(
        float(x[middle]),
        float(z[middle] + a),
        float(np.degrees(np.arctan(b))),
        float(2 * c / np.hypot(1, b)),
    )
