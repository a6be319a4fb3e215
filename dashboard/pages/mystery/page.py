"""Wires a seat in a game to the controls and plots. The truth is drawn only once revealed."""

import secrets
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.downloads import Downloads
from dashboard.components.layout import heading, plot_grid
from dashboard.components.runner import Runner
from dashboard.components.text import set_text
from dashboard.pages.base import Page
from dashboard.pages.mystery import words
from dashboard.pages.mystery.controls import ALONE, HOST, JOIN, MysteryControls
from dashboard.pages.mystery.plots import MysteryPlots
from dashboard.pages.mystery.seat import Seat, recall, remember, server_classroom
from dashboard.pages.mystery.table import GameTable
from dashboard.workspace import Workspace
from seiscore import Bounds, Picks, depth_bounds
from seiscore.errors import InputError
from seiscore.io import format_picks, format_table
from seiscore.teaching import Answer, Classroom
from seiscore.units import round_figures

FIRST_SEED = 3
_POLL_MS = 1500
_EMPTY = {
    JOIN: "Enter the class code that your instructor gave out, and your name.",
    HOST: "Choose an earth and open a class, then give out its code.",
}


class MysteryPage(Page):
    """`seat` is the visitor's place in the game on show, and `draft` their unsubmitted answer."""

    route = "mystery"

    def __init__(
        self, *, workspace: Workspace | None = None, classroom: Classroom | None = None
    ) -> None:
        super().__init__(workspace=workspace)
        self._classroom = classroom or server_classroom()
        self._alone = Seat.alone(FIRST_SEED)
        self.seat: Seat | None = None
        self.picks: Picks | None = None
        self.bounds: Bounds | None = None
        self.draft: Answer | None = None
        self._drawn: object = None
        self._runner = Runner(self.messages)
        self.settings = MysteryControls(self.act, self.workspace)
        self.figures = MysteryPlots(self._point_at)
        self._lay_out()
        self.settings.mode.param.watch(lambda _: self._on_mode(), "value")
        self.settings.offset.param.watch(self._move_cursor, "value")
        self._on_mode()
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.add_periodic_callback(self.follow_class, _POLL_MS)

    def _lay_out(self) -> None:
        settings = self.settings
        self.controls = [heading("Game"), settings.mode, *settings.parts.values(), settings.playing]
        self.table = GameTable(lambda: self.act("typed"))
        self.plots = plot_grid(
            ["profile time", "profile table"],
            "1fr 1fr",
            "3fr 2fr",
            profile=self.figures.profile.figure,
            time=self.figures.time,
            table=self.table.widget,
        )
        files = {
            "Picks": ("picks.csv", lambda: format_picks(self.picks) if self.picks else ""),
            "Class": ("class.csv", lambda: format_table(self._class_results())),
            "Python": ("mystery.py", lambda: words.script(self.seat) if self.seat else ""),
        }
        self.downloads = Downloads(files, figure=self.plots, figure_name="mystery.png")

    def _class_results(self) -> pd.DataFrame:
        seat = self.seat
        hosting = seat is not None and seat.key == seat.game.host_key
        return seat.game.results() if seat and hosting else pd.DataFrame({"name": []})

    def _on_mode(self) -> None:
        mode = self.settings.mode.value
        self._sit(self._alone if mode == ALONE else recall(self.workspace, mode, self._classroom))

    def _sit(self, seat: Seat | None) -> None:
        self.seat, self.picks, self.bounds = seat, None, None
        self._runner.cancel()
        self.figures.show_bounds(None)
        self.messages.clear_error()
        if seat is not None:
            puzzle, units = seat.game.puzzle, seat.game.puzzle.truth.units
            self.figures.frame(puzzle)
            reach, scale = puzzle.reach, units.per_km
            self.settings.offset.span(
                reach / 100, reach, reach / 20, unit=units.length, scale=scale
            )
            self._move_cursor()
            nothing = Answer(0 * puzzle.velocities, np.full(len(puzzle.velocities), puzzle.floor))
            self.draft = None if seat.player is None else seat.player.answer or nothing
            self._survey(seat)
        self._draw()

    def _survey(self, seat: Seat) -> None:
        if seat.player is not None:
            self.picks = seat.game.picks(seat.key)
            self._runner.submit(partial(_solve, self.picks), self._show_bounds)

    def _show_bounds(self, bounds: Bounds) -> None:
        self.bounds = bounds
        self.figures.show_bounds(bounds.envelope)

    def act(self, name: str) -> None:
        """Do what the button of this name says."""
        with pn.io.hold():
            with self.messages.catching():
                if name in ("another", "join", "open"):
                    self._take_seat(name)
                elif self.seat is not None:
                    self._move(name, self.seat)
            self._draw()

    def _take_seat(self, how: str) -> None:
        settings, seat = self.settings, self._alone
        if how == "another":
            seat = self._alone = Seat.alone(secrets.randbits(31))
        elif how == "open":
            game = self._classroom.open(settings.puzzle())
            remember(self.workspace, HOST, seat := Seat(game, game.host_key))
        else:
            game = self._classroom.find(settings.code.value_input or settings.code.value)
            name = settings.name.value_input or settings.name.value
            known = recall(self.workspace, JOIN, self._classroom, game.code)
            remember(self.workspace, JOIN, seat := known or Seat(game, game.join(name)))
        self._sit(seat)

    def _move(self, name: str, seat: Seat) -> None:
        game = seat.game
        if name == "buy":
            game.buy(seat.key, self.settings.offset.value)
            self._survey(seat)
        elif name == "send":
            self.workspace.picks = self.picks
            self.messages.show_notice("The other pages now open on these picks.")
        elif name == "reveal":
            game.reveal(seat.key)
        elif name == "submit" and self.draft is not None:
            game.submit(seat.key, self.draft)
            if seat is self._alone:
                game.reveal(game.host_key)
        elif seat.player is not None and not game.revealed:
            self.draft = self._filled(name, seat).above(game.puzzle.floor)

    def _filled(self, source: str, seat: Seat) -> Answer:
        puzzle = seat.game.puzzle
        if source == "typed":
            return self.table.typed_answer(puzzle)
        if source == "model":
            if self.workspace.model is None:
                raise InputError("you have no model yet; edit or upload one in Model and rays")
            return Answer.from_model(self.workspace.model, puzzle.velocities)
        if self.bounds is None:
            raise InputError("the bounds are not ready yet")
        if source == "bounds":
            return Answer.from_envelope(self.bounds.envelope, puzzle.velocities)
        return Answer.from_model(self.bounds.best_fit.model, puzzle.velocities)

    def _point_at(self, offset: float) -> None:
        self.settings.offset.value = round_figures(offset, 3)

    def _move_cursor(self, *_: object) -> None:
        self.figures.cursor.location = (
            self.settings.offset.value * self.figures.profile.units.per_km
        )

    def _progress(self) -> object:
        if (seat := self.seat) is None or seat.player is not None:
            return seat and seat.game.revealed
        return seat.game.revealed, [
            (p.submitted, len(p.bought)) for p in seat.game.players.values()
        ]

    def follow_class(self) -> None:
        """Redraw if someone else has moved in a way that this visitor may see."""
        if self._progress() != self._drawn:
            with pn.io.hold():
                self._draw()

    def _draw(self) -> None:
        seat, mode, self._drawn = self.seat, self.settings.mode.value, self._progress()
        self._enable(seat, mode)
        self.answer.object = _EMPTY[mode] if seat is None else words.state(seat)
        self.messages.show_notes([*(self.picks.notes if self.picks else ()), words.RULE])
        puzzle = (seat or self._alone).game.puzzle
        revealed = seat is not None and seat.game.revealed
        answers = []
        if seat is None or seat.player is None:
            self.table.show_class(self._class_results())
            if seat is not None and revealed:
                answers = [each.answer for each in seat.game.players.values() if each.answer]
        elif answer := (seat.player.answer if revealed else self.draft):
            answers = [answer]
            self.table.show_answer(seat.game, answer)
        self.figures.show_picks(puzzle, self.picks)
        self.figures.show_answers(puzzle, answers, puzzle.truth if revealed else None)
        profile, time = self.figures.hints
        profile.text = "" if answers or revealed else "The earth stays hidden until it is revealed."
        time.text = "" if self.picks else "Each student's own picks appear here."

    def _enable(self, seat: Seat | None, mode: str) -> None:
        settings, player = self.settings, seat and seat.player
        for name, part in settings.parts.items():
            part.visible = name == mode
        settings.playing.visible = self.downloads.buttons["Picks"].visible = player is not None
        self.downloads.buttons["Class"].visible = mode == HOST
        self.downloads.enable(seat is not None)
        set_text(settings.class_code, seat.game.code if seat else "")
        closed = seat is None or seat.game.revealed
        for name in ("bounds", "best", "model", "submit", "reveal"):
            settings.buttons[name].disabled = closed
        left = seat.game.puzzle.budget - len(player.bought) if seat and player else 0
        settings.buttons["buy"].param.update(
            label=f"Buy receiver ({left} left)", disabled=closed or not left
        )

    def assumptions(self) -> list[str]:
        return ["The earth is flat and 1-D, and the picks are synthetic first arrivals."]

    def tables(self) -> dict[str, pd.DataFrame]:
        if self.picks is None:
            return {"The class": self._class_results()}
        return {"Answer": self.table.widget.value, "Picks (km, s)": self.picks.to_dataframe()}

    def edits(self) -> dict[str, Any]:
        moves = self._alone.moves()
        untouched = moves == {"seed": FIRST_SEED, "bought": [], "answer": None}
        edits: dict[str, Any] = {} if untouched else {"alone": moves}
        if self.draft is not None and self.draft.depth_min.any():
            edits["draft"] = [self.draft.depth_min.tolist(), self.draft.depth_max.tolist()]
        return edits

    def restore_edits(self, edits: dict[str, Any]) -> None:
        if "alone" in edits:
            self._alone = Seat.after(edits["alone"])
            self._on_mode()
        if "draft" in edits and self.seat is not None and self.seat.player is not None:
            self.seat.game.puzzle.score(draft := Answer(*edits["draft"]))
            self.draft = draft
            self._draw()


def _solve(picks: Picks) -> Bounds:
    bounds = depth_bounds(picks, cells=60)
    bounds.best_fit  # noqa: B018 - cached here, off the event loop
    return bounds


def warm_up() -> None:
    seat = Seat.alone(FIRST_SEED)
    _solve(seat.game.picks(seat.key))
