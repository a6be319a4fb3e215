"""A class playing one puzzle: who has joined, what they bought and submitted, kept on disk."""

import json
import re
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

import pandas as pd

from seiscore.errors import FileError, InputError
from seiscore.io import format_model, parse_model
from seiscore.io.document import PathLike, read_bytes, write_file
from seiscore.limits import check_count
from seiscore.observations import Picks
from seiscore.teaching.puzzle import Puzzle
from seiscore.teaching.score import Answer

GAME_FORMAT = 1
MAX_PLAYERS = 300
MAX_GAMES = 1_000
MAX_NAME_CHARACTERS = 60
KEPT_DAYS = 180
# Without the characters that are misread on a blackboard.
_ALPHABET = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"
_CODE_LENGTH = 6


def _secret() -> str:
    return secrets.token_hex(16)


def return_code(key: str) -> str:
    """A part of a key that is short enough to write down, and too long to guess."""
    return "-".join(key[start : start + 4] for start in (0, 4, 8)).upper()


@dataclass(eq=False)
class Player:
    """`seed` fixes the player's noise, and is never sent to them."""

    name: str
    seed: int = field(default_factory=lambda: secrets.randbits(128), repr=False)
    bought: list[float] = field(default_factory=list)
    answer: Answer | None = None
    submitted: str = ""


@dataclass(eq=False, repr=False)
class Game:
    """Players are found by their secret keys, and the instructor shows `host_key`.

    The `code` is random, so it tells nothing of the puzzle. `changed` is called after each move.
    """

    puzzle: Puzzle
    code: str = ""
    host_key: str = field(default_factory=_secret)
    players: dict[str, Player] = field(default_factory=dict)
    revealed: bool = False
    changed: Callable[["Game"], object] = lambda game: None

    def join(self, name: str) -> str:
        """Add a player, and return their key."""
        self._require_open()
        if not 0 < len(name := " ".join(name.split())) <= MAX_NAME_CHARACTERS:
            raise InputError(f"give a name of 1 to {MAX_NAME_CHARACTERS} characters")
        if name.casefold() in (player.name.casefold() for player in self.players.values()):
            raise InputError(
                f"{name} has already joined. If that was you, come back with your return code; "
                "if not, add an initial to your name"
            )
        check_count(len(self.players) + 1, MAX_PLAYERS, "players")
        self.players[key := _secret()] = Player(name)
        self.changed(self)
        return key

    def key_of(self, code: str) -> str:
        """The key, a player's or the instructor's, that has this `return_code`."""
        typed = re.sub(r"[\s-]", "", code).upper().encode()
        for key in (self.host_key, *self.players):
            if secrets.compare_digest(return_code(key).replace("-", "").encode(), typed):
                return key
        raise InputError(f"class {self.code} has no seat with that return code")

    def picks(self, key: str) -> Picks:
        return self.puzzle.picks(self.players[key].seed, self.players[key].bought)

    def buy(self, key: str, offset: float) -> None:
        """Place one more receiver, at `offset` (km)."""
        self._require_open()
        player = self.players[key]
        self.puzzle.picks(player.seed, [*player.bought, offset])
        player.bought.append(float(offset))
        self.changed(self)

    def submit(self, key: str, answer: Answer) -> None:
        """Record an answer, in place of the player's earlier one."""
        self._require_open()
        self.puzzle.score(answer)
        player = self.players[key]
        player.answer = answer.above(self.puzzle.floor)
        player.submitted = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
        self.changed(self)

    def reveal(self, host_key: str) -> None:
        """Close the submissions, for good."""
        if host_key != self.host_key:
            raise InputError("only the instructor who opened this class can reveal its earth")
        self.revealed = True
        self.changed(self)

    def _require_open(self) -> None:
        if self.revealed:
            raise InputError("the earth has been revealed, so this game is closed")

    def results(self) -> pd.DataFrame:
        """One row per player, with depths in km. Scores appear once the earth is revealed."""
        rows = []
        for player in self.players.values():
            row: dict[str, Any] = {"name": player.name, "submitted": player.submitted}
            row["offsets_bought_km"] = " ".join(f"{offset:g}" for offset in player.bought)
            if (answer := player.answer) is not None:
                if self.revealed:
                    score = self.puzzle.score(answer)
                    row |= {"points": round(score.points, 1), "hits": score.hits}
                ranges = zip(answer.depth_min, answer.depth_max, strict=True)
                for velocity, (least, greatest) in zip(self.puzzle.velocities, ranges, strict=True):
                    row[f"min_km_at_{velocity:g}_km_s"] = round(least, 6)
                    row[f"max_km_at_{velocity:g}_km_s"] = round(greatest, 6)
            rows.append(row)
        return pd.DataFrame(rows or {"name": [], "submitted": []})

    def _saved(self) -> dict[str, Any]:
        puzzle = self.puzzle
        return {
            "seiscore_game": GAME_FORMAT,
            "truth": format_model(puzzle.truth),
            "survey": [puzzle.reach, puzzle.error, puzzle.budget],
            "host_key": self.host_key,
            "revealed": self.revealed,
            "players": {
                key: vars(player) | {"answer": player.answer and _ranges(player.answer)}
                for key, player in self.players.items()
            },
        }

    @classmethod
    def _restored(cls, code: str, saved: dict[str, Any]) -> Self:
        if saved["seiscore_game"] > GAME_FORMAT:
            raise ValueError("it was saved by a later seiscore")
        players = {
            key: Player(**player | {"answer": player["answer"] and Answer(*player["answer"])})
            for key, player in saved["players"].items()
        }
        puzzle = Puzzle(parse_model(saved["truth"], "mystery earth"), *saved["survey"])
        return cls(puzzle, code, saved["host_key"], players, saved["revealed"])


def _ranges(answer: Answer) -> list[list[float]]:
    return [answer.depth_min.tolist(), answer.depth_max.tolist()]


class Classroom:
    """The games of one server, each a JSON file in `folder` that is written at every move."""

    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)
        self._games: dict[str, Game] = {}

    def open(self, puzzle: Puzzle) -> Game:
        """Start a game under a new code."""
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for path in self._folder.glob("*.json"):
                if time.time() - path.stat().st_mtime > KEPT_DAYS * 86400:
                    path.unlink()
        except OSError as error:
            raise FileError(f"the server cannot keep classes ({error.strerror})") from None
        taken = {path.stem for path in self._folder.glob("*.json")}
        check_count(len(taken) + 1, MAX_GAMES, "classes on this server")
        while (code := "".join(secrets.choice(_ALPHABET) for _ in range(_CODE_LENGTH))) in taken:
            pass
        self._save(game := Game(puzzle, code, changed=self._save))
        self._games[code] = game
        return game

    def find(self, code: str) -> Game:
        """The game with this code, however it is spaced or cased."""
        code = re.sub(r"[\s-]", "", code).upper()
        if code not in self._games:
            if not re.fullmatch(f"[{_ALPHABET}]{{6}}", code) or not self._path(code).exists():
                raise InputError(f"no class on this server has the code {code[:12]!r}")
            try:
                game = Game._restored(code, json.loads(read_bytes(self._path(code))))
            except (KeyError, TypeError, ValueError):
                raise FileError(f"the server cannot read its record of class {code}") from None
            game.changed, self._games[code] = self._save, game
        return self._games[code]

    def _path(self, code: str) -> Path:
        return self._folder / f"{code}.json"

    def _save(self, game: Game) -> None:
        write_file(json.dumps(game._saved()), self._path(game.code))
