"""Damped least squares for the subevents' mechanisms, depths, time functions and places."""

import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seiscore._arrays import Floats
from seiscore.forward.teleseismic.subevent import Subevent, centroid, release_time
from seiscore.methods.source.defaults import echo_delay
from seiscore.methods.source.misfit import Comparison, Match
from seiscore.methods.source.unknowns import Freedom, Parameters, Trial, changed
from seiscore.solvers.gauss_newton import fit
from seiscore.solvers.iterate import Iterate
from seiscore.solvers.problem import Problem, Settings

# What a record is worth in independent data. Errors of the earth model are as smooth as the
# waves themselves, so it is far fewer than the samples.
INDEPENDENT_DATA = 5


@dataclass(frozen=True, eq=False)
class Fit:
    """A refined trial. `cost` is the misfit with its amplitude term."""

    trial: Trial
    freedom: Freedom
    comparison: Comparison
    match: Match
    cost: float
    iterate: Iterate
    jacobian: Floats

    @property
    def misfit(self) -> float:
        return float(self.comparison.weights @ self.match.misfits)

    @cached_property
    def subevents(self) -> tuple[Subevent, ...]:
        """With moments in N m: the weighted median of those that the records give."""
        ratios, weights = self.match.ratios, self.comparison.weights
        order = np.flatnonzero(weights)[np.argsort(ratios[weights > 0])]
        size = float(np.interp(0.5, np.cumsum(weights[order]) - weights[order] / 2, ratios[order]))
        return tuple(
            changed(each, {"moment": size * each.moment, **each.mechanism.tidy()._asdict()})
            for each in self.trial.subevents
        )

    @property
    def latest_seen(self) -> float:
        """The last time (s) at which slip still sends its depth phases into the window."""
        waves = self.comparison.waves
        end = float(np.quantile(waves.ends, 0.8))
        return max(0.9 * end - echo_delay(waves.model, centroid(self.subevents, "depth")), end / 2)

    @property
    def runs_to_end(self) -> bool:
        """Whether moment is still being released when the window closes."""
        return release_time(self.subevents) > self.latest_seen

    @cached_property
    def held_out(self) -> float:
        """The cost when each station is predicted by the others, to first order."""
        problem, stations = self.iterate.problem, self.comparison.waves.stations
        assert problem.scale is not None
        rows, penalty = self.jacobian * problem.scale, problem.penalty * problem.scale
        normal = rows.T @ rows + problem.sigma[0] ** 2 * penalty.T @ penalty
        normal += (1e-3 * self.cost + 1e-15) * np.eye(len(normal))
        blocks = rows.reshape(len(stations), -1, len(normal))
        residuals, total = self.iterate.residual.reshape(len(stations), -1), 0.0
        for station in np.unique(stations):
            own = blocks[stations == station].reshape(-1, len(normal))
            residual = residuals[stations == station].ravel()
            residual = residual + own @ np.linalg.solve(normal - own.T @ own, own.T @ residual)
            total += residual @ residual / 2
        return float(total)


def refine(
    comparison: Comparison,
    start: Trial,
    freedom: Freedom,
    steps: int = 40,
    tolerance: float = 1e-3,
    counts: Floats | None = None,
) -> Fit:
    """Improve `start`. `counts` multiply the records' weights, for a resample."""
    if counts is not None:
        comparison = copy.copy(comparison)
        comparison.weights = comparison.weights * counts / (comparison.weights @ counts)
    model = Parameters(comparison, start, freedom)
    _, _, units, scale, lower, upper, prior, spread = zip(*model.unknowns, strict=True)
    first = np.clip(model.values(), lower, upper)
    variance = 2 * comparison.cost(model.match(first)) / (INDEPENDENT_DATA * len(comparison.waves))
    problem = Problem(
        lambda x: comparison.predict(model.match(x)),
        comparison.data,
        first,
        sigma=np.sqrt(variance + 1e-16),
        jacobian=model.jacobian,
        names=[each.name for each in model.unknowns],
        units=units,
        scale=scale,
        lower=lower,
        upper=upper,
        prior=prior,
        prior_sigma=spread,
    )
    last = fit(problem, Settings(max_step=3, max_iterations=steps, tolerance=tolerance))
    x = last.parameters
    match = model.match(x)
    return Fit(
        model.trial(x), freedom, comparison, match, comparison.cost(match), last, model.jacobian(x)
    )
