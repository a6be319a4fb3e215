"""Earthquakes under a real network: their locations, a minimum 1-D model, and 3-D Vp and Vs."""

from seiscore.methods.earthquakes.calibration import Calibration
from seiscore.methods.earthquakes.calibration_file import read_calibration, write_calibration
from seiscore.methods.earthquakes.checkerboard import Checkerboard, checkerboard
from seiscore.methods.earthquakes.location import (
    local_tomography,
    local_tomography_steps,
    locate,
    locate_steps,
    minimum_model,
    minimum_model_steps,
)
from seiscore.methods.earthquakes.minimum_model import other_starts
from seiscore.methods.earthquakes.result import Locations
from seiscore.methods.earthquakes.settings import LocateSettings

__all__ = [
    "Calibration",
    "Checkerboard",
    "LocateSettings",
    "Locations",
    "checkerboard",
    "local_tomography",
    "local_tomography_steps",
    "locate",
    "locate_steps",
    "minimum_model",
    "minimum_model_steps",
    "other_starts",
    "read_calibration",
    "write_calibration",
]
