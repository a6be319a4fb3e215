"""Curved and dipping reflectors from reflection times (Shahriar, 1987, chapters 4 and 5)."""

from seiscore.forward.reflectors import Segment
from seiscore.methods.reflectors.inversion import invert_reflector, reflector_iterates
from seiscore.methods.reflectors.problem import Reflector
from seiscore.methods.reflectors.result import ReflectorFit
from seiscore.methods.reflectors.settings import ReflectorSettings

__all__ = [
    "Reflector",
    "ReflectorFit",
    "ReflectorSettings",
    "Segment",
    "invert_reflector",
    "reflector_iterates",
]
