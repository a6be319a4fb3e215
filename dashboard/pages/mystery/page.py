"""Wires a seat in a game to the controls and plots. The truth is drawn only once revealed."""

import secrets
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from dashboard.components.downloads import Downloads
from dashboard.components.layout import heading, plot_grid
from dashboard.components.runner import Runner, is_served
from dashboard.pages.base import Page
from dashboard.pages.mystery import words
from dashboard.pages.mystery.controls import ALONE, HOST, JOIN, MysteryControls
from dashboard.pages.mystery.plots import MysteryPlots
from dashboard.pages.mystery.seat import Seat, recall, remember, seats, server_classroom
from dashboard.pages.mystery.table import GameTable
from dashboard.workspace import Workspace
from seiscore import Bounds, Picks, depth_bounds
from seiscore.errors import InputError
from seiscore.io import format_picks, format_table
from seiscore.teaching import Answer, Classroom
from seiscore.units import round_figures

FIRST_SEED = 3
_POLL_MS = 1500
_SENT = "The other pages now open on these picks."
_SEND_AGAIN = "Send the picks again to give the other pages your new receivers."
_EMPTY = {
    JOIN: "Enter the class code that your instructor gave out, and your name.",
    HOST: "Choose an earth and open a class, then give out its code.",
}
_NO_PICKS = {
    JOIN: "Your own picks appear here once you join.",
    HOST: "The students' picks appear here when you reveal the earth.",
}


class MysteryPage(Page):
    """`seat` is the visitor's place in the game on show."""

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
        self._drafts: dict[str, Answer] = {}
        self._drawn: object = None
        self._runner = Runner(self.messages)
        self.settings = MysteryControls(self.act, self.workspace)
        self.figures = MysteryPlots(self._point_at)
        self._lay_out()
        self.settings.mode.param.watch(lambda _: self._on_mode(), "value")
        self.settings.offset.param.watch(self._move_cursor, "value")
        self._on_mode()
        if is_served():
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

    @property
    def draft(self) -> Answer | None:
        """The answer in the player's table, which they may not have submitted."""
        if (seat := self.seat) is None or seat.player is None:
            return None
        puzzle = seat.game.puzzle
        nothing = Answer(0 * puzzle.velocities, np.full(len(puzzle.velocities), puzzle.floor))
        return self._drafts.get(seat.key) or seat.player.answer or nothing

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
        self.messages.show_notice("")
        if seat is not None:
            puzzle, units = seat.game.puzzle, seat.game.puzzle.truth.units
            self.figures.frame(puzzle)
            reach, scale = puzzle.reach, units.per_km
            self.settings.offset.span(
                reach / 100, reach, reach / 20, unit=units.length, scale=scale
            )
            self._move_cursor()
            self._survey(seat)
            if seat.player is None:
                hosted = seats(self.workspace, HOST, self._classroom)
                self.settings.show_classes([each.game.code for each in hosted] or [seat.game.code])
            elif seat is not self._alone:
                self.settings.show_student(seat.game.code, seat.player.name)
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
                if name == "join":
                    self._join(*self.settings.typed())
                elif name in ("another", "open", "return"):
                    self._take_seat(name)
                elif self.seat is not None:
                    self._move(name, self.seat)
            self._draw()
        # A move may change no words and no setting, and must still outlast a reload.
        self.messages.on_result()

    def _take_seat(self, how: str) -> None:
        if how == "another":
            self._drafts.pop(self._alone.key, None)
            self._alone = Seat.alone(secrets.randbits(31))
        elif how == "open":
            game = self._classroom.open(self.settings.puzzle())
            self.settings.forget_earth()
            remember(self.workspace, HOST, Seat(game, game.host_key))
        elif seat := recall(self.workspace, HOST, self._classroom, self.settings.classes.value):
            remember(self.workspace, HOST, seat)
        self._on_mode()

    def _join(self, code: str, name: str) -> None:
        if not code.strip():
            raise InputError("type the class code that your instructor gave out")
        game = self._classroom.find(code)
        known = recall(self.workspace, JOIN, self._classroom, game.code)
        remember(self.workspace, JOIN, seat := known or Seat(game, game.join(name)))
        self._sit(seat)
        if seat.player and name.casefold() not in ("", seat.player.name.casefold()):
            self.messages.show_notice(
                f"This browser already plays in this class as {seat.player.name}. "
                "Another student needs another browser, or a private window."
            )

    def _move(self, name: str, seat: Seat) -> None:
        game = seat.game
        if name == "buy":
            game.buy(seat.key, self.settings.offset.value)
            self._survey(seat)
            if self.messages.notice.object in (_SENT, _SEND_AGAIN):
                self.messages.show_notice(_SEND_AGAIN)
        elif name == "send":
            self.workspace.picks = self.picks
            self.messages.show_notice(_SENT)
        elif name == "reveal":
            game.reveal(seat.key)
        elif name == "submit" and self.draft is not None:
            game.submit(seat.key, self.draft)
            if seat is self._alone:
                game.reveal(game.host_key)
        elif seat.player is not None and not game.revealed:
            self._drafts[seat.key] = self._filled(name, seat).above(game.puzzle.floor)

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
        self.answer.object = _EMPTY[mode] if seat is None else words.state(seat, self.draft)
        self.messages.show_notes([*(self.picks.notes if self.picks else ()), words.RULE])
        puzzle = (seat or self._alone).game.puzzle
        revealed = seat is not None and seat.game.revealed
        answers, surveys = [], [self.picks] if self.picks else []
        if seat is None or seat.player is None:
            self.table.show_class(self._class_results())
            if seat is not None and revealed:
                answers = [each.answer for each in seat.game.players.values() if each.answer]
                surveys = [seat.game.picks(key) for key in seat.game.players]
        else:
            answer = seat.player.answer if revealed else self.draft
            answers = [answer] if answer else []
            self.table.show_answer(seat.game, answer)
        self.figures.show_picks(puzzle, surveys)
        self.figures.cursor.visible = self.picks is not None
        self.figures.show_answers(puzzle, answers, puzzle.truth if revealed else None)
        profile, time = self.figures.hints
        profile.text = "" if answers or revealed else "The earth stays hidden until it is revealed."
        time.text = "" if surveys else _NO_PICKS.get(mode, "")

    def _enable(self, seat: Seat | None, mode: str) -> None:
        settings, player = self.settings, seat and seat.player
        for name, part in settings.parts.items():
            part.visible = name == mode
        settings.playing.visible = self.downloads.buttons["Picks"].visible = player is not None
        self.downloads.buttons["Class"].visible = mode == HOST
        self.downloads.enable(seat is not None)
        # The list of a class needs the larger place.
        areas = (
            '"profile table" "profile time"' if mode == HOST else '"profile time" "profile table"'
        )
        self.plots.styles = self.plots.styles | {"grid-template-areas": areas}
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
        if self.seat is not None and (draft := self._drafts.get(self.seat.key)):
            edits["draft"] = [draft.depth_min.tolist(), draft.depth_max.tolist()]
        return edits

    def restore_edits(self, edits: dict[str, Any]) -> None:
        if "alone" in edits:
            self._alone = Seat.after(edits["alone"])
            self._on_mode()
        if "draft" in edits and self.seat is not None and self.seat.player is not None:
            self.seat.game.puzzle.score(draft := Answer(*edits["draft"]))
            self._drafts[self.seat.key] = draft
            self._draw()


def _solve(picks: Picks) -> Bounds:
    bounds = depth_bounds(picks, cells=60)
    bounds.best_fit  # noqa: B018 - cached here, off the event loop
    return bounds


def warm_up() -> None:
    seat = Seat.alone(FIRST_SEED)
    _solve(seat.game.picks(seat.key))
