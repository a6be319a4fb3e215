"""A flat-layer model with its errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats, Ints
from seiscore.forward.flat_layers import FlatLayers, Survey
from seiscore.io import format_model
from seiscore.methods.fitting import NamedFit
from seiscore.methods.flat_layers import words
from seiscore.methods.flat_layers.checks import check_layers
from seiscore.methods.flat_layers.options import LayerOptions
from seiscore.methods.flat_layers.stages import Stage
from seiscore.methods.flat_layers.unknowns import Unknowns
from seiscore.methods.scatter import describe_errors, describe_misfit, describe_unresolved
from seiscore.observations import Picks
from seiscore.precision import length_with_error
from seiscore.result import Files, Status
from seiscore.solvers.appraisal import Appraisal, capped_resolution
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.residuals import ResidualCheck
from seiscore.solvers.stages import Carried

_CURVE_POINTS = 40
_KINDS = {"thickness": "h", "vp": "vp", "vs": "vs", "density": "rho", "q": "Q"}
_UNITS = {"depth": "km", "thickness": "km", "vp": "km/s", "vs": "km/s", "density": "g/cm³"}
_UNITS |= {f"{name}_error": unit for name, unit in _UNITS.items()}


@dataclass(frozen=True, eq=False, repr=False)
class LayerFit(NamedFit):
    """One iterate of one `stage`; `before` is the last of the stage before it.

    `errors` include what earlier stages pass on, whereas `appraisal` is this stage's alone.
    `sigma` has the errors of the times (s), then of the ln(amplitudes) used.
    """

    method = "amplitudes"

    unknowns: Unknowns
    start: FlatLayers
    stage: Stage
    step: Iterate
    sigma: Floats
    error_estimated: bool
    before: "LayerFit | None" = None
    masked: int = 0
    finished: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def picks(self) -> Picks:
        return self.unknowns.picks

    @property
    def options(self) -> LayerOptions:
        return self.unknowns.options

    @property
    def settings(self) -> LayerOptions:
        return self.options

    @property
    def appraisal(self) -> Appraisal:
        return self.step.appraisal

    @cached_property
    def layers(self) -> FlatLayers:
        """It has vs and density only if amplitudes were used."""
        return self.unknowns.layers(self.step.parameters)

    @cached_property
    def predicted(self) -> Floats:
        """Every time (s), then each ln(amplitude) used."""
        return self.unknowns.predict(self.step.parameters)

    @property
    def deviates(self) -> Floats:
        """The residuals of those rows, in standard deviations."""
        return (self.unknowns.data - self.predicted) / self.sigma

    @property
    def pick_of_row(self) -> Ints:
        return np.append(np.arange(len(self.picks)), self.unknowns.amplitude_rows)

    @property
    def rms(self) -> float:
        """Of the times, in s."""
        return float(np.sqrt(np.mean((self.picks.time - self.predicted[: len(self.picks)]) ** 2)))

    @property
    def amplitude_rms(self) -> float | None:
        """Of ln(amplitude); None if no amplitude was used."""
        residual = (self.unknowns.data - self.predicted)[len(self.picks) :]
        return float(np.sqrt(np.mean(residual**2))) if len(residual) else None

    @property
    def source_corrected_amplitudes(self) -> Floats:
        """The amplitudes used, each divided by the strength of its shot."""
        unknowns = self.unknowns
        if not len(unknowns.amplitude_rows):
            return np.empty(0)
        sources = unknowns.sources(self.step.parameters)[unknowns.shot]
        return np.exp(unknowns.data[len(self.picks) :] - sources)

    @property
    def history(self) -> dict[str, list[float]]:
        """χ² per datum at each iterate of each stage so far."""
        mine = [chi2 / len(self.stage.rows) for chi2 in self.step.chi2_history]
        return {**(self.before.history if self.before else {}), self.stage.title: mine}

    @cached_property
    def carried(self) -> Carried:
        unknowns = self.unknowns
        carried = Carried.at_start(unknowns.free, unknowns.scale, len(unknowns.data))
        if (before := self.before) is not None:
            carried = carried.extending(before.carried)
        rows = self.stage.rows
        return carried.after(self.step, self._jacobian[rows], rows, self.sigma[rows])

    @cached_property
    def _jacobian(self) -> Floats:
        return self.unknowns.jacobian(self.step.parameters, self.unknowns.free)

    @cached_property
    def checks(self) -> dict[str, ResidualCheck]:
        """The tests of the residuals of "times" and "amplitudes"; none until the fit has ended."""
        if not self.finished:
            return {}
        return check_layers(self.unknowns, self.step.parameters, self._jacobian, self.sigma)

    @cached_property
    def covariance(self) -> Floats:
        """Of every unknown, widened where the residuals failed their `checks`."""
        inverses = np.split(self.carried.noise, [len(self.picks), len(self.sigma)], axis=1)
        added = map(ResidualCheck.added_covariance, self.checks.values(), inverses)
        return self.carried.covariance + (0 if self.options.formal_errors else sum(added))

    @property
    def _errors(self) -> Floats:
        return np.where(self.carried.undetermined, np.inf, np.sqrt(np.diag(self.covariance)))

    @property
    def errors(self) -> dict[str, float]:
        """One standard deviation of each unknown by name: 0 if fixed, infinite if unresolved."""
        return dict(zip(self.unknowns.names, self._errors.tolist(), strict=True))

    @property
    def depth_errors(self) -> Floats:
        """One standard deviation (km) of the depth of each interface."""
        count = len(self.start.thickness)
        sums = np.tri(count)
        error = np.sqrt(np.diag(sums @ self.covariance[:count, :count] @ sums.T))
        undetermined = np.cumsum(self.carried.undetermined[:count]) > 0
        return np.where(undetermined, np.inf, error)

    def values_in(self, model: FlatLayers) -> Floats:
        """Each unknown as it is in another model; NaN for one that the model lacks."""
        groups = {kind: getattr(model, key) for key, kind in _KINDS.items()}
        named = {
            f"{kind}{k + 1}": value
            for kind, group in groups.items()
            if group is not None
            for k, value in enumerate(group)
        }
        return np.array([named.get(name, np.nan) for name in self.unknowns.names])

    def curves(self, count: int = _CURVE_POINTS) -> dict[str, tuple[Floats, Floats, Floats]]:
        """For each phase: offsets across its picks, times, and amplitudes from a unit source."""
        return dict(self._usual_curves) if count == _CURVE_POINTS else self._curves(count)

    @cached_property
    def _usual_curves(self) -> dict[str, tuple[Floats, Floats, Floats]]:
        return self._curves(_CURVE_POINTS)

    def _curves(self, count: int) -> dict[str, tuple[Floats, Floats, Floats]]:
        survey, unknowns, curves = self.unknowns.survey, self.unknowns, {}
        for k, phase in enumerate(survey.phases):
            offsets = survey.offset[survey.index == k]
            line = Survey(
                phase.name, np.linspace(offsets.min(), offsets.max(), count), survey.layers
            )
            amplitude = np.full(count, np.nan)
            if len(unknowns.amplitude_rows):
                frequency = unknowns.frequency(self.step.parameters)
                amplitude = line.amplitudes(self.layers, frequency, self.options.free_surface)
                amplitude[line.is_near_critical(self.layers)] = np.nan
            curves[phase.name] = line.offset, line.times(self.layers), amplitude
        return curves

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each unknown, as in `Iterate.to_dataframe`."""
        return self._table.copy()

    @cached_property
    def _table(self) -> pd.DataFrame:
        unknowns, errors = self.unknowns, self._errors
        x, start = self.step.parameters, self.values_in(self.start)
        plausible, at_limit = unknowns.plausible(x), (x <= unknowns.lower) | (x >= unknowns.upper)
        share = capped_resolution(
            self.carried.resolution, np.diag(self.covariance) ** 0.5, plausible
        )
        cases = [~unknowns.free, np.isinf(errors) | (errors > plausible), at_limit]
        return pd.DataFrame(
            {
                "parameter": unknowns.names,
                "unit": unknowns.units,
                "start": np.where(np.isnan(start), unknowns.start, start),
                "value": x,
                "error": errors,
                "resolution": share * unknowns.free,
                "status": np.select(cases, ["fixed", "unresolved", "at limit"], ""),
            }
        )

    def pick_table(self) -> pd.DataFrame:
        """The picks in km and s with their predictions. An amplitude not used has none."""
        count = len(self.picks)
        frame = self.picks.to_dataframe().assign(predicted_time=self.predicted[:count])
        if self.picks.amplitude is not None:
            amplitude = np.full(count, np.nan)
            amplitude[self.unknowns.amplitude_rows] = np.exp(self.predicted[count:])
            frame["predicted_amplitude"] = amplitude
        return frame

    def sentence(self) -> str:
        units, frame = self.picks.units, self.to_dataframe()
        depth = length_with_error(self.layers.top[-1], self.depth_errors[-1], units)
        misfit = describe_misfit(self.picks, self.rms)
        if (off := self.amplitude_rms) is not None:
            share = f"{100 * off:.1f}%" if off < 0.3 else f"a factor of {np.exp(off):,.1f}"
            misfit += f" and amplitudes to {share}"
        parts = [f"The deepest interface lies at {depth}.", f"{misfit}."]
        if undecided := describe_unresolved(frame):
            parts += undecided
        elif self.amplitude_rms is not None and not self.options.prior_values:
            parts.append("Densities are only relative.")
        return " ".join(parts)

    @property
    def assumptions(self) -> list[str]:
        noise = describe_errors(self.picks, self.sigma[: len(self.picks)], self.error_estimated)
        x, damping = self.step.parameters, self.appraisal.damping
        return words.assumptions(self.unknowns, x, self._errors, noise, self.masked, damping)

    @property
    def chi2_per_datum(self) -> float:
        return float(np.mean(self.deviates**2))

    def own_status(self) -> Status:
        return super().own_status() if self.finished else "unfinished"

    def step_report(self) -> tuple[float | None, str]:
        return None, f"Fitting {self.stage.title}. {super().step_report()[1]}"

    def own_files(self) -> Files:
        model = self.layers.to_model(name="flat layers", units=self.picks.units)
        return super().own_files() | {"model.csv": format_model(model)}

    def _layer_rows(self) -> list[dict[str, Any]]:
        """An undetermined property is None; `to_dataframe` has the value that it took."""
        values = dict(zip(self.unknowns.names, self.step.parameters, strict=True))
        known = {name: error for name, error in self.errors.items() if error < np.inf}
        layers = []
        for k, (top, error) in enumerate(
            zip(self.layers.top, [0, *self.depth_errors], strict=True)
        ):
            layers.append({"depth": top if error < np.inf else None, "depth_error": error})
            for key, kind in _KINDS.items():
                error = known.get(name := f"{kind}{k + 1}")
                layers[-1] |= {key: None if error is None else values[name], f"{key}_error": error}
        return layers

    def tables(self) -> dict[str, pd.DataFrame]:
        layers = pd.DataFrame(self._layer_rows(), dtype=float).dropna(axis=1, how="all")
        return {"Layers": self.picks.units.table(layers, _UNITS), **super().tables()}

    def json_fields(self) -> dict[str, Any]:
        return super().json_fields() | {
            "layers": self._layer_rows(),
            "rms": self.rms,
            "chi2_per_datum": self.chi2_per_datum,
            "amplitude_rms": self.amplitude_rms,
            "amplitudes_used": len(self.unknowns.amplitude_rows),
            "residual_tests": {data: check.to_dict() for data, check in self.checks.items()},
        }

    def __repr__(self) -> str:
        return f"<LayerFit of {self.picks.name!r}: {self.sentence()}>"
