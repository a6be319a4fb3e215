"""A reflector with its rays and reflection points, and times over their predictions."""

import re
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.layout import heading, plot_grid, row
from dashboard.frame.controls import Offer
from dashboard.pages.fitting.format1 import REFLECTORS
from dashboard.pages.fitting.page import FitPage, FitView
from seiscore import Picks
from seiscore._arrays import Floats
from seiscore.examples.reflectors import REFLECTOR_EXAMPLES
from seiscore.methods.reflectors import Reflector, Segment
from seiscore.plots import reflectors as plots
from seiscore.registry.reflectors import METHOD

_SHAPE = ["x", "depth", "dip", "radius"]


class ReflectorsPage(FitPage):
    """Planes and arcs from `picks` of reflections."""

    method, view_settings, format1 = METHOD, FitView, REFLECTORS
    cases, saved_as = REFLECTOR_EXAMPLES, "reflectors"
    columns: ClassVar = {
        "velocity": ("v", "km/s"),
        "x": ("at x", "km"),
        "depth": ("depth", "km"),
        "dip": ("dip", "°"),
        "radius": ("∩ radius", "km"),
    }
    hint = "Each depth and dip is that under the x which the Start table gives."

    @staticmethod
    def to_table(model: Reflector) -> pd.DataFrame:
        """The radius is negative for a syncline and blank for a plane; a shared v is given once."""
        rows = [(s.x, s.depth, s.dip, 1 / (s.curvature or np.nan)) for s in model.segments]
        table = pd.DataFrame(rows, columns=_SHAPE, dtype=float)
        return table.assign(velocity=pd.Series(np.ravel(model.velocity)))

    @staticmethod
    def from_table(table: pd.DataFrame) -> Reflector:
        speeds = table["velocity"]
        rows = table[_SHAPE].fillna({"radius": 0.0}).to_numpy().tolist()
        segments = [Segment(x, depth, dip, 1 / (r or np.inf)) for x, depth, dip, r in rows]
        return Reflector((speeds.ffill() if speeds.count() > 1 else speeds[:1]).tolist(), segments)

    @staticmethod
    def suits(picks: Picks) -> bool:
        """Only a label can say that another page's picks are reflections."""
        labels: list[str] = [] if picks.phase is None else np.unique(picks.phase).tolist()
        return any(re.fullmatch(r"R\d+|PmP", label, re.IGNORECASE) for label in labels)

    def found_start(self) -> Reflector:
        return self.result.unknowns.first

    def full_sizes(self) -> Floats:
        """A dip is measured against a radian, and a curvature against 1 / depth."""
        fit = self.result
        return np.where(
            np.isin(fit.unknowns.units, "°"), np.degrees(1), 10 * fit.step.problem.scale
        )

    def history(self) -> dict[str, list[float]]:
        return {"": [chi2 / len(self.result.picks) for chi2 in self.result.step.chi2_history]}

    def offers(self) -> dict[str, Offer]:
        sharing = {"Automatic": None, "One for all": True, "One each": False}
        return super().offers() | {"shared_velocity": Offer(options=sharing)}

    def controls(self) -> list[Any]:
        control = self.control

        def rare() -> list[Any]:
            return [control("fixed"), control("later_arrivals"), *self.solver_controls()]

        return [
            *(
                heading("Data"),
                self.source.view(),
                row(control("noise", box=True), control("error", box=True)),
            ),
            *(heading("Fit"), row(control("shape"), control("shared_velocity"))),
            *(control("velocity", box=True), control("automatic_start"), self.damping_controls()),
            *(self.run_buttons(stepping=True), self.fold("More settings", rare)),
        ]

    def plots(self) -> pn.Column:
        return plot_grid(
            ["section section times", "tables resolution side"],
            "minmax(340px, 8fr) 7fr 7fr",
            "1fr 1fr",
            section=self.plot(
                "section", lambda: plots.section.figure(self.result, self.truth), ["result"]
            ),
            times=self.drawn(plots.times),
            **self.lower_cells(plots.residuals),
        )
