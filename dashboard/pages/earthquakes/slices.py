"""A 3-D model drawn under the map and the sections."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColorBar, ColumnDataSource, LinearColorMapper
from bokeh.palettes import Cividis256, interp_palette
from bokeh.plotting import figure

from dashboard import theme
from seiscore._arrays import Floats
from seiscore.earth.grid import Grid
from seiscore.io.grids import GridData

# What can be shown: its name in the exported grid, and its unit.
QUANTITIES = {
    "Vp change": ("vp_change", "%"),
    "Vs change": ("vs_change", "%"),
    "Vp": ("vp", "km/s"),
    "Vs": ("vs", "km/s"),
    "Vp/Vs": ("vp_vs_ratio", "ratio"),
    "P ray coverage": ("vp_coverage", "log₁₀ rays"),
    "S ray coverage": ("vs_coverage", "log₁₀ rays"),
    "Checkerboard put in": ("true_checkerboard", "%"),
    "Checkerboard from P": ("vp_checkerboard", "%"),
    "Checkerboard from S": ("vs_checkerboard", "%"),
}
# The axes that each view spans: the map, then the two sections.
PLANES = ((0, 1), (0, 2), (1, 2))
_SLOW_TO_FAST = interp_palette(["#a8420a", theme.VS, "#f3f1ec", theme.VP, "#14568a"], 101)
_PIXELS_PER_NODE = 4
_EMPTY: dict[str, list[float]] = {name: [] for name in ("image", "x", "y", "dw", "dh")}


class Slices:
    """An image on each of `plots`, which are in the order of `PLANES`. Unseen nodes are clear."""

    def __init__(self, plots: Sequence[figure]) -> None:
        self._colours = LinearColorMapper(palette=_SLOW_TO_FAST, nan_color="#00000000")
        self.sources = [ColumnDataSource(dict(_EMPTY), name=f"slice_{at}") for at in range(3)]
        for plot, source in zip(plots, self.sources, strict=True):
            plot.image(source=source, color_mapper=self._colours, global_alpha=0.85)
        self._bar = ColorBar(
            color_mapper=self._colours,
            width=8,
            padding=2,
            label_standoff=3,
            visible=False,
            background_fill_alpha=0,
            major_label_text_color=theme.GUIDE,
            major_tick_line_alpha=0,
        )
        plots[0].add_layout(self._bar, "right")

    def clear(self) -> None:
        if self._bar.visible:
            self._bar.visible = False
            for source in self.sources:
                source.data = dict(_EMPTY)

    def show(self, nodes: Grid, grid: GridData, quantity: str, through: Floats) -> None:
        """Cut the `quantity` along the three planes that meet at the point `through` (km)."""
        name, unit = QUANTITIES[quantity]
        values = grid.values[name]
        if name.endswith("coverage"):
            values = np.log10(np.where(values >= 0.1, values, np.nan))
        elif unit == "km/s":
            values = np.where(np.isnan(grid.values[f"{name}_change"]), np.nan, values)
        self._scale(values[np.isfinite(values)], name, unit)
        for source, plane in zip(self.sources, PLANES, strict=True):
            source.data = _cut(nodes, values, plane, through)
        self._bar.visible = True

    def _scale(self, seen: Floats, name: str, unit: str) -> None:
        low, high = np.percentile(seen, [0.5, 99.5]) if len(seen) else (0.0, 0.0)
        if unit == "%":
            high = 5.0 if "checkerboard" in name else max(-low, high, 0.5)
            low = -high
        palette = _SLOW_TO_FAST[::-1] if unit == "ratio" else _SLOW_TO_FAST
        palette = Cividis256[::-1] if name.endswith("coverage") else palette
        self._colours.update(palette=palette, low=low, high=max(high, low + 0.01))


def _cut(nodes: Grid, values: Floats, plane: tuple[int, int], through: Floats) -> dict[str, list]:
    (left, right), (low, high) = ((nodes.origin[axis], nodes.end[axis]) for axis in plane)
    counts = [min(_PIXELS_PER_NODE * (nodes.shape[axis] - 1), 160) for axis in plane]
    points = np.tile(through, (counts[1], counts[0], 1))
    points[..., plane[0]] = np.linspace(left, right, 2 * counts[0] + 1)[1::2]
    points[..., plane[1]] = np.linspace(low, high, 2 * counts[1] + 1)[1::2, None]
    seen, total = (
        nodes.interpolate(part, points.reshape(-1, 3)).reshape(counts[::-1])
        for part in (np.isfinite(values) * 1.0, np.nan_to_num(values))
    )
    image = (total / np.where(seen >= 0.5, seen, np.nan)).astype(np.float32)
    return {"image": [image], "x": [left], "y": [low], "dw": [right - left], "dh": [high - low]}
