"""Shah and Udwadia's simulated section: their five events and their start.

The report's figures are lost, so the sensors and the true velocities are stand-ins.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.forward.smooth.arcs import arc_rays
from seiscore.forward.smooth.basis import layer_velocity
from seiscore.forward.smooth.bending import bend_rays
from seiscore.methods.joint.model import BasisName, JointModel, uniform_gradient
from seiscore.methods.joint.problem import DEFAULT_ERROR, USUALLY_FREE
from seiscore.observations.section_picks import SectionPicks

WIDTH, BOTTOM = 15.0, 14.0
# Table 4, with depth in place of its height z: x, depth and origin time, then the start's errors.
_EVENTS = (
    (1.6, 11.6, 0.6),
    (7.4, 12.2, 0.9),
    (12.8, 12.0, -0.5),
    (4.5, 9.0, -0.8),
    (9.8, 10.2, 0.3),
)
_START_ERRORS = (
    (-0.4, 0.4, -0.4),
    (0.3, 0.3, -0.5),
    (-0.8, 0.8, 0.6),
    (-0.7, 0.5, 0.6),
    (-0.7, 0.6, -0.3),
)
_FINE_SEGMENTS = 256


@dataclass(frozen=True)
class JointExample:
    """A true earth, v = surface + lateral × x + ∫ gradients dz (km/s and 1/s), and its survey.

    `events` are (x, depth, origin time) and `sensors` are places, in km and s.
    """

    gradients: tuple[float, ...]
    start_gradient: float
    surface: float = 4.0
    lateral: float = 0.0
    events: tuple[tuple[float, ...], ...] = _EVENTS
    sensors: tuple[float, ...] = tuple(0.75 + 1.5 * k for k in range(10))

    def __post_init__(self) -> None:
        if len(set(self.sensors)) < 3:
            raise InputError("keep at least 3 sensors apart")
        if not (len(self.events) and len(self.gradients)):
            raise InputError("an example needs at least one event and one gradient")

    @property
    def _places(self) -> Floats:
        return np.unique(self.sensors)

    @property
    def truth(self) -> JointModel:
        surface = self.surface + self.lateral * self._places
        velocity = layer_velocity(self._places, surface, self.gradients, BOTTOM)
        return JointModel(*np.array(self.events, dtype=float).T, velocity=velocity)

    def picks(
        self, noise: float = 0.0, error: float | None = None, per_km: float = 0.0, seed: int = 1
    ) -> SectionPicks:
        """Every event at every sensor, with Gaussian `noise` (s).

        The stated `error` (s), which weights the picks, grows by `per_km` (s) with their offset.
        """
        if not 0 <= noise < np.inf:
            raise InputError(f"the noise must be zero or more, not {noise:g} s")
        truth, places = self.truth, self._places
        event, x = np.repeat(np.arange(len(truth.x)), len(places)), np.tile(places, len(truth.x))
        ends = np.column_stack([truth.x, truth.depth])[event], np.column_stack([x, 0 * x])
        if self.lateral:
            rays = bend_rays(truth.velocity, *ends, segments=_FINE_SEGMENTS)
        else:
            tops = np.linspace(0, BOTTOM, len(self.gradients), endpoint=False)
            rays = arc_rays(truth.velocity, tops, *ends)
        time = truth.time[event] + rays.time + np.random.default_rng(seed).normal(0, noise, len(x))
        least = (noise or DEFAULT_ERROR) if error is None else error
        sigma = least + per_km * np.abs(x - truth.x[event])
        return SectionPicks((event + 1).astype(str), x, time, sigma, name="synthetic section")

    def start(
        self,
        basis: BasisName = "layer",
        free: Collection[str] = USUALLY_FREE,
        known: Collection[str] = (),
    ) -> JointModel:
        """The truth, with the report's errors in the kinds of unknown that are `free`.

        `known` names coordinates of events, such as "depth 2", that are exact all the same.
        """
        truth, places = self.truth, self._places
        unsure = [
            [kind in free and f"{kind} {event + 1}" not in known for kind in USUALLY_FREE[:3]]
            for event in range(len(truth.x))
        ]
        wrong = np.resize(_START_ERRORS, (len(truth.x), 3)) * unsure
        x, depth, time = (np.array(self.events) + wrong).T
        velocity = truth.velocity
        if "velocity" in free:
            surface = velocity(places, 0.0)
            gradient = self.start_gradient
            velocity = uniform_gradient(basis, places, surface, gradient, (0, WIDTH), BOTTOM)
        return JointModel(x, depth, time, velocity=velocity)


LAYERED = JointExample((0.30, 0.22, 0.16, 0.12, 0.10), 0.12)
