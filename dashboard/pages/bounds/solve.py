"""The work that the page does off the event loop."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from seiscore import Bounds, Model, Picks, depth_bounds
from seiscore.examples.picks import EXAMPLE_PICKS
from seiscore.methods.bounds import FittedModel
from seiscore.methods.curves.spline import Spline

# Few enough to follow a slider. The bounds hold on any grid; a coarse one only widens them.
COARSE_CELLS = 30


@dataclass(frozen=True, eq=False)
class Solution:
    """Bounds, with everything drawn beside them already computed."""

    bounds: Bounds
    options: Mapping[str, Any]
    picks: pd.DataFrame
    best_fit: FittedModel
    herglotz: Model
    spline: Spline
    coarse: bool


def solve(picks: Picks, options: Mapping[str, Any], *, coarse: bool) -> Solution:
    bounds = depth_bounds(picks, **{**options, **({"cells": COARSE_CELLS} if coarse else {})})
    models = bounds.best_fit, bounds.herglotz, bounds.spline
    return Solution(bounds, options, bounds.pick_table(), *models, coarse)


def warm_up() -> None:
    for build in EXAMPLE_PICKS.values():
        example = build()
        solve(example.picks, example.settings, coarse=True)
