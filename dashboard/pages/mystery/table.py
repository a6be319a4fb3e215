"""A player's ranges to type in, or the instructor's list of the class."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from dashboard.components.table import new_table
from seiscore.teaching import Answer, Game, Puzzle

_NUMBER = {"type": "number", "step": "any", "selectContents": True}


class GameTable:
    def __init__(self, typed: Callable[[], None]) -> None:
        self.widget = new_table(selectable=False)
        self.widget.on_edit(lambda _: typed())

    def typed_depths(self, puzzle: Puzzle) -> np.ndarray:
        depths = self.widget.value.iloc[:, 1:3].apply(pd.to_numeric, errors="coerce")
        return depths.to_numpy(float).T / puzzle.truth.units.per_km

    def show_answer(self, game: Game, answer: Answer | None) -> None:
        puzzle, units = game.puzzle, game.puzzle.truth.units
        columns = {f"Velocity ({units.velocity})": puzzle.velocities}
        if answer is not None:
            columns[f"Least depth ({units.length})"] = answer.depth_min
            columns[f"Greatest ({units.length})"] = answer.depth_max
        if game.revealed:
            columns[f"True ({units.length})"] = puzzle.truth.depth_reaching(puzzle.velocities)
        editable = [] if game.revealed else list(columns)[1:]
        rows = pd.DataFrame(columns) * units.per_km
        # New rows would take the keyboard's focus from the next cell.
        if not self._holds(rows):
            self._show(rows.round(2), editable)

    def _holds(self, rows: pd.DataFrame) -> bool:
        shown = self.widget.value
        if shown is None or list(shown) != list(rows) or len(shown) != len(rows):
            return False
        return np.allclose(shown.apply(pd.to_numeric, errors="coerce"), rows)

    def show_class(self, results: pd.DataFrame) -> None:
        listed = results.reindex(columns=["name", "submitted", "points"]).astype(object).fillna("")
        self._show(listed.rename(columns=str.capitalize), [])

    def _show(self, rows: pd.DataFrame, editable: list[str]) -> None:
        self.widget.param.update(
            value=rows,
            editors={name: _NUMBER if name in editable else None for name in rows},
            formatters={name: {"type": "plaintext"} for name in rows},
        )
