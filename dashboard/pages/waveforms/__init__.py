"""The *Waveforms* page."""

from dashboard.pages.waveforms.page import WaveformsPage

__all__ = ["WaveformsPage", "warm_up"]

warm_up = WaveformsPage.warm_up
