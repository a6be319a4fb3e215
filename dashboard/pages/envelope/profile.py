"""The answer: the extremal depths, the bounds around them, and the models for one velocity."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap

from dashboard import theme
from dashboard.pages.envelope.ranges import CURVE_COLOURS
from dashboard.pages.envelope.scene import Scene
from dashboard.plots.envelope import EnvelopePlot
from seiscore import Model


class SweepProfile(EnvelopePlot):
    """Calls `clicked(velocity, depth)`, in km/s and km."""

    def __init__(self, clicked: Callable[[float, float], None]) -> None:
        super().__init__("v(z) envelope")
        self.add_band("bounds", "bounds if p is exact", theme.BOUNDS, 0.08, line_width=1)
        self.add_band("sweep", "weighted-L1 extremes", theme.VP)
        self.add_profile("truth", "true model", theme.GUIDE, line_dash="dashed")
        for name, colour in CURVE_COLOURS.items():
            self.add_profile(name, name, colour)
        self.add_points("asked", "velocity in question", theme.SELECTED)
        self._span = (0.0, 0.0)

        def on_tap(event: Tap) -> None:
            if event.x is not None and event.y is not None:
                clicked(event.x / self.units.per_km, event.y / self.units.per_km)

        self.figure.on_event(Tap, on_tap)

    def show(self, scene: Scene, truth: Model | None, *, refit: bool) -> None:
        result = scene.result
        envelope, node = result.envelope, result.node(scene.velocity)
        span = envelope.velocity[0], envelope.velocity[-1]
        if refit or span != self._span:
            self._span = span
            self.frame(result.units, span, 1.6 * result.smoothest.depth[-1] or result.reach / 5)
        self.show_band("bounds", scene.bounds)
        self.show_band("sweep", envelope, result.kind)
        self.show_profile("truth", truth)
        for name in CURVE_COLOURS:
            curves = [curve.model for which, curve in scene.curves.items() if which == name]
            self.show_profiles(name, curves, open_ended=True)
        depths = np.array([envelope.depth_min[node], envelope.depth_max[node]])
        self.show_points("asked", np.full(2, envelope.velocity[node]), depths)
