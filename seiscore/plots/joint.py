"""A joint inversion: the section with each solver's path, its misfit and its velocities."""

from typing import Any

import numpy as np

from seiscore.methods.joint import JointFit
from seiscore.methods.joint.synthetic import BOTTOM, WIDTH
from seiscore.plots import appraisal, colours, fits
from seiscore.plots.cross_section import CrossSection
from seiscore.plots.figure import (
    Drawing,
    Figure,
    area,
    image,
    joined,
    labels,
    line,
    points,
    thinned,
)
from seiscore.units import Units

_MOST_RAYS, _MOST_NAMED = 200, 20
_SHADES = tuple(f"{colours.VP}{level:02x}" for level in range(0, 120, 5))


def main(fit: JointFit) -> list[Figure]:
    resolution = appraisal.resolution.figure(fit.appraisal)
    return [section.figure(fit), residuals.figure(fit), resolution, convergence.figure(fit)]


@Drawing
def section(fit: JointFit) -> Figure:
    """The fitted velocity and rays, each event's 95% region, and the path that led to it."""
    view, picks, model = _view(fit), fit.problem.picks, fit.model
    edges = (view.left, view.right), (0.0, view.bottom)
    velocity = model.velocity(*np.meshgrid(np.linspace(*edges[0], 31), np.linspace(*edges[1], 48)))
    span = np.floor(velocity.min() * 2) / 2, np.floor(velocity.max() * 2 + 1) / 2
    rows = thinned(np.arange(len(picks)), _MOST_RAYS)
    rays = list(
        zip(
            *(along[rows][:, thinned(np.arange(along.shape[1]), 12)] for along in fit.paths()),
            strict=True,
        )
    )
    layers = [
        image(velocity, *edges, palette=_SHADES, clim=span, colourbar="Fitted velocity (km/s)"),
        view.rays(rays, rows, colour=colours.PICKS, alpha=0.35),
        area(
            *map(joined, fit.ellipses()), colour=colours.GEOMETRY, width=1, fill=0.15, label="95%"
        ),
    ]
    for (name, run), colour in zip(fit.runs.items(), colours.SERIES, strict=False):
        x, z = np.transpose([(each.x, each.depth) for each in run.models], (1, 2, 0))
        layers.append(line(joined(x), joined(z), colour=colour, width=1.6))
        layers.append(points(x[:, -1], z[:, -1], colour=colour, size=7, label=name, name=name))
    named = fit.truth or model
    true: Any = (named.x, named.depth) if fit.truth else ([], [])
    few = slice(len(named.x) * (len(named.x) <= _MOST_NAMED))
    names = [f"   {event[:12]}" for event in picks.events[few]]
    layers += [
        labels(named.x[few], named.depth[few], names, align="left", colour=colours.VS, size=12),
        points(*true, marker="star", size=14, colour=colours.VS, label="true", name="events"),
        points(
            picks.sensors,
            0,
            marker="inverted_triangle",
            size=12,
            colour=colours.PICKS,
            name="sensors",
        ),
    ]
    return view.figure(
        "Events, rays and velocity", layers, ylim=(-0.045 * view.bottom, view.bottom)
    )


@Drawing
def convergence(fit: JointFit) -> Figure:
    """The misfit of each solver, over the level that the picks' errors would leave."""
    histories = {name: run.misfits for name, run in fit.runs.items()}
    return fits.convergence.figure(histories, "Misfit J (s²)", np.sum(fit.problem.sigma**2) / 2)


@Drawing
def profiles(fit: JointFit) -> Figure:
    """Velocity with depth under the middle of the section."""
    view = _view(fit)
    middle, depth = (view.left + view.right) / 2, np.linspace(0, view.bottom, 41)
    models: list[tuple[str, Any, dict[str, Any]]] = [
        ("true", fit.truth, {"colour": colours.TRUTH, "dash": "dashed"}),
        ("start", fit.problem.start, {"colour": colours.GUIDE, "dash": "dotted"}),
    ]
    for (name, run), colour in zip(fit.runs.items(), colours.SERIES, strict=False):
        models.append((name, run.model, {"colour": colour}))
    layers = [line(m.velocity(middle, depth), depth, label=n, **look) for n, m, look in models if m]
    axes = "Velocity (km/s)", "Depth (km)"
    return Figure("Velocity under the middle", *axes, layers, y_down=True, legend="top_right")


@Drawing
def residuals(fit: JointFit) -> Figure:
    """Picks less predictions, coloured by event."""
    picks = fit.problem.picks
    layers = [
        fits.zero_line(picks.sensors),
        fits.picked(picks.sensor_x, 1000 * fit.residual, picks.event_index),
        *fits.keys(picks.events if len(picks.events) <= len(colours.SERIES) else ()),
    ]
    return Figure(
        "Residuals", "Sensor (km)", "Residual (ms)", layers, legend="top_right", legend_row=True
    )


def _view(fit: JointFit) -> CrossSection:
    """A synthetic section keeps its frame while its events move."""
    model = fit.truth or fit.model
    x = np.r_[fit.problem.picks.sensors, model.x, [0, WIDTH] if fit.truth else []]
    bottom = max(1.15 * model.depth.max(), BOTTOM + 2 if fit.truth else np.ptp(x) / 10)
    return CrossSection(Units(), x.min(), x.max(), bottom)
