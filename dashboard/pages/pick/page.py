"""Automatic first breaks, which clicks, drags and keys correct."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param

from dashboard.components.layout import heading, plot_grid, row
from dashboard.components.upload import upload_files_button
from dashboard.frame.controls import Offer
from dashboard.frame.downloads import File
from dashboard.frame.method_page import MethodPage
from dashboard.pages.pick import view
from dashboard.pages.pick.format1 import FORMAT1
from dashboard.pages.pick.gestures import Keys, on_drag
from dashboard.pages.pick.loading import PickLoader
from dashboard.pages.pick.source import GatherSource, SharedPicks
from seiscore.io import format_picks
from seiscore.io.pick_formats import format_sgt
from seiscore.methods.picking import FirstBreaks
from seiscore.methods.picking.snapping import snapped
from seiscore.plots import pick as plots
from seiscore.registry.pick import METHOD
from seiscore.result import Files
from seiscore.settings import same

_GEOMETRY = ("spacing", "first_receiver", "roll", "shots", "stack", "delay", "triggers")


class PickPage(MethodPage):
    """The first breaks of `records`, with the visitor's `corrections`."""

    method, view_settings, format1, quick = METHOD, view.PickView, FORMAT1, True
    hint = (
        "Click a trace to move its pick, or drag a line along the onsets. Keys: ← and → change "
        "gather, N and P step through doubtful picks, Delete removes the marked one, Z undoes."
    )

    steps_back = param.List(doc="How many corrections there were before each gesture.")

    def __init__(self, **given: Any) -> None:
        self._drawn: tuple[object, plots.GatherView] | None = None
        self._written: FirstBreaks | None = None
        self.loader = PickLoader(self)
        super().__init__(**given)
        self._share()

    @property
    def breaks(self) -> FirstBreaks | None:
        return self.result

    def make_sources(self) -> list[GatherSource]:
        return [GatherSource(self)]

    def steps(self, arguments: Mapping[str, Any]) -> Iterator[Any]:
        """A correction alone does not pick the line again."""
        rest, before = ({**each, "corrections": ()} for each in (arguments, self.solved_with))
        if self.has_result() and self.result.own_status() == "finished" and same(rest, before):
            return map(self.result.amended, [arguments.get("corrections", ())])
        return super().steps(arguments)

    # The gather on show.

    @property
    def number(self) -> int:
        places = view.gather_places(self.result)
        return 0 if self.shot is None else int(np.abs(places - self.shot).argmin())

    @property
    def drawn(self) -> plots.GatherView:
        """The traces on show, which a mere correction does not prepare again."""
        cuts = self.shown_low_cut, self.shown_high_cut
        look = {name: getattr(self, name) for name in ("window", "gain", "shaded")}
        look |= {"reduction_velocity": self._velocity, "cuts": cuts if any(cuts) else None}
        key = [self.result.automatic.time, self.number, look]
        if self._drawn is None or not same(key, self._drawn[0]):
            self._drawn = key, plots.GatherView(self.result, self.number, **look)
        return self._drawn[1]

    @property
    def _velocity(self) -> float | None:
        return self.reduction_velocity or self.result.settings.reduced_by

    def turn(self, step: int) -> None:
        """Show the next gather, or with −1 the one before."""
        if self.has_result():
            places = view.gather_places(self.result)
            self.param.update(shot=float(places[(self.number + step) % len(places)]), selection=[])

    def review(self, step: int = 1) -> None:
        """Mark the next doubtful pick, worst first, or with −1 the one before."""
        if not self.has_result():
            return
        if not len(queue := self.result.doubtful()):
            self.messages.show_notice("No pick is in doubt.")
            return
        # The marked pick keeps its place in the order after it has been corrected.
        order = np.argsort(-self.result.automatic.error, kind="stable")[::step]
        marked = np.flatnonzero(np.isin(order, self.selection))
        order = np.roll(order, -1 - marked[0] if len(marked) else 0)
        trace = int(order[np.isin(order, queue)][0])
        number = next(at for at, rows in enumerate(self.result.gathers) if trace in rows)
        self.param.update(shot=float(view.gather_places(self.result)[number]), selection=[trace])

    # Corrections.

    def correct(self, times: Mapping[int, float | None]) -> None:
        """Move picks to these times (s), by trace, as one step of Undo. None removes a pick."""
        if times and self.has_result():
            rows = self.result.as_corrections(times)
            before = [*self.steps_back, len(self.corrections)]
            self.param.update(steps_back=before, corrections=(*self.corrections, *rows))

    def undo(self) -> None:
        *earlier, count = self.steps_back or [max(len(self.corrections) - 1, 0)]
        self.param.update(steps_back=earlier, corrections=self.corrections[:count])
        self.messages.show_notice("")

    def click(self, trace: int, time: float) -> None:
        """Move or remove the pick on a trace of the gather on show; `time` is in s."""
        row = int(self.drawn.rows[trace])
        with pn.io.hold(), self.messages.catching():
            self.selection = [row]
            self.correct({row: None if self.removing else round(time, 7)})

    def drag(self, x: list[float], y: list[float]) -> None:
        """Pick the onsets nearest a line between two points of the plot, or remove those picks."""
        if not self.has_result() or len(x) != 2 or not np.isfinite(np.array([x, y], float)).all():
            return
        axes, order = self.drawn.axes, np.argsort(x)
        reach = np.sort(x) + np.array([-0.3, 0.3]) * axes.spacing
        crossed = np.flatnonzero((axes.x >= reach[0]) & (axes.x <= reach[1]))
        if not len(crossed):
            return
        along = np.interp(axes.x[crossed], np.array(x)[order], np.array(y)[order])
        drawn = np.array(
            [axes.nearest(*point)[1] for point in zip(axes.x[crossed], along, strict=True)]
        )
        with pn.io.hold(), self.messages.catching():
            times = snapped(self.drawn.traces.select(crossed), drawn, self.result.automatic.period)
            pairs = zip(self.drawn.rows[crossed].tolist(), times.tolist(), strict=True)
            self.correct({row: None if self.removing else time for row, time in pairs})

    def load_picks(self, files: Mapping[str, bytes]) -> None:
        """Put the picks in these files on their traces, in place of the automatic ones."""
        self.loader.load(files)

    # The other pages.

    def changed(self, names: set[str]) -> None:
        if "data" in names:
            self._written = None
            self.loader.forget()
            self.messages.show_notice("")
        super().changed(names)
        self._share()

    def _share(self) -> None:
        """Keep the picks of the visitor's own gathers in step with the other pages, both ways."""
        shared = SharedPicks(self.workspace, self.key)
        final = self.has_result() and self.shown.status == "finished"
        if not final or not (self.source.item or shared.item) or self._written is self.result:
            return
        written, self._written = self._written or self.result, self.result
        if edits := shared.edits(written, self.result):
            self.correct(edits)
        elif np.isfinite(self.result.time).any():
            shared.write(self.result.picks)

    def use(self) -> None:
        if self.has_result():
            item = SharedPicks(self.workspace, self.key).write(self.result.picks)
            self.workspace.in_use["picks"], self._written = item.id, self.result
            self.messages.show_notice(f"The other pages now open on “{item.name}”.")

    def own_files(self) -> Mapping[str, bytes]:
        item = self.source.item
        return item.data if item and item.kind == "gathers" else {}

    def files(self) -> Files:
        if not (own := self.own_files()):
            return super().files()
        records = {f"records/{name}": content for name, content in own.items()}
        return self.shown.files() | records | {"pick.py": self.script()}

    def downloads(self) -> Mapping[str, File]:
        usual = {label: file for label, file in super().downloads().items() if label != "Table"}
        return {
            "Picks": ("picks.csv", lambda: format_picks(self.result.picks)),
            ".sgt": ("picks.sgt", lambda: format_sgt(self.result.picks)),
            **usual,
        }

    # The view.

    def remarks(self) -> list[str]:
        if not self.has_result():
            return []
        rows = [row for row in self.selection if row < len(self.result.time)]
        marked = [f"The marked pick: {why}." for why in self.result.remarks[rows] if why]
        return [*marked, *self.headlines()[:3], self.hint]

    def offers(self) -> dict[str, Offer]:
        if not self.has_result():
            return {"shot": Offer(options={"None": None}, enabled=False)}
        return view.offers(self.result, self.number, self.shot, self._velocity)

    def controls(self) -> list[Any]:
        control, button = self.control, self.button
        undo = button("Undo", "Take back the last correction (Z).", self.undo)
        self.follow(lambda: setattr(undo, "disabled", not self.corrections), ["corrections"])
        doubt = "Go to the next doubtful pick, worst first (N)."
        load = upload_files_button(
            "Picks made before: a table, .sgt, .vs, tx.in or PyRefra's picks.dat",
            self.load_picks,
            label="Load picks",
            messages=self.messages,
        )
        use = button(
            "Use these picks", "Open them on the other pages.", self.use, variant="contained"
        )
        geometry = self.fold("Geometry and timing", self._geometry)

        def ask_for_geometry() -> None:
            if getattr(self.records, "unplaced", ""):
                geometry.active = [0]

        self.follow(ask_for_geometry, ["records"])
        return [
            *(heading("Data"), self.source.view(), heading("Picks"), control("shot")),
            pn.Row(
                button("Previous", "The gather before (←).", partial(self.turn, -1)),
                button("Next", "The gather after (→).", partial(self.turn, 1)),
                margin=0,
            ),
            pn.Row(button("Doubtful picks", doubt, self.review), undo, margin=0),
            *(control("removing"), pn.Row(use, load, margin=0), self.loader.question),
            heading("Display"),
            *(row(control("shaded"), control("guides")), control("gain"), control("window")),
            control("reduction_velocity", switch="Reduce time"),
            *(geometry, self.fold("Filter", self._filter), self._keys()),
        ]

    def _geometry(self) -> list[Any]:
        return [self.control(name, box=True) for name in (*_GEOMETRY, "reduced_by")]

    def _filter(self) -> list[Any]:
        def repick() -> None:
            self.param.update(low_cut=self.shown_low_cut, high_cut=self.shown_high_cut)

        return [
            *(self.control("shown_low_cut"), self.control("shown_high_cut")),
            self.button("Pick again, filtered", "Your corrections stay.", repick),
            row(self.control("low_cut", box=True), self.control("high_cut", box=True)),
        ]

    def _keys(self) -> Keys:
        def remove() -> None:
            self.correct(dict.fromkeys(self.selection))

        def guarded(action: Any) -> None:
            with pn.io.hold(), self.messages.catching():
                action()

        actions = {"n": self.review, "p": partial(self.review, -1), "z": self.undo}
        actions |= {"ArrowRight": partial(self.turn, 1), "ArrowLeft": partial(self.turn, -1)}
        actions |= {"Delete": remove, "Backspace": remove}
        return Keys({key: partial(guarded, action) for key, action in actions.items()})

    def plots(self) -> pn.Column:
        def gather() -> Any:
            return self.drawn.figure(self.result, next(iter(self.selection), None), self.guides)

        def tapped(x: float, y: float) -> None:
            if self.has_result():
                self.click(*self.drawn.axes.nearest(x, y))

        def pairs() -> Any:
            return self.plot(
                "reciprocal", lambda: plots.reciprocal_times.figure(self.result), ["result"]
            )

        doubts = partial(self.table, "Doubtful picks")
        return plot_grid(
            ["gather curves", "gather side"],
            "2fr minmax(300px, 1fr)",
            "1fr 1fr",
            gather=self.plot(
                "gather", gather, on_tap=tapped, hook=partial(on_drag, dragged=self.drag)
            ),
            curves=self.plot(
                "curves", lambda: plots.curves.figure(self.result, self.number), ["shot"]
            ),
            side=self.tabs({"Reciprocity": pairs, "Doubtful": doubts, "Notes": self.details}),
        )
