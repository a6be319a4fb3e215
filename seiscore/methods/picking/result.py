"""First breaks, with their doubts and the user's corrections."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from seiscore._arrays import Floats, Ints, Mask, Strings
from seiscore.errors import InputError
from seiscore.io.pick_formats import format_sgt, format_tx, format_vs
from seiscore.io.picks import format_picks
from seiscore.methods.picking.checks import line_warnings, repeated_shots
from seiscore.methods.picking.picker import PASSES, Picked
from seiscore.methods.picking.reciprocity import reciprocal_times
from seiscore.methods.picking.settings import PickSettings
from seiscore.observations import Picks, Seismograms
from seiscore.observations.survey import Survey
from seiscore.result import Files, Result, Status

_GEOMETRY = ("shot_x", "receiver_x", "shot_elevation", "receiver_elevation")
_WRITERS = {
    "picks.csv": format_picks,
    "picks.sgt": format_sgt,
    "picks.vs": format_vs,
    "tx.in": format_tx,
}
_TIMES = ("start", "time", "error", "predicted", "time_ab", "time_ba", "difference", "shift")
_UNITS = dict.fromkeys((*_GEOMETRY, "offset", "shot_a", "shot_b"), "km")
_UNITS |= dict.fromkeys((*_TIMES, "scatter"), "s")


class Given(NamedTuple):
    """Each trace's `row` among the `total` that were given, and the `shift` (s) of its timing."""

    row: Ints
    shift: Floats
    total: int


@dataclass(frozen=True, eq=False, repr=False)
class FirstBreaks(Result):
    """A `time` and its standard deviation `error` (s) for each trace of `records`.

    Both are NaN where there is no pick, and `remarks` says why. `automatic` is what the picker
    found, before any corrections.
    """

    method = "pick"

    records: Seismograms | Survey
    time: Floats
    error: Floats
    by_hand: Mask
    automatic: Picked | None = None
    settings: PickSettings = field(default_factory=PickSettings)
    given: Given | None = None

    @cached_property
    def survey(self) -> Survey:
        return Survey.of(self.records)

    @cached_property
    def gathers(self) -> list[Ints]:
        """The traces of each gather, in order along the line."""
        return self.survey.gather_rows()

    @property
    def predicted(self) -> Floats:
        """The times (s) of the delay-time section that was fitted to the automatic picks."""
        return (
            np.full(len(self.time), np.nan) if self.automatic is None else self.automatic.predicted
        )

    @property
    def remarks(self) -> Strings:
        """Why each trace has no pick, or why its pick is in doubt; otherwise empty."""
        own = np.where(np.isnan(self.time), "removed by hand", "")
        return np.where(self.by_hand, own, self.automatic.remark if self.automatic else "")

    def doubtful(self) -> Ints:
        """The traces whose automatic picks deserve a look, the largest error first."""
        rows = np.flatnonzero(np.isfinite(self.time) & (self.remarks != ""))
        return rows[np.argsort(-self.error[rows], kind="stable")]

    def corrected(self, times: Mapping[int, float | None]) -> Self:
        """With new times (s) by trace index; None removes a pick. They get the median error."""
        time, error, by_hand = self.time.copy(), self.error.copy(), self.by_hand.copy()
        known = self.error[np.isfinite(self.time)]
        usual = np.median(known) if len(known) else 2 * self.records.interval
        for trace, value in times.items():
            if not 0 <= trace < len(time):
                raise InputError(f"there is no trace {trace + 1}")
            if value is not None and not 0 <= value < np.inf:
                raise InputError("a first break cannot come before the shot")
            time[trace] = np.nan if value is None else value
            error[trace], by_hand[trace] = usual, True
        changed = replace(self, time=time, error=error, by_hand=by_hand)
        vars(changed).update(survey=self.survey, gathers=self.gathers)
        return changed

    def amended(self, corrections: Sequence[Sequence[float]]) -> Self:
        """The automatic picks with these `corrections`, as the setting of that name has them."""
        if self.automatic is None or self.given is None:
            raise InputError("only automatic picks can be amended")
        rows, times = {row: at for at, row in enumerate(self.given.row.tolist())}, {}
        for trace, time in corrections:
            if not 0 <= trace < self.given.total:
                raise InputError(f"there is no trace {trace + 1:g}")
            # A trace that was stacked into another has no pick of its own.
            if (at := rows.get(trace)) is not None:
                times[at] = None if time == -1 else max(round(time + self.given.shift[at], 9), 0.0)
        fresh = replace(
            self,
            time=self.automatic.time,
            error=self.automatic.error,
            by_hand=np.zeros_like(self.by_hand),
            settings=replace(self.settings, corrections=tuple(map(tuple, corrections))),
        )
        vars(fresh).update(survey=self.survey, gathers=self.gathers)
        return fresh.corrected(times)

    def as_corrections(self, times: Mapping[int, float | None]) -> list[tuple[int, float]]:
        """`times`, which `corrected` takes, as rows of the setting `corrections`."""
        self.corrected(times)
        row, shift, _ = self.given or Given(np.arange(len(self.time)), 0 * self.records.start, 0)
        return [
            (int(row[at]), -1 if time is None else round(time - float(shift[at]), 9))
            for at, time in times.items()
        ]

    def matching(self, picks: Picks) -> dict[int, float]:
        """The earliest time of `picks` for each trace that has one, as `corrected` takes them.

        A pick belongs to a trace if its shot and receiver are within a third of a spacing of the
        trace's. Picks with no positions are matched by offset, which needs a single gather.
        """
        own = np.column_stack(self.survey.positions)
        if picks.shot_x is not None and picks.receiver_x is not None:
            given = np.column_stack([picks.shot_x, picks.receiver_x])
        elif len(np.unique(own[:, 0])) == 1:
            own, given = self.records.offset[:, None], picks.distance[:, None]
        else:
            raise InputError("these picks do not say which shot they belong to")
        gaps = np.diff(max((np.unique(x) for x in own.T), key=len))
        reach = np.median(gaps) / 3 if len(gaps) else 1e-6
        near = KDTree(given).query_ball_point(own, reach, p=np.inf)
        times = {at: max(picks.time[rows].min(), 0.0) for at, rows in enumerate(near) if rows}
        if not times:
            raise InputError(f"no pick of {picks.name} lies on a trace of {self.records.name}")
        return {at: float(time) for at, time in times.items()}

    @property
    def picks(self) -> Picks:
        """The traces that have a pick, as the table that the other methods take."""
        records, picked = self.records, np.isfinite(self.time)
        if not picked.any():
            raise InputError(f"no arrival stands above the noise in {records.name}")
        return Picks(
            records.offset[picked],
            self.time[picked],
            self.error[picked],
            **{n: v[picked] for n in _GEOMETRY if (v := getattr(records, n)) is not None},
            in_degrees=records.in_degrees,
            name=f"picks from {records.name}",
            units=records.units,
        )

    def reciprocity(self) -> pd.DataFrame:
        """See `reciprocal_times`."""
        return self._pairs.copy()

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        usable = np.isfinite(self.time).any() and not self.survey.by_receiver
        return reciprocal_times(self.picks if usable else None)

    def sentence(self) -> str:
        picked, units = np.isfinite(self.time), self.records.units
        if not picked.any():
            return "No arrival stands above the noise."
        said = (
            f"{picked.sum():,} of {len(picked):,} traces are picked, {self.by_hand.sum():,} by "
            f"hand, with a median error of {units.format_time(np.median(self.error[picked]), 2)}."
        )
        if count := len(self.doubtful()):
            said += f" {count:,} {'pick is' if count == 1 else 'picks are'} doubtful."
        if not len(pairs := self._pairs):
            unchecked = " No two shots lie within each other's spread, to check reciprocal times."
            return said if self.survey.by_receiver else said + unchecked
        worst = pairs.iloc[int(pairs["difference"].abs().argmax())]
        shots = " and ".join(units.format_length(worst[f"shot_{end}"], 4) for end in "ab")
        return (
            f"{said} Reciprocal times agree within their errors for {pairs['agrees'].sum():,} of "
            f"{len(pairs):,} pairs of shots; those at {shots} differ most, by "
            f"{units.format_time(abs(worst['difference']), 2)}."
        )

    def headlines(self) -> list[str]:
        return self._warnings

    @cached_property
    def _warnings(self) -> list[str]:
        return (
            line_warnings(self.survey, self.gathers, self.time, self.automatic)
            if self.automatic
            else []
        )

    @property
    def notes(self) -> list[str]:
        notes = [*self.headlines(), *self.survey.notes]
        if causes := Counter(self.remarks[np.isnan(self.time)].tolist()):
            listed = ", ".join(f"{cause} ({count:,})" for cause, count in causes.most_common())
            notes.append(f"Traces with no pick: {listed}.")
        if self.automatic and (humming := self.automatic.humming.sum()):
            notes.append(f"Mains hum was subtracted from {humming:,} of the traces.")
        return notes

    @property
    def assumptions(self) -> list[str]:
        return [
            "Time zero is the shot, after any delay and trigger correction.",
            "An error is one standard deviation. It allows for noise, a gradual onset and rival "
            "swings, but not for a trigger error or for an earlier wave that is lost in the noise.",
        ]

    def own_status(self) -> Status:
        return "preview" if self.automatic and self.automatic.passes < PASSES else "finished"

    def step_report(self) -> tuple[float | None, str]:
        done = self.automatic.passes if self.automatic else PASSES
        return done / PASSES, f"Pass {done} of {PASSES} over the line"

    def to_dataframe(self) -> pd.DataFrame:
        """One row per trace, in km and s."""
        return self.records.to_dataframe().assign(
            time=self.time,
            error=np.where(np.isnan(self.time), np.nan, self.error),
            by_hand=self.by_hand,
            predicted=self.predicted.round(7),
            remark=self.remarks,
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        traces = self.to_dataframe()
        brief = [
            c for c in ("names", "shot_x", "receiver_x", "time", "error", "remark") if c in traces
        ]
        tables = {
            "Traces and picks": traces,
            "Doubtful picks": traces.iloc[self.doubtful()][brief].reset_index(drop=True),
            "Reciprocal times": self._pairs,
            "Repeated shots": repeated_shots(self.survey, self.time),
        }
        units = _UNITS | ({"offset": "°"} if self.records.in_degrees else {})
        return {k: self.records.units.table(t, units) for k, t in tables.items() if len(t)}

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        tables, brief = self.tables(), {}
        if "Doubtful picks" in tables:
            brief["The most doubtful picks"] = tables["Doubtful picks"].head(10)
        if len(self._pairs) and not self._pairs["agrees"].all():
            pairs = tables["Reciprocal times"]
            brief["Reciprocal times that disagree"] = pairs[~pairs["agrees"]].iloc[:, :4]
        return brief | {
            title: table for title, table in tables.items() if title == "Repeated shots"
        }

    def json_fields(self) -> dict[str, Any]:
        return {
            "picks": self.to_dataframe().drop(columns="by_hand").to_dict("records"),
            "picks_used": int(np.isfinite(self.time).sum()),
            "doubtful": self.doubtful(),
            "reciprocal_times": self._pairs.to_dict("records"),
            "repeated_shots": repeated_shots(self.survey, self.time).to_dict("records"),
        }

    def own_files(self) -> Files:
        files: Files = {}
        for name, write in _WRITERS.items():
            # A format that cannot hold these picks, as in degrees, must not cost the others.
            with suppress(InputError):
                files[name] = write(self.picks)
        return files | super().own_files()

    def __repr__(self) -> str:
        return f"<FirstBreaks: {self.sentence()}>"
