"""Guaranteed least and greatest depths for every velocity, from travel times."""

from seiscore.methods.bounds.envelope import Envelope
from seiscore.methods.bounds.extremal import FittedModel
from seiscore.methods.bounds.invert import depth_bounds, iterate_bounds
from seiscore.methods.bounds.result import Bounds
from seiscore.methods.bounds.settings import BoundsSettings
from seiscore.methods.bounds.solution import UnboundedError

__all__ = [
    "Bounds",
    "BoundsSettings",
    "Envelope",
    "FittedModel",
    "UnboundedError",
    "depth_bounds",
    "iterate_bounds",
]
