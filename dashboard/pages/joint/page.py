"""Shah and Udwadia's section: drag the true events and the sensors, and both solvers run again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import PointDrawTool

from dashboard.components.layout import heading, plot_grid
from dashboard.frame.controls import Offer
from dashboard.frame.fit_views import ResolutionView, parameter_table
from dashboard.frame.method_page import MethodPage
from dashboard.pages.joint.format1 import FORMAT1
from seiscore.errors import InputError
from seiscore.methods.joint import Spreads
from seiscore.methods.joint.problem import DEFAULT_ERROR, USUALLY_FREE
from seiscore.methods.joint.synthetic import BOTTOM, LAYERED, WIDTH
from seiscore.plots import joint as plots
from seiscore.plots.figure import Figure
from seiscore.registry.joint import METHOD
from seiscore.settings import Settings, setting

_KINDS = {
    "x": "x",
    "depth": "depth",
    "origin time": "time",
    "velocity": "velocity",
    "surface velocity": "surface",
}
_GRADIENTS = [f"gradient_{number}" for number in range(1, 6)]
_TRUTH = ("true_surface", "true_lateral", *_GRADIENTS)
_SPREADS = ("position", "time", "gradient")
_TABLE_STYLE = "table { font-size: 12px; width: 100% } td, th { padding: 3px 4px !important }"


def _gradient(layer: int) -> Any:
    about = "The true gradient in this layer, which is 2.8 km thick."
    return setting(None, f"dv/dz in layer {layer}", about, unit="1/s", span=(-0.1, 0.6))


@dataclass(frozen=True, kw_only=True)
class JointView(Settings):
    """A slider for each of the `true_gradients`."""

    gradient_1: float | None = _gradient(1)
    gradient_2: float | None = _gradient(2)
    gradient_3: float | None = _gradient(3)
    gradient_4: float | None = _gradient(4)
    gradient_5: float | None = _gradient(5)


class JointPage(MethodPage):
    """Events and velocity from `picks`, or from a synthetic section if there are none."""

    method, view_settings, format1 = METHOD, JointView, FORMAT1
    _tool: Any = None

    @property
    def fit(self) -> Any:
        return self.result

    def arguments(self) -> dict[str, Any]:
        given, moved = super().arguments(), [getattr(self, name) for name in _GRADIENTS]
        if any(each is not None for each in moved):
            pairs = zip(moved, self.true_gradients or LAYERED.gradients, strict=False)
            given["true_gradients"] = tuple(usual if own is None else own for own, usual in pairs)
        return given

    def move(self, x: Sequence[float], depth: Sequence[float], sensors: Sequence[float]) -> None:
        """Put the true events and the sensors at these places (km), within the section."""
        times = [event[2] for event in self.events or LAYERED.events]
        with self.messages.catching():
            if not len(x) == len(depth) == len(times):
                raise InputError("events can be moved, but not added or removed")
            across, down, places = (
                np.clip(values, 0, most).round(2).tolist()
                for values, most in ((x, WIDTH), (depth, BOTTOM), (sensors, WIDTH))
            )
            moved = replace(
                LAYERED, events=tuple(zip(across, down, times, strict=True)), sensors=tuple(places)
            )
            self.param.update(events=moved.events, sensors=moved.sensors)

    def offers(self) -> Mapping[str, Offer]:
        synthetic = self.picks is None
        spreads = Spreads() if synthetic else Spreads.of_a_guess(self.picks)
        names: Sequence[str] = ()
        free = USUALLY_FREE
        if self.has_result():
            problem = self.result.problem
            names, free = problem.names, tuple(dict.fromkeys(problem.kinds[problem.free].tolist()))
        gradients = zip(_GRADIENTS, self.true_gradients or LAYERED.gradients, strict=False)
        error = (
            self.noise
            if synthetic
            else self.picks.error is not None and np.median(self.picks.error)
        )
        return {
            **{
                name: Offer(visible=synthetic)
                for name in ("noise", "seed", "error_growth", *_TRUTH)
            },
            **{name: Offer(usual, visible=synthetic) for name, usual in gradients},
            **{f"{name}_spread": Offer(getattr(spreads, name)) for name in _SPREADS},
            "surface_velocity": Offer(visible=not synthetic),
            "error": Offer(error or DEFAULT_ERROR),
            "free": Offer(free, options=_KINDS),
            "fixed": Offer(options={name: name for name in names}),
        }

    def controls(self) -> list[Any]:
        control = self.control

        def rare() -> list[Any]:
            sliders = ("error_growth", *(f"{name}_spread" for name in _SPREADS), "fixed")
            boxes = ("gradient", "max_iterations", "seed", "race", "formal_errors")
            return [*map(control, sliders), *(control(name, box=True) for name in boxes)]

        truth = self.fold("True velocity", lambda: list(map(control, _TRUTH)))
        self.follow(lambda: setattr(truth, "visible", self.picks is None), ["picks"])
        return [
            *(heading("Data"), self.source.view(), control("noise"), truth),
            *(control("surface_velocity", box=True), heading("Inversion")),
            *map(control, ("free", "blocks", "error", "damping", "solver")),
            *(self.run_buttons(stepping=True), self.fold("More settings", rare)),
        ]

    def plots(self) -> pn.Column:
        def drawn(name: str) -> Any:
            return self.plot(name, lambda: getattr(plots, name).figure(self.result), ["result"])

        section = self.plot("section", self._section, ["result"])
        self.follow(self._allow_dragging, ["result"])
        self.resolution = ResolutionView(self, lambda: self.result.appraisal, first="depth 1")
        lesser: dict[str, Any] = {
            "Misfit": self._measures,
            "v(z)": partial(drawn, "profiles"),
            "Residuals": partial(drawn, "residuals"),
            "Values": partial(parameter_table, self, self._unknowns, self.resolution.select),
            "Notes": self.details,
        }
        return plot_grid(
            ["section resolution convergence", "section resolution side"],
            "minmax(320px, 10fr) 8fr minmax(320px, 8fr)",
            "1fr 1fr",
            section=section,
            resolution=self.resolution.layout,
            convergence=drawn("convergence"),
            side=self.tabs(lesser),
        )

    def _section(self) -> Figure:
        figure = plots.section.figure(self.result)
        return figure.plus(title="Drag the stars and the sensors") if self.result.truth else figure

    def _unknowns(self) -> pd.DataFrame:
        fit = self.result
        frame = fit.to_dataframe().drop(columns="resolution")
        if fit.truth is not None:
            true = dict(zip(fit.truth.names(fit.problem.picks), fit.truth.vector(), strict=True))
            frame["true"] = frame["parameter"].map(true)
        return frame[fit.problem.free]

    def _measures(self) -> pn.pane.DataFrame:
        """Plain HTML, since a Tabulator misses the rows that arrive while it is first drawn."""
        look = {"sizing_mode": "stretch_width", "stylesheets": [_TABLE_STYLE], "margin": (4, 0)}
        pane = pn.pane.DataFrame(index=False, float_format="{:.3g}".format, **look)

        def fill() -> None:
            pane.object = self.result.error_measures() if self.has_result() else None

        self.follow(fill, ["result"])
        return pane

    def _allow_dragging(self) -> None:
        live = self.live["section"]
        if not (self.has_result() and self.result.truth) or self._tool in live.plot.tools:
            return
        events, sensors = marks = live.marks("events"), live.marks("sensors")
        self._tool = PointDrawTool(renderers=[m.renderer for m in marks], add=False, visible=False)
        live.plot.add_tools(self._tool)
        live.plot.toolbar.update(active_drag=self._tool, active_tap=self._tool)

        def on_change(attr: str, old: Any, new: Any) -> None:
            # The server's own drawing arrives here too, and then matches the layer.
            dragged = any(
                not np.array_equal(each.source.data[axis], each.layer.columns[axis])
                for each in marks
                for axis in "xy"
                if each.layer is not None
            )
            if dragged:
                places = events.source.data["x"], events.source.data["y"], sensors.source.data["x"]
                for each in marks:
                    each.layer = None
                if self.picks is None:
                    self.move(*places)
                if not self.run.running:
                    self.refresh({"result"})

        for each in marks:
            each.source.on_change("data", on_change)
