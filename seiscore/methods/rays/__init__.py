"""The rays and travel-time curves of a 1-D model, and what they mean for a survey."""

from seiscore.methods.rays.result import Rays, trace_rays
from seiscore.methods.rays.settings import RaySettings

__all__ = ["RaySettings", "Rays", "trace_rays"]
