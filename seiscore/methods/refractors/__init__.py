"""Flat or dipping layers from the first arrivals of a refraction line (Shahriar, 1987)."""

from seiscore.methods.refractors.invert import (
    LayerSearch,
    fit_layers,
    iterate_layers,
    search_layers,
)
from seiscore.methods.refractors.result import LayerFit
from seiscore.methods.refractors.settings import RefractorSettings

__all__ = [
    "LayerFit",
    "LayerSearch",
    "RefractorSettings",
    "fit_layers",
    "iterate_layers",
    "search_layers",
]
