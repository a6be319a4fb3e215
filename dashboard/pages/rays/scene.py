"""Everything that the page draws for one model and one set of settings."""

import math
from dataclasses import dataclass

import numpy as np

from seiscore import Model, Picks
from seiscore._arrays import Floats
from seiscore.errors import InputError
from seiscore.examples.models import EXAMPLE_MODELS
from seiscore.forward import Arrivals, Branch, travel_times
from seiscore.forward.rays.structure import choose_radius, find_interfaces
from seiscore.units import format_number

RECEIVERS = 24


@dataclass(frozen=True)
class Setup:
    """What is asked. Depths are in km; distances in km, or degrees if `spherical`."""

    model: Model
    phases: tuple[str, ...]
    max_distance: float
    source_depth: float = 0.0
    receiver_depth: float = 0.0
    spherical: bool = False
    picks: Picks | None = None

    @property
    def geometry(self) -> tuple[float, float, bool]:
        return self.source_depth, self.receiver_depth, self.spherical

    @property
    def distance_unit(self) -> str:
        return "deg" if self.spherical else self.model.units.length

    @property
    def distance_scale(self) -> float:
        """Multiplies a distance into `distance_unit`."""
        return 1.0 if self.spherical else self.model.units.per_km

    def format_distance(self, distance: float) -> str:
        if self.spherical:
            return f"{format_number(distance)}°"
        return self.model.units.format_length(distance)


@dataclass(frozen=True)
class Scene:
    """The answer to a `Setup`.

    `goes_round` tells whether a ray takes the long way round a sphere. `residual` is each pick's
    time less that of the first arrival, or NaN where there is none.
    """

    setup: Setup
    radius: float
    curves: list[Branch]
    arrivals: Arrivals
    paths: list[tuple[Floats, Floats]]
    goes_round: bool
    pick_distance: Floats
    residual: Floats

    @property
    def is_shallow(self) -> bool:
        """A site survey, where the crustal names of phases and interfaces would mislead."""
        return bool(np.ptp(self.setup.model.depth) < 1 and self.setup.model.units.length != "km")

    def label(self, phase: str, kind: str) -> str:
        return f"{phase[0].upper()} {kind}" if self.is_shallow else phase

    def at_surface(self, travelled: Floats) -> Floats:
        """The receiver's distance, which on a sphere is the shorter way round."""
        return np.minimum(travelled, 360 - travelled) if self.setup.spherical else travelled

    def in_km(self, distance: Floats) -> Floats:
        return np.radians(distance) * self.radius if self.setup.spherical else distance


def planet_radius(model: Model) -> float:
    return choose_radius(model, find_interfaces(model).get("cmb"))[0]


def distances_of(picks: Picks, radius: float, spherical: bool) -> Floats:
    """The picks' distances in degrees if `spherical`, else in km."""
    km_per_degree = math.radians(radius)
    return picks.distance * km_per_degree ** (int(picks.in_degrees) - int(spherical))


def trace(setup: Setup) -> Scene:
    model, reach = setup.model, setup.max_distance
    if not 0 < reach <= (180 if setup.spherical else math.inf):
        raise InputError("the greatest distance must be above 0, and on a sphere at most 180°")
    receivers = np.linspace(0, reach, RECEIVERS + 1)[1:]
    arrivals = travel_times(model, receivers, setup.phases, *setup.geometry)
    paths = arrivals.paths()
    goes_round = setup.spherical and any(angle[-1] > 180.001 for angle, _ in paths)
    curves = arrivals.branches(360 if goes_round else reach)
    radius = planet_radius(model)
    return Scene(setup, radius, curves, arrivals, paths, goes_round, *_fit_to_picks(setup, radius))


def _fit_to_picks(setup: Setup, radius: float) -> tuple[Floats, Floats]:
    if setup.picks is None:
        return np.empty(0), np.empty(0)
    distance = distances_of(setup.picks, radius, setup.spherical)
    distinct, position = np.unique(distance, return_inverse=True)
    first = travel_times(setup.model, distinct, "first", *setup.geometry)
    predicted = np.full(len(distinct), np.nan)
    predicted[first.index] = first.time
    return distance, setup.picks.time - predicted[position]


def warm_up() -> None:
    """Trace every example, which compiles every kernel that the page calls."""
    for example in EXAMPLE_MODELS.values():
        phases = (*example.phases, "first")
        trace(Setup(example.build(), phases, example.max_distance, spherical=example.spherical))
