"""One model on the way to a joint fit, and how little a small misfit may prove."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.io import format_table
from seiscore.io.section_picks import format_section_picks
from seiscore.methods.fitting import fit_status, parameter_text
from seiscore.methods.joint import tables
from seiscore.methods.joint.model import JointModel
from seiscore.methods.joint.problem import DEFAULT_ERROR, JointProblem
from seiscore.methods.joint.settings import JointSettings, Solver
from seiscore.methods.model_error import ray_patterns
from seiscore.result import Files, Result, Status
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.problem import Settings
from seiscore.units import Units, format_number

_CHI2_95_IN_A_PLANE = 5.991
# Straight pieces of a ray, enough to say which rock it crosses.
_LEGS = 6
_INITIALS: dict[Solver, str] = {"levenberg-marquardt": "LM", "conjugate-gradients": "CG"}


class _Sentences(list[str]):
    """A list that may also be called, as `JointFit.assumptions` was in release 0.1."""

    def __call__(self) -> list[str]:
        return list(self)


@dataclass(frozen=True, eq=False, repr=False)
class JointFit(Result):
    """`misfits` is ½ Σ residual² (s²) from the start to here: the report's J, with errors of 1 s.

    `stop` says why the fit ended, and is empty until the last iterate. `earlier` are the
    models before this. An experiment may add the `truth`, and the other solver's fit as `rival`.
    """

    method = "joint"

    problem: JointProblem
    model: JointModel
    predicted: Floats
    misfits: tuple[float, ...]
    stop: str = ""
    converged: bool = False
    settings: JointSettings = field(default_factory=JointSettings)
    earlier: tuple[JointModel, ...] = ()
    truth: JointModel | None = None
    rival: "JointFit | None" = None
    remarks: tuple[str, ...] = ()

    @property
    def models(self) -> tuple[JointModel, ...]:
        """From the start to this one."""
        return (*self.earlier, self.model)

    @property
    def runs(self) -> dict[str, "JointFit"]:
        """This fit and any rival, by the initials of their solvers."""
        both = {run.settings.solver: run for run in (self, self.rival) if run}
        return {name: both[solver] for solver, name in _INITIALS.items() if solver in both}

    @property
    def number(self) -> int:
        return len(self.misfits) - 1

    @property
    def misfit(self) -> float:
        return self.misfits[-1]

    @property
    def residual(self) -> Floats:
        return self.problem.picks.time - self.predicted

    @property
    def rms(self) -> float:
        """Unweighted, in s."""
        return float(np.sqrt(np.mean(self.residual**2)))

    def paths(self) -> tuple[Floats, Floats]:
        """x and depth (km) along each pick's ray, from its event to its sensor."""
        picks, model = self.problem.picks, self.model
        rays, event = self.problem.rays(model.vector()), picks.event_index
        return (
            np.column_stack([model.x[event], rays.x, picks.sensor_x]),
            np.column_stack([model.depth[event], rays.z, np.zeros(len(picks))]),
        )

    def ellipses(self, points: int = 48) -> tuple[Floats, Floats]:
        """x and depth (km) around each event's 95% confidence region."""
        variance, axes = np.linalg.eigh(self.event_covariances()[:, :2, :2])
        angle = np.linspace(0, 2 * np.pi, points)
        reach = np.sqrt(_CHI2_95_IN_A_PLANE * variance.clip(0))
        outline = axes * reach[:, None] @ np.array([np.cos(angle), np.sin(angle)])
        return self.model.x[:, None] + outline[:, 0], self.model.depth[:, None] + outline[:, 1]

    @cached_property
    def _linearised(self) -> Iterate:
        problem = self.problem
        step = fit(problem.least_squares(self.model.vector()), Settings(max_iterations=0))
        if not self.stop:
            return step
        x, z = (
            along[:, np.linspace(0, along.shape[1] - 1, _LEGS + 1).round().astype(int)]
            for along in self.paths()
        )
        velocity = self.model.velocity(x[:, 1:], z[:, 1:])
        patterns = ray_patterns(x, z, velocity, problem.sigma, interfaces=False)
        return step.checked(patterns, widen=not self.settings.formal_errors)

    @property
    def appraisal(self) -> Appraisal:
        """Of the free unknowns at this model, whichever solver found it."""
        return self._linearised.appraisal

    def undamped_errors(self) -> Floats:
        """One standard deviation of every unknown, had there been no pull towards the start."""
        if not self.problem.damping:
            return self._linearised.errors
        problem = self.problem.least_squares(self.model.vector(), damped=False)
        return fit(problem, Settings(max_iterations=0)).errors

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each unknown. Its error is infinite if it comes mostly from the start."""
        return self._linearised.to_dataframe().assign(start=self.problem.start.vector())

    def event_covariances(self) -> Floats:
        """(events, 3, 3), of x, depth and time, with the velocity's uncertainty and the damping."""
        rows = np.arange(3 * len(self.model.x)).reshape(-1, 3)
        return self._linearised.covariance[rows[:, :, None], rows[:, None, :]]

    def events(self) -> pd.DataFrame:
        """Each event (km, s) with its errors, and the correlation of depth with origin time."""
        model, covariance = self.model, self.event_covariances()
        errors = self._linearised.errors[: 3 * len(model.x)].reshape(-1, 3)
        size = np.sqrt(covariance[:, 1, 1] * covariance[:, 2, 2])
        return pd.DataFrame(
            {
                "event": self.problem.picks.events,
                "x": model.x,
                "depth": model.depth,
                "time": model.time,
                **{f"{n}_error": errors[:, k] for k, n in enumerate(("x", "depth", "time"))},
                "depth_time_correlation": covariance[:, 1, 2] / np.where(size > 0, size, np.nan),
            }
        )

    def sentence(self) -> str:
        appraisal, count = self.appraisal, len(self.predicted)
        resolved = np.count_nonzero(~appraisal.unresolved)
        words = (
            f"RMS {format_number(self.rms, 2)} s on {count} picks, which resolve "
            f"{resolved} of {len(appraisal.names)} unknowns."
        )
        if resolved < np.count_nonzero(~appraisal.undetermined) / 2:
            words += " The others have errors too large to be of use; damping would limit them."
        tied = self.events()["depth_time_correlation"].dropna()
        if len(tied) and abs(tied.median()) > 0.7:
            words += (
                f" Depth trades with origin time (correlation {tied.median():.2f}): a deeper, "
                "earlier event fits nearly as well."
            )
        return words

    @cached_property
    def warnings(self) -> list[str]:
        found, problem = [], self.problem
        counts = []
        for kind, what in (("depth", "depths"), ("velocity", "velocity terms")):
            marked = self._linearised.unresolved[(problem.kinds == kind) & problem.free]
            if marked.any():
                counts.append(f"{marked.sum()} of {len(marked)} {what}")
        if counts:
            found.append(f"The picks do not resolve {' and '.join(counts)}.")
        error = self.undamped_errors()[problem.kinds == "depth"]
        if (error > self.model.depth / 4).any():
            worst = error.max()
            size = f"uncertain by up to {format_number(worst, 2)} km"
            size = size if worst < self.model.depth.max() else "open"
            found.append(f"The picks alone leave the depths {size}, however small the misfit.")
        found += self.appraisal.widening("times")
        if self.stop and not self.converged:
            found.append(f"The fit had not settled when {self.stop}.")
        return found

    @property
    def assumptions(self) -> _Sentences:
        problem = self.problem
        found = [
            "Events and sensors lie in one vertical plane, with the sensors on level ground.",
            "The velocity is smooth, and each pick is the direct P wave.",
            "Errors are one standard deviation, and include the trade-off with the velocity.",
        ]
        if (tops := getattr(self.model.velocity.basis, "layer_tops", None)) is not None:
            depths = ", ".join(map(format_number, tops))
            found.append(f"Each gradient is dv/dz in one layer; their tops are at {depths} km.")
        if not problem.free[problem.kinds == "surface"].any():
            found.append("The velocity at the surface is known.")
        if problem.damping:
            found.append(f"A damping of {problem.damping:g} draws each unknown towards its start.")
        if problem.picks.error is None:
            found.append(f"The picks state no errors, and were given {DEFAULT_ERROR:g} s.")
        return _Sentences(found)

    @property
    def notes(self) -> list[str]:
        return [*self.warnings, *self.problem.picks.notes, *self.remarks]

    def headlines(self) -> list[str]:
        return self.warnings

    @property
    def chi2_per_datum(self) -> float:
        return float(np.mean((self.residual / self.problem.sigma) ** 2))

    def own_status(self) -> Status:
        racing = self.rival is not None and not self.rival.stop
        return fit_status("" if racing else self.stop, self.converged)

    def step_report(self) -> tuple[float | None, str]:
        steps = [f"{run.number} steps of {name}" for name, run in self.runs.items()]
        return None, f"{' and '.join(steps)}: RMS {self.rms:.3g} s."

    def error_measures(self) -> pd.DataFrame:
        """The report's measures of the start and of each solver, against the `truth` if known."""
        found = {name: (run.misfit, run.model) for name, run in self.runs.items()}
        return tables.measures(
            {"Start": (self.misfits[0], self.problem.start), **found}, self.truth
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        picks = self.problem.picks.to_dataframe()
        return {
            "Events": Units().table(self.events(), tables.EVENT_UNITS),
            "Misfit and errors from the truth" if self.truth else "Misfit": self.error_measures(),
            "Parameters": self.to_dataframe(),
            "Residuals": picks.assign(predicted_s=self.predicted, residual_s=self.residual),
        }

    def brief_tables(self) -> dict[str, pd.DataFrame]:
        free = self.to_dataframe()[self.problem.free]
        measures = {"Errors from the truth": self.error_measures()} if self.truth else {}
        return {"Parameters": parameter_text(free, Units()), **measures}

    def own_files(self) -> Files:
        picks, every = self.problem.picks, self.tables()
        return {
            **{
                f"{k.lower()}.csv": self.csv(every[k])
                for k in ("Events", "Parameters", "Residuals")
            },
            "picks.csv": format_section_picks(picks),
            "velocity.csv": format_table(tables.velocities(self.model, picks.sensors)),
        }

    def json_fields(self) -> dict[str, Any]:
        terms, check = self.to_dataframe().iloc[3 * len(self.model.x) :], self.appraisal.check
        return {
            "events": self.events().to_dict("records"),
            "velocity": terms.to_dict("records"),
            "rms": self.rms,
            "chi2_per_datum": self.chi2_per_datum,
            "misfits": self.misfits,
            "iterations": self.number,
            "picks_used": len(self.predicted),
            "warnings": self.warnings,
            "residual_tests": {"times": check.to_dict()} if check else {},
            "errors_from_truth": self.truth and tables.errors_from(self.model, self.truth),
        }

    def __repr__(self) -> str:
        return f"<JointFit after {self.number} steps: RMS {self.rms:.3g} s>"
