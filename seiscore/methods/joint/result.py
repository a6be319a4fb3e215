"""One model on the way to a joint fit, and how little a small misfit may prove."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seiscore._arrays import Floats
from seiscore.methods.joint.model import JointModel
from seiscore.methods.joint.problem import DEFAULT_ERROR, JointProblem
from seiscore.methods.model_error import ray_patterns
from seiscore.solvers.appraisal import Appraisal
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.problem import Settings
from seiscore.units import format_number

_CHI2_95_IN_A_PLANE = 5.991
# Straight pieces of a ray, enough to say which rock it crosses.
_LEGS = 6


@dataclass(frozen=True, eq=False, repr=False)
class JointFit:
    """`misfits` is ½ Σ residual² (s²) from the start to here: the report's J, with errors of 1 s.

    `stop` says why the fit ended, and is empty until the last iterate.
    """

    problem: JointProblem
    model: JointModel
    predicted: Floats
    misfits: tuple[float, ...]
    stop: str = ""
    converged: bool = False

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
        return step.checked(patterns, widen=not problem.formal_errors)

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
        decided = appraisal.resolved_share.sum()
        words = (
            f"RMS {format_number(self.rms, 2)} s on {count} picks, which decide "
            f"{decided:.1f} of {len(appraisal.names)} unknowns."
        )
        tied = self.events()["depth_time_correlation"].dropna()
        if len(tied) and abs(tied.median()) > 0.7:
            words += (
                f" Depth trades with origin time (correlation {tied.median():.2f}): a deeper, "
                "earlier event fits nearly as well."
            )
        return words

    @property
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

    def assumptions(self) -> list[str]:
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
        return found

    def __repr__(self) -> str:
        return f"<JointFit after {self.number} steps: RMS {self.rms:.3g} s>"
