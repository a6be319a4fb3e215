"""Picks made before, put on their traces in place of the automatic ones."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.components.table_question import TableQuestion, lacks_columns
from dashboard.frame.method_page import MethodPage
from seiscore import Picks, SeiscoreError
from seiscore.io import parse_picks
from seiscore.io.preview import preview_table


class PickLoader:
    """Reads files as one step of Undo, and reads them again when its `question` is answered."""

    def __init__(self, page: MethodPage) -> None:
        self._page, self.question = page, TableQuestion(self._read)
        self.forget()

    def forget(self) -> None:
        self._files: Mapping[str, bytes] = {}
        self._made: object = None
        self.question.hide()

    def load(self, files: Mapping[str, bytes]) -> None:
        if self._page.has_result():
            self._files, self._made = files, None
            self.question.begin()
            self._read()

    def _read(self) -> None:
        page = self._page
        if not page.has_result():
            return
        # An answer replaces the reading just made, unless picks have been corrected since.
        if page.corrections is self._made:
            page.undo()
        page.messages.show_notice("")
        with page.messages.catching():
            times: dict[int, float] = {}
            for name in [name for name in self._files if not name.lower().endswith(".geo")]:
                picks = self._parse(name)
                self.question.ask_about(preview_table(self._files[name], name), picks)
                if isinstance(picks, SeiscoreError):
                    raise picks
                times |= page.result.matching(picks)
            page.correct(times)
            self._made = page.corrections if times else None
            page.messages.show_notice(f"{len(times):,} traces now have the picks that you loaded.")

    def _parse(self, name: str) -> Picks | SeiscoreError:
        """The columns that were named are those of the files that do not name their own."""
        answers, beside = self.question.answers, {**self._page.own_files(), **self._files}

        def attempt(columns: list[str] | None) -> Picks | SeiscoreError:
            try:
                given: dict[str, Any] = answers | {"columns": columns}
                return parse_picks(self._files[name], name, beside=beside, **given)
            except SeiscoreError as error:
                return error

        picks, columns = attempt(None), answers["columns"]
        if not (columns and lacks_columns(picks)):
            return picks
        if {"shot_x", "distance"} & {*columns} or len(self._files) > 1:
            return attempt(columns)
        picks = attempt(["distance" if each == "receiver_x" else each for each in columns])
        return picks if isinstance(picks, SeiscoreError) else self._on_this_gather(picks)

    def _on_this_gather(self, picks: Picks) -> Picks:
        """Receivers' positions that were read as offsets, with the shot of the gather on show."""
        x = picks.distance if picks.receiver_x is None else picks.receiver_x
        shot = self._page.result.survey.positions[0][self._page.drawn.rows[0]]
        return replace(picks, distance=np.abs(x - shot), shot_x=np.full(len(x), shot), receiver_x=x)
