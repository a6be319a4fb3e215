"""The *Waveguide* page."""

from dashboard.pages.waveguide.page import WaveguidePage
from dashboard.pages.waveguide.scene import warm_up

__all__ = ["WaveguidePage", "warm_up"]
