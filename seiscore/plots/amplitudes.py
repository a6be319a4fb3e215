"""Flat layers with their rays, and the times and amplitudes that they were fitted to."""

import numpy as np

from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.methods.flat_layers import LayerFit
from seiscore.plots import colours
from seiscore.plots.cross_section import MAX_RAYS, CrossSection
from seiscore.plots.figure import Drawing, Figure, Layer, key, paths, thinned
from seiscore.plots.fits import keys, picked, zero_line


def main(fit: LayerFit) -> list[Figure]:
    return [each.figure(fit) for each in (section, times, amplitudes, residuals)]


@Drawing
def section(fit: LayerFit, truth: FlatLayers | None = None) -> Figure:
    """The layers with the 95% interval of each interface, and a ray for each pick."""
    model, picks, errors = fit.layers, fit.picks, fit.errors
    assert picks.phase is not None
    across = [0.0, float(picks.distance.max()) or 1.0]
    view = CrossSection(
        picks.units, 0.0, across[1], 1.3 * max(model.top[-1], (truth or model).top[-1])
    )
    names = [
        "vp unresolved" if errors[f"vp{k}"] > vp / 4 else picks.units.format_velocity(vp)
        for k, vp in enumerate(model.vp, start=1)
    ]
    rows = thinned(np.arange(len(picks)), MAX_RAYS)
    rays = Survey(picks.phase[rows], picks.distance[rows], len(model.vp)).paths(model)
    *rock, velocities = view.rock(across, np.transpose([model.top] * 2), model.vp, names)
    layers = [
        *rock,
        view.rays(rays, rows, series=fit.unknowns.survey.index[rows]),
        *view.interfaces([(across, [z, z]) for z in model.top[1:]], list(fit.depth_errors)),
        view.truth([(across, [z, z]) for z in truth.top[1:]] if truth else []),
        *view.survey((0.0, 0.0), (picks.distance[rows], 0.0)),
        velocities,
    ]
    return view.figure("Layers and rays", layers, "Offset")


@Drawing
def times(fit: LayerFit) -> Figure:
    """Reduced by the fastest layer, which spreads out curves that would lie on one diagonal."""
    picks, units, curves = fit.picks, fit.picks.units, fit.curves()
    speed = float(f"{fit.start.vp.max():.2g}")
    lines = [(time - x / speed) * units.per_second for x, time, _ in curves.values()]
    layers = _over_curves(fit, (picks.time - picks.distance / speed) * units.per_second, lines)
    reduced = units.label(f"Time − offset / {units.format_velocity(speed)}", "s")
    layers += keys(list(curves))
    return Figure(
        "Times", units.label("Offset", "km"), reduced, layers, legend="top_right", legend_row=True
    )


@Drawing
def amplitudes(fit: LayerFit) -> Figure:
    """Each divided by the strength of its shot."""
    picks, loud = fit.picks, fit.unknowns.amplitude_rows
    observed = np.full(len(picks), np.nan)
    observed[loud] = np.log10(fit.source_corrected_amplitudes)
    lines = [np.log10(np.where(size > 0, size, np.nan)) for *_, size in fit.curves().values()]
    why = "The picks have no amplitudes." if picks.amplitude is None else "No amplitude is used."
    axes = picks.units.label("Offset", "km"), "log₁₀ (amplitude / source)"
    hint = "" if len(loud) else why
    return Figure("Amplitudes", *axes, _over_curves(fit, observed, lines), hint=hint)


@Drawing
def residuals(fit: LayerFit) -> Figure:
    """Of times and amplitudes, in standard deviations."""
    picks, phase, loud = fit.picks, fit.unknowns.survey.index, fit.unknowns.amplitude_rows
    x, (of_times, of_amplitudes) = (
        picks.distance * picks.units.per_km,
        np.split(fit.deviates, [len(picks)]),
    )
    layers = [zero_line(x), picked(x, of_times, phase)]
    if len(loud):
        every = np.full(len(picks), np.nan)
        every[loud] = of_amplitudes
        layers += [picked(x, every, phase, marker="triangle"), key("time", colours.GUIDE)]
        layers += [key("amplitude", colours.GUIDE, marker="triangle")]
    axes = picks.units.label("Offset", "km"), "Residual (σ)"
    return Figure("Residuals", *axes, layers, legend="top_right", legend_row=True)


def _over_curves(fit: LayerFit, observed: np.ndarray, lines: list[np.ndarray]) -> list[Layer]:
    scale, phase = fit.picks.units.per_km, fit.unknowns.survey.index
    offsets = [x * scale for x, *_ in fit.curves().values()]
    return [
        paths(offsets, lines, series=np.arange(len(lines))),
        picked(fit.picks.distance * scale, observed, phase, name="picks"),
    ]
