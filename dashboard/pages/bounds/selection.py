"""A pick selected in the table or on a plot lights up in both, and shades its velocities."""

import numpy as np

from dashboard.components.pick_table import PickTable
from dashboard.pages.bounds.curves import CurvePlots
from dashboard.pages.bounds.profile import BoundsProfile
from dashboard.pages.bounds.solve import Solution


class LinkedSelection:
    def __init__(self, table: PickTable, curves: CurvePlots, profile: BoundsProfile) -> None:
        self._table, self._curves, self._profile = table, curves, profile
        self._solution: Solution | None = None
        table.param.watch(self._light, "selected")
        curves.picks.selected.on_change("indices", lambda attr, old, new: self._on_plot())

    def follow(self, solution: Solution) -> None:
        self._solution = solution
        self._light()

    def _on_plot(self) -> None:
        rows, drawn = self._curves.rows, self._curves.picks.selected.indices
        if self._drawn() != sorted(drawn):
            self._table.select([rows[index] for index in drawn if index < len(rows)])

    def _drawn(self) -> list[int]:
        return np.flatnonzero(np.isin(self._curves.rows, self._table.selected)).tolist()

    def _light(self, *_: object) -> None:
        if self._drawn() != sorted(self._curves.picks.selected.indices):
            self._curves.picks.selected.indices = self._drawn()
        if (solution := self._solution) is not None:
            # On a sphere a ray parameter stands for no one velocity.
            chosen = solution.picks.reindex(
                [] if solution.bounds.spherical else self._table.selected
            )
            self._profile.light(chosen["least_slope"].min(), chosen["greatest_slope"].max())
