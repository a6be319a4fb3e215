"""Earth models."""

from seiscore.earth.model import EARTH_RADIUS, Model

__all__ = ["EARTH_RADIUS", "Model"]
