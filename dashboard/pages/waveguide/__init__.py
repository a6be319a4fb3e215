"""The *Waveguide* page."""

from dashboard.pages.waveguide.page import WaveguidePage

__all__ = ["WaveguidePage", "warm_up"]

warm_up = WaveguidePage.warm_up
