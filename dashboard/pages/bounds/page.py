"""Wires the picks and the settings to the envelope: coarse at once, then fine."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from dashboard.components.downloads import Downloads
from dashboard.components.layout import heading, lazy_tabs, plot_grid
from dashboard.components.pick_table import PickTable
from dashboard.components.picks_source import PicksSource
from dashboard.components.runner import Runner
from dashboard.components.slider import QuantitySlider
from dashboard.components.text import text
from dashboard.pages.base import Page
from dashboard.pages.bounds import words
from dashboard.pages.bounds.curves import CurvePlots
from dashboard.pages.bounds.profile import BoundsProfile
from dashboard.pages.bounds.settings import BoundsControls
from dashboard.pages.bounds.solve import Solution, solve
from dashboard.theme import BUTTON
from dashboard.workspace import Workspace
from seiscore import Bounds, Model, Picks
from seiscore.examples.picks import EXAMPLE_PICKS
from seiscore.io import format_picks
from seiscore.methods.bounds import FittedModel
from seiscore.methods.bounds.result import Edge
from seiscore.reports.bounds import envelope_table, result_files
from seiscore.units import round_figures

# s. Long enough for a coarse envelope, and short enough not to hold up the server.
OPENING_PATIENCE = 0.2
_EXAMPLES = {
    title: partial(lambda build: build().picks, build) for title, build in EXAMPLE_PICKS.items()
}


class BoundsPage(Page):
    """The depths that `picks` allow for each velocity. `bounds` is the result on show."""

    route = "bounds"

    def __init__(self, *, picks: Picks | None = None, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        self.solution: Solution | None = None
        self.extremal: FittedModel | None = None
        self._truth: Model | None = None
        self._request = 0
        self._fresh = True
        self._coarse = Runner(self.messages)
        self._fine, self._search = (Runner(self.messages, slow=True) for _ in range(2))
        self.data = PicksSource(_EXAMPLES, self.messages, self.workspace, picks=picks)
        self.settings = BoundsControls(self._solve)
        self.table = PickTable(self._loaded, self.messages, self._on_edit)
        self.profile, self.curves = BoundsProfile(self.click), CurvePlots()
        self.velocity = QuantitySlider("Velocity", "The velocity that the sentence is about.")
        self._details = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both")
        self._lay_out()
        self.data.param.watch(self._on_picks, "picks")
        self.velocity.param.watch(self._on_velocity, "value")
        self.table.param.watch(self._light_selection, "selected")
        self.curves.picks.selected.on_change(
            "indices", lambda attr, old, new: self._on_plot_selection()
        )
        self._start(OPENING_PATIENCE)

    @property
    def bounds(self) -> Bounds | None:
        return None if self.solution is None else self.solution.bounds

    @property
    def _loaded(self) -> Picks:
        assert self.data.picks is not None, "this page always has an example to fall back on"
        return self.data.picks

    def _lay_out(self) -> None:
        def button(label: str, tooltip: str, action: Callable[[], None]) -> pmui.Button:
            return pmui.Button(
                label=label, description=tooltip, on_click=lambda _: action(), **BUTTON
            )

        reach = "A model that fits, and reaches this velocity as {} as it can."
        models = pn.Row(
            button("Shallowest", reach.format("soon"), partial(self.show_extremal, "shallowest")),
            button("Deepest", reach.format("late"), partial(self.show_extremal, "deepest")),
            button("Keep", "Open the model on show in Model and rays.", self._keep_model),
            margin=0,
        )
        self.controls = [
            *(heading("Data"), self.data, self.settings.about_data()),
            *(heading("Question"), self.velocity, models),
            *(heading("Assumptions"), self.settings.about_earth()),
        ]
        tabs = lazy_tabs({"Assumptions": lambda: self._details, "Picks": self.table.__panel__})
        self.plots = plot_grid(
            ["profile time residual", "profile slope side"],
            "minmax(300px, 4fr) 3fr minmax(270px, 3fr)",
            "1fr 1fr",
            profile=self.profile.figure,
            time=self.curves.time,
            residual=self.curves.residual,
            slope=self.curves.slope,
            side=tabs,
        )
        writers = {
            "Envelope": ("envelope.csv", lambda solution: envelope_table(solution.bounds)),
            "Models": ("bounds.zip", self._all_files),
            "Python": ("bounds.py", lambda solution: words.script(solution, self.velocity.value)),
        }
        files = {
            label: (name, partial(self._write, write)) for label, (name, write) in writers.items()
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="bounds.png")
        self.downloads.enable(False)

    def _write(self, writer: Callable[[Solution], Any]) -> str | Mapping[str, str]:
        return "" if self.solution is None else writer(self.solution)

    def _all_files(self, solution: Solution) -> dict[str, str]:
        bounds = solution.bounds
        asked = [self.velocity.value] if self.velocity.value > bounds.surface_velocity else []
        return {"picks.csv": format_picks(bounds.picks), **result_files(bounds, asked)}

    def _on_picks(self, _: object) -> None:
        self.table.start(self._loaded)
        self._start()

    def _start(self, patience: float = 0.0) -> None:
        build = EXAMPLE_PICKS.get(self.data.choice.shown)
        self._truth = build().truth if build else None
        self.settings.start(self._loaded, build().settings if build else {})
        self._fresh = True
        self._solve(patience)

    def _on_edit(self) -> None:
        if self.table.picks is not self.data.picks:
            self.workspace.picks = self.table.picks
        self._solve()

    def _solve(self, patience: float = 0.0) -> None:
        self._request += 1
        self._fine.cancel()
        self._search.cancel()
        options = self.settings.options | ({"exclude": self.table.off} if self.table.off else {})
        work = partial(solve, self.table.picks, options)
        self._coarse.submit(
            partial(work, coarse=True),
            partial(self._show_coarse, self._request, work),
            failed=self._mark_stale,
            patience=patience,
        )

    def _show_coarse(self, request: int, work: Callable[..., Solution], solution: Solution) -> None:
        if solution.bounds.picks is not self.table.picks:
            return
        self._show(solution)
        if request == self._request:
            self._fine.submit(partial(work, coarse=False), self._show, failed=self._mark_stale)

    def _show(self, solution: Solution) -> None:
        self.solution, bounds = solution, solution.bounds
        self.settings.follow(bounds)
        self.profile.show(solution, self._truth, refit=self._fresh)
        self.curves.show(solution)
        if self._fresh:
            units, (least, greatest) = bounds.picks.units, bounds.envelope.velocity[[0, -1]]
            self.velocity.span(
                least, greatest, bounds.typical_velocity, unit=units.velocity, scale=units.per_km
            )
        self._fresh = False
        self._details.object = words.details(bounds)
        self.messages.clear_error()
        self.downloads.enable(True)
        self._answer()
        self._light_selection()

    def _on_velocity(self, _: object) -> None:
        if not self._fresh:
            self._search.cancel()
            with pn.io.hold(), self.messages.catching():
                self._answer()

    def _answer(self) -> None:
        if (bounds := self.bounds) is not None:
            self.answer.object = bounds.sentence(self.velocity.value)
            self.profile.mark(bounds, self.velocity.value)
            self._draw_extremal(None, words.HINT)

    def _mark_stale(self) -> None:
        self.answer.object = (
            "No bounds for these picks and settings; the plots show the last that worked."
        )
        self.messages.show_notes([])

    def click(self, velocity: float, depth: float) -> None:
        """Ask about the velocity (km/s) clicked, and show the model on the edge nearer `depth`."""
        if (bounds := self.bounds) is None or velocity <= bounds.surface_velocity:
            return
        self.velocity.value = round_figures(velocity, 3)
        here = bounds.at(self.velocity.value)
        deep = abs(depth - here.depth_max[0]) < abs(depth - here.depth_min[0])
        self.show_extremal("deepest" if deep else "shallowest")

    def show_extremal(self, edge: Edge) -> None:
        """Draw a model that fits and lies on that edge at the velocity in question."""
        if (bounds := self.bounds) is None:
            return
        velocity = self.velocity.value
        self.messages.clear_error()

        def show(fitted: FittedModel) -> None:
            self._draw_extremal(fitted, words.about_extremal(bounds, fitted, velocity, edge))

        self._search.submit(partial(bounds.extremal_model, velocity, edge), show)

    def _draw_extremal(self, fitted: FittedModel | None, note: str) -> None:
        self.extremal = fitted
        model = None if fitted is None else fitted.model
        self.profile.show_profile("extremal", model, None if model is None else model.name)
        self.curves.show_extremal(fitted)
        self._note(note)

    def _note(self, note: str) -> None:
        headlines = [] if self.bounds is None else words.headlines(self.bounds)
        self.messages.show_notes([*headlines, note] if note == words.HINT else [note, *headlines])

    def _keep_model(self) -> None:
        if self.solution is not None:
            self.workspace.model = model = (self.extremal or self.solution.best_fit).model
            self._note(f"Kept “{model.name}”: Model and rays now opens with it.")

    def _on_plot_selection(self) -> None:
        rows, drawn = self.curves.rows, self.curves.picks.selected.indices
        if self._drawn_selection() != sorted(drawn):
            self.table.select([rows[index] for index in drawn if index < len(rows)])

    def _drawn_selection(self) -> list[int]:
        return np.flatnonzero(np.isin(self.curves.rows, self.table.selected)).tolist()

    def _light_selection(self, *_: object) -> None:
        if self._drawn_selection() != sorted(self.curves.picks.selected.indices):
            self.curves.picks.selected.indices = self._drawn_selection()
        if self.solution is not None and not self._fresh:
            chosen = self.solution.picks.reindex(
                [] if self.solution.bounds.spherical else self.table.selected
            )
            self.profile.light(chosen["least_slope"].min(), chosen["greatest_slope"].max())
