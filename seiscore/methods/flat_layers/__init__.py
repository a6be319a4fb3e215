"""Flat layers from the times and amplitudes of named phases (Shahriar, 1987, chapter 3)."""

from seiscore.forward.flat_layers import FlatLayers
from seiscore.methods.flat_layers.inversion import flat_layer_iterates, invert_flat_layers
from seiscore.methods.flat_layers.options import LayerOptions
from seiscore.methods.flat_layers.result import LayerFit

__all__ = ["FlatLayers", "LayerFit", "LayerOptions", "flat_layer_iterates", "invert_flat_layers"]
