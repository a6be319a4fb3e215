"""The answer: the envelope, the models inside it, and a marker at the velocity in question."""

from collections.abc import Callable, Mapping

import numpy as np
from bokeh.events import Tap
from bokeh.models import BoxAnnotation, ColumnDataSource

from dashboard import theme
from dashboard.pages.bounds.solve import Solution
from dashboard.plots.envelope import EnvelopePlot
from seiscore import Bounds, Model
from seiscore.earth import EARTH_RADIUS

_TITLE = "Depths that the picks allow"
# The outermost band, then one for each kind of knowledge and one for sharpening.
_BANDS = {
    "bounds": theme.BOUNDS,
    **{f"nested{index}": theme.SERIES[at] for index, at in enumerate((0, 6, 7, 4, 5))},
}
_OTHER_COLOURS = [theme.SERIES[at] for at in (3, 0, 6, 7, 5, 4)]


class BoundsProfile(EnvelopePlot):
    """Calls `clicked(velocity, depth)`, in km/s and km."""

    def __init__(self, clicked: Callable[[float, float], None]) -> None:
        super().__init__(_TITLE)
        for name, colour in _BANDS.items():
            self.add_band(name, name, colour, 0.2 if name == "bounds" else 0.08)
        self.add_band("confidence", "95% confidence", theme.VS, 0.0, line_dash="dashed")
        self.add_profile("ensemble", "models that fit", theme.GUIDE, line_width=1, line_alpha=0.45)
        self.add_profile("truth", "true model", theme.GUIDE, line_dash="dashed")
        self.add_profile("herglotz", "spline, Wiechert-Herglotz", theme.SMOOTH)
        self.add_profile("best", "best fit", theme.BEST_FIT)
        self.add_profile("extremal", "extremal model", theme.SELECTED)
        self.add_points("reached", "reached by a model", theme.SELECTED)
        self._others = 0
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
        envelope = next(iter(solution.nested.values()))
        bounded = envelope.depth_max[np.isfinite(envelope.depth_max)]
        deepest = max(1.3 * envelope.depth_min[-1], 1.4 * solution.herglotz.depth[-1])
        deepest = max(deepest, 1.1 * np.quantile(bounded, 0.85)) or solution.spline.span[1] / 5
        if bounds.spherical:
            deepest = min(deepest, EARTH_RADIUS / 2)
        view = (
            min(envelope.velocity[0], bounds.settings.min_velocity or np.inf),
            envelope.velocity[-1],
            deepest,
        )
        moved = np.abs(np.subtract(view, self._view)) > np.multiply(view, [0.0, 0.1, 0.6])
        if refit or moved[1:].any() or view[0] < self._view[0]:
            self._view = view
            self.frame(bounds.picks.units, view[:2], deepest)
        self.figure.title.text = _TITLE + (" (coarse, refining…)" if solution.coarse else "")
        self.show_envelopes(solution)
        confidence = solution.confidence
        self.show_band("confidence", None if confidence is None else confidence.envelope)
        self.show_profiles("ensemble", [fitted.model for fitted in solution.ensemble])
        self.show_profile("truth", truth)
        self.show_profiles("herglotz", [solution.herglotz], open_ended=True)
        # Past a shadow the picks see rock that the fit to the first branch knows nothing of.
        shadowed = bounds.settings.min_velocity and (solution.picks["status"] == "later").any()
        label = "best fit to first arrivals" if shadowed or len(solution.nested) > 1 else "best fit"
        self.show_profiles("best", [solution.best_fit.model], label, open_ended=bool(shadowed))

    def show_envelopes(self, solution: Solution) -> None:
        nested = list(solution.nested.items())
        for index, name in enumerate(_BANDS):
            label, envelope = nested[index] if index < len(nested) else (None, None)
            self.show_band(name, envelope, label if len(nested) > 1 else "bounds")
        reaches = () if solution.sharpened is None else solution.sharpened.reaches
        points = np.array([(reach.velocity, reach.depth) for reach in reaches]).reshape(-1, 2)
        self.show_points("reached", *points.T)

    def show_others(self, profiles: Mapping[str, Model]) -> None:
        """The latest few results of other methods."""
        listed = list(profiles.items())[-len(_OTHER_COLOURS) :]
        for index in range(self._others, len(listed)):
            self.add_profile(f"other{index}", "", _OTHER_COLOURS[index], line_dash="dotted")
            self._others += 1
        for index in range(self._others):
            label, model = listed[index] if index < len(listed) else (None, None)
            self.show_profile(f"other{index}", model, label and label[:32])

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
