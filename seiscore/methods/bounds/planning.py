"""Which further pick, or which smaller errors, would narrow one depth most."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.errors import InfeasibleError
from seiscore.methods.bounds.arrivals import with_slopes
from seiscore.methods.bounds.envelope import NodeDepths
from seiscore.methods.bounds.fitting import Fitter
from seiscore.methods.bounds.words import depth_range
from seiscore.methods.curves.concavity import TimeLimits
from seiscore.units import Units, round_figures

NOW, NEW_PICK, HALF_ERRORS = "as now", "one more pick", "half the errors"
_FARTHER = (1.15, 1.3, 1.5, 2.0)


@dataclass(frozen=True, eq=False, repr=False)
class SurveyPlan:
    """Forecasts of the bounds on the depth of `velocity` (km/s). They are not bounds themselves,
    since they suppose that new and repeated picks fall on the best fit."""

    velocity: float
    units: Units
    _table: pd.DataFrame

    def to_dataframe(self) -> pd.DataFrame:
        """Each `action`, its offsets from `start` to `end` and the depths (km); narrowest first."""
        return self._table.copy()

    def sentence(self) -> str:
        """The best new offset and the best stretch to pick more precisely, in words."""
        best = {row["action"]: row for row in self._table.to_dict("records")[::-1]}
        length, now = self.units.format_length, best[NOW]

        def outcome(action: str) -> str:
            row = best[action]
            return depth_range(row["depth_min"], row["depth_max"], self.units, 3)

        def helps(action: str) -> bool:
            return action in best and outcome(action) != outcome(NOW)

        pick = "No single new pick would help"
        if helps(NEW_PICK):
            where = length(best[NEW_PICK]["start"])
            pick = f"One more pick at {where} would give {outcome(NEW_PICK)}"
        errors = "halving the errors on a third of the picks would not help"
        if helps(HALF_ERRORS):
            start, end = (length(best[HALF_ERRORS][name]) for name in ("start", "end"))
            errors = f"halving the errors from {start} to {end} would give {outcome(HALF_ERRORS)}"
        return (
            f"Unsharpened, {self.units.format_velocity(self.velocity, 4)} lies at "
            f"{depth_range(now['depth_min'], now['depth_max'], self.units, 3)}. {pick}; {errors}. "
            "This forecast supposes that the new picks fall on the best fit."
        )

    def __repr__(self) -> str:
        return f"<SurveyPlan: {self.sentence()}>"


def plan_survey(fitter: Fitter, nodes: NodeDepths, velocity: float) -> SurveyPlan:
    problem, wanted, rows = fitter.problem, np.array([velocity]), []
    shallow = int(nodes.shallow_node(wanted)[0])
    deep = int(nodes.deep_node(wanted)[0])
    for action, start, end, first in _options(fitter):
        program = replace(problem, first=first).program()
        try:
            least = program.minimise(problem.cells.above(shallow)).value
        except InfeasibleError:
            # The best fit knows only the first arrivals, and may break what else is known.
            continue
        bounded = deep < len(problem.cells)
        greatest = program.maximise(problem.cells.above(deep)).value if bounded else np.inf
        rows.append((action, start, end, *nodes.true_depth(np.array([least, greatest]))))
    table = pd.DataFrame(rows, columns=["action", "start", "end", "depth_min", "depth_max"])
    order = np.lexsort((-table["depth_min"], table["depth_max"] - table["depth_min"]))
    return SurveyPlan(velocity, fitter.curve.picks.units, table.iloc[order].reset_index(drop=True))


def _options(fitter: Fitter) -> Iterator[tuple[str, float, float, TimeLimits]]:
    first, predict = fitter.problem.first, fitter.polyline.time_at
    x, limit = first.offset, float(np.median(fitter.curve.limit[fitter.rows]))

    def together(offset: Floats, earliest: Floats, latest: Floats) -> TimeLimits:
        old, new = (x, first.earliest, first.latest), (offset, earliest, latest)
        offset, earliest, latest = map(np.append, old, new)
        joined = TimeLimits.bracket(offset, earliest, latest, first.greatest_slope[0])
        least, greatest = joined.least_slope.copy(), joined.greatest_slope.copy()
        place = np.searchsorted(joined.offset, x)
        least[place], greatest[place] = first.least_slope, first.greatest_slope
        return with_slopes(joined, least, greatest)

    yield NOW, np.nan, np.nan, first
    gaps = np.array_split(np.arange(len(x) - 1), min(len(x) - 1, 10))
    widest = np.array([group[np.argmax(np.diff(x)[group])] for group in gaps])
    offsets = np.append((x[widest] + x[widest + 1]) / 2, x[-1] * np.array(_FARTHER))
    for offset in np.unique([round_figures(value, 3) for value in offsets])[:, None]:
        time = predict(offset)
        yield NEW_PICK, offset[0], offset[0], together(offset, time - limit, time + limit)
    curve, rows = fitter.curve, fitter.rows[np.argsort(fitter.curve.offset[fitter.rows])]
    third = -(-len(rows) // 3)
    for start in np.unique(np.linspace(0, len(rows) - third, 5).astype(int)):
        part = rows[start : start + third]
        offset, time = curve.offset[part], predict(curve.offset[part])
        # The allowance for elevation or water stays as it is.
        room = (curve.latest - curve.earliest - curve.limit)[part] / 2
        yield HALF_ERRORS, offset[0], offset[-1], together(offset, time - room, time + room)
