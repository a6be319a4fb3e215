"""Flat or dipping layers from the first arrivals of a refraction line (Shahriar, 1987)."""

from seiscore.methods.refractors.invert import LayerSearch, fit_layers, search_layers
from seiscore.methods.refractors.result import LayerFit

__all__ = ["LayerFit", "LayerSearch", "fit_layers", "search_layers"]
