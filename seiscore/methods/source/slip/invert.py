"""The search for slip: both planes, the front's speed, the fault's length and the smoothing."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.mechanism import Mechanism
from seiscore.errors import InputError
from seiscore.methods.source.estimate import SourceEstimate
from seiscore.methods.source.misfit import Comparison
from seiscore.methods.source.prepare import prepare_again
from seiscore.methods.source.settings import SlipSettings
from seiscore.methods.source.slip.fault import Fault
from seiscore.methods.source.slip.kernels import Kernels
from seiscore.methods.source.slip.model import SHALLOW_DIP, Rival, SlipModel, net_slip
from seiscore.settings import takes

# Shares of the S velocity at the centroid.
_SPEEDS = (0.5, 0.7, 0.9)
_SMOOTHINGS, _FIRST_SMOOTHING = (3.0, 1.5, 0.75, 0.375), 1.5
# Less smoothing must cut the misfit of stations left out by this factor.
_WORTH_ROUGHNESS = 1.03
_FOLDS = 4
# s, for P and for S. Larger lags would hide the delays that place the slip.
_LAGS = (4.0, 8.0)
# The times of S are less sure than those of P, and times are what place the slip.
_SH_WEIGHT = 0.5
# The highest frequency, in cycles for each duration of the source and for each window.
_CYCLES, _MOST_CYCLES = 8.0, 30.0
# The records choose a plane that is better by this factor and by so many standard errors. The
# factor is large because a wrong crust or hypocentre favours one plane at every station.
_BETTER, _SIGNIFICANT = 1.5, 2.0


class _Validated(NamedTuple):
    """`held_out` is each record's misfit when its fold is left out, which gives `partial`."""

    kernels: Kernels
    smoothing: float
    slip: Floats
    partial: Floats
    held_out: Floats


@takes(SlipSettings)
def invert_slip(source: SourceEstimate, **settings: Any) -> SlipModel:
    """Slip on a plane through the hypocentre, from the records and the earth of a fitted `source`.

    It minimises Σ w |record − synthetic|²/|record|² + smoothing² × roughness over non-negative slip
    in two directions, 45° either side of the source's rake, in triangular time windows.

    Parameters
    ----------
    source
        The result of `find_source`.

    Returns
    -------
    SlipModel
        The slip (m) of each subfault, with its error and resolution, on the better nodal plane.
    """
    asked, comparison = SlipSettings(**settings), _comparison(source)
    planes = [source.mechanism, source.mechanism.other_plane()]
    if asked.slip_plane is not None:
        planes = [_on_plane(source, *asked.slip_plane)]
    first = _FIRST_SMOOTHING if asked.slip_smoothing is None else asked.slip_smoothing
    found = [_validated(_kernels(source, comparison, each, asked, first), first) for each in planes]
    found.sort(key=lambda each: each.held_out.sum())
    chosen = len(found) > 1 and _is_better(*found)
    # Where the records leave it open, a thrust is more likely to be on the shallower plane.
    if not chosen and source.mechanism.dip < 40 and 45 < source.mechanism.rake < 135:
        found.sort(key=lambda each: each.kernels.fault.plane.dip)
    best, *others = found
    rivals = [
        Rival(each.kernels.fault.plane, each.held_out.sum() / best.held_out.sum())
        for each in others
    ]
    if asked.slip_smoothing is None:
        best = _smoothest(best)
    kernels, shape = best.kernels, (*best.kernels.fault.shape, asked.slip_windows, 2)
    partial = net_slip(best.partial.reshape(-1, *shape))
    return SlipModel(
        fault=kernels.fault,
        amounts=best.slip.reshape(shape),
        front=kernels.front,
        step=kernels.step,
        speed=kernels.speed,
        moment_per_metre=kernels.moment_per_metre,
        error=np.std(partial, axis=0) * np.sqrt(len(partial) - 1),
        resolution=kernels.resolution(best.smoothing),
        smoothing=best.smoothing,
        misfit=float(kernels.misfits(best.slip).sum()),
        rival=rivals[0] if rivals else None,
        chosen=chosen,
        waves=comparison.waves,
        crust=comparison.radiator.structure.source,
        synthetics=comparison.windows(kernels.synthetics(best.slip), kernels.lags),
    )


def _comparison(source: SourceEstimate) -> Comparison:
    """The source's records, with up to an octave more of the short periods that place the slip."""
    waves, (low, high) = source.waves, source.waves.band
    if waves.recordings is not None and waves.asked is not None:
        wanted = high if waves.asked.band else np.clip(_CYCLES / source.duration, high, 2 * high)
        top = min(wanted, _MOST_CYCLES / np.ptp(waves.times), max(high, 0.5))
        band = min(low, top / 4), float(f"{top:.2g}")
        again = prepare_again(waves, waves.duration, band=band, window=waves.selection.window)
        if (same := np.isin(again.names, waves.names)).sum() >= 0.75 * len(waves):
            waves = again.select(same)
    if len(set(waves.stations)) < _FOLDS:
        raise InputError(f"slip on a fault needs records from at least {_FOLDS} stations")
    p, s = np.minimum(source.settings.max_lag or _LAGS, _LAGS)
    comparison = Comparison(waves, source.fit.comparison.radiator.structure, (p, s), 0.0)
    comparison.weights = comparison.weights * np.where(waves.paths.is_sh, _SH_WEIGHT, 1)
    return comparison


def _on_plane(source: SourceEstimate, strike: float, dip: float) -> Mechanism:
    """A given plane, with the rake that is nearest to the source's tensor."""
    along, up = (np.sum(Mechanism(strike, dip, rake).tensor() * source.tensor) for rake in (0, 90))
    return Mechanism(strike, dip, float(np.degrees(np.arctan2(up, along))))


def _kernels(
    source: SourceEstimate,
    comparison: Comparison,
    plane: Mechanism,
    asked: SlipSettings,
    smoothing: float,
) -> Kernels:
    """From a fault that is surely long enough, to one that is as long as the slip."""
    waves, crust = comparison.waves, comparison.radiator.structure.source
    vs = float(crust.vs[crust.layer_at(source.depth)])
    speeds = [asked.slip_speed] if asked.slip_speed else [round(vs * each, 1) for each in _SPEEDS]
    fault, no_folds = Fault.around(source, plane), np.zeros(len(waves), int)
    lags = dict(zip(source.waves.names, source.fit.match.lags, strict=True))
    # The lags of point sources take up some of a large rupture's directivity.
    start = np.array([lags[name] for name in waves.names]) * (waves.band.high * _LAGS[0] > 0.5)

    def solved(speed: float) -> tuple[float, Kernels, Floats]:
        kernels = Kernels(
            comparison, fault, speed, asked.slip_windows, source.duration, start, no_folds
        )
        slip = kernels.solve(smoothing)
        return float(kernels.misfits(slip).sum()), kernels, slip

    _, kernels, slip = min(map(solved, speeds), key=lambda each: each[0])
    if not slip.any():
        raise InputError(f"no slip on the plane {plane} fits these records")
    moments = kernels.moment_per_metre * slip.reshape(*fault.shape, -1).sum(axis=2)
    # Each fold has stations on every side.
    stations = list(dict.fromkeys(waves.stations[np.argsort(waves.paths.azimuth)]))
    trimmed, centre = fault.trimmed(moments), np.average(fault.centres[0], weights=moments**2)
    return replace(
        kernels,
        fault=trimmed,
        remoteness=(trimmed.centres[0, 0] - centre) / (fault.along[-1] / 2),
        lags=comparison.match(kernels.synthetics(slip)).lags,
        folds=np.array([stations.index(each) % _FOLDS for each in waves.stations]),
    )


def _validated(kernels: Kernels, smoothing: float, near: Floats | None = None) -> _Validated:
    slip = kernels.solve(smoothing, None if near is None else near > 0)
    partial = np.array([kernels.solve(smoothing, slip > 0, fold) for fold in range(_FOLDS)])
    held_out = np.choose(kernels.folds, [kernels.misfits(each) for each in partial])
    return _Validated(kernels, smoothing, slip, partial, held_out)


def _smoothest(first: _Validated) -> _Validated:
    """The most smoothing that predicts the stations left out about as well as any less would."""
    best = _validated(first.kernels, _SMOOTHINGS[0], first.slip)
    for smoothing in _SMOOTHINGS[1:]:
        rougher = (
            first
            if smoothing == first.smoothing
            else _validated(first.kernels, smoothing, best.slip)
        )
        if _WORTH_ROUGHNESS * rougher.held_out.sum() > best.held_out.sum():
            break
        best = rougher
    return best


def _is_better(one: _Validated, other: _Validated) -> bool:
    if other.kernels.fault.plane.dip < SHALLOW_DIP:
        return False
    stations = np.unique(one.kernels.comparison.waves.stations, return_inverse=True)[1]
    gains = np.bincount(stations, other.held_out - one.held_out)
    significant = gains.mean() > _SIGNIFICANT * gains.std(ddof=1) / np.sqrt(len(gains))
    return bool(significant and other.held_out.sum() > _BETTER * one.held_out.sum())
