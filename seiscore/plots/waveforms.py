"""A waveform fit: its synthetics, its model inside the travel-time bounds, and its history."""

import numpy as np

from seiscore.forward.synthetics import Layers
from seiscore.methods.waveforms import WaveformFit
from seiscore.plots import colours
from seiscore.plots.depth import DepthAxes
from seiscore.plots.figure import Drawing, Figure, boxes, line, points
from seiscore.plots.fits import convergence
from seiscore.plots.records import SectionAxes


def main(fit: WaveformFit) -> list[Figure]:
    return [each.figure(fit) for each in (section, profile, misfits, history)]


def _axes(fit: WaveformFit) -> SectionAxes:
    return SectionAxes(fit.data, reduction_velocity=fit.reduction_velocity)


@Drawing
def section(fit: WaveformFit, trace: int | None = None) -> Figure:
    """The windows fitted, under their synthetics. `trace` marks one of them."""
    axes = _axes(fit)
    layers = [
        axes.mark(trace),
        axes.wiggles(width=3, label="Records", name="records"),
        axes.wiggles(fit.synthetics, colour=colours.BEST_FIT, width=1.4, label="Synthetics"),
    ]
    return axes.figure("Records and synthetics", layers)


@Drawing
def misfits(fit: WaveformFit) -> Figure:
    """One less the correlation of each record with its synthetic."""
    axes, misfit = _axes(fit), fit.trial.misfits
    half = 0.18 * axes.spacing
    bars = boxes(axes.x - half, 0, axes.x + half, misfit, fill=0.5, width=1, name="misfits")
    titles = "Misfit of each trace", axes.distance_label(), "1 − correlation"
    return Figure(*titles, [bars], xlim=axes.xlim, ylim=(0, 1.15 * max(misfit.max(), 1e-3)))


@Drawing
def lags(fit: WaveformFit) -> Figure:
    """How far each synthetic was delayed to match its record."""
    axes, units = _axes(fit), fit.display_units()
    lag = fit.trial.lag * units.per_second
    reach = 1.2 * max(np.abs(lag).max(), 0.02 * fit.problem.period * units.per_second)
    titles = "Lag of each synthetic", axes.distance_label(), units.label("Lag", "s")
    dots = points(axes.x, lag, colour=colours.VS, size=7)
    return Figure(*titles, [dots], xlim=axes.xlim, ylim=(-reach, reach))


@Drawing
def wavelet(fit: WaveformFit) -> Figure:
    """The source's pulse, before attenuation and the instrument."""
    pulse, units = fit.wavelet, fit.display_units()
    curve = line(pulse.times * units.per_second, pulse.samples / np.abs(pulse.samples).max())
    title = pulse.name[:1].upper() + pulse.name[1:]
    return Figure(title, units.label("Time", "s"), "Amplitude", [curve])


@Drawing
def profile(fit: WaveformFit, truth: Layers | None = None) -> Figure:
    """The free layers: each start, the first model from it that fits, and the best of all."""
    start, first, units = fit.problem.start, fit.problem.free[0], fit.display_units()
    top, velocity = start.depth[first], start.true_velocity[first:]
    height, spread = start.depth[-1] - top, np.ptp(velocity) or velocity[0] / 10
    axes = DepthAxes(units, (velocity.min(), velocity.max() + 0.12 * spread), top + 1.4 * height)
    starts = {each.label: each.path[0].layers.to_model() for each in fit.attempts}
    accepted = [layers.to_model() for layers in fit.accepted.values()]
    true = [] if truth is None else [truth.to_model()]
    layers = [
        axes.profiles(list(starts.values()), width=1, dash="dotted", label="Starts"),
        axes.profiles(accepted, colour=colours.SMOOTH, width=1.2, label="First to fit"),
        axes.profiles([fit.model], colour=colours.BEST_FIT, width=3, label="Waveform fit"),
        axes.profiles(true, colour=colours.TRUTH, width=1.5, dash="dashed", label="True model"),
    ]
    if fit.envelope is not None:
        layers.insert(0, axes.band(fit.envelope, colour=colours.BOUNDS, label="Travel-time bounds"))
    depths = (top - height / 30) * units.per_km, (top + 1.4 * height) * units.per_km
    return axes.figure("Velocity v(z)", layers).plus(ylim=depths)


@Drawing
def history(fit: WaveformFit) -> Figure:
    """The mean misfit on the way from each start. It jumps where a new band begins."""
    alike = {each.label: each.history for each in fit.attempts if each.method == fit.method}
    figure = convergence.figure(alike, "Mean misfit", fit.acceptable)
    return figure.plus(title="History, from each start", legend="row")
