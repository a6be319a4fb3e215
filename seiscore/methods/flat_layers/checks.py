"""The residuals of times and of amplitudes, each tested against its own errors."""

import numpy as np

from seiscore._arrays import Floats
from seiscore.methods.flat_layers.unknowns import Unknowns
from seiscore.methods.model_error import curve_patterns, ray_patterns
from seiscore.methods.reflectors.gathers import positions
from seiscore.solvers.gauss_newton import robust_weights
from seiscore.solvers.residuals import ResidualCheck, check_residuals


def check_layers(
    unknowns: Unknowns, x: Floats, jacobian: Floats, sigma: Floats
) -> dict[str, ResidualCheck]:
    """For the model `x`: of the "times" and, if any were used, of the "amplitudes"."""
    count, loud = len(unknowns.picks), unknowns.amplitude_rows
    deviates = (unknowns.data - unknowns.predict(x)) / sigma
    deviates *= robust_weights(deviates, unknowns.options.solver, sigma_known=True)
    jacobian = jacobian * unknowns.scale / sigma[:, None]
    shot, receiver = positions(unknowns.picks)
    layers = unknowns.layers(x)
    offset, depth = unknowns.survey.corners(layers)
    middle = (depth[:, 1:] + depth[:, :-1]) / 2
    velocity = layers.vp[np.searchsorted(layers.top, middle, side="right") - 1]
    place = shot[:, None] + np.where(receiver < shot, -1, 1)[:, None] * offset
    patterns = ray_patterns(place, depth, velocity, sigma[:count])
    checks = {"times": check_residuals(deviates[:count], jacobian[:count], patterns)}
    if len(loud):
        phase, cause = unknowns.survey.index[loud], "focusing or a changing contrast"
        patterns = curve_patterns(receiver[loud], phase, sigma[count:], cause)
        checks["amplitudes"] = check_residuals(deviates[count:], jacobian[count:], patterns)
    return checks
