"""Depth to rock: one fit of the picks, and a band that follows the velocity and the boreholes."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param

from dashboard.components.layout import heading, plot_grid, shared_range
from dashboard.frame.controls import Offer
from dashboard.frame.downloads import File
from dashboard.frame.method_page import MethodPage
from dashboard.frame.pick_table import PickTable
from dashboard.frame.picks_source import PicksSource
from dashboard.pages.section import crust
from dashboard.pages.section.boreholes import Boreholes
from seiscore.methods.section import Crust, Section, revise_section, words
from seiscore.methods.section.settings import MAX_LAYERS
from seiscore.plots import section as plots
from seiscore.registry.section import METHOD
from seiscore.settings import setting


@dataclass(frozen=True, kw_only=True)
class SectionView(crust.CrustView):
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

    awaited = param.Parameter((), doc="A borehole that awaits its depth, and so is no fact yet.")

    def make_sources(self) -> list[PicksSource]:
        return [PicksSource(self, METHOD.examples)]

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | ({"start": crust.start_from(self.v_in)} if self.v_in else {})

    def shows_phases(self) -> bool:
        return isinstance(self.result, Crust)

    def shows_first_arrivals(self) -> bool:
        return not self.shows_phases()

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Section | Crust]:
        earlier, settings = self.result, dict(arguments)
        same_picks = earlier is not None and settings.pop("picks") is earlier.picks

        def results() -> Iterator[Any]:
            revised = revise_section(earlier, **settings) if same_picks else None
            found: Iterable[Any] = [revised] if revised else self.method.steps(**arguments)
            for result in found:
                _ = result.model, result.details(), result.sentence()  # found off the event loop
                yield result

        return results()

    def headlines(self) -> Sequence[str]:
        if self.shows_phases():
            return self.result.headlines()
        return [*words.warnings(self.result), *words.unseen_sentence(self.result, brief=True)]

    def reword(self, message: str) -> str:
        flag = r"with --phase(, as in \w+=\w+)?"
        return super().reword(re.sub(flag, "in the table under “Phases”", message))

    def downloads(self) -> Mapping[str, File]:
        return {**super().downloads(), "DXF": ("section.dxf", lambda: self.result.dxf())}

    def offers(self) -> dict[str, Offer]:
        counts = {str(count): count for count in range(2, MAX_LAYERS + 1)}
        offered = {"layers": Offer(options={"Let the picks decide": None} | counts)}
        offered |= crust.offers(self)
        if isinstance(self.result, Section):
            layered = self.result.rivals.layered()
            fit = self.result.best
            met = fit.section.velocity(*fit.rays.vertices[::10, :2].T)
            middle = np.median(layered.midway(layered.fit.layers - 1))
            offered["velocity"] = Offer(round(middle, 1) or middle, (met.min(), met.max()))
            offered["error"] = Offer(float(f"{np.median(self.result.best.deviation):.2g}"))
        return offered

    def controls(self) -> list[Any]:
        control = self.control
        coded = lambda: self.picks is not None and self.picks.phase is not None  # noqa: E731
        return [
            *(heading("Data"), self.source.view()),
            self.only(coded, lambda: [heading("Phases"), *crust.phase_table(self)]),
            *(heading("Question"), control("velocity", switch="Depth to a velocity")),
            self.only(self.shows_first_arrivals, self._knowledge),
            *(heading("Show"), control("rays")),
            self.only(
                self.shows_first_arrivals, lambda: [control("classical"), control("samples")]
            ),
            self.only(
                self.shows_phases, lambda: list(map(control, ("station", "phase", "reduced_by")))
            ),
            self.fold("Start and sea", partial(crust.start_and_sea, self), opened=bool(self.v_in)),
            self.fold("More settings", self._rare, opened=bool(self.known_velocities)),
        ]

    def _knowledge(self) -> list[Any]:
        control, holes = self.control, Boreholes(self)
        add = "Start a row where a hole would help most. Type its place and its depth."
        return [
            *(heading("What you know"), control("layers"), holes.view()),
            pn.Row(
                self.button("Add a borehole", add, holes.add),
                self.reset_button("Remove all", "boreholes", "awaited"),
                margin=0,
            ),
            self.words(lambda: "\n".join(self._advice())),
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
        """One grid, which holds the cells of whichever kind of section is on show."""
        grids: dict[bool, pn.Column] = {}
        builders = [
            self._lazily(
                self.shows_first_arrivals,
                lambda: grids.update({False: self._first_arrival_plots()}),
            ),
            self._lazily(self.shows_phases, lambda: grids.update({True: crust.crust_plots(self)})),
        ]

        def wanted() -> pn.Column:
            for build in builders:
                build()
            return grids[self.shows_phases()]

        def swap() -> None:
            if (cells := wanted().objects) != shown.objects:
                shown.objects = list(cells)

        shown = wanted().clone()
        self.follow(swap, ["result"])
        return shown

    def _first_arrival_plots(self) -> pn.Column:
        along = shared_range()

        def drawn(drawing: Any, **more: Any) -> Any:
            show = [name for name in ("rays", "classical", "samples") if getattr(self, name)]
            known, velocity = self.truth, self.result.settings.velocity
            truth = (known.x, known.depth_to(velocity)) if hasattr(known, "depth_to") else None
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
