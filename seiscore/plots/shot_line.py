"""What every plot of a shot line shares: its stations, and its picks beside a model's times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.plots import colours
from seiscore.plots.figure import Figure, Layer, line, points, segments, thinned
from seiscore.units import Units

_MOST_PICKS = 3_000
_MOST_STATIONS = 300


def stations(surface: Floats, shots: Floats, receivers: Floats, units: Units) -> list[Layer]:
    """The ground, receivers and shots against elevation, from rows of (x, −elevation) in km."""
    scale = units.per_km * np.array([1, -1])
    shots, receivers = (thinned(np.unique(at, axis=0), _MOST_STATIONS) for at in (shots, receivers))
    return [
        line(*(surface * scale).T, colour=colours.PICKS, width=1.5),
        points(*(receivers * scale).T, colour=colours.PICKS, marker="inverted_triangle", size=5),
        points(*(shots * scale).T, colour=colours.VS, marker="star", size=10, name="shots"),
    ]


@dataclass(frozen=True, eq=False)
class LineFit:
    """Picks (km, s) with their `rows` in the data. `series` chooses each one's colour."""

    shot_x: Floats
    receiver_x: Floats
    time: Floats
    predicted: Floats
    rows: Ints
    series: Ints
    units: Units

    @cached_property
    def _drawn(self) -> Ints:
        """In order along each gather. Of many picks, those of some whole shots."""
        shot = np.unique(self.shot_x, return_inverse=True)[1]
        order = np.lexsort((self.receiver_x, shot))
        return thinned(order[shot[order] % (1 + len(order) // _MOST_PICKS) == 0], 2 * _MOST_PICKS)

    def _dots(self, x: Floats, y: Floats, name: str) -> Layer:
        units, drawn = self.units, self._drawn
        hover = {
            units.label("Shot", "km"): self.shot_x * units.per_km,
            units.label("Receiver", "km"): self.receiver_x * units.per_km,
            units.label("Time", "s"): self.time * units.per_second,
            units.label("Residual", "s"): (self.time - self.predicted) * units.per_second,
        }
        return points(
            x[drawn] * units.per_km,
            y[drawn] * units.per_second,
            series=self.series[drawn],
            size=4,
            hover={title: values[drawn] for title, values in hover.items()},
            link="selection",
            ids=self.rows[drawn],
            name=name,
        )

    def times(self, title: str, reduced_by: float | None = None) -> Figure:
        """Picks as dots and the model's times as lines; `reduced_by` (km/s) plots t − x / v."""
        units, offset = self.units, self.receiver_x - self.shot_x
        reduction = np.abs(offset) / (reduced_by or np.inf)
        x, y = self.receiver_x * units.per_km, (self.predicted - reduction) * units.per_second
        left, right = self._drawn[:-1], self._drawn[1:]
        joined = (self.shot_x[left] == self.shot_x[right]) & (offset[left] * offset[right] >= 0)
        left, right = left[joined], right[joined]
        farther = np.where(offset[right] > 0, right, left)
        curves = segments(x[left], y[left], x[right], y[right], series=self.series[farther])
        dots = self._dots(self.receiver_x, self.time - reduction, "picks")
        quantity = f"Time − offset / {units.format_velocity(reduced_by)}" if reduced_by else "Time"
        axes = units.label("Distance", "km"), units.label(quantity, "s")
        return Figure(title, *axes, [curves, dots], legend="top_right")

    def residuals(self, error: float | None = None, *, by_offset: bool = False) -> Figure:
        """Picked less computed times, with dashes at ± a pick's `error` (s)."""
        units, x = self.units, self.receiver_x - self.shot_x * by_offset
        levels = np.array([-error, error] if error else [0.0]) * units.per_second
        left, right = x.min() * units.per_km, x.max() * units.per_km
        guides = segments(left, levels, right, levels, colour=colours.GUIDE, dash="dashed")
        # Exact picks leave only rounding, which the axis would spell out to sixteen places.
        residual = (self.time - self.predicted).round(9)
        return Figure(
            "Picked − computed" + "; dashes at ±1 error" * bool(error),
            units.label("Offset" if by_offset else "Distance", "km"),
            units.label("Residual", "s"),
            [guides, self._dots(x, residual, "residuals")],
        )
