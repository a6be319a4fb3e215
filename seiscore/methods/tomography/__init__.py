"""Two-dimensional tomography of first arrivals along a shot line, with topography."""

from seiscore.methods.tomography.appraisal import checkerboards, spread
from seiscore.methods.tomography.invert import iterate_tomography, refraction_tomography
from seiscore.methods.tomography.result import Tomogram
from seiscore.methods.tomography.settings import TomographySettings
from seiscore.methods.tomography.trials import Checkerboard, Spread

__all__ = [
    "Checkerboard",
    "Spread",
    "Tomogram",
    "TomographySettings",
    "checkerboards",
    "iterate_tomography",
    "refraction_tomography",
    "spread",
]
