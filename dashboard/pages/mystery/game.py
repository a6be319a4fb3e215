"""A visitor's seat in a game, and the moves that they can make from it."""

import secrets
import time
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import param

from dashboard.frame.page import Page
from dashboard.pages.mystery.seat import Seat, recall, remember, server_classroom
from dashboard.pages.mystery.settings import ALONE, FORMAT1, HOST, JOIN, MysteryView
from seiscore import Bounds, Picks, depth_bounds
from seiscore.errors import InputError
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.teaching import Answer, Classroom, Puzzle

FIRST_SEED = 3
RANDOM = "A random crust"
_DOUBLE_CLICK_SECONDS = 2.0
_SENT = "The other pages now open on these picks."
_SEND_AGAIN = "Send the picks again to give the other pages your new receivers."
_DAMAGED = (KeyError, TypeError, ValueError, AttributeError, OverflowError)


class MysteryGame(Page):
    """`seat` is the visitor's place in the game on show, and `result` the bounds of their picks."""

    route, view_settings, format1 = "mystery", MysteryView, FORMAT1

    moves: Any
    seat = param.Parameter()
    picks = param.Parameter()
    typed = param.Parameter(doc="Depths typed in the table that make no answer, if there are any.")
    confirming = param.Boolean(doc="Whether Reveal has asked about the students who are late.")

    def __init__(self, *, classroom: Classroom | None = None, **given: Any) -> None:
        super().__init__(**given)
        self.classroom = classroom or server_classroom()
        self._opened = -np.inf
        try:
            self.alone = Seat.after(self.moves) if self.moves else Seat.alone(FIRST_SEED)
        except _DAMAGED:
            self.alone = Seat.alone(FIRST_SEED)
            self.messages.show_notice("The saved game is damaged, so a new one has begun.")
        self._sit()

    def changed(self, names: set[str]) -> None:
        if "mode" in names:
            self.messages.show_notice("")
            self._sit()
        super().changed(names)

    def _sit(self) -> None:
        alone = self.mode == ALONE
        seat = self.alone if alone else recall(self.workspace, self.mode, self.classroom)
        with self._quietly():
            self.param.update(seat=seat, picks=None, result=None, typed=None, confirming=False)
        self._aside.cancel()
        self._survey()
        self.refresh()

    def _survey(self) -> None:
        if self.seat is not None and self.seat.player is not None:
            self.picks = self.seat.game.picks(self.seat.key)
            self.in_background(partial(_solve, self.picks), partial(setattr, self, "result"))

    def _take(self, seat: Seat) -> None:
        mode = JOIN if seat.player else HOST
        remember(self.workspace, mode, seat)
        self.keep_now()
        self.mode = mode
        self._sit()

    @property
    def puzzle(self) -> Puzzle:
        return (self.seat or self.alone).game.puzzle

    @property
    def next_offset(self) -> float:
        return self.puzzle.reach / 20 if self.offset is None else self.offset

    @property
    def draft(self) -> Answer | None:
        """The answer in the player's table, which they may not have submitted."""
        if (seat := self.seat) is None or seat.player is None:
            return None
        try:
            saved = self.drafts.get(seat.game.code) or self.drafts["latest" * bool(seat.game.code)]
            self.puzzle.score(answer := Answer(*saved))
            return answer
        except _DAMAGED:
            velocities, floor = self.puzzle.velocities, self.puzzle.floor
            return seat.player.answer or Answer(0 * velocities, np.full(len(velocities), floor))

    def class_results(self) -> pd.DataFrame:
        hosting = self.seat is not None and self.seat.key == self.seat.game.host_key
        return self.seat.game.results() if hosting else pd.DataFrame({"name": []})

    def another(self) -> None:
        self.alone = Seat.alone(secrets.randbits(31))
        self._set_draft(None)
        self._sit()
        self._moved()

    def open_class(self, earth: str = RANDOM) -> None:
        """Hide an example's model, one of the visitor's by its id, or a random crust."""
        if time.monotonic() - self._opened < _DOUBLE_CLICK_SECONDS:
            return
        noise, budget = self.declared["noise"].checked(self.noise) / 100, max(self.budget, 0)
        if item := self.workspace.items.get(earth):
            puzzle = Puzzle.around(item.data, None, noise, budget)
        elif example := EXAMPLE_MODELS.get(earth):
            puzzle = Puzzle.around(example.build(), example.max_distance, noise, budget)
        else:
            puzzle = Puzzle.random(None, noise, budget)
        game = self.classroom.open(puzzle)
        self._take(Seat(game, game.host_key))
        self._opened = time.monotonic()

    def show_class(self, code: str) -> None:
        if seat := recall(self.workspace, HOST, self.classroom, code):
            self._take(seat)

    def join(self, code: str, name: str = "", return_code: str = "") -> None:
        """Take a new seat by `name`, or any earlier one by its return code."""
        if not code.strip():
            raise InputError("type the class code that your instructor gave out")
        game, name = self.classroom.find(code), " ".join(name.split())
        if return_code.strip():
            return self._take(Seat(game, game.key_of(return_code)))
        seat = recall(self.workspace, JOIN, self.classroom, game.code) or Seat(
            game, game.join(name)
        )
        self._take(seat)
        if seat.player and name.casefold() not in ("", seat.player.name.casefold()):
            self.messages.show_notice(
                f"This browser already plays in this class as {seat.player.name}. "
                "Another student needs another browser, or a private window."
            )
        return None

    def buy(self) -> None:
        self.seat.game.buy(self.seat.key, self.next_offset)
        self._survey()
        self._moved()
        if self.messages.notice.object in (_SENT, _SEND_AGAIN):
            self.messages.show_notice(_SEND_AGAIN)

    def send(self) -> None:
        self.workspace.add("picks", self.picks, origin="Mystery earth")
        self.messages.show_notice(_SENT)

    def fill(self, source: str) -> None:
        """Fill the table from the "bounds", the "best" fit, or the visitor's "model"."""
        if source == "model" and self.workspace.model is None:
            raise InputError("you have no model yet; edit or upload one in Model and rays")
        if source != "model" and self.result is None:
            raise InputError("the bounds are not ready yet")
        if source == "bounds":
            answer = Answer.from_envelope(self.result.envelope, self.puzzle.velocities)
        else:
            model: Any = self.workspace.model if source == "model" else self.result.best_fit.model
            answer = Answer.from_model(model, self.puzzle.velocities)
        self._set_draft(answer.above(self.puzzle.floor))

    def type_in(self, depths: np.ndarray) -> None:
        """Take the least and greatest depths (km) typed. Wrong ones stay, to be mended."""
        self.typed, floor = depths, self.puzzle.floor
        answer = Answer(*depths)
        self._set_draft(answer.above(floor))
        if depths.max() > floor:
            limit = self.puzzle.truth.units.format_length(floor)
            self.messages.show_notice(
                f"All the velocities lie above {limit}, so deeper values became that."
            )

    def _set_draft(self, answer: Answer | None) -> None:
        code, kept = self.seat.game.code, self.drafts if isinstance(self.drafts, dict) else {}
        drafts = {name: each for name, each in kept.items() if name != code}
        if answer is not None:
            drafts[code] = [answer.depth_min.tolist(), answer.depth_max.tolist()]
        self.param.update(typed=None, drafts=drafts or None)

    def submit(self) -> None:
        game = self.seat.game
        game.submit(self.seat.key, self.draft if self.typed is None else Answer(*self.typed))
        if self.seat is self.alone:
            game.reveal(game.host_key)
        self._moved()

    def reveal(self) -> None:
        """Close the class. If some have not submitted, the first call only asks."""
        game = self.seat.game
        late = [each.name for each in game.players.values() if each.answer is None]
        if late and not self.confirming and self.seat.player is None:
            self.confirming = True
            self.messages.show_notice(
                f"{len(late)} of {len(game.players)} have not submitted, and would get no score: "
                f"{', '.join(late[:8])}. Press “Reveal anyway” to go on; it cannot be undone."
            )
            return
        game.reveal(self.seat.key)
        self.messages.show_notice("")
        self.confirming = False
        self._moved()

    def _moved(self) -> None:
        if self.seat is self.alone:
            self.moves = self.alone.moves()
        self.refresh({"seat"})


def _solve(picks: Picks) -> Bounds:
    bounds = depth_bounds(picks, cells=60)
    bounds.best_fit  # noqa: B018 - cached here, off the event loop
    return bounds
