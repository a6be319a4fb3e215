"""Wires the picks and the settings to the envelope: coarse at once, then fine."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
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
from dashboard.pages.bounds import exports, words
from dashboard.pages.bounds.curves import CurvePlots
from dashboard.pages.bounds.further import FurtherControls
from dashboard.pages.bounds.profile import BoundsProfile
from dashboard.pages.bounds.selection import LinkedSelection
from dashboard.pages.bounds.settings import BoundsControls
from dashboard.pages.bounds.solve import Solution, solve
from dashboard.theme import BUTTON
from dashboard.workspace import Workspace
from seiscore import Bounds, Model, Picks
from seiscore.errors import InputError
from seiscore.examples.picks import EXAMPLE_PICKS
from seiscore.methods.bounds import FittedModel
from seiscore.methods.bounds.envelope import Edge
from seiscore.methods.bounds.sharpened import Sharpened
from seiscore.reports.bounds import envelope_table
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
        self._fresh = self._stale = True
        self._coarse = Runner(self.messages)
        self._fine, self._search = (Runner(self.messages, slow=True) for _ in range(2))
        self.data = PicksSource(_EXAMPLES, self.messages, self.workspace, picks=picks)
        self.settings = BoundsControls(self._solve, self.messages, self.workspace)
        self.further = FurtherControls(
            self.messages, self._solve, self._sharpen, self._show_step, self.show_plan
        )
        self.table = PickTable(self._loaded, self.messages, self._on_edit)
        self.profile, self.curves = BoundsProfile(self.click), CurvePlots()
        self.velocity = QuantitySlider("Velocity", "The velocity that the sentence is about.")
        self._details = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both")
        self._lay_out()
        self.data.param.watch(self._on_picks, "picks")
        self.velocity.param.watch(self._on_velocity, "value")
        self._selection = LinkedSelection(self.table, self.curves, self.profile)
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
            *(self.further.panel, self.settings.rare()),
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
            "Envelope": ("envelope.csv", lambda solution, _: envelope_table(solution.bounds)),
            "Models": ("bounds.zip", exports.all_files),
            "Python": ("bounds.py", exports.script),
        }
        files = {
            label: (name, partial(self._write, write)) for label, (name, write) in writers.items()
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="bounds.png")

    def _write(self, writer: Callable[[Solution, float], Any]) -> str | Mapping[str, str]:
        return "" if self.solution is None else writer(self.solution, self.velocity.value)

    def assumptions(self) -> list[str]:
        return [] if self.solution is None else words.assumptions(self.solution)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {} if self.solution is None else exports.tables(self.solution)

    def edits(self) -> dict[str, Any]:
        return self.table.edits()

    def restore_edits(self, edits: dict[str, Any]) -> None:
        self.table.restore_edits(edits)

    def _on_picks(self, _: object) -> None:
        self.table.start(self._loaded)
        self._start()

    def _start(self, patience: float = 0.0) -> None:
        build = EXAMPLE_PICKS.get(self.data.choice.shown)
        self._truth = build().truth if build else None
        self.settings.start(self._loaded, build().settings if build else None)
        self._fresh = True
        self._solve(patience)

    def _on_edit(self) -> None:
        if self.table.picks is not self.data.picks:
            self.workspace.picks = self.table.picks
        self._solve()

    def _solve(self, patience: float = 0.0) -> None:
        self._request, self._stale = self._request + 1, True
        self._fine.cancel()
        self._search.cancel()
        self.further.sharpen.reset()
        options = self.settings.options | ({"exclude": self.table.off} if self.table.off else {})
        work = partial(solve, self.table.picks, options, **self.further.wishes)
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
        # Results from a made-up example have no place among those from real data.
        self.profile.show_others({} if self._truth else exports.other_profiles(self.workspace))
        if self._truth is None and not solution.coarse:
            exports.leave_in(self.workspace, solution)
        self.curves.show(solution)
        if self._fresh:
            units, (least, greatest) = bounds.picks.units, bounds.envelope.velocity[[0, -1]]
            self.velocity.span(
                least, greatest, bounds.typical_velocity, unit=units.velocity, scale=units.per_km
            )
        self._fresh, self._stale = False, solution.coarse
        self._details.object = words.details(solution)
        self.messages.clear_error()
        self.downloads.enable(True)
        self._answer()
        self._selection.follow(solution)

    def _sharpen(self) -> Iterator[Sharpened]:
        if (solution := self.solution) is None or self._stale:
            raise InputError("There are no finished bounds to sharpen yet.")
        bounds = solution.bounds
        asked = [self.velocity.value, *bounds.round_velocities.tolist()]
        return bounds.sharpen(list(dict.fromkeys(asked)))

    def _show_step(self, step: Sharpened) -> None:
        if self.solution is not None:
            self.solution = solution = self.solution.with_step(step)
            self.profile.show_envelopes(solution)
            if self._truth is None:
                exports.leave_in(self.workspace, solution)
            self._answer()

    def show_plan(self) -> None:
        """Say which new pick, or which smaller errors, would narrow the depth in question."""
        if (bounds := self.bounds) is not None:
            plan = partial(bounds.plan, self.velocity.value)
            self._search.submit(plan, lambda found: self._note(found.sentence()))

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
        self.downloads.enable(self.solution is not None)
        self.settings.guess_scales(self.table.picks)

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
            if self._truth is None:
                self.workspace.profiles[exports.OWN_PROFILES + edge] = fitted.model
            self._draw_extremal(fitted, words.about_extremal(bounds, fitted, velocity, edge))

        self._search.submit(partial(bounds.extremal_model, velocity, edge), show)

    def _draw_extremal(self, fitted: FittedModel | None, note: str) -> None:
        self.extremal = fitted
        model = None if fitted is None else fitted.model
        self.profile.show_profile("extremal", model, None if model is None else model.name)
        self.curves.show_extremal(fitted)
        self._note(note)

    def _note(self, note: str) -> None:
        if (solution := self.solution) is None:
            return
        here = words.about_velocity(solution, self.velocity.value)
        headlines = words.headlines(solution.bounds)
        if note != words.HINT:
            self.messages.show_notes([note, *headlines])
        else:
            self.messages.show_notes([*here, *headlines] or [note])

    def _keep_model(self) -> None:
        if self.solution is not None:
            self.workspace.model = model = (self.extremal or self.solution.best_fit).model
            self._note(f"Kept “{model.name}”: Model and rays now opens with it.")
