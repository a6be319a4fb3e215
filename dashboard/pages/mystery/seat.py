"""A visitor's place in a game, which their workspace remembers."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from dashboard.workspace import Workspace, default_folder
from seiscore import SeiscoreError
from seiscore.teaching import Answer, Classroom, Game, Player, Puzzle

_FILE = "seat.json"


@cache
def server_classroom() -> Classroom:
    return Classroom(default_folder() / "classes")


@dataclass(frozen=True)
class Seat:
    """`key` is the player's or the instructor's. Someone playing alone has a `seed` too."""

    game: Game
    key: str
    seed: int | None = None

    @classmethod
    def alone(cls, seed: int) -> "Seat":
        game = Game(Puzzle.random(seed), players={"me": Player("me", seed)})
        return cls(game, "me", seed)

    @property
    def player(self) -> Player | None:
        return self.game.players.get(self.key)

    def moves(self) -> dict[str, object]:
        """What someone playing alone has done."""
        player = self.game.players[self.key]
        answer = player.answer
        ranges = answer and [answer.depth_min.tolist(), answer.depth_max.tolist()]
        return {"seed": self.seed, "bought": player.bought[:], "answer": ranges}

    @classmethod
    def after(cls, moves: dict) -> "Seat":
        seat = cls.alone(int(moves["seed"]))
        for offset in moves["bought"]:
            seat.game.buy(seat.key, offset)
        if moves["answer"]:
            seat.game.submit(seat.key, Answer(*moves["answer"]))
            seat.game.reveal(seat.game.host_key)
        return seat


def remember(workspace: Workspace, mode: str, seat: Seat) -> None:
    """Keys go among the workspace's files, which no link carries. Those of earlier classes stay."""
    seats = _remembered(workspace)
    seats.pop(name := f"{mode} {seat.game.code}", None)
    seats[name] = seat.key
    workspace.files["mystery"] = {_FILE: json.dumps(seats).encode()}


def recall(workspace: Workspace, mode: str, classroom: Classroom, code: str = "") -> Seat | None:
    """The visitor's seat in the class with this code, or else in their latest of this `mode`."""
    return next(seats(workspace, mode, classroom, code), None)


def seats(workspace: Workspace, mode: str, classroom: Classroom, code: str = "") -> Iterator[Seat]:
    """The visitor's seats of this `mode` in classes that the server still has, latest first."""
    for name, key in reversed(_remembered(workspace).items()):
        kind, _, known = name.rpartition(" ")
        if kind == mode and code in ("", known):
            try:
                game = classroom.find(known)
            except SeiscoreError:
                continue
            if key == game.host_key or key in game.players:
                yield Seat(game, key)


def _remembered(workspace: Workspace) -> dict[str, str]:
    try:
        saved = json.loads(workspace.files["mystery"][_FILE])
        return {name: str(key) for name, key in saved.items()}
    except (KeyError, ValueError, AttributeError):
        return {}
