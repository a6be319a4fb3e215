"""The *Waveforms* page."""

from dashboard.pages.waveforms.page import WaveformsPage
from dashboard.pages.waveforms.solve import warm_up

__all__ = ["WaveformsPage", "warm_up"]
