"""Earthquakes under a real network: their locations, a minimum 1-D model, and 3-D Vp and Vs."""

from seiscore.methods.earthquakes.checkerboard import Checkerboard, checkerboard
from seiscore.methods.earthquakes.location import locate
from seiscore.methods.earthquakes.minimum_model import (
    minimum_model,
    minimum_model_steps,
    other_starts,
)
from seiscore.methods.earthquakes.result import Locations
from seiscore.methods.earthquakes.tomography import local_tomography, local_tomography_steps

__all__ = [
    "Checkerboard",
    "Locations",
    "checkerboard",
    "local_tomography",
    "local_tomography_steps",
    "locate",
    "minimum_model",
    "minimum_model_steps",
    "other_starts",
]
