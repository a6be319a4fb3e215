"""A 1-D model, as velocity against depth."""

import numpy as np

from seiscore.earth import Model
from seiscore.plots import colours
from seiscore.plots.figure import Drawing, Figure, Limits, labels, line, points

WAVE_COLOURS = {"vp": colours.VP, "vs": colours.VS}
_CROWD = 40


def profile_limits(model: Model) -> tuple[Limits, Limits]:
    """The velocities and depths that a plot of `model` spans, in its own units."""
    scale = model.units.per_km
    top, last = model.depth[[0, -1]] * scale
    height = last - top or 10.0
    slowest = (model.vp if model.vs is None else model.vs).min() * scale
    fastest = model.vp.max() * scale
    return (slowest - 0.12 * fastest, 1.15 * fastest), (top - 0.11 * height, top + 1.08 * height)


@Drawing
def profile(model: Model, limits: tuple[Limits, Limits] | None = None) -> Figure:
    """Vp and Vs with a node for each row. A dotted line continues each below the last row."""
    units, (xlim, ylim) = model.units, limits or profile_limits(model)
    depth, layers = model.depth * units.per_km, []
    above = depth[0] - 0.06 * (ylim[1] - ylim[0])
    for wave, colour in WAVE_COLOURS.items():
        if (velocity := getattr(model, wave)) is not None:
            velocity = velocity * units.per_km
            sizes = np.full(len(depth), 10 if len(depth) <= _CROWD else 4)
            layers += [
                line(velocity, depth, colour=colour, name=f"{wave} line"),
                line(velocity[-1], [depth[-1], ylim[1]], colour=colour, width=1, dash="dotted"),
                labels(velocity[0], above, [wave.capitalize()], colour=colour, size=12),
                points(velocity, depth, colour=colour, sizes=sizes, name=wave),
            ]
    axes = units.label("Velocity", "km/s"), units.label("Depth", "km")
    return Figure("Velocity v(z)", *axes, layers, xlim=xlim, ylim=ylim, y_down=True)
