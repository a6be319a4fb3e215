"""Which data fit which unknowns, in what order."""

from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats, Ints, Mask
from seiscore.methods.flat_layers.unknowns import Unknowns
from seiscore.solvers.problem import Problem


@dataclass(frozen=True, eq=False)
class Stage:
    """A fit of the unknowns `free` to the data `rows`, whose errors are divided by `weight`."""

    title: str
    rows: Ints
    free: Mask
    weight: Floats

    def problem(self, unknowns: Unknowns, start: Floats, sigma: Floats | None) -> Problem:
        rows = self.rows
        return Problem(
            lambda x: unknowns.predict(x)[rows],
            unknowns.data[rows],
            start,
            sigma=None if sigma is None else sigma[rows] / self.weight,
            jacobian=lambda x: unknowns.jacobian(x, self.free)[rows],
            names=unknowns.names,
            units=unknowns.units,
            scale=unknowns.scale,
            fixed=~self.free,
            lower=unknowns.lower,
            upper=unknowns.upper,
            prior=unknowns.prior,
            prior_sigma=unknowns.prior_sigma,
            plausible=unknowns.plausible,
        )


def time_stage(unknowns: Unknowns) -> Stage:
    count = len(unknowns.picks)
    free = unknowns.free & np.isin(unknowns.kind, ("h", "vp"))
    return Stage("times", np.arange(count), free, np.ones(count))


def amplitude_stages(unknowns: Unknowns) -> list[Stage]:
    options, survey, loud = unknowns.options, unknowns.survey, unknowns.amplitude_rows
    if not len(loud):
        return []
    count = len(unknowns.picks)
    weight = np.repeat([options.time_weight, options.amplitude_weight], [count, len(loud)])

    def stage(title: str, used: Mask, free: Mask) -> list[Stage]:
        rows = np.flatnonzero(used & (weight > 0))
        return [Stage(title, rows, free, weight[rows])] if free.any() else []

    free = unknowns.free & ((unknowns.kind != "h") | (options.strategy == "together"))
    if options.strategy != "stripping":
        return stage("amplitudes", weight > 0, free)

    deepest = np.array([phase.deepest for phase in survey.phases])[survey.index]
    deepest = np.append(deepest, deepest[loud])
    # Each unknown belongs to the shallowest interface whose amplitudes depend on it.
    felt = unknowns.jacobian(unknowns.start, free)[count:] != 0
    stages = []
    for interface in np.unique(deepest[count:]):
        here = free & felt[deepest[count:] == interface].any(axis=0)
        stages += stage(f"interface {interface}", deepest == interface, here)
        free = free & ~here
    return stages
