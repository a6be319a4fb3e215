"""The work that the page does off the event loop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from seiscore import Bounds, Model, Picks, depth_bounds
from seiscore.errors import InfeasibleError
from seiscore.examples.picks import EXAMPLE_PICKS
from seiscore.methods.bounds import Envelope, FittedModel
from seiscore.methods.bounds.confidence import ConfidenceBounds
from seiscore.methods.bounds.sharpened import Sharpened
from seiscore.methods.curves.spline import Spline

# Few enough to follow a slider. The bounds hold on any grid; a coarse one only widens them.
COARSE_CELLS = 30
CONFIDENCE = 0.95


@dataclass(frozen=True, eq=False)
class Solution:
    """Bounds, with everything drawn beside them already computed."""

    bounds: Bounds
    options: Mapping[str, Any]
    picks: pd.DataFrame
    nested: Mapping[str, Envelope]
    best_fit: FittedModel
    herglotz: Model
    spline: Spline
    coarse: bool
    confidence: ConfidenceBounds | None = None
    ensemble: Sequence[FittedModel] = ()
    sharpened: Sharpened | None = None
    notes: tuple[str, ...] = ()

    def with_step(self, step: Sharpened) -> "Solution":
        nested = {**self.nested, "sharpened": step.bounds.envelope}
        return replace(self, bounds=step.bounds, nested=nested, sharpened=step)


def solve(
    picks: Picks,
    options: Mapping[str, Any],
    *,
    coarse: bool,
    confidence: bool = False,
    ensemble: bool = False,
) -> Solution:
    """A `coarse` solution leaves out the confidence bounds and the ensemble, to be quick."""
    bounds = depth_bounds(picks, **{**options, **({"cells": COARSE_CELLS} if coarse else {})})
    models = bounds.best_fit, bounds.herglotz, bounds.spline
    solution = Solution(bounds, options, bounds.pick_table(), bounds.nested(), *models, coarse)
    if ensemble and not coarse:
        solution = replace(solution, ensemble=bounds.ensemble())
        if not solution.ensemble:
            solution = replace(solution, notes=("No model was found for the ensemble.",))
    if confidence and not coarse:
        try:
            solution = replace(solution, confidence=bounds.confidence(CONFIDENCE))
        except InfeasibleError as error:
            notes = (*solution.notes, f"The hard bounds stand, but {error}.")
            solution = replace(solution, notes=notes)
    return solution


def warm_up() -> None:
    for build in EXAMPLE_PICKS.values():
        example = build()
        solve(example.picks, example.settings, coarse=True)
