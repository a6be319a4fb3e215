"""Wires the picks and the settings to the inversion, and each iterate to the plots."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
from bokeh.models import Range1d

from dashboard.components.bullets import bulleted
from dashboard.components.downloads import Downloads, File
from dashboard.components.layout import heading, lazy_tabs, plot_grid
from dashboard.components.picks_source import PicksSource
from dashboard.components.run_control import RunControl
from dashboard.components.runner import Runner
from dashboard.components.switch import switch
from dashboard.components.text import text
from dashboard.pages.base import Page
from dashboard.pages.tomography import exports, layers
from dashboard.pages.tomography.fit import FitPlots
from dashboard.pages.tomography.section import MAX_RAYS_DRAWN, Section, frame
from dashboard.pages.tomography.settings import TomographyControls
from dashboard.pages.tomography.solve import invert
from dashboard.pages.tomography.trust import TrustView
from dashboard.plots.convergence import ConvergencePlot
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore.examples.tomography import EXAMPLE_LINES
from seiscore.io import format_picks
from seiscore.methods.tomography import Tomogram
from seiscore.methods.tomography.advice import ASSUMPTIONS, CONVERGED, FITTED

PROFILE = "Tomography: mean along the line"
_HINT = "Click a pick to see its ray."
_EXAMPLES = {
    title: partial(lambda build: build().picks, build) for title, build in EXAMPLE_LINES.items()
}


class TomographyPage(Page):
    """The velocity section under a line of `picks`. `tomogram` is the iterate on show."""

    route = "tomography"

    def __init__(self, *, picks: Picks | None = None, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        self.tomogram: Tomogram | None = None
        self._framed = False
        self._ranges = Range1d(), Range1d()
        self.data = PicksSource(_EXAMPLES, self.messages, self.workspace, picks=picks)
        self.settings = TomographyControls(self.workspace, self._solve)
        self.run = RunControl(
            self.messages, self._iterates, self._show, _progress, label="Invert", stepping=True
        )
        self.section, self.fit = Section("velocity", self._ranges), FitPlots()
        self.trust = TrustView(Section("trust", self._ranges), self.messages, self._say)
        self.convergence = ConvergencePlot(quantity="χ² per pick")
        self.rays = switch("Rays", f"Draw the rays of up to {MAX_RAYS_DRAWN} picks.")
        self.unmasked = switch("Unmasked", "Also show where no ray passes: the start, smoothed.")
        self._details = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both")
        self._starting = Runner(self.messages, slow=True)
        self._lay_out()
        self.data.param.watch(lambda _: self._begin(), "picks")
        self.run.param.watch(self._on_running, "running")
        for control in (self.rays, self.unmasked):
            control.param.watch(lambda _: self._draw_section(), "value")
        self.fit.picks.selected.on_change("indices", lambda attr, old, new: self._light())
        self._begin()

    @property
    def _loaded(self) -> Picks:
        assert self.data.picks is not None, "this page always has an example to fall back on"
        return self.data.picks

    def _lay_out(self) -> None:
        self.controls = [
            *(heading("Data"), self.data),
            *(heading("Inversion"), self.settings.layout(), self.run),
            *(heading("How far to trust it"), self.trust.layout()),
            pn.Row(self.rays, self.unmasked, margin=0),
        ]
        fill = partial(pn.pane.Bokeh, sizing_mode="stretch_both", margin=0)
        tabs = {
            "Residuals": lambda: fill(self.fit.residual),
            "Convergence": lambda: fill(self.convergence.figure),
            "Details": lambda: self._details,
        }
        self.plots = plot_grid(
            ["section time", "trust side"],
            "2fr minmax(330px, 1fr)",
            "1fr 1fr",
            section=self.section.figure,
            trust=self.trust.section.figure,
            time=self.fit.time,
            side=lazy_tabs(tabs),
        )
        files: dict[str, File] = {
            "Picks": ("picks.csv", lambda: format_picks(self._loaded)),
            "Section": ("tomography.zip", partial(self._write, exports.section_files)),
            "Python": ("tomography.py", partial(self._write, exports.script)),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="tomography.png")
        self.downloads.enable(False)

    def _write(self, writer: Callable[..., Any]) -> Any:
        return "" if self.tomogram is None else writer(self.tomogram, self.trust.tests.values())

    def _begin(self) -> None:
        build = EXAMPLE_LINES.get(self.data.choice.shown)
        self.settings.begin(self._loaded)
        self.trust.begin(build() if build else None)
        self.tomogram, self._framed = None, False
        self.answer.object = "No section yet for these picks."
        self.messages.show_notes([])
        self.section.clear("Velocity", "Drawn once these picks have been inverted.")
        self.section.show_lines(self.section.rays, [])
        self.fit.clear()
        self.run.reset()
        self.trust.forget()
        self.downloads.enable(False)
        # The start gives the sliders their scales, which a reload or a link must wait for.
        iterates = invert(self.data.choice.shown, self._loaded, {})
        self._starting.submit(partial(next, iterates), self._on_start)

    def _on_start(self, start: Tomogram) -> None:
        if self.run.job is None:
            self._show(start)
            self._solve()

    def _on_running(self, _: object) -> None:
        if not self.run.running:
            self.downloads.enable(self.tomogram is not None)

    def _solve(self) -> None:
        self.run.start()

    def _iterates(self) -> Iterator[Tomogram]:
        self.trust.forget()
        return invert(self.data.choice.shown, self._loaded, self.settings.options)

    def _show(self, tomogram: Tomogram) -> None:
        self.tomogram = tomogram
        if not self._framed:
            frame(self._ranges, tomogram)
            self._framed = bool(tomogram.stopped)
        self.settings.follow(tomogram)
        self._draw_section()
        self.fit.show(tomogram)
        self._light()
        so_far = [each.chi2 for each in self.run.history if each.iteration <= tomogram.iteration]
        noise = tomogram.problem.noise
        self.convergence.show(so_far, target=float(noise.aim[0] / noise.error[0]) ** 2)
        self.downloads.enable(True)
        if tomogram.stopped and self.data.choice.shown not in EXAMPLE_LINES:
            self.workspace.profiles[PROFILE] = tomogram.mean_profile()
        self._say()
        self.trust.show(tomogram)

    def _draw_section(self) -> None:
        if (tomogram := self.tomogram) is not None:
            self.section.show(tomogram, layers.velocity(tomogram, self.unmasked.value))
            some = tomogram.ray_sketch[:: 1 + len(tomogram.picks) // MAX_RAYS_DRAWN]
            self.section.show_lines(self.section.rays, some if self.rays.value else [])

    def _light(self) -> None:
        drawn = self.fit.rows
        rows = [drawn[k] for k in self.fit.picks.selected.indices if k < len(drawn)]
        sketches = None if self.tomogram is None else self.tomogram.ray_sketch
        rays = [] if sketches is None else list(sketches[rows[:MAX_RAYS_DRAWN]])
        for section in (self.section, self.trust.section):
            section.show_lines(section.lit, rays)

    def _say(self) -> None:
        if (tomogram := self.tomogram) is None:
            return
        stage = f"Iteration {tomogram.iteration}. " if tomogram.iteration else "The start. "
        test = self.trust.tests.get(self.trust.choice.value)
        said = ("" if tomogram.stopped else stage) + tomogram.sentence()
        self.answer.object = f"{said} {test.sentence()}" if test else said
        settled = tomogram.stopped in ("", FITTED, CONVERGED)
        doubts = [] if settled else [f"Stopped because {tomogram.stopped}."]
        self.messages.show_notes([*doubts, *tomogram.notes] or [_HINT])
        parts = {"Chosen": tomogram.choices(), "Assumed": ASSUMPTIONS, "Read": tomogram.picks.notes}
        self._details.object = bulleted(parts)

    def assumptions(self) -> list[str]:
        return [*ASSUMPTIONS, *([] if self.tomogram is None else self.tomogram.choices())]

    def tables(self) -> dict[str, pd.DataFrame]:
        if (tomogram := self.tomogram) is None:
            return {}
        return tomogram.tables()


def _progress(tomogram: Tomogram) -> tuple[None, str]:
    return None, f"Iteration {tomogram.iteration}: χ² = {tomogram.chi2:.2f}."
