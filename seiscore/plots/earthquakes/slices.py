"""A 3-D model, drawn under the map and the sections."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from seiscore._arrays import Floats
from seiscore.earth.grid import Grid
from seiscore.errors import InputError
from seiscore.methods.earthquakes import Locations
from seiscore.methods.earthquakes.tables import volume_grid
from seiscore.plots.figure import Layer, image

# What can be shown, by its name in the exported grid: a title and a unit.
QUANTITIES = {
    "vp_change": ("Vp change", "%"),
    "vs_change": ("Vs change", "%"),
    "vp": ("Vp", "km/s"),
    "vs": ("Vs", "km/s"),
    "vp_vs_ratio": ("Vp/Vs", "ratio"),
    "vp_error": ("Error of Vp", "km/s"),
    "vs_error": ("Error of Vs", "km/s"),
    "vp_coverage": ("P ray coverage", "log₁₀ rays"),
    "vs_coverage": ("S ray coverage", "log₁₀ rays"),
    "true_checkerboard": ("Checkerboard put in", "%"),
    "vp_checkerboard": ("Checkerboard from P", "%"),
    "vs_checkerboard": ("Checkerboard from S", "%"),
}
_PIXELS_PER_NODE, _MOST_PIXELS = 4, 160


@dataclass(frozen=True, eq=False)
class Slice:
    """`values` at `nodes`, to be cut along the planes that meet at `point` (km)."""

    nodes: Grid
    values: Floats
    quantity: str
    point: Floats

    @classmethod
    def through(
        cls,
        result: Locations,
        quantity: str = "vp_change",
        depth: float | None = None,
        event: int | None = None,
    ) -> Self:
        """One of the `QUANTITIES`, at `depth` (km) and through an `event` or the middle one."""
        if result.volume is None or quantity not in (grid := volume_grid(result).values):
            raise InputError(f"this result has no 3-D model with the quantity {quantity!r}")
        values, places = grid[quantity], result.fit.hypocentres[:, :3]
        if quantity.endswith("coverage"):
            values = np.log10(np.where(values >= 0.1, values, np.nan))
        elif quantity in ("vp", "vs"):
            values = np.where(np.isnan(grid[f"{quantity}_change"]), np.nan, values)
        east, north, _ = np.median(places, axis=0) if event is None else places[event]
        depth = round(0.7 * float(np.median(places[:, 2])), 1) if depth is None else depth
        return cls(result.volume.nodes, values, quantity, np.array([east, north, depth]))

    def layer(self, directions: Floats, **options: Any) -> Layer:
        """The plane along two unit vectors. Nodes that too few rays come near are blank."""
        reach = self.nodes.nodes() @ directions.T
        edges = list(zip(reach.min(axis=0), reach.max(axis=0), strict=True))
        steps = np.abs(directions) @ self.nodes.spacing / _PIXELS_PER_NODE
        counts = np.clip(np.ptp(reach, axis=0) / steps, 2, _MOST_PIXELS).astype(int)
        axes = (np.linspace(*edge, 2 * n + 1)[1::2] for edge, n in zip(edges, counts, strict=True))
        plane = np.dstack(np.meshgrid(*axes)) - directions @ self.point
        points = self.point + plane.reshape(-1, 2) @ directions
        seen, total = (
            self.nodes.interpolate(part, points)
            for part in (np.isfinite(self.values) * 1.0, np.nan_to_num(self.values))
        )
        values = total / np.where((seen >= 0.5) & self.nodes.contains(points), seen, np.nan)
        return image(
            values.reshape(counts[::-1]),
            edges[0],
            edges[1],
            name="slice",
            **self._colours(),
            **options,
        )

    def _colours(self) -> dict[str, Any]:
        known = self.values[np.isfinite(self.values)]
        low, high = np.percentile(known, [0.5, 99.5]) if len(known) else (0.0, 0.0)
        if QUANTITIES[self.quantity][1] == "%":
            high = 5.0 if "checkerboard" in self.quantity else max(-low, high, 0.5)
            low = -high
        amount = self.quantity.endswith(("coverage", "error"))
        palette = "YlGnBu" if amount else "RdBu_r" if self.quantity.endswith("ratio") else "RdBu"
        return {
            "palette": palette,
            "clim": (float(low), float(max(high, low + 0.01))),
            "alpha": 0.85,
        }
