"""The answer: the depth bounds, one model, its twins, and the one that the visitor has made."""

import numpy as np

from dashboard import theme
from dashboard.pages.waveguide.scene import Solution
from dashboard.plots.envelope import EnvelopePlot
from seiscore import Model


class WaveguideProfile(EnvelopePlot):
    """`deepest` is the depth (km) of the bottom of the view."""

    def __init__(self) -> None:
        super().__init__("Where each velocity is first reached")
        self.add_band("bounds", "conditional bounds", theme.BOUNDS, 0.15)
        self.add_profile("twins", "twins", theme.SMOOTH, line_width=1)
        self.add_profile("truth", "true model", theme.GUIDE, line_dash="dashed")
        self.add_profile("fit", "one model of many", theme.BEST_FIT)
        self.add_profile("other", "shuffled", theme.SELECTED)
        self.deepest = 1.0

    def show(self, solution: Solution, truth: Model | None) -> None:
        result, model = solution.result, solution.result.profile.model
        envelope = result.envelope
        self.deepest = 1.15 * model.depth[-1] or float(np.max(result.profile.distance)) / 5
        slowest = min(envelope.velocity[0], result.min_velocity)
        self.frame(result.picks.units, (slowest, envelope.velocity[-1]), self.deepest)
        self.show_band("bounds", envelope)
        self.show_profile("truth", truth)
        self.show_profile("fit", model)
