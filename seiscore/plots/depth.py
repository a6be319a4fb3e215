"""Layers for plots of velocity against depth: envelopes, and single models inside them."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from seiscore.earth import Model
from seiscore.earth.model import EARTH_RADIUS
from seiscore.methods.bounds import Envelope
from seiscore.plots import colours
from seiscore.plots.figure import Drawing, Figure, Layer, area, joined, line
from seiscore.units import Units, round_figures

_STYLES = list(product(("solid", "dashed"), [c for c in colours.SERIES if c != colours.BOUNDS]))
MOST_PROFILES = len(_STYLES)


class DepthAxes:
    """A view of `velocities` (km/s) down to `deepest` (km), and layers drawn in its units.

    An unbounded depth runs off the bottom of the plot, however far that is zoomed out.
    """

    def __init__(self, units: Units, velocities: tuple[float, float], deepest: float) -> None:
        self.units, self.velocities = units, velocities
        # In steps of about a fifth, so that the view holds still while a slider moves.
        self.deepest = round_figures(1.2 ** np.ceil(np.log(deepest) / np.log(1.2)), 3)

    def shown(self, velocity: Any, depth: Any) -> tuple[np.ndarray, np.ndarray]:
        scale = self.units.per_km
        return np.multiply(velocity, scale), np.minimum(depth, 1e3 * self.deepest) * scale

    def band(self, envelope: Envelope, **options: Any) -> Layer:
        velocity, least, greatest = envelope.outline()
        outline = np.r_[velocity, velocity[::-1]], np.r_[least, greatest[::-1]]
        return area(*self.shown(*outline), **{"width": 1.5, **options})

    def profiles(
        self,
        models: Sequence[Model],
        open_ended: bool = False,
        floor: float = np.inf,
        **options: Any,
    ) -> Layer:
        """Each model's last velocity continues down to `floor` (km), unless it is `open_ended`."""
        below = np.nan if open_ended else floor
        velocity = joined(np.r_[model.vp, model.vp[-1]] for model in models)
        depth = joined(np.r_[model.depth, below] for model in models)
        return line(*self.shown(velocity, depth), **options)

    def figure(self, title: str, layers: Sequence[Layer], **options: Any) -> Figure:
        (least, greatest), deepest = self.shown(self.velocities, self.deepest)
        return Figure(
            title,
            self.units.label("Velocity", "km/s"),
            self.units.label("Depth", "km"),
            layers,
            xlim=(least - 0.04 * (greatest - least), greatest),
            ylim=(-0.02 * float(deepest), float(deepest)),
            y_down=True,
            # Under the plot, since an envelope can fill any corner of it.
            **{"legend": "below", **options},
        )


def _centre(model: Model) -> float:
    return model.radius or EARTH_RADIUS


@Drawing
def comparison(profiles: Mapping[str, Model], envelope: Envelope | None = None) -> Figure:
    """The last few `profiles`, by label, inside an `envelope`."""
    listed = list(profiles.items())[-MOST_PROFILES:]
    models = [model for _, model in listed]
    # A whole planet beside a crust is there for reference, and does not set the view.
    local = [model for model in models if model.depth[-1] < 0.99 * _centre(model)]
    depths = [float(model.depth[-1]) for model in (local if local or envelope else models)]
    if envelope is not None:
        depths = [float(np.median(depths or [0])), 2 * float(envelope.depth_min[-1])]
    units = (local or models)[0].units if models else Units()
    deepest = 1.2 * max(depths, default=0.0) or 30 / units.per_km
    velocities = [model.vp[: np.searchsorted(model.depth, 1.2 * deepest) + 1] for model in models]
    velocities += [envelope.velocity] if envelope else []
    every = np.concatenate(velocities or [np.array([1.0, 8.0])])
    axes = DepthAxes(units, (every.min(), 1.08 * every.max()), deepest)
    axes.deepest = min(axes.deepest, max(map(_centre, models), default=np.inf))
    look = {"colour": colours.BOUNDS, "label": "bounds", "name": "bounds"}
    layers = [axes.band(envelope, **look)] if envelope else []
    layers += [
        axes.profiles(
            [model],
            floor=2 * model.depth[-1] or np.inf,
            colour=colour,
            dash=dash,
            label=label,
            name=label,
        )
        for (label, model), (dash, colour) in zip(listed, _STYLES, strict=False)
    ]
    return axes.figure("Results of every method" + ", inside the envelope" * bool(envelope), layers)
