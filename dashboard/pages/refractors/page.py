"""Dipping refractors: the picks above the layers, beside their values, depths and resolution."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import panel as pn
from bokeh.models import BoxSelectTool

from dashboard.components.layout import heading, plot_grid, row
from dashboard.frame.controls import Offer
from dashboard.frame.fit_views import ResolutionView, damping_controls, parameter_table
from dashboard.frame.live import LivePlot
from dashboard.frame.method_page import MethodPage
from dashboard.frame.picks_source import curve_offers
from dashboard.pages.refractors.branches import Branches
from dashboard.pages.refractors.format1 import FORMAT1
from dashboard.pages.refractors.models import Ends, LayerEditor, Rows, ends_of, typed_layers
from seiscore import Picks
from seiscore.earth.dipping import DippingLayers
from seiscore.examples.refractors import REFRACTION_EXAMPLES, RefractionExample
from seiscore.methods.refractors import LayerFit, RefractorSettings
from seiscore.methods.refractors.result import DEPTHS
from seiscore.methods.refractors.settings import MAX_LAYERS
from seiscore.plots import refractors as plots
from seiscore.registry.refractors import METHOD
from seiscore.settings import Settings, same, setting
from seiscore.workspace import EXAMPLE

_LAYER_COLUMNS = {"velocity": "km/s", "left": "km", "right": "km"}
_COUNTS = {"As the picks suggest": None, **{str(n): n for n in range(1, MAX_LAYERS + 1)}}
_synthetic_picks = lru_cache(maxsize=256)(RefractionExample.picks)


@dataclass(frozen=True, kw_only=True)
class RefractorsView(Settings):
    """What makes an example's picks, a typed start, and how the times are drawn."""

    noise: float | None = setting(
        None, "Noise", "Gaussian noise, added to the synthetic picks.", unit="s", least=0
    )
    seed: int = setting(1, "Noise draw", "Another number gives other noise.", least=0)
    true_layers: Rows = setting(
        (),
        "True layers",
        "Type over a number for new synthetic picks. Only the examples have a true model.",
        columns=_LAYER_COLUMNS,
    )
    start_layers: Rows = setting(
        (),
        "Starting layers",
        "The start is read from slopes and intercepts. Type over a number to start from your own.",
        columns=_LAYER_COLUMNS,
    )
    reduced: bool = setting(
        False, "Reduced times", "Draw each time less its offset over the fastest velocity."
    )


class RefractorsPage(MethodPage):
    """Layers under a line of `picks`."""

    method, view_settings, format1 = METHOD, RefractorsView, FORMAT1
    rivals = (("layers", "start_layers"),)

    @property
    def fit(self) -> LayerFit | None:
        return self.result

    @property
    def _example(self) -> RefractionExample | None:
        return REFRACTION_EXAMPLES.get(self.key.removeprefix(EXAMPLE)) if self.truth else None

    @property
    def truth(self) -> DippingLayers | None:
        made_by = super().truth
        typed = made_by and self.true_layers
        return typed_layers(self.true_layers, ends_of(self.picks)) if typed else made_by

    def baseline(self) -> dict[str, Any]:
        return super().baseline() | {"dipping": True}

    def _ends(self) -> Ends:
        return ends_of(self.picks, self.topography)

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        if self._example and (self.true_layers or self.noise is not None or self.seed != 1):
            given["picks"] = _synthetic_picks(self._example, self.truth, self.noise, self.seed)
        if self.branches:  # A saved page has the rows as text.
            given["branches"] = RefractorSettings(branches=self.branches).branches
        if self.start_layers:
            given["start"] = typed_layers(self.start_layers, self._ends())
        return given

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[LayerFit]:
        """The search for a start is kept if only the damping has changed."""
        undamped = {"damping": None}
        if self.has_result() and same({**arguments, **undamped}, {**self.solved_with, **undamped}):
            start, damping = arguments.get("start"), arguments.get("damping", "adaptive")
            steps = self.result.search.iterates(start=start, damping=damping, rough=True)
        else:
            steps = super().steps(arguments)
        return map(_drawable, steps)

    def light(self, unknown: str) -> None:
        """Select the picks on which an unknown, such as "v2", mostly rests."""
        if unknown in (appraisal := self.result.appraisal).names:
            self.selection = self.result.search.breaks.rows[
                appraisal.constraining(unknown)
            ].tolist()

    def for_other_pages(self) -> dict[str, Any]:
        return {
            "Dipping layers, mid-line": self.result.profile(),
            "layers": self.result.to_dataframe(),
        }

    def offers(self) -> dict[str, Offer]:
        picks: Picks = self.picks
        example, heights = self._example, picks.receiver_elevation
        noise = example.noise if example else 0.0
        error = max(self.result.rms if self.has_result() else 0.0, picks.time.max() / 1000)
        if self.has_result() and self.result.errors_stated:
            error = float(self.result.search.breaks.sigma.mean())
        return {
            "noise": Offer(noise, (0, 10 * noise), visible=bool(example)),
            "seed": Offer(visible=bool(example)),
            "layers": Offer(options=_COUNTS),
            "topography": Offer(enabled=heights is not None and bool(heights.any())),
            "error": Offer(error, (error / 10, 5 * error)),
            "phases": curve_offers(picks)["phases"],
            "labels": Offer(visible=picks.layer is not None),
        }

    def controls(self) -> list[Any]:
        control = self.control
        self.assigning, dipping = Branches(self), control("dipping")
        dipping.max_width = 112

        def rare() -> list[Any]:
            switches = map(control, ("reduced", "keep_blunders", "labels"))
            return [
                *switches,
                control("seed", box=True),
                self.reset_button("Estimate the error", "error"),
            ]

        return [
            *(heading("Data"), self.source.view(), control("noise"), control("phases")),
            *(heading("Model"), control("layers"), row(dipping, control("topography"))),
            *(heading("Inversion"), control("error")),
            damping_controls(self, lambda: self.result.appraisal.damping),
            self.run_buttons(stepping=True),
            *(heading("Branches"), self.assigning.view, self.fold("More", rare)),
        ]

    def plots(self) -> pn.Column:
        self.editors: dict[str, LayerEditor] = {}

        def editor(name: str, *given: Any) -> pn.Column:
            self.editors[name] = LayerEditor(self, name, *given)
            return self.editors[name].view

        def start() -> DippingLayers | None:
            return self.result and (self.result.settings.start or self.result.search.rough_start)

        def resolution() -> ResolutionView:
            self.resolution = ResolutionView(
                self,
                lambda: self.result.appraisal,
                lambda used: self.result.search.breaks.rows[used],
            )
            return self.resolution

        def values() -> pn.widgets.Tabulator:
            return parameter_table(
                self, lambda: self.result.parameter_table(self.truth), self.light
            )

        tabs: dict[str, Any] = {
            "Values": values,
            "Depths": partial(self.table, DEPTHS),
            "Resolution": resolution,
            "Start": partial(editor, "start_layers", start, self._ends),
            "Truth": partial(
                editor, "true_layers", lambda: self.truth, lambda: ends_of(self.picks)
            ),
            "Notes": self.details,
        }
        section = lambda: plots.section.figure(self.result, self.truth)  # noqa: E731
        times = lambda: plots.times.figure(self.result, self.reduced)  # noqa: E731
        return plot_grid(
            ["time residual", "time side", "section side"],
            "3fr minmax(420px, 1.7fr)",
            "11fr 6fr 15fr",
            section=self.plot("section", section, ["result"]),
            time=self.plot("time", times, ["reduced"], hook=_drag_selects),
            residual=self.plot("residual", lambda: plots.residuals.figure(self.result), ["result"]),
            side=self.tabs(tabs),
        )


def _drag_selects(live: LivePlot) -> None:
    live.plot.toolbar.active_drag = live.plot.select_one({"type": BoxSelectTool})


def _drawable(fit: Any) -> LayerFit:
    """The fit, with what the view needs found while still off the event loop."""
    _ = fit.waves, fit.correlation, fit.search.rough_start
    return fit
