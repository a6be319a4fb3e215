"""Model and rays: the rays and their curves follow every edit of the model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import panel as pn

from dashboard.components.layout import heading, plot_grid, shared_range
from dashboard.frame.controls import Offer
from dashboard.frame.downloads import File
from dashboard.frame.model_source import ModelPage
from dashboard.frame.picks_source import PicksSource
from dashboard.frame.sources import Source
from dashboard.pages.rays.format1 import FORMAT1
from seiscore.io import format_model
from seiscore.methods.rays import Rays
from seiscore.methods.rays.result import planet_radius, usual_reach
from seiscore.plots import rays as plots
from seiscore.registry.rays import METHOD
from seiscore.settings import Settings, setting

PHASES = (
    *("P", "S", "first", "reflections", "S reflections", "Pg", "Pn", "PmP", "Sn", "SmS"),
    *("p", "pP", "sP", "PP", "PcP", "ScS", "Pdiff", "PKP", "PKiKP", "PKIKP", "SKS"),
)
# km. No earthquake is deeper, so a slider to the centre of the earth would be mostly wasted.
_DEEPEST_SOURCE = 700.0
_NOT_TRACED = {"result", "selection", "reduction_velocity"}


@dataclass(frozen=True, kw_only=True)
class RaysView(Settings):
    other_phases: Sequence[str] = setting(
        (), "Other phases", "Any names in TauP's spelling, such as sS, PKKP or Pv410P."
    )


class RaysPage(ModelPage):
    """Edit a 1-D `model` and see its rays and travel-time curves, over any `picks`."""

    method, view_settings, format1, distances = METHOD, RaysView, FORMAT1, ("max_distance",)

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        if not (self.state() or given.get("link")) and self.key.endswith(
            next(iter(METHOD.examples))
        ):
            self._suit_example_to_picks()

    @classmethod
    def warm_up(cls) -> None:
        super().warm_up()
        for example in (build() for build in METHOD.examples.values()):
            METHOD.function(**example.data, **example.settings)

    @property
    def scene(self) -> Rays | None:
        """The result, under its earlier name."""
        return self.result

    def make_sources(self) -> list[Source]:
        return [*super().make_sources(), PicksSource(self, {}, optional=True)]

    def suggested(self) -> dict[str, Any]:
        deep = np.ptp(self.model.depth) > planet_radius(self.model) / 4
        spherical = bool(deep or (self.picks is not None and self.picks.in_degrees))
        reach = usual_reach(self.model, None, spherical)
        phase = ("first",) if spherical else ("P",)
        return {"spherical": spherical, "max_distance": reach, "phase": phase}

    def baseline(self) -> dict[str, Any]:
        return super().baseline() | ({} if self.picks is None else {"max_distance": None})

    def take(self, source: Source, *, carry: bool) -> None:
        super().take(source, carry=carry)
        if source is not self.source and self.picks is not None:
            self.max_distance = None
            self._suit_example_to_picks()

    def _suit_example_to_picks(self) -> None:
        """An untouched example gives way to one on the scale of a planet, or of a building site."""
        if self.picks is not None and self.source.example is not None:
            if self.picks.in_degrees:
                self.source.choose("Whole earth (ak135)")
            elif self.picks.distance.max() < 2:
                self.source.choose("Soil over bedrock")

    def arguments(self) -> dict[str, Any]:
        given = super().arguments() | {"phase": (*self.phase, *self.other_phases)}
        given.pop("reduction_velocity", None)  # It changes one plot, and no ray.
        return given

    def changed(self, names: set[str]) -> None:
        # A selected arrival is known by its row, which other rays would give to another.
        if self.selection and names - _NOT_TRACED and "selection" not in names:
            self.selection = []
        super().changed(names)

    def downloads(self) -> dict[str, File]:
        model = ("model.csv", lambda: format_model(self.result.model))
        return {"Model": model, **super().downloads()}

    def offers(self) -> dict[str, Offer]:
        depth, vp = self.model.depth, self.model.vp
        reach = self.max_distance or usual_reach(self.model, self.picks, self.spherical)
        deepest = depth[0] + min(np.ptp(depth) or reach / 4, _DEEPEST_SOURCE)
        farthest = min(3 * reach, 180) if self.spherical else 3 * reach
        return {
            "phase": Offer(options={name: name for name in PHASES}),
            "max_distance": Offer(reach, (farthest / 30, farthest), unit=self.distance_unit),
            "reduction_velocity": Offer(
                float(f"{0.96 * vp.max():.2g}"), (vp.min() / 2, 1.5 * vp.max())
            ),
            **dict.fromkeys(("source_depth", "receiver_depth"), Offer(span=(depth[0], deepest))),
        }

    def controls(self) -> list[Any]:
        control = self.control
        return [
            *(heading("Model"), self.source.view(), heading("Data"), self.sources["picks"].view()),
            *(heading("Settings"), control("phase"), control("spherical")),
            control("reduction_velocity", switch="Reduced time"),
            *(control("source_depth"), control("max_distance")),
            self.fold(
                "More settings", lambda: [control("receiver_depth"), control("other_phases")]
            ),
        ]

    def _turning_depth(self) -> float | None:
        depths = self.result.arrivals.bottom_depth if self.has_result() else ()
        return next((depths[row] for row in self.selection if row < len(depths)), None)

    def plots(self) -> pn.Column:
        across, only = shared_range(), ["result"]

        def section() -> Any:
            return plots.section.figure(self.result, self.editor.limits[1], self.selection)

        def times() -> Any:
            return plots.times.figure(self.result, self.reduction_velocity)

        return plot_grid(
            ["profile rays delay", "table time slowness"],
            "minmax(250px, 1fr) 2fr 1fr",
            "1fr 1fr",
            rays=self.plot("rays", section, ["selection"], x_range=across),
            time=self.plot("time", times, ["reduction_velocity"], x_range=across),
            profile=self.editor.plot(self._turning_depth, "selection"),
            table=self.editor.table(),
            slowness=self.plot(
                "slowness", lambda: plots.slopes.figure(self.result), only, x_range=across
            ),
            delay=self.plot("delay", lambda: plots.delays.figure(self.result), only),
        )
