"""Flat layers: the section with its rays, and times and amplitudes over their predictions."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.layout import heading, plot_grid, row, shared_range
from dashboard.frame.controls import Offer
from dashboard.pages.fitting.format1 import LAYERS
from dashboard.pages.fitting.page import FitPage, FitView
from seiscore import Picks, SeiscoreError
from seiscore._arrays import Floats, Ints
from seiscore.examples.flat_layers import AMPLITUDE_NOISE, LAYER_EXAMPLES
from seiscore.methods.flat_layers import FlatLayers
from seiscore.methods.flat_layers.start import starting_layers
from seiscore.plots import amplitudes as plots
from seiscore.registry.amplitudes import METHOD
from seiscore.settings import setting


@dataclass(frozen=True, kw_only=True)
class AmplitudesView(FitView):
    amplitude_noise: float | None = setting(
        None,
        "Amplitude noise",
        "The noise in an example's amplitudes, as a share.",
        least=0,
        most=3,
    )


class AmplitudesPage(FitPage):
    """Thickness, vp, vs and density from `picks` of named phases."""

    method, view_settings, format1 = METHOD, AmplitudesView, LAYERS
    cases, saved_as = LAYER_EXAMPLES, "layers"
    columns: ClassVar = {
        "thickness": ("h", "km"),
        "vp": ("vp", "km/s"),
        "vs": ("vs", "km/s"),
        "density": ("rho", "g/cm³"),
        "q": ("Q", ""),
    }
    hint = "R1 reflects from the base of layer 1 and H1 runs along it; h is thickness, rho density."

    @staticmethod
    def to_table(model: FlatLayers) -> pd.DataFrame:
        return (
            model.to_dataframe()
            .replace(np.inf, np.nan)
            .reindex(columns=list(AmplitudesPage.columns))
        )

    @staticmethod
    def from_table(table: pd.DataFrame) -> FlatLayers:
        """A blank vs or density follows from vp, and a blank Q is that of the other layers."""
        thickness, vp = table["thickness"].to_numpy()[:-1], table["vp"].to_numpy()
        usual = FlatLayers(thickness, vp).completed()
        blanks = {"vs": usual.vs, "density": usual.density, "q": table["q"].mean()}
        given = {
            name: np.where(table[name].isna(), blank, table[name])
            for name, blank in blanks.items()
            if table[name].notna().any()
        }
        return FlatLayers(thickness, vp, **given)

    @staticmethod
    def suits(picks: Picks) -> bool:
        try:
            starting_layers(picks)
        except SeiscoreError:
            return False
        return True

    def found_start(self) -> FlatLayers:
        return self.result.unknowns.layers(self.result.unknowns.start)

    def full_sizes(self) -> Floats:
        fit = self.result
        return np.where(fit.unknowns.kind == "source", 1.0, np.maximum(fit.step.parameters, 1e-9))

    def history(self) -> dict[str, list[float]]:
        return self.result.history

    def picks_of(self, rows: Ints) -> Ints:
        return self.result.pick_of_row[self.result.stage.rows[rows]]

    def baseline(self) -> dict[str, Any]:
        return super().baseline() | {"amplitude_noise": AMPLITUDE_NOISE}

    def noises(self) -> dict[str, Any]:
        return super().noises() | {"amplitude_noise": self.amplitude_noise}

    def for_other_pages(self) -> dict[str, Any]:
        model = self.result.layers.to_model(name="flat layers", units=self.units())
        return {"Layers and amplitudes": model}

    def offers(self) -> dict[str, Offer]:
        offered, held = super().offers(), self.result.options.held if self.has_result() else ()
        return offered | {
            "amplitude_noise": Offer(visible=offered["noise"].visible),
            "fixed": Offer(tuple(held), options=offered["fixed"].options),
        }

    def controls(self) -> list[Any]:
        def boxes(*names: str) -> pn.Row:
            return row(*(self.control(name, box=True) for name in names))

        def rare() -> list[Any]:
            names = ("automatic_start", "fixed", "priors", "frequency")
            physics = ("free_surface", "source_strength", "fit_q")
            return [*map(boxes, (*names, *physics)), *self.solver_controls()]

        return [
            *(heading("Data"), self.source.view(), boxes("noise", "amplitude_noise")),
            *(heading("Fit"), boxes("error", "amplitude_error"), self.control("strategy")),
            *(
                self.damping_controls(),
                self.control("time_weight"),
                self.control("amplitude_weight"),
            ),
            *(self.run_buttons(stepping=True), self.fold("More settings", rare)),
        ]

    def plots(self) -> pn.Column:
        offsets = shared_range()
        return plot_grid(
            ["section times amplitudes", "tables resolution side"],
            "minmax(340px, 8fr) 7fr 7fr",
            "4fr 5fr",
            section=self.plot(
                "section", lambda: plots.section.figure(self.result, self.truth), ["result"]
            ),
            times=self.drawn(plots.times, x_range=offsets),
            amplitudes=self.drawn(plots.amplitudes, x_range=offsets),
            **self.lower_cells(plots.residuals),
        )
