"""The view of a game. The truth is drawn only once it is revealed."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from dashboard.components.layout import heading, plot_grid, stack
from dashboard.components.runner import is_served
from dashboard.components.text import set_text, text
from dashboard.frame.controls import Offer
from dashboard.frame.downloads import File
from dashboard.pages.mystery import words
from dashboard.pages.mystery.game import RANDOM, MysteryGame
from dashboard.pages.mystery.seat import seats
from dashboard.pages.mystery.settings import ALONE, HOST, JOIN
from dashboard.pages.mystery.table import GameTable
from dashboard.theme import CONTROL
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.io import format_picks, format_table
from seiscore.plots import mystery as plots
from seiscore.plots.figure import Figure
from seiscore.reports.document import Report
from seiscore.teaching.classroom import MAX_NAME_CHARACTERS, return_code
from seiscore.units import Units, round_figures

_POLL_MS = 1500
_EMPTY = {
    JOIN: "Enter the class code that your instructor gave out, and your name.",
    HOST: "Choose an earth and open a class, then give out its code.",
}
_NO_PICKS = {
    JOIN: "Your own picks appear here once you join.",
    HOST: "The students' picks appear here when you reveal the earth.",
}


class MysteryPage(MysteryGame):
    """A hidden earth to find, alone or as a class."""

    _seen: object = None

    def units(self) -> Units:
        return self.puzzle.truth.units

    def sentence(self) -> str:
        return _EMPTY[self.mode] if self.seat is None else words.state(self.seat, self.draft)

    def remarks(self) -> list[str]:
        return [*(self.picks.notes if self.picks else ()), words.RULE]

    def offers(self) -> dict[str, Offer]:
        return {"offset": Offer(self.next_offset, (self.puzzle.reach / 100, self.puzzle.reach))}

    @property
    def revealed(self) -> bool:
        return self.seat is not None and self.seat.game.revealed

    def follow_class(self) -> None:
        """Redraw if someone else has moved in a way that this visitor may see."""
        players = self.seat.game.players.values() if self.seat and not self.seat.player else ()
        progress = self.revealed, [(each.submitted, len(each.bought)) for each in players]
        if progress != self._seen:
            self._seen = progress
            self.refresh({"seat"})

    def controls(self) -> list[Any]:
        another = partial(self.button, "Another earth", "Hide a new random crust.", self.another)
        return [
            *(heading("Game"), self.control("mode")),
            self.only(lambda: self.mode == ALONE, lambda: [another()]),
            self.only(lambda: self.mode == JOIN, self._joining),
            self.only(lambda: self.mode == HOST, self._hosting),
            self.only(lambda: self.picks is not None, self._playing),
            self.only(
                lambda: self.mode != ALONE,
                lambda: [self.fold("From another browser", self._returning)],
            ),
        ]

    def _move(self, label: str, tooltip: str, action: Any, **look: Any) -> pmui.Button:
        """A button that works until the earth is revealed."""
        button = self.button(label, tooltip, action, **look)
        self.follow(lambda: setattr(button, "disabled", self.seat is None or self.revealed))
        return button

    def _playing(self) -> list[Any]:
        buy = self.button("", "Each has its own noise, so a repeat helps too.", self.buy)

        def count() -> None:
            left = self.puzzle.budget - len(self.seat.player.bought)
            buy.param.update(
                label=f"Buy receiver ({left} left)", disabled=self.revealed or not left
            )

        self.follow(count)
        fills = {
            "bounds": ("Bounds", "The guaranteed bounds: safe, and wider than you need."),
            "best": ("Best fit", "One model, which claims each depth exactly."),
            "model": ("My model", "The model that you last edited in Model and rays."),
        }
        send = self.button("Send picks", "Work on these picks on the other pages.", self.send)
        aim = "Aim to hold the truth 9 times in 10."
        return [
            *(heading("Survey"), self.control("offset"), pn.Row(buy, send, margin=0)),
            heading("Answer"),
            text("Type depths in the table, or fill it from:", margin=(0, 0, 4, 0)),
            pn.Row(
                *(self._move(*said, partial(self.fill, k)) for k, said in fills.items()), margin=0
            ),
            self._move("Submit", aim, self.submit, variant="contained", margin=(12, 0)),
        ]

    def _form(self, boxes: dict[str, int], label: str, tooltip: str, action: Any) -> list[Any]:
        """Text boxes by label and length, and a button that Enter presses too."""
        made = [
            pmui.TextInput(label=k, max_length=length, **CONTROL) for k, length in boxes.items()
        ]
        typed = lambda: action(*(box.value_input or box.value for box in made))  # noqa: E731
        button = self.button(label, tooltip, typed, variant="contained")
        for box in made:
            box.param.watch(lambda _: button.param.trigger("clicks"), "enter_pressed")
        return [*made, button]

    def _joining(self) -> list[Any]:
        boxes = {"Class code": 12, "Your name": MAX_NAME_CHARACTERS}
        form = self._form(boxes, "Join", "Your instructor sees your name and answer.", self.join)
        return [*form, self.words(lambda: words.seated(self.seat), margin=(4, 0))]

    def _returning(self) -> list[Any]:
        def own() -> str:
            code = self.seat and return_code(self.seat.key)
            return f"Your return code is {code}. Keep it to yourself." if code else ""

        tooltip = "Take your seat again, as a student or as the instructor."
        boxes = {"Code of your class": 12, "Return code": 24}
        return [
            self.words(own),
            *self._form(boxes, "Return", tooltip, lambda c, r: self.join(c, "", r)),
        ]

    def _hosting(self) -> list[Any]:
        flat = [title for title, example in EXAMPLE_MODELS.items() if not example.spherical]
        own = {f"Yours: {item.name}": item.id for item in self.workspace.of_kind("model")}
        tip = "Students can open the examples too, so a random crust is the real test."
        options = {title: title for title in (RANDOM, *flat)} | own
        earth = pmui.Select(
            label="Hidden earth", options=options, value=RANDOM, description=tip, **CONTROL
        )
        classes = pmui.Select(label="Class on show", **(CONTROL | {"margin": (16, 0, 0, 0)}))
        code = text(role="code", margin=(8, 0))

        def open_class() -> None:
            self.open_class(earth.value)
            earth.value = RANDOM  # So that a projected page does not name the earth just hidden.

        opener = self.button("Open a class", "Hide this earth under a new code.", open_class)
        reveal = self._move(
            "Reveal", "Close the submissions, and show the earth and the scores.", self.reveal
        )

        def list_classes() -> None:
            codes = [each.game.code for each in seats(self.workspace, HOST, self.classroom)]
            set_text(code, "".join(codes[:1]))
            classes.param.update(
                options=sorted(codes), value=code.object or None, visible=bool(codes)
            )
            reveal.label = "Reveal anyway" if self.confirming else "Reveal"

        self.follow(list_classes)
        classes.param.watch(
            lambda event: None if event.new == code.object else self.show_class(event.new), "value"
        )
        settings = self.control("noise"), self.control("budget")
        return [earth, *settings, pn.Row(opener, reveal, margin=0), stack(classes, code)]

    def _claims(self) -> Figure:
        if self.picks is None:
            players = self.seat.game.players.values() if self.revealed else ()
            answers = [each.answer for each in players]
        else:
            answers = [self.seat.player.answer if self.revealed else self.draft]
        bounds = self.result and self.result.envelope
        return plots.claims.figure(self.puzzle, list(filter(None, answers)), bounds, self.revealed)

    def _arrivals(self) -> Figure:
        if self.picks is not None:
            return plots.arrivals.figure(self.puzzle, [self.picks], self.next_offset)
        surveys = list(map(self.seat.game.picks, self.seat.game.players)) if self.revealed else []
        hint = "" if surveys else _NO_PICKS.get(self.mode, "")
        return replace(plots.arrivals.figure(self.puzzle, surveys), hint=hint)

    def plots(self) -> pn.Column:
        def on_tap(x: float, _: float) -> None:
            self.offset = round_figures(x / self.units().per_km, 3)

        def on_typing() -> None:
            with self.messages.catching():
                self.type_in(self.table.typed_depths(self.puzzle))

        self.table = GameTable(on_typing)
        grid = plot_grid(
            ["profile time", "profile table"],
            "1fr 1fr",
            "3fr 2fr",
            profile=self.plot("claims", self._claims),
            time=self.plot("time", self._arrivals, on_tap=on_tap),
            table=self.table.widget,
        )

        def fill() -> None:
            if self.picks is None:
                self.table.show_class(self.class_results())
            elif self.typed is None:
                self.table.show_answer(
                    self.seat.game, self.seat.player.answer if self.revealed else self.draft
                )
            # The list of a class needs the larger place.
            upper, lower = ("table", "time") if self.mode == HOST else ("time", "table")
            grid.styles = grid.styles | {
                "grid-template-areas": f'"profile {upper}" "profile {lower}"'
            }

        self.follow(fill, ["seat", "picks", "drafts", "typed", "mode"])
        if is_served():
            pn.state.add_periodic_callback(self.follow_class, _POLL_MS)
        return grid

    def _data(self) -> str:
        return format_picks(self.picks) if self.picks else format_table(self.class_results())

    def downloads(self) -> dict[str, File]:
        script = lambda: words.script(self.picks, self.puzzle)  # noqa: E731
        return {"Picks or scores": ("mystery.csv", self._data), "Python": ("mystery.py", script)}

    def report(self) -> Report:
        tables: dict[str, pd.DataFrame] = {"The class": self.class_results()}
        if self.picks is not None:
            tables = {"Answer": self.table.widget.value, "Picks (km, s)": self.picks.to_dataframe()}
        assumed = ["The earth is flat and 1-D, and the picks are synthetic first arrivals."]
        return replace(super().report(), details={"Assumptions": assumed}, tables=tables)


def warm_up() -> None:
    _ = MysteryPage().main
