"""A model against the records: one step of the waveform inversion, or its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.earth import Model
from seiscore.forward.signals import Wavelet
from seiscore.forward.synthetics import Layers
from seiscore.methods.bounds import Envelope
from seiscore.methods.waveforms import exports, words
from seiscore.methods.waveforms.appraise import appraise, depth_errors
from seiscore.methods.waveforms.problem import Trial, WaveformProblem
from seiscore.methods.waveforms.settings import WaveformSettings
from seiscore.observations import Seismograms
from seiscore.result import Files, Result, Status
from seiscore.solvers.appraisal import Appraisal
from seiscore.units import Units


@dataclass(frozen=True, eq=False, repr=False)
class Attempt:
    """The `path` of trials from one start, and the first model on it that fits, if any does."""

    label: str
    path: tuple[Trial, ...]
    accepted: Layers | None = None

    @property
    def method(self) -> str:
        return self.path[-1].stage.method

    @property
    def misfit(self) -> float:
        return float(self.path[-1].misfits.mean())

    @property
    def history(self) -> list[float]:
        """The mean misfit at each step. It jumps where a new band begins."""
        return [float(trial.misfits.mean()) for trial in self.path]

    @property
    def name(self) -> str:
        return f"{self.label} ({words.WAVES[self.method]})"


@dataclass(frozen=True, eq=False, repr=False)
class WaveformFit(Result):
    """Layers, their synthetics and how well those fit, in km and s.

    `attempts` are the starts tried so far and `progress` the share of the work done. Only the
    result has `acceptable`, the mean misfit up to which a model counts as fitting.
    """

    problem: WaveformProblem
    trial: Trial
    attempts: tuple[Attempt, ...]
    progress: float
    acceptable: float | None = None

    @property
    def method_name(self) -> str:
        return "waveforms"

    @property
    def settings(self) -> WaveformSettings:
        return self.problem.settings

    @property
    def envelope(self) -> Envelope | None:
        """The depth bounds from the picks, if there were any."""
        return self.problem.envelope

    @property
    def finished(self) -> bool:
        return self.acceptable is not None

    @property
    def layers(self) -> Layers:
        return self.trial.layers

    @property
    def model(self) -> Model:
        return self.layers.to_model("waveform fit")

    @property
    def method(self) -> str:  # type: ignore[override]
        """How the synthetics were made."""
        return self.trial.stage.method

    @property
    def misfit(self) -> float:
        """The mean over the traces of d = 1 − correlation, in this step's band."""
        return float(self.trial.misfits.mean())

    @cached_property
    def start_misfit(self) -> float:
        """The mean d of the starting model, with this step's band and wavelet."""
        start = self.problem.evaluate(self.problem.start, self.trial.sizes, self.trial.stage)
        return float(start.misfits.mean())

    @property
    def wavelet(self) -> Wavelet:
        wavelet = self.problem.pulse(self.trial.sizes).wavelet
        assert wavelet is not None, "a problem always has a source"
        return wavelet

    @property
    def data(self) -> Seismograms:
        """The windows fitted, in this step's band."""
        windows = self.problem.data
        return replace(windows, samples=self.problem.band(self.trial.stage).shown(windows.samples))

    @property
    def synthetics(self) -> Seismograms:
        """In the same windows and band, each shifted by its lag and scaled to its record."""
        data, made = self.data, self.problem.band(self.trial.stage).shown(self.trial.synthetic)
        sizes = [np.linalg.norm(each, axis=1, keepdims=True) for each in (data.samples, made)]
        scaled = made * sizes[0] / (sizes[1] + 1e-300)
        return replace(data, samples=scaled, name="synthetic: waveform fit", notes=())

    @cached_property
    def appraisal(self) -> Appraisal:
        """Resolution and covariance of the free thicknesses, linearised in the full band."""
        stage = self.trial.stage._replace(corner=None, solve_wavelet=True)
        trial = self.problem.evaluate(self.layers, self.trial.sizes, stage)
        return appraise(self.problem, trial, checked=self.finished)

    def trace_of(self, rows: Ints) -> Ints:
        """The trace, counted among those fitted, that each of these rows of `appraisal` is from."""
        size, length = self.problem.data.samples.size, self.problem.data.sample_count
        return np.where(rows < size, rows // length, rows - size)

    @property
    def reduction_velocity(self) -> float | None:
        """The round velocity (km/s, or degrees/s) that levels the windows, if they slope."""
        return self.problem.data.levelling_velocity

    @property
    def accepted(self) -> dict[str, Layers]:
        """By start, the first model that fits. Their spread suggests, but is not, a bound."""
        return {each.label: each.accepted for each in self.attempts if each.accepted is not None}

    def _true_lengths(self, flat: Floats) -> Floats:
        return flat * self.layers.true_velocity / self.layers.velocity

    def to_dataframe(self) -> pd.DataFrame:
        """`Layers.to_dataframe`, with errors (km; 0 if fixed, infinite if unresolved) and more.

        `depth_least` and `depth_greatest` span this model and the `accepted` ones.
        """
        count, free = len(self.layers), self.problem.free
        error, resolution = np.zeros(count), np.full(count, np.nan)
        error[free], resolution[free] = self.appraisal.error, self.appraisal.resolved_share
        depths = np.array([layers.depth for layers in (self.layers, *self.accepted.values())])
        return self.layers.to_dataframe().assign(
            free=np.isin(np.arange(count), free),
            depth_error=self._true_lengths(depth_errors(self.problem, self.appraisal)),
            thickness_error=self._true_lengths(error),
            resolution=resolution,
            depth_least=depths.min(axis=0),
            depth_greatest=depths.max(axis=0),
            start_thickness=self.problem.start.to_dataframe()["thickness"],
        )

    def trace_table(self) -> pd.DataFrame:
        """Per trace fitted (from 1): distance, misfit d, and the synthetic's delay (s)."""
        trial, rows = self.trial, self.problem.rows
        columns = {"trace": rows + 1, "distance": self.problem.data.offset, "misfit": trial.misfits}
        return pd.DataFrame(columns | {"lag": trial.lag, "lag_at_limit": trial.at_limit})

    def history(self) -> pd.DataFrame:
        """Per step of each start: the band's corner (Hz; infinite if full) and the mean misfit."""
        rows = [
            (each.name, step, trial.stage.corner or np.inf, trial.misfits.mean())
            for each in self.attempts
            for step, trial in enumerate(each.path)
        ]
        return pd.DataFrame(rows, columns=["start", "step", "corner", "misfit"])

    @property
    def assumptions(self) -> tuple[str, ...]:
        return words.assumptions(self.problem, self.trial)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Signs that the result should not be trusted."""
        misfits: dict[str, float] = {}
        for each in self.attempts:
            # A further try at a start has that start's label, a comma and how it differs.
            start = each.label.split(", ")[0]
            misfits[start] = min(each.misfit, misfits.get(start, np.inf))
        misfits.pop("best", None)
        found = words.warnings(self.problem, self.trial, misfits, self.acceptable)
        return (*found, *(self.appraisal.widening("waveforms") if self.finished else ()))

    @property
    def notes(self) -> tuple[str, ...]:
        """The warnings, then what was left out or assumed in reading and preparing the records."""
        return (*self.warnings, *self.problem.notes, *self.problem.data.notes)

    def describe_step(self) -> str:
        if self.finished:
            return f"Mean misfit {self.misfit:.2g}."
        corner = self.trial.stage.corner
        band = "full band" if corner is None else f"below {corner:.2g} Hz"
        return f"Start: {self.attempts[-1].name}, {band}; mean misfit {self.misfit:.2g}."

    def own_status(self) -> Status:
        return "finished" if self.finished else "unfinished"

    def step_report(self) -> tuple[float, str]:
        return self.progress, self.describe_step()

    def display_units(self) -> Units:
        return self.problem.data.units

    def headlines(self) -> list[str]:
        if not self.finished or self.envelope is None:
            return list(self.warnings)
        added = words.added_to_bounds(self.to_dataframe(), self.envelope, self.display_units())
        return [*added, *self.warnings]

    def details(self) -> dict[str, Sequence[str]]:
        starts = [f"{each.name}: misfit {each.misfit:.2g}" for each in self.attempts]
        return {"Starts": starts, **super().details()}

    def tables(self) -> dict[str, pd.DataFrame]:
        return exports.with_units(self._frames(), self.problem.data)

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        frames = {"Layers": self.to_dataframe()[exports.BRIEF], "Traces": self.trace_table()}
        return exports.with_units(frames, self.problem.data)

    def _frames(self) -> dict[str, pd.DataFrame]:
        return {
            "Layers": self.to_dataframe(),
            "Traces": self.trace_table(),
            "History": self.history(),
        }

    def own_files(self) -> Files:
        # In km and s whatever the records' units, as programs that read these files expect.
        tables = exports.with_units(self._frames(), replace(self.problem.data, units=Units()))
        files = {f"{title.lower()}.csv": self.csv(table) for title, table in tables.items()}
        return {**files, **exports.model_files(self.model, self.wavelet, self.synthetics)}

    def json_fields(self) -> dict[str, Any]:
        starts = [(each.label, each.method, each.misfit) for each in self.attempts]
        return {
            "misfit": self.misfit,
            "start_misfit": self.start_misfit,
            "layers": self.to_dataframe().to_dict("records"),
            "traces": self.trace_table().to_dict("records"),
            "method": self.method,
            "period": self.problem.period,
            "starts": [dict(zip(("start", "method", "misfit"), s, strict=True)) for s in starts],
        }

    def sentence(self) -> str:
        if not self.finished:
            return self.describe_step()
        misfits = (self.start_misfit, self.misfit)
        return words.sentence(
            self.problem, self.to_dataframe(), misfits, self.method, self.accepted
        )

    def __repr__(self) -> str:
        return f"<WaveformFit of {len(self.problem.data)} traces. {self.describe_step()}>"
