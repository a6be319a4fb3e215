"""Further starting models, which should lie on either side of the truth."""

import numpy as np

from seiscore._arrays import Floats, Ints
from seiscore.earth import EARTH_RADIUS, Model
from seiscore.errors import InputError
from seiscore.forward.synthetics import Layers
from seiscore.methods.bounds import Bounds
from seiscore.methods.waveforms.descent import repair_thickness
from seiscore.methods.waveforms.problem import WaveformProblem
from seiscore.solvers.least_squares import non_negative_least_squares

_STRETCHES = {"sharper": 0.4, "smoother": 1.8}
# With no thin layers at the bottom, all of them change by this share instead.
_SHIFTS = {"thinner": 0.93, "thicker": 1.07}


def _delay_rates(layers: Layers, slowness: Floats) -> Floats:
    """[p, layer]: 2η, whose product with the thicknesses is τ(p) down to where p turns."""
    square = 1 / layers.velocity[:-1] ** 2 - slowness[:, None] ** 2
    return 2 * np.sqrt(np.abs(square)) * np.logical_and.accumulate(square > 0, axis=1)


def _with_free(problem: WaveformProblem, layers: Layers, thickness: Floats) -> Layers:
    changed = layers.thickness.copy()
    changed[problem.free] = np.maximum(thickness, problem.min_thickness)
    return layers.with_thickness(changed)


def bracketing_starts(problem: WaveformProblem) -> dict[str, Layers]:
    """The thin free layers under the last thick one, squeezed and stretched at one delay time."""
    start = problem.start
    thickness = start.thickness[problem.free]
    carrier = int(np.flatnonzero(thickness > 0.6 * thickness.max())[-1])
    rates = _delay_rates(start, np.array([1 / start.velocity.max()]))[0, problem.free]
    below = thickness * (np.arange(len(thickness)) > carrier)
    if not (rates[carrier] and rates @ below):
        return {name: _with_free(problem, start, thickness * by) for name, by in _SHIFTS.items()}
    starts = {}
    for name, stretch in _STRETCHES.items():
        change = (stretch - 1) * below
        change[carrier] = -(rates @ change) / rates[carrier]
        starts[name] = _with_free(problem, start, thickness + change)
    return starts


def evened(problem: WaveformProblem, layers: Layers) -> Layers | None:
    """`layers` with any that have vanished opened again, at their neighbours' cost; else None."""
    thickness = layers.thickness[problem.free]
    least = 0.8 * min(np.median(thickness), thickness.mean())
    if not thickness.min() < 1.01 * problem.min_thickness < least:
        return None
    return _with_free(problem, layers, repair_thickness(thickness, float(least)))


def cycles_away(problem: WaveformProblem, layers: Layers) -> dict[str, Layers]:
    """`layers` with one free layer at a time half a wavelength thinner, or thicker.

    That moves the reflection from its foot by a period: into the next minimum of the misfit.
    """
    thickness, found = layers.thickness[problem.free], {}
    for at, layer in enumerate(problem.free):
        for word, sign in (("thinner", -1), ("thicker", 1)):
            changed = thickness.copy()
            changed[at] += sign * layers.velocity[layer] * problem.period / 2
            if changed[at] > problem.min_thickness:
                found[f"layer {layer + 1} {word}"] = _with_free(problem, layers, changed)
    return found


def as_start(problem: WaveformProblem, model: Model | Layers) -> Layers:
    """The problem's layers, as thick as gives them the delay times τ(p) of `model`.

    They then share its first arrivals as nearly as their velocities and the fixed layers allow.
    """
    start, free = problem.start, problem.free
    if isinstance(model, Layers):
        if not np.array_equal(model.velocity, start.velocity):
            raise InputError("every start given as layers needs the first one's velocities")
        return _with_free(problem, start, model.thickness[free])
    radius = start.radius or EARTH_RADIUS
    reach = np.degrees(4 * max(start.depth[-1], model.depth[-1]) / radius)
    other = Layers.for_waves(model, problem.period, reach, spherical=start.radius is not None)
    slowness = 1 / start.velocity[free + 1]
    rates = _delay_rates(start, slowness)
    # A layer that no delay time measures, such as one above a slow zone, keeps its thickness.
    measured: Ints = free[start.velocity[free + 1] > np.maximum.accumulate(start.velocity)[free]]
    thickness = start.thickness.copy()
    thickness[measured] = 0
    wanted = _delay_rates(other, slowness) @ other.thickness - rates @ thickness
    if len(measured):
        rows = np.isin(free, measured)
        thickness[measured] = non_negative_least_squares(rates[rows][:, measured], wanted[rows])
    return _with_free(problem, start, thickness[free])


def extremal_starts(bounds: Bounds, model: Model) -> dict[str, Model]:
    """The travel-time models that reach the foot of `model` as shallow and as deep as can be.

    The shallowest is asked about the model's greatest velocity, since an extremal model may reach
    any faster one far down. The deepest is asked about one halfway up the last sixth of the model's
    range, or about the fastest below that whose depth the picks bound on both sides.

    Parameters
    ----------
    bounds : Bounds
        The result of `depth_bounds` for the same survey.
    model : Model
        The starting model, of which only the velocities (km/s) are used.

    Returns
    -------
    dict of Model
        The "shallowest" model and, if the picks bound any depth from below, the "deepest".
    """
    envelope = bounds.envelope
    fastest = min(float(model.vp.max()), float(envelope.velocity[-1]))
    starts = {"shallowest": bounds.extremal_model(fastest, "shallowest").model}
    if len(bounded := envelope.velocity[np.isfinite(envelope.depth_max)]):
        velocity = min(float(model.vp.max() - np.ptp(model.vp) / 12), float(bounded[-1]))
        starts["deepest"] = bounds.extremal_model(velocity, "deepest").model
    return starts
