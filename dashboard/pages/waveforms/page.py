"""Waveforms: records, a starting model and any picks go in, and each step of the fit is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.layout import heading, plot_grid, shared_range
from dashboard.frame import pulse
from dashboard.frame.controls import Offer
from dashboard.frame.fit_views import ResolutionView, parameter_table
from dashboard.frame.method_page import MethodPage
from dashboard.frame.model_editor import ModelEditor
from dashboard.frame.sources import Source
from dashboard.pages.waveforms import sources
from dashboard.pages.waveforms.format1 import FORMAT1
from seiscore._arrays import Ints
from seiscore.methods.bounds import BoundsSettings
from seiscore.methods.waveforms import WaveformFit
from seiscore.methods.waveforms.settings import MAX_STAGES
from seiscore.methods.waveforms.windows import dominant_period
from seiscore.plots import waveforms as plots
from seiscore.registry.waveforms import METHOD
from seiscore.settings import Settings, setting, settings_of

_BORROWED_START = "The start is an example's model, whose velocities are kept. Upload your own."
_BANDS = {"As many as the window allows": None, "1 (full band only)": 1}
_BANDS |= {str(count): count for count in range(2, MAX_STAGES + 1)}
_MOST_LISTED = 500
# What Depth bounds computes after its envelope, and this page does not need.
_EXTRAS = ("confidence", "ensemble", "plan", "sharpen")


@dataclass(frozen=True, kw_only=True)
class WaveformsView(Settings):
    after: float | None = setting(
        None,
        "Window",
        "How long after the first arrival the records are fitted. A blank chooses.",
        unit="s",
        above=0,
    )


class WaveformsPage(MethodPage):
    """Fit `records` by changing the thicknesses of `model`, beside the bounds from any `picks`."""

    method, view_settings, format1 = METHOD, WaveformsView, FORMAT1
    _period: tuple[object, float] = None, 1.0

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.editor = ModelEditor(self, self.sources["model"])
        sources.remember(self.sources)

    @property
    def fit(self) -> WaveformFit | None:
        return self.result

    @property
    def period(self) -> float:
        """The dominant period of the records (s)."""
        if self._period[0] is not self.records:
            known = self.source.preset.get("frequency")
            self._period = self.records, 1 / known if known else dominant_period(self.records)
        return self._period[1]

    def make_sources(self) -> list[Source]:
        pulse.adopt_files(self.workspace, self.route)
        return sources.make_sources(self, METHOD.examples)

    def baseline(self) -> dict[str, Any]:
        return {**super().baseline(), "wavelet": self.source.preset.get("wavelet", "solve")}

    def take(self, source: Source, *, carry: bool) -> None:
        if source is self.source:
            with self._quietly():
                for name in ("model", "picks"):
                    self.sources[name].open(None, None)
                    setattr(self, name, self.sources[name].data[name])
        sources.remember(self.sources)
        super().take(source, carry=carry)

    def arguments(self) -> dict[str, Any]:
        given = pulse.with_files(self, super().arguments())
        if self.after is not None:
            given["window"] = float(f"{2 * self.period:.2g}"), self.after
        key, saved = self.sources["picks"].key, self.workspace.settings
        chosen = saved.get(f"bounds/{key}", {}) | saved.get(f"data/{key}", {})
        known = settings_of(BoundsSettings).keys() - _EXTRAS
        if self.picks is not None and key != self.key and known & chosen.keys():
            given["bounds"] = {name: chosen[name] for name in chosen if name in known}
        return given

    def for_other_pages(self) -> dict[str, Any]:
        return {"Waveforms": self.result.model}

    def headlines(self) -> Sequence[str]:
        borrowed = self.source.example is None and self.sources["model"].example is not None
        return [*[_BORROWED_START] * borrowed, *super().headlines()]

    def offers(self) -> dict[str, Offer]:
        rows = range(min(len(self.records), _MOST_LISTED))
        period = self.result.problem.period if self.has_result() else self.period
        return pulse.offers(self, float(f"{1 / period:.2g}")) | {
            "from_bounds": Offer(visible=self.picks is not None),
            "stages": Offer(options=_BANDS),
            "exclude": Offer(
                options={f"{row + 1}: {self.records.describe(row)}": row for row in rows}
            ),
        }

    def controls(self) -> list[Any]:
        def rare() -> list[Any]:
            names = ("free_surface", "free", "exclude", "after", "max_lag", "step", "stages")
            return [self.control(name, box=True) for name in (*names, "objective", "positivity")]

        def times() -> list[Any]:
            return [self.sources["picks"].view(), self.control("from_bounds")]

        return [
            *(heading("Data"), self.source.view()),
            *(heading("Start"), self.sources["model"].view()),
            self.fold("Travel-time picks", times),
            *(heading("Inversion"), self.run_buttons("Invert", stepping=True)),
            *map(self.control, ("method", "damping", "smoothing", "time_weight")),
            *(self.fold("More settings", rare), heading("Source"), *pulse.controls(self)),
        ]

    def _deciding_trace(self, rows: Ints) -> Ints:
        """The trace that holds most of these rows of the appraisal."""
        return np.argsort(-np.bincount(self.result.trace_of(rows)))[:1]

    def _thicknesses(self) -> pd.DataFrame:
        fit, truth = self.result, self.truth
        layers, free = fit.to_dataframe(), fit.problem.free
        chosen, base = layers.iloc[free], layers.iloc[free[-1] + 1]
        table = pd.DataFrame(
            {
                "parameter": [*fit.appraisal.names, "base"],
                "unit": "km",
                "value": [*chosen["thickness"], base["depth"]],
                "error": [*chosen["thickness_error"], base["depth_error"]],
            }
        )
        if truth is not None and np.array_equal(truth.velocity, fit.layers.velocity):
            table["true"] = [*truth.thickness[free], truth.depth[free[-1] + 1]]
        return table

    def plots(self) -> pn.Column:
        across = shared_range()

        def plot(drawing: Any, **options: Any) -> pn.pane.Bokeh:
            return self.plot(
                drawing.__name__, lambda: drawing.figure(self.result), ["result"], **options
            )

        def section() -> Any:
            rows = (row for row in self.selection if row < len(self.result.problem.data))
            return plots.section.figure(self.result, next(rows, None))

        def result() -> Any:
            return self.plot(
                "fit", lambda: plots.profile.figure(self.result, self.truth), ["result"]
            )

        def start() -> pn.Column:
            parts = self.editor.plot(), self.editor.table(["vp"])
            return pn.Column(*parts, sizing_mode="stretch_both", margin=0)

        def resolution() -> ResolutionView:
            final = lambda: self.result.appraisal if self.result.finished else None  # noqa: E731
            self.resolution = ResolutionView(self, final, self._deciding_trace)
            return self.resolution

        by_trace = {"Misfit": plots.misfits, "Lag": plots.lags}
        side: dict[str, Any] = {
            "Resolution": resolution,
            "Layers": partial(parameter_table, self, self._thicknesses),
        }
        side |= {"Wavelet": partial(plot, plots.wavelet), "Notes": self.details}
        return plot_grid(
            ["section model history", "section model side", "traces model side"],
            "minmax(300px, 4fr) minmax(280px, 3fr) minmax(300px, 3fr)",
            "4fr 2fr 4fr",
            section=self.plot("section", section, ["selection"], x_range=across),
            model=self.tabs({"Result": result, "Edit the start": start}),
            traces=self.tabs(
                {k: partial(plot, each, x_range=across) for k, each in by_trace.items()}
            ),
            history=plot(plots.history),
            side=self.tabs(side),
        )
