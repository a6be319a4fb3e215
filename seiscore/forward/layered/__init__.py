"""Refractions, reflections and head waves in a section of layers, at any scale."""

from seiscore.forward.layered.trace import FIRST, Rays, Survey, ray_code, trace

__all__ = ["FIRST", "Rays", "Survey", "ray_code", "trace"]
