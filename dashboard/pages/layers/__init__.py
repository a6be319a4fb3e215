"""The *Layers and amplitudes* page."""

from dashboard.pages.layers.method import warm_up
from dashboard.pages.layers.page import LayersPage

__all__ = ["LayersPage", "warm_up"]
