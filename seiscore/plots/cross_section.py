"""Layers for a vertical section: rock, interfaces with their errors, rays, shots and receivers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore.plots import colours
from seiscore.plots.figure import Figure, Layer, area, joined, labels, line, paths, points
from seiscore.units import Units

MAX_RAYS = 120

# The x and depth (km) of a line's vertices.
Line = tuple[ArrayLike, ArrayLike]


class CrossSection:
    """A view from `left` to `right` and from `top` down to `bottom` (km), drawn in `units`."""

    def __init__(self, units: Units, left: float, right: float, bottom: float, top: float = 0.0):
        # To two figures, so that the view holds still while a slider moves.
        self.units, self.top, self.bottom = units, top, top + float(f"{bottom - top:.2g}")
        self.left, self.right = left, right

    def shown(self, *km: ArrayLike) -> list[np.ndarray]:
        return [np.asarray(each, dtype=float) * self.units.per_km for each in km]

    def rock(
        self, x: ArrayLike, tops: ArrayLike, velocity: ArrayLike, names: Sequence[str]
    ) -> list[Layer]:
        """Layers shaded by velocity, and named. `tops` has a row for each: its depth at each x."""
        x, tops, speed = np.asarray(x), np.asarray(tops), np.asarray(velocity)
        bases = np.vstack([tops[1:], np.maximum(tops[-1], self.bottom)])
        shades = np.round(4 * (speed - speed.min()) / (np.ptp(speed) or 1))
        outlines = [_between(x, top, base) for top, base in zip(tops, bases, strict=True)]
        middle = (tops[:, -1] + np.minimum(bases[:, -1], self.bottom)) / 2
        right, level = self.shown(x[-1], middle)
        return [
            *(
                area(
                    *self._joined([outlines[k] for k in np.flatnonzero(shades == shade)]),
                    fill=0.05 + 0.055 * shade,
                )
                for shade in range(5)
            ),
            labels(
                right,
                level,
                [f"{name} " for name in names],
                align="right",
                size=12,
                name="velocities",
                colour=colours.VP,
            ),
        ]

    def interfaces(self, lines: Sequence[Line], errors: Sequence[ArrayLike]) -> list[Layer]:
        """With their 95% intervals, from one standard deviation of depth at each vertex."""
        bands = []
        for (x, z), error in zip(lines, errors, strict=True):
            reach = np.minimum(1.96 * np.asarray(error), 10 * (self.bottom - self.top))
            bands.append(_between(np.asarray(x), np.asarray(z) - reach, np.asarray(z) + reach))
        return [
            area(
                *self._joined(bands), colour=colours.BEST_FIT, fill=0.3, label="95%", name="errors"
            ),
            line(
                *self._joined(lines),
                colour=colours.BEST_FIT,
                width=2.2,
                label="fit",
                name="interfaces",
            ),
        ]

    def truth(self, lines: Sequence[Line]) -> Layer:
        look: dict[str, Any] = {"colour": colours.PICKS, "width": 1.5, "dash": "dashed"}
        return line(*self._joined(lines), label="true", name="truth", **look)

    def rays(self, lines: Sequence[Line], rows: ArrayLike, **options: Any) -> Layer:
        """Linked to a page's `selection` by the `rows` of their picks. Give `MAX_RAYS` at most."""
        x, z = (self.shown(*(each[k] for each in lines)) for k in (0, 1))
        return paths(x, z, link="selection", ids=rows, name="rays", **{"alpha": 0.45, **options})

    def survey(self, shots: Line, receivers: Line) -> list[Layer]:
        return [
            points(
                *self.shown(*receivers), marker="inverted_triangle", size=5, colour=colours.PICKS
            ),
            points(*self.shown(*shots), marker="star", size=12, colour=colours.VS),
        ]

    def figure(
        self, title: str, layers: Sequence[Layer], across: str = "Distance", **options: Any
    ) -> Figure:
        margin, sky = 0.02 * (self.right - self.left), 0.06 * (self.bottom - self.top)
        x, z = self.shown([self.left - margin, self.right + margin], [self.top - sky, self.bottom])
        view: dict[str, Any] = {
            "xlim": tuple(x),
            "ylim": tuple(z),
            "y_down": True,
            "legend": "bottom_left",
            "legend_row": True,
        }
        axes = self.units.label(across, "km"), self.units.label("Depth", "km")
        return Figure(title, *axes, layers, **(view | options))

    def _joined(self, lines: Sequence[Line]) -> list[np.ndarray]:
        return self.shown(joined(x for x, _ in lines), joined(z for _, z in lines))


def _between(x: np.ndarray, upper: np.ndarray, lower: np.ndarray) -> Line:
    return np.append(x, x[::-1]), np.append(upper, lower[::-1])
