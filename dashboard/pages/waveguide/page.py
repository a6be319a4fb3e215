"""Wires a broken curve to its bounds, and lets the visitor make models that fit just as well."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from dashboard.components.downloads import Downloads
from dashboard.components.layout import heading, lazy_tabs, plot_grid, stack
from dashboard.components.picks_source import PicksSource
from dashboard.components.runner import Runner
from dashboard.components.slider import QuantitySlider
from dashboard.components.switch import switch
from dashboard.components.text import text
from dashboard.pages.base import Page
from dashboard.pages.waveguide import words
from dashboard.pages.waveguide.plots import MisfitPlot, ShadowPlots
from dashboard.pages.waveguide.profile import WaveguideProfile
from dashboard.pages.waveguide.scene import Solution, Traced, solve, solved_example, trace
from dashboard.pages.waveguide.settings import WaveguideControls
from dashboard.theme import BUTTON, CONTROL
from dashboard.workspace import Workspace
from seiscore import Picks
from seiscore.examples.broken_curves import EXAMPLE_BROKEN_CURVES
from seiscore.io import format_picks
from seiscore.methods.envelope.result import with_units
from seiscore.reports.waveguide import break_table, envelope_table, result_files

_OPENING_PATIENCE = 0.1
_EXAMPLES = {
    title: partial(lambda build: build().picks, build)
    for title, build in EXAMPLE_BROKEN_CURVES.items()
}


class WaveguidePage(Page):
    """The breaks in `picks`. `solution.result` is on show, and `other` is the visitor's model."""

    route = "waveguide"

    def __init__(self, *, picks: Picks | None = None, workspace: Workspace | None = None) -> None:
        super().__init__(workspace=workspace)
        self.solution: Solution | None = None
        self.other: Traced | None = None
        self._fresh = True
        # The visitor's model: {"shuffle": seed}, {"twin": km/s}, or nothing.
        self._wish: dict[str, Any] = {}
        self._map: MisfitPlot | None = None
        self._tracer = Runner(self.messages)
        self._solver, self._mapper = (Runner(self.messages, slow=True) for _ in range(2))
        self.data = PicksSource(_EXAMPLES, self.messages, self.workspace, picks=picks)
        self.settings = WaveguideControls(self._solve, self.messages)
        self.profile, self.shadows = WaveguideProfile(), ShadowPlots()
        self._details = text(styles={"overflow-y": "auto"}, sizing_mode="stretch_both")
        self._build_controls()
        self._lay_out()
        self.data.param.watch(lambda _: self._start(), "picks")
        self._start(_OPENING_PATIENCE)

    def _build_controls(self) -> None:
        def button(label: str, tooltip: str, action: Callable[[], None]) -> pmui.Button:
            return pmui.Button(
                label=label, description=tooltip, on_click=lambda _: action(), **BUTTON
            )

        self.chosen = pmui.Select(
            label="Break",
            description="The one to describe.",
            options=["None"],
            visible=False,
            **CONTROL,
        )
        self.chosen.margin = (14, 0, 6, 0)
        self.twin = QuantitySlider("Twin", "Fit again with a uniform waveguide of this velocity.")
        self.family = switch("All twins", "Uniform waveguides that fit as well as the model.")
        self.family.value = True
        buttons = pn.Row(
            button("Shuffle", "Stack the waveguide's layers in another order.", self.shuffle),
            button("Reset", "Go back to the fitted model.", partial(self.restore_edits, {})),
            button("Keep", "Open the model on show in Model and rays.", self._keep_model),
            margin=0,
        )
        self._play = stack(heading("Other models"), buttons, self.twin, self.family)
        watch = self.settings.mute.watch
        watch(self._on_break, self.chosen)
        watch(self._show_twins, self.family)
        watch(lambda: self.restore_edits({"twin": self.twin.value}), self.twin)
        self.controls = [
            *(heading("Data"), self.data, self.settings.about_data, self.chosen, self._play),
            *(heading("Assumptions"), self.settings.about_earth()),
        ]

    def _lay_out(self) -> None:
        self.plots = plot_grid(
            ["profile time time", "profile rays side"],
            "minmax(300px, 4fr) 4fr minmax(270px, 3fr)",
            "1fr 1fr",
            profile=self.profile.figure,
            time=self.shadows.time,
            rays=self.shadows.rays,
            side=lazy_tabs({"Assumptions": lambda: self._details, "Misfit map": self._open_map}),
        )
        writers: dict[str, tuple[str, Callable[[Solution], Any]]] = {
            "Bounds": ("envelope.csv", lambda solution: envelope_table(solution.result)),
            "Models": ("waveguide.zip", _all_files),
            "Python": (
                "waveguide.py",
                lambda solution: words.script(solution, self._index, self._wish),
            ),
        }
        files = {
            label: (name, partial(self._write, write)) for label, (name, write) in writers.items()
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="waveguide.png")
        self.downloads.enable(False)

    def _write(self, writer: Callable[[Solution], Any]) -> str | Mapping[str, str]:
        return "" if self.solution is None else writer(self.solution)

    @property
    def _index(self) -> int:
        """The place in the result's breaks of the one chosen."""
        return self.chosen.options.index(self.chosen.value)

    def _start(self, patience: float = 0.0) -> None:
        self.settings.start(self.data.picks, {})
        self._fresh, self._wish = True, {}
        self._solve(patience)

    def _solve(self, patience: float = 0.0) -> None:
        title, options = self.data.choice.shown, self.settings.options
        assert self.data.picks is not None, "this page always has an example to fall back on"
        work = partial(solve, self.data.picks, options)
        if title in EXAMPLE_BROKEN_CURVES and not options:
            work = partial(solved_example, title)
        self._solver.submit(work, self._show, failed=self._mark_stale, patience=patience)

    def _show(self, solution: Solution) -> None:
        self.solution, result = solution, solution.result
        build = EXAMPLE_BROKEN_CURVES.get(self.data.choice.shown)
        self.settings.follow_result(result, fresh=self._fresh)
        self.profile.show(solution, build().truth if build else None)
        self.shadows.show(solution, self.profile.deepest)
        titles = words.break_titles(result) or ["None"]
        keep = not self._fresh and self.chosen.value in titles
        title = self.chosen.value if keep else titles[next(iter(result.waveguides), 0)]
        with self.settings.mute():
            self.chosen.param.update(options=titles, value=title, visible=len(titles) > 1)
        self._fresh = False
        self._details.object = words.details(result)
        self.messages.clear_error()
        self.downloads.enable(True)
        if build is None:
            self.workspace.profiles["Waveguide fit"] = result.profile.model
        self._describe(solution)

    def _on_break(self) -> None:
        self._wish.pop("twin", None)
        if self.solution is not None:
            with pn.io.hold():
                self._describe(self.solution)

    def _describe(self, solution: Solution) -> None:
        result, units = solution.result, solution.result.picks.units
        self.answer.object = result.sentence(self._index)
        self._play.visible = self._index in result.waveguides
        if self._play.visible:
            lid = result.breaks[self._index].velocity_above
            least = min(result.min_velocity, 0.9 * lid)
            speed = self._wish.get("twin", float(f"{(least + lid) / 2:.2g}"))
            with self.settings.mute():
                self.twin.span(least, 0.98 * lid, speed, unit=units.velocity, scale=units.per_km)
        self._show_twins()
        self._show_other(solution, None)
        self.restore_edits(self._wish)
        self._draw_map()

    def _show_twins(self) -> None:
        twins = self.solution.twins.get(self._index, []) if self.solution else []
        self.profile.show_profiles("twins", [twin.model for twin in twins if self.family.value])

    def shuffle(self) -> None:
        self.restore_edits({"shuffle": self._wish.get("shuffle", 0) + 1})

    def edits(self) -> dict[str, Any]:
        return dict(self._wish)

    def restore_edits(self, edits: dict[str, Any]) -> None:
        kinds: dict[str, Callable[[Any], Any]] = {
            "shuffle": lambda seed: abs(int(seed)),
            "twin": float,
        }
        self._wish = wish = {name: kinds[name](value) for name, value in edits.items()}
        if (solution := self.solution) is None or not self._play.visible:
            return
        result, index = solution.result, self._index

        def make() -> Traced | None:
            if "twin" in wish:
                return trace(result.twin(wish["twin"], index))
            return trace(result.profile.shuffled(wish["shuffle"])) if wish else None

        self.messages.clear_error()
        self._tracer.submit(make, partial(self._show_other, solution))

    def _show_other(self, solution: Solution, other: Traced | None) -> None:
        if solution is not self.solution:
            return
        self.other = other
        model = None if other is None else other.profile.model
        self.profile.show_profile("other", model, None if model is None else model.name)
        self.shadows.show_rays(solution.fit, other)
        self.messages.show_notes(
            [words.about_model(solution.fit, other), *solution.result.warnings]
        )

    def _open_map(self) -> pn.pane.Bokeh:
        self._map = MisfitPlot()
        self._draw_map()
        return pn.pane.Bokeh(self._map.figure, sizing_mode="stretch_both", margin=0)

    def _draw_map(self) -> None:
        if self._map is None or self.solution is None:
            return
        result, index = self.solution.result, self._index
        self._mapper.submit(
            lambda: result.misfit_map(index) if index in result.waveguides else None,
            partial(self._map.show, units=result.picks.units, error=result.error),
        )

    def _keep_model(self) -> None:
        if self.solution is not None:
            self.workspace.model = model = (self.other or self.solution.fit).profile.model
            self.messages.show_notes([f"Kept “{model.name}”: Model and rays now opens with it."])

    def _mark_stale(self) -> None:
        self.answer.object = "No result for these settings; the plots show the last that worked."
        self.messages.show_notes([])

    def assumptions(self) -> list[str]:
        return [] if self.solution is None else list(self.solution.result.assumptions)

    def tables(self) -> dict[str, pd.DataFrame]:
        if self.solution is None:
            return {}
        result = self.solution.result
        return {
            "Picks": with_units(result.pick_table()),
            "Breaks": break_table(result),
            "Depth bounds": with_units(result.to_dataframe()),
        }


def _all_files(solution: Solution) -> dict[str, str]:
    return {"picks.csv": format_picks(solution.result.picks), **result_files(solution.result)}
