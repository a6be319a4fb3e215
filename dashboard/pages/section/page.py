"""Depth to rock: one fit of the picks, and a band that follows the velocity and the boreholes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from dashboard.components.layout import heading, plot_grid, shared_range
from dashboard.frame.controls import Offer
from dashboard.frame.downloads import File
from dashboard.frame.method_page import MethodPage
from dashboard.frame.pick_table import PickTable
from dashboard.pages.section.boreholes import Boreholes
from seiscore.methods.section import Section, revise_section, words
from seiscore.methods.section.settings import MAX_LAYERS
from seiscore.plots import section as plots
from seiscore.registry.section import METHOD
from seiscore.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class SectionView(Settings):
    """What is drawn over the section."""

    rays: bool = setting(True, "Rays", "Some of the rays, to show where the picks have been.")
    classical: bool = setting(
        True, "Plus-minus and GRM", "Depths by the two classical hand methods, as a check."
    )
    samples: bool = setting(
        False, "Samples from the band", "A dozen surfaces, each as likely as the others."
    )


class SectionPage(MethodPage):
    """The layered section under a line of `picks`."""

    method, view_settings, quick = METHOD, SectionView, True

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Section]:
        earlier, settings = self.result, dict(arguments)
        same_picks = earlier is not None and settings.pop("picks") is earlier.picks

        def results() -> Iterator[Any]:
            revised = revise_section(earlier, **settings) if same_picks else None
            found: Iterable[Any] = [revised] if revised else self.method.steps(**arguments)
            for result in found:
                _ = result.model, result.details()  # found here, off the event loop
                yield result

        return results()

    def headlines(self) -> Sequence[str]:
        return [*words.warnings(self.result), *words.unseen_sentence(self.result, brief=True)]

    def downloads(self) -> Mapping[str, File]:
        return {**super().downloads(), "DXF": ("section.dxf", lambda: self.result.dxf())}

    def offers(self) -> dict[str, Offer]:
        counts = {str(count): count for count in range(2, MAX_LAYERS + 1)}
        offered = {"layers": Offer(options={"Let the picks decide": None} | counts)}
        if self.has_result():
            layered = self.result.rivals.layered()
            fit = self.result.best
            met = fit.section.velocity(*fit.rays.vertices[::10, :2].T)
            middle = np.median(layered.midway(layered.fit.layers - 1))
            offered["velocity"] = Offer(round(middle, 1) or middle, (met.min(), met.max()))
            offered["error"] = Offer(float(f"{np.median(self.result.best.deviation):.2g}"))
        return offered

    def controls(self) -> list[Any]:
        control, holes = self.control, Boreholes(self)
        add = "Put a borehole where it would narrow the band most. Then type its depth, or drag it."
        return [
            *(heading("Data"), self.source.view()),
            *(heading("Question"), control("velocity", switch="Depth to a velocity")),
            *(heading("What you know"), control("layers"), holes.view()),
            pn.Row(
                self.button("Add a borehole", add, holes.add),
                self.reset_button("Remove all", "boreholes"),
                margin=0,
            ),
            self.words(lambda: "\n".join(self._advice())),
            *(heading("Show"), control("rays"), control("classical"), control("samples")),
            self.fold("More settings", self._rare, opened=bool(self.known_velocities)),
        ]

    def _rare(self) -> list[Any]:
        control = self.control
        return [
            control("known_velocities"),
            control("model_error"),
            control("error", box=True),
            self.run_buttons(),
        ]

    def _advice(self) -> list[str]:
        effects = [each for each in self.result.bands.effects if not each.contradicts]
        return [words.effect_sentence(self.result, each) for each in effects] + self.result.advice()

    def plots(self) -> pn.Column:
        along = shared_range()

        def drawn(drawing: Any, **more: Any) -> Any:
            show = [name for name in ("rays", "classical", "samples") if getattr(self, name)]
            truth = self.truth and (
                self.truth.x,
                self.truth.depth_to(self.result.settings.velocity),
            )
            return drawing.figure(self.result, show, truth=truth, **more)

        def plain(name: str, drawing: Any) -> Any:
            return self.plot(name, lambda: drawing.figure(self.result), ["result"])

        return plot_grid(
            ["section section", "times side"],
            "1fr 1fr",
            "6fr 5fr",
            section=self.plot(
                "section",
                lambda: drawn(plots.cross_section, selected=self.selection),
                x_range=along,
                hook=Boreholes(self).let_drag,
            ),
            times=plain("times", plots.times),
            side=self.tabs(
                {
                    "Depth": lambda: self.plot(
                        "depth", partial(drawn, plots.depths), x_range=along
                    ),
                    "Residuals": partial(plain, "residuals", plots.residuals),
                    "Table": self.table,
                    "Layers": partial(self.table, "Layers"),
                    "Notes": self.details,
                    "Picks": partial(PickTable, self),
                }
            ),
        )
