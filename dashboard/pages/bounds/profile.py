"""The answer: the envelope, the models inside it, and a marker at the velocity in question."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap
from bokeh.models import BoxAnnotation, ColumnDataSource

from dashboard import theme
from dashboard.pages.bounds.solve import Solution
from dashboard.plots.envelope import EnvelopePlot
from seiscore import Bounds, Model

_TITLE = "Depths that the picks allow"


class BoundsProfile(EnvelopePlot):
    """Calls `clicked(velocity, depth)`, in km/s and km."""

    def __init__(self, clicked: Callable[[float, float], None]) -> None:
        super().__init__(_TITLE)
        self.add_band("bounds", "bounds", theme.BOUNDS)
        self.add_profile("truth", "true model", theme.GUIDE, line_dash="dashed")
        self.add_profile("herglotz", "spline, Wiechert-Herglotz", theme.SMOOTH)
        self.add_profile("best", "best fit", theme.BEST_FIT)
        self.add_profile("extremal", "extremal model", theme.SELECTED)
        self._marker = ColumnDataSource({"velocity": [], "depth": []}, name="marker")
        drawn = {"x": "velocity", "y": "depth", "source": self._marker, "color": theme.BOUNDS}
        self.figure.line(**drawn, line_width=3)
        self.figure.scatter(**drawn, size=8)
        self._bracket = BoxAnnotation(
            fill_color=theme.SELECTED, fill_alpha=0.12, line_alpha=0, visible=False
        )
        self.figure.add_layout(self._bracket)
        self._view = (0.0, 0.0, 0.0)

        def on_tap(event: Tap) -> None:
            if event.x is not None and event.y is not None:
                clicked(event.x / self.units.per_km, event.y / self.units.per_km)

        self.figure.on_event(Tap, on_tap)

    def show(self, solution: Solution, truth: Model | None, *, refit: bool) -> None:
        """Draw a solution. The view holds still unless `refit`, or the envelope has outgrown it."""
        bounds = solution.bounds
        envelope = bounds.envelope
        bounded = envelope.depth_max[np.isfinite(envelope.depth_max)]
        deepest = max(1.3 * envelope.depth_min[-1], 1.4 * solution.herglotz.depth[-1])
        deepest = max(deepest, 1.1 * np.quantile(bounded, 0.85)) or solution.spline.span[1] / 5
        view = (
            min(envelope.velocity[0], bounds.settings.min_velocity or np.inf),
            envelope.velocity[-1],
            deepest,
        )
        moved = np.abs(np.subtract(view, self._view)) > np.multiply(view, [0.0, 0.1, 0.6])
        if refit or moved[1:].any() or view[0] < self._view[0]:
            self._view = view
            self.frame(bounds.picks.units, view[:2], deepest)
        conditional = bounds.settings.no_triplication
        self.figure.title.text = _TITLE + (" (coarse, refining…)" if solution.coarse else "")
        self.show_band("bounds", envelope, "bounds if no triplication" if conditional else "bounds")
        self.show_profile("truth", truth)
        self.show_profiles("herglotz", [solution.herglotz], open_ended=True)
        self.show_profile("best", solution.best_fit.model)

    def mark(self, bounds: Bounds, velocity: float) -> None:
        here = bounds.at(velocity)
        depth = np.minimum([here.depth_min[0], here.depth_max[0]], self._far)
        scale = self.units.per_km
        self._marker.data = {"velocity": np.full(2, velocity * scale), "depth": depth * scale}

    def light(self, least_slope: float, greatest_slope: float) -> None:
        """Shade the velocities at which a selected pick's ray may turn; NaN shades none."""
        self._bracket.visible = bool(greatest_slope > 0)
        if greatest_slope > 0:
            fastest = 1 / max(least_slope, greatest_slope / 100)
            scale = self.units.per_km
            self._bracket.update(left=scale / greatest_slope, right=scale * fastest)
