"""Wires gathers to automatic picks, and clicks to corrections of them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from dashboard.components.downloads import Downloads, File
from dashboard.components.layout import heading, plot_grid
from dashboard.components.runner import Runner
from dashboard.components.switch import switch
from dashboard.pages.base import Page
from dashboard.pages.pick.plots import Display, PickPlots, prepared
from dashboard.pages.pick.settings import PickSettings
from dashboard.pages.pick.source import GatherSource
from dashboard.theme import BUTTON
from dashboard.workspace import Workspace
from seiscore._arrays import Ints
from seiscore.examples.gathers import hammer_line
from seiscore.io import format_picks
from seiscore.io.records import format_records
from seiscore.methods.picking import FirstBreaks, pick_first_breaks
from seiscore.observations import Seismograms

_HINT = "Click a trace to move its pick there. Scroll to zoom."


class PickPage(Page):
    """`breaks` are the picks on show: the automatic ones with the visitor's corrections."""

    route = "pick"

    def __init__(
        self, *, records: Seismograms | None = None, workspace: Workspace | None = None
    ) -> None:
        super().__init__(workspace=workspace)
        self.breaks: FirstBreaks | None = None
        self._automatic: FirstBreaks | None = None
        self._corrections: list[tuple[int, float | None]] = []
        self._cuts = [0.0, 0.0]
        self._drawn: Ints | None = None
        # Corrections outlast a look at other gathers, and the arrival of a topography file.
        self._by_traces: dict[bytes, list[tuple[int, float | None]]] = {}
        self._drawer, self._picker = Runner(self.messages), Runner(self.messages, slow=True)
        self.data = GatherSource(self.messages, self.workspace, self._on_loaded)
        self.settings = PickSettings(self._redraw)
        self.figures = PickPlots(self.click)
        self._lay_out()
        self.data.start(records)

    def _lay_out(self) -> None:
        def button(label: str, tooltip: str, action: Callable[[], object]) -> pmui.Button:
            return pmui.Button(
                label=label, description=tooltip, on_click=lambda _: action(), **BUTTON
            )

        self.removing = switch("Clicks remove picks", "For a dead or noisy trace.")
        self.undo_button = button("Undo", "Take back the last correction.", self.undo)
        use = button("Use these picks", "Open them on the other pages.", self.use)
        use.variant = "contained"
        repick = button("Pick again, filtered", "Your corrections stay.", self._repick)
        self.controls = [
            *(heading("Data"), self.data, self.settings.shots()),
            *(heading("Picks"), self.removing, pn.Row(use, self.undo_button, margin=(4, 0))),
            *(heading("Display"), self.settings.looks(repick)),
        ]
        self.plots = plot_grid(
            ["gather curves", "gather reciprocal"],
            "2fr 1fr",
            "1fr 1fr",
            gather=self.figures.section.figure,
            curves=self.figures.curves,
            reciprocal=self.figures.reciprocal,
        )
        files: dict[str, File] = {
            "Picks": ("picks.csv", lambda: format_picks(self.breaks.picks) if self.breaks else ""),
            "Gathers": ("gathers.zip", self._gather_files),
            "Python": ("pick.py", self._script),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="pick.png")
        self.downloads.enable(False)

    def _gather_files(self) -> dict[str, bytes]:
        files = format_records(self.breaks.records) if self.breaks else {}
        return {f"gathers/{name}": content for name, content in files.items()}

    def _script(self) -> str:
        low, high = self._cuts
        return (
            "from seiscore.io.records import read_records\n"
            "from seiscore.methods.picking import pick_first_breaks\n\n"
            '# The folder is in the page\'s "Gathers" download.\n'
            f'breaks = pick_first_breaks(read_records("gathers"), low_cut={low}, high_cut={high})\n'
            f"breaks = breaks.corrected({dict(self._corrections)})\n"
            "print(breaks.sentence())\n"
        )

    def _on_loaded(self, breaks: FirstBreaks, uploaded: bool) -> None:
        mark = breaks.records.samples[:, :: breaks.records.sample_count // 4 + 1].tobytes()
        self._corrections = self._by_traces.setdefault(mark, [])
        self._automatic, self._cuts, self._drawn = breaks, [0.0, 0.0], None
        self.settings.fit(breaks)
        self._apply(share=uploaded)
        self._redraw(patience=0.1)

    def _redraw(self, patience: float = 0.0) -> None:
        if self.breaks is None:
            return
        with self.messages.catching():
            records, rows, display = self.breaks.records, self.settings.rows, self.settings.display
            show = partial(self._show, records, rows, display)
            self._drawer.submit(partial(prepared, records, rows, display), show, patience=patience)

    def _show(self, records: Seismograms, rows: Ints, display: Display, shown: Seismograms) -> None:
        if self.breaks is not None and self.breaks.records is records:
            self._drawn = rows
            self.figures.show_gather(shown, display)
            self.figures.show_picks(self.breaks, rows)

    def _apply(self, *, share: bool) -> None:
        """Show the automatic picks as corrected; if `share`, the other pages get them too."""
        if self._automatic is None:
            return
        self.breaks = breaks = self._automatic.corrected(dict(self._corrections))
        if self._drawn is not None:
            self.figures.show_picks(breaks, self._drawn)
        self.undo_button.disabled = not self._corrections
        self.answer.object = breaks.sentence()
        self.messages.show_notes([_HINT, *breaks.records.notes])
        self.downloads.enable(any_picked := bool((breaks.time >= 0).any()))
        if share and any_picked and breaks.records is not hammer_line():
            self.workspace.picks = breaks.picks

    def click(self, trace: int, time: float) -> None:
        """Move or remove the pick on a trace of the gather on show; `time` is in s."""
        if self._drawn is None or self.breaks is None:
            return
        correction = int(self._drawn[trace]), None if self.removing.value else round(time, 7)
        with pn.io.hold(), self.messages.catching():
            self.breaks.corrected(dict([correction]))
            self._corrections.append(correction)
            self._apply(share=True)

    def undo(self) -> None:
        with pn.io.hold():
            del self._corrections[-1:]
            self._apply(share=True)

    def use(self) -> None:
        if self.breaks is not None:
            with self.messages.catching():
                self.workspace.picks = picks = self.breaks.picks
                self.messages.show_notes([f"The other pages now open on these {len(picks)} picks."])

    def _repick(self, cuts: list[float] | None = None) -> None:
        if self.breaks is None:
            return
        low, high = cuts or [self.settings.low_cut.value, self.settings.high_cut.value]

        def show(breaks: FirstBreaks) -> None:
            if self.breaks is not None and breaks.records is self.breaks.records:
                self._automatic, self._cuts = breaks, [low, high]
                self._apply(share=cuts is None)

        work = partial(pick_first_breaks, self.breaks.records, low_cut=low, high_cut=high)
        self._picker.submit(work, show)

    def assumptions(self) -> list[str]:
        return [
            "Time zero is the shot, after any delay in the headers.",
            "The picks are automatic, except those marked as made by hand. An error allows for "
            "noise and a slow onset, but not for having picked the wrong arrival.",
        ]

    def tables(self) -> dict[str, pd.DataFrame]:
        if self.breaks is None:
            return {}
        return {
            "Reciprocal times (km, s)": self.breaks.reciprocity(),
            "Traces and picks (km, s)": self.breaks.to_dataframe(),
        }

    def edits(self) -> dict[str, Any]:
        touched = self._corrections or any(self._cuts)
        return {"cuts": self._cuts, "picks": list(map(list, self._corrections))} if touched else {}

    def restore_edits(self, edits: dict[str, Any]) -> None:
        corrections = [(int(trace), time) for trace, time in edits["picks"]]
        if self._automatic is not None:
            self._automatic.corrected(dict(corrections))
            self._corrections[:] = corrections
            self._apply(share=False)
            if any(cuts := [float(cut) for cut in edits["cuts"]]):
                self._repick(cuts)


def warm_up() -> None:
    hammer_line()
