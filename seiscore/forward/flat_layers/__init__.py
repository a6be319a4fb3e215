"""Times and amplitudes of P waves in flat, uniform layers (Shahriar, 1987, chapter 3)."""

from seiscore.forward.flat_layers.model import FlatLayers
from seiscore.forward.flat_layers.survey import Survey

__all__ = ["FlatLayers", "Survey"]
