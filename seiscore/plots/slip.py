"""Slip on a fault plane, seen from the hanging wall."""

from typing import Literal

import numpy as np

from seiscore.methods.source import SlipModel
from seiscore.plots import colours
from seiscore.plots.figure import (
    Drawing,
    Figure,
    Layer,
    boxes,
    joined,
    labels,
    line,
    points,
)

Quantity = Literal["slip", "resolution", "error"]
_TITLES = {"slip": "Slip (m)", "resolution": "Resolution", "error": "Error of slip (m)"}
_PALETTES = {"slip": "YlOrRd", "resolution": "Blues", "error": "Purples"}
# The cells are pale in both themes, so what lies on them is dark in both.
_INK = "#30363d"
_ARROW = np.array([-0.5, 0.5, 0.2 + 0.2j, 0.5, 0.2 - 0.2j])


@Drawing
def slip_map(model: SlipModel, quantity: Quantity = "slip") -> Figure:
    """The slip, its resolution or its error, with the hanging wall's motion and the front."""
    fault, (length, width) = model.fault, model.fault.size
    x, y = (each.ravel() for each in fault.centres)
    values = getattr(model, quantity).ravel()
    hover = {title: getattr(model, name).ravel() for name, title in _TITLES.items()}
    hover |= {"Rake (°)": model.rake.ravel(), "Depth (km)": fault.places[..., 2].ravel()}
    shade = {"value": values, "clim": (0, values.max() or 1), "colourbar": _TITLES[quantity]}
    corners = x - length / 2, y - width / 2, x + length / 2, y + width / 2
    # Arrows are in subfaults, not km, so that their angles are as in a grid of squares.
    arrows = 0.7 * (model.slip / model.slip.max() * np.exp(-1j * np.radians(model.rake))).ravel()
    arrows = np.outer(arrows, _ARROW)
    layers = [
        boxes(*corners, palette=_PALETTES[quantity], hover=hover, name="subfaults", **shade),
        *_front(model),
        line(
            joined(x[:, None] + length * arrows.real),
            joined(y[:, None] + width * arrows.imag),
            colour=_INK,
            width=1,
        ),
        points(0, 0, marker="star", size=15, colour=colours.VP),
    ]
    return Figure(
        f"{_TITLES[quantity].removesuffix(' (m)')} on {fault.plane}, with the front (s)",
        f"Along the strike of {round(fault.plane.strike) % 360}° (km)",
        "Down the dip (km)",
        layers,
        xlim=(fault.along[0], fault.along[-1]),
        ylim=(fault.down[0], fault.down[-1]),
        y_down=True,
        legend="",
    )


def _front(model: SlipModel) -> list[Layer]:
    """Circles about the hypocentre at round times, labelled where the fault is longer."""
    along, down = model.fault.along, model.fault.down
    farthest = max(along[0], along[-1], key=abs)
    rough = abs(farthest) / model.speed / 5
    decade = 10 ** np.floor(np.log10(rough))
    step = min(each * decade for each in (1, 2, 5, 10) if each * decade >= rough)
    times = np.arange(step, 0.97 * abs(farthest) / model.speed, step)
    circles = np.outer(model.speed * times, np.exp(1j * np.linspace(0, 2 * np.pi, 181)))
    level = down[-1] - model.fault.size[1] / 4
    places = np.sign(farthest) * np.sqrt(np.maximum((model.speed * times) ** 2 - level**2, 0))
    shown = places != 0
    return [
        line(
            joined(circles.real),
            joined(circles.imag),
            colour=_INK,
            width=1,
            alpha=0.5,
            dash="dotted",
            name="front",
        ),
        labels(places[shown], level, [f"{each:g}" for each in times[shown]], colour=_INK),
    ]
