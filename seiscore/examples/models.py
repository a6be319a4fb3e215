"""Small models that each show one behaviour of rays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from seiscore.earth import Model
from seiscore.examples.example import Example
from seiscore.io import read_model
from seiscore.units import Units


@dataclass(frozen=True)
class ExampleModel:
    """A model and how best to look at it. Distance is in km, or degrees if `spherical`."""

    build: Callable[[], Model]
    max_distance: float
    phases: tuple[str, ...] = ("P",)
    spherical: bool = False
    reduction_velocity: float | None = None

    def example(self) -> Example:
        settings = {"max_distance": self.max_distance, "phase": self.phases}
        settings |= {"spherical": self.spherical, "reduction_velocity": self.reduction_velocity}
        return Example({"model": self.build()}, settings)


def _crust() -> Model:
    return Model(
        np.array([0, 15, 35, 35, 55]),
        np.array([5.4, 6.2, 6.8, 7.9, 8.3]),
        np.array([3.1, 3.6, 3.9, 4.5, 4.7]),
        interfaces={"moho": 35},
        name="crust and mantle",
    )


def _triplication() -> Model:
    return Model(np.array([0, 18, 25, 60]), np.array([4.5, 5.5, 7.2, 8.2]), name="steep gradient")


def _low_velocity_zone() -> Model:
    return Model(
        np.array([0, 12, 16, 24, 34, 60]),
        np.array([4.5, 6.2, 5.4, 5.4, 6.8, 8.2]),
        name="low-velocity zone",
    )


def _ocean() -> Model:
    return Model(
        np.array([0, 4, 4, 4.5, 4.5, 6.5, 11, 11, 20]),
        np.array([1.5, 1.5, 1.8, 2.2, 4.4, 6.6, 7.1, 7.9, 8.2]),
        np.array([0, 0, 0.4, 0.9, 2.4, 3.7, 3.9, 4.5, 4.6]),
        interfaces={"moho": 11},
        name="oceanic crust",
    )


def _soil() -> Model:
    return Model(
        np.array([0, 0.004, 0.004, 0.012, 0.012, 0.03]),
        np.array([0.35, 0.6, 1.4, 1.7, 3.0, 3.4]),
        name="soil over bedrock",
        units=Units("m", "ms"),
    )


@cache
def _ak135() -> Model:
    return read_model("ak135")


EXAMPLE_MODELS = {
    "Crust with a Moho": ExampleModel(_crust, 300, ("P", "reflections"), reduction_velocity=8),
    "Triplication": ExampleModel(_triplication, 200, reduction_velocity=7),
    "Low-velocity zone": ExampleModel(_low_velocity_zone, 220, reduction_velocity=7),
    "Ocean": ExampleModel(_ocean, 70, ("P", "PmP"), reduction_velocity=8),
    "Soil over bedrock": ExampleModel(_soil, 0.1),
    "Whole earth (ak135)": ExampleModel(_ak135, 180, ("P", "PKP", "PKIKP"), spherical=True),
}
